"""What a target does between the program's blocks."""

from typing import assert_never

from p4interp import ir
from p4interp.ir import target_nodes
from p4interp.midend.flat import build
from p4interp.midend.flat import statements as flat
from p4interp.midend.flat.expressions import Const, Var
from p4interp.midend.flat.lowering import calls, expressions, statements, values
from p4interp.midend.flat.lowering.context import Context, RunningBlock


def lower(statement: ir.TargetStatement, context: Context) -> None:
    span = context.span
    match statement:
        case target_nodes.RunBlock():
            _run_block(statement, context)
        case target_nodes.Rewind():
            context.emit(flat.Rewind(span=span))
        case target_nodes.Reload(max_bytes):
            limit = expressions.bits(max_bytes, context) if max_bytes else None
            context.emit(flat.Reload(limit, span=span))
        case target_nodes.Replicate(stage, copies, targets, _, if_none):
            stored = [expressions.locate(target, context).load() for target in targets]
            plain = tuple(values.without_shadows(value, context) for value in stored)
            source, otherwise = (
                calls.performance(copies, None, context),
                statements.nested(if_none, context),
            )
            for value in stored:  # The copies define them, and the packet itself is not read again.
                context.assign(
                    value.leaves, values.scalar(value.type, value.leaves[0], context).leaves
                )
            context.emit(flat.Replicate(stage, source, plain, otherwise, span=span))
        case target_nodes.Goto(stage):
            context.emit(flat.Goto(stage, span=span))
        case target_nodes.Send(port, max_bytes):
            operands = expressions.lower_all([port, max_bytes] if max_bytes else [port], context)
            context.emit(flat.Send(*map(expressions.bits_of, operands), span=span))
        case target_nodes.Drop(reason):
            context.emit(flat.Drop(reason, span=span))
        case target_nodes.Finish():
            context.emit(flat.Finish(span=span))
        case _:
            assert_never(statement)


def _run_block(statement: target_nodes.RunBlock, context: Context) -> None:
    callee = statement.call.callee
    block = context.block = RunningBlock(
        flat.Label(f"{callee.name}.end"), Var("error", 32, "flag"), Var("rejected", 1, "flag")
    )
    if isinstance(callee, ir.Parser) or statement.error or statement.rejected:
        no_error = Const(context.pipeline.error("NoError"), 32)
        context.assign([block.error, block.rejected], [no_error, build.FALSE])
    with context.capture() as body:
        expressions.lower(statement.call, context)
    context.emit(flat.Scope(block.label, tuple(body), span=callee.span))
    for target, outcome in (statement.error, block.error), (statement.rejected, block.rejected):
        if target:
            bits = build.resize(outcome, ir.fixed_width(target.type))
            expressions.locate(target, context).write(values.scalar(target.type, bits, context))
