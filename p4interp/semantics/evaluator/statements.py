"""The effect of a statement."""

from contextlib import suppress

from p4interp import ir
from p4interp.semantics.evaluator import (
    headers,
    observation,
    signals,
    tables,
    target_statements,
    wire,
)
from p4interp.semantics.evaluator.expressions import arithmetic, evaluate, locate, number
from p4interp.semantics.evaluator.frame import Frame


@observation.statement
def execute(statement: ir.Statement | None, frame: Frame) -> None:
    if statement in frame.pipeline.preludes:  # A target's own steps may come first.
        execute(frame.pipeline.preludes[statement], frame)

    match statement:
        case None:  # E-Empty; "Empty statement"
            pass

        case ir.Block(statements):  # E-Block; "Block statement"
            for inner in statements:
                execute(inner, frame)

        case ir.Assign(target, value):  # E-Assign; "Assignment statement"
            place = locate(target, frame)  # The left side is evaluated first.
            place.write(evaluate(value, frame))

        case ir.CompoundAssign(target, operator, value):  # "Assignment statement"
            place = locate(target, frame)  # The left side is evaluated only once.
            left, right = place.read_number(), number(value, frame)
            place.write(arithmetic(operator, left, right, value.type, target, frame))

        case ir.Declare(variable, None):  # E-VarDecl; "Variables"
            frame.variables[variable] = ir.uninitialised(variable.type, variable.span)

        case ir.Declare(variable, initial):  # E-VarInit; "Variables"
            assert initial
            frame.variables[variable] = evaluate(initial, frame)

        case ir.Evaluate(call):  # E-Call; "Method invocations and function calls"
            evaluate(call, frame)

        case ir.If(condition, then, otherwise):  # E-IfT, E-IfF; "Conditional statement"
            execute(then if evaluate(condition, frame) else otherwise, frame)

        case ir.Switch(subject, cases, default):  # "Switch statement"
            label = number(subject, frame)
            execute(next((case.body for case in cases if label in case.labels), default), frame)

        case ir.SwitchAction(table, cases, default):  # "Switch statement"
            label = tables.apply(table, statement.span, frame).action
            execute(next((case.body for case in cases if label in case.labels), default), frame)

        case ir.For(start, condition, update):  # "For statement"
            execute(start, frame)
            with suppress(signals.Break):
                while evaluate(condition, frame):
                    _iterate(statement, frame)
                    execute(update, frame)

        case ir.ForRange(variable, low, high):  # "For statement"
            first, last = number(low, frame), number(high, frame)
            with suppress(signals.Break):
                for position in range(first, last + 1):
                    frame.variables[variable] = position
                    _iterate(statement, frame)

        case ir.ForEach(variable, collection):  # "For statement"
            elements = ir.components(evaluate(collection, frame))
            with suppress(signals.Break):
                for element in elements:
                    frame.variables[variable] = element
                    _iterate(statement, frame)

        case ir.Break():  # "For statement"
            raise signals.Break

        case ir.Continue():  # "For statement"
            raise signals.Continue

        case ir.Return(result):  # E-Return; "Return statement"
            raise signals.Return(evaluate(result, frame) if result else None)

        case ir.Exit():  # E-Exit; "Exit statement"
            raise signals.Exit

        case ir.SetValidity(header, valid=True):  # "Operations on headers"
            place = locate(header, frame)
            place.write(headers.validated(place.load(), header.type, frame))

        case ir.SetValidity(header):  # "Operations on headers"
            place = locate(header, frame)
            place.write(headers.invalidated(place.load(), statement.span))

        case ir.PushFront(stack, count):  # "Operations on header stacks"
            place = locate(stack, frame)
            place.write(headers.pushed(place.load_stack(), count, statement.span))

        case ir.PopFront(stack, count):  # "Operations on header stacks"
            place = locate(stack, frame)
            place.write(headers.popped(place.load_stack(), count, statement.span))

        case ir.Verify(condition, error):  # "verify"
            holds, code = evaluate(condition, frame), number(error, frame)
            if not holds:
                raise signals.Reject(code, statement.span)

        case ir.Extract():
            wire.extract(statement, frame)

        case ir.Advance():
            wire.advance(statement, frame)

        case ir.Emit():
            wire.emit(statement, frame)

        case _:
            target_statements.execute(statement, frame)


def _iterate(loop: ir.For | ir.ForRange | ir.ForEach, frame: Frame) -> None:
    frame.count_iteration(loop.span)
    with suppress(signals.Continue):
        execute(loop.body, frame)
