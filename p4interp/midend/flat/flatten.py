"""Making the flat form of a pipeline."""

from collections.abc import Mapping, Sequence

from p4interp import ir
from p4interp.midend.flat import statements as flat
from p4interp.midend.flat.expressions import Const, Var
from p4interp.midend.flat.lowering import statements, values
from p4interp.midend.flat.lowering.context import Context
from p4interp.midend.flat.unroll import unroll
from p4interp.semantics.architecture import steps, terms
from p4interp.semantics.architecture.pipeline import Pipeline
from p4interp.support.diagnostics import NOWHERE


def flatten(pipeline: Pipeline, for_checking: bool = False) -> flat.Program:
    """For an engine, the havoc policy and the limits are written out as ordinary statements.

    For a checker there are `Access` statements and `Undefined` values instead, and no `Fail`.
    """
    stages = {name: stage.body for name, stage in pipeline.stages.items()}
    return flatten_stages(pipeline, stages, (), for_checking)


def flatten_for_coverage(pipeline: Pipeline) -> flat.Program:
    """As for a checker, but with `Reach` statements in place of `Access` and `Bounds`."""
    stages = {name: stage.body for name, stage in pipeline.stages.items()}
    return flatten_stages(pipeline, stages, (), for_checking=True, for_coverage=True)


def flatten_blocks(pipeline: Pipeline, blocks: Sequence[ir.Parser | ir.Control]) -> flat.Program:
    """For a checker: one stage, `blocks`, that runs just these in turn.

    Parameters of the same struct or header type share a variable, as do others of the same name
    and type. Each is in `variables` under the name of its first parameter, as are `$error` and
    `$rejected`, the outcome of the latest parser. A checker may give them any starting values.
    """
    error = ir.Variable("$error", pipeline.program.errors, span=NOWHERE)
    rejected = ir.Variable("$rejected", ir.BOOL, span=NOWHERE)
    shared: dict[object, ir.Variable] = {}
    body = []
    for block in blocks:
        arguments: list[ir.Variable] = []
        for parameter in (p for p in block.parameters if not steps.is_packet(p.type)):
            name, type_ = parameter.name, parameter.type
            is_taken = any(argument.type == type_ for argument in arguments)
            key = type_ if isinstance(type_, ir.RecordType) and not is_taken else (name, type_)
            arguments.append(shared.setdefault(key, ir.Variable(name, type_, span=NOWHERE)))
        is_parser = isinstance(block, ir.Parser)
        outcome = (
            {"error": terms.read(error), "rejected": terms.read(rejected)} if is_parser else {}
        )
        body.append(steps.run(block, *map(terms.read, arguments), **outcome))
    variables = [*shared.values(), error, rejected]
    return flatten_stages(pipeline, {"blocks": steps.block(body)}, variables, for_checking=True)


def flatten_stages(
    pipeline: Pipeline,
    stages: Mapping[str, ir.Statement],
    more_variables: Sequence[ir.Variable],
    for_checking: bool,
    for_coverage: bool = False,
) -> flat.Program:
    context = Context(pipeline, for_checking, for_coverage)
    storage = {v: context.fresh(v.name, v.type) for v in (*pipeline.variables, *more_variables)}
    context.variables.update(storage)
    bodies = {name: _stage(body, context) for name, body in stages.items()}
    port = storage[pipeline.port].leaves[0]
    assert isinstance(port, Var)
    return flat.Program(
        bodies,
        {
            variable.name: values.without_shadows(value, context)
            for variable, value in storage.items()
        },
        tuple(leaf for value in storage.values() for leaf in value.leaves if isinstance(leaf, Var)),
        port,
    )


def _stage(statement: ir.Statement, context: Context) -> flat.Body:
    context.iterations = None
    body = statements.nested(statement, context)
    if context.iterations:
        body = (flat.Assign(context.iterations, Const(0, 32), span=NOWHERE), *body)
    return unroll(body, {}, limit_parsers=not context.for_checking)
