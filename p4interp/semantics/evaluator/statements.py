"""The effect of a statement."""

from collections.abc import Iterable, Iterator

from p4interp import ir
from p4interp.semantics.evaluator import expressions, headers, signals, steps, tables, wire
from p4interp.semantics.evaluator.frame import Frame
from p4interp.semantics.evaluator.places import Place
from p4interp.semantics.runtime import limits
from p4interp.support.diagnostics import P4Error


def execute(statement: ir.Statement, frame: Frame) -> None:
    evaluate, number, locate = expressions.evaluate, expressions.number, expressions.locate
    if prelude := frame.pipeline.preludes.get(statement):  # The target's own steps.
        execute(prelude, frame)
    frame.observer.statement(frame, statement)
    match statement:
        case ir.Block(statements):
            for inner in statements:
                execute(inner, frame)
        case ir.Assign(target, value):
            place = locate(target, frame)  # The left side is evaluated first.
            assign(place, evaluate(value, frame), frame)
        case ir.CompoundAssign(target, operator, value):
            place = locate(target, frame)
            old = place.read()
            assert isinstance(old, int)
            new = expressions.arithmetic(operator, old, number(value, frame), target, value, frame)
            assign(place, new, frame)
        case ir.Declare(variable, None):
            frame.variables[variable] = ir.uninitialised(variable.type, variable.span)
        case ir.Declare(variable, initial):
            assert initial
            frame.variables[variable] = evaluate(initial, frame)
        case ir.Evaluate(expression):
            evaluate(expression, frame)
        case ir.If(condition, then, otherwise):
            _branch(statement, number(condition, frame), [((True,), then)], otherwise, frame)
        case ir.Switch(subject, cases, default):
            _branch(statement, number(subject, frame), [c[:2] for c in cases], default, frame)
        case ir.SwitchAction(table, cases, default):
            action = tables.apply(table, statement.span, frame).action
            _branch(statement, action, [c[:2] for c in cases], default, frame)
        case ir.For(body=body) | ir.ForRange(body=body) | ir.ForEach(body=body):
            _loop(statement, body, frame)
        case ir.Break():
            raise signals.Break
        case ir.Continue():
            raise signals.Continue
        case ir.Return(value):
            raise signals.Return(evaluate(value, frame) if value else None)
        case ir.Exit():
            raise signals.Exit
        case ir.SetValidity(header, True):
            place = locate(header, frame)
            assign(place, headers.validated(place.load(), header.type, frame), frame)
        case ir.SetValidity(header):
            place = locate(header, frame)
            assign(place, headers.invalidated(place.load(), statement.span), frame)
        case ir.PushFront(stack, count):
            place = locate(stack, frame)
            assign(place, headers.pushed(expressions.stack_in(place), count, statement.span), frame)
        case ir.PopFront(stack, count):
            place = locate(stack, frame)
            assign(place, headers.popped(expressions.stack_in(place), count, statement.span), frame)
        case ir.Extract():
            wire.extract(statement, frame)
        case ir.Advance():
            wire.advance(statement, frame)
        case ir.Emit(value):
            wire.emit(
                ir.describe(value), value.type, expressions.evaluate_defined(value, frame), frame
            )
        case ir.Verify(condition, error):
            holds, code = number(condition, frame), number(error, frame)
            if not holds:
                raise signals.Reject(code, statement.span)
        case _:
            steps.execute(statement, frame)


def assign(place: Place, value: ir.Value, frame: Frame) -> None:
    old = place.load()
    place.write(value)
    if frame.pipeline.is_blamed(place.source):
        line = frame.in_program(place.source.span)
        frame.packet.blame = None if line.source.is_library else line
    frame.observer.changed(frame, place.source, old, value)


def _branch(
    statement: ir.Statement,
    value: int,
    cases: Iterable[tuple[tuple[int, ...], ir.Statement]],
    default: ir.Statement | None,
    frame: Frame,
) -> None:
    frame.observer.branched(frame, statement, value)
    chosen = next((body for labels, body in cases if value in labels), default)
    if chosen:
        execute(chosen, frame)


def _loop(loop: ir.Statement, body: ir.Statement, frame: Frame) -> None:
    for _ in _iterations(loop, frame):
        frame.loop_iterations += 1
        if frame.loop_iterations > limits.MAX_LOOP_ITERATIONS:
            raise P4Error(limits.endless_loop(loop.span))
        try:
            execute(body, frame)
        except signals.Continue:
            continue
        except signals.Break:
            break


def _iterations(loop: ir.Statement, frame: Frame) -> Iterator[None]:
    """Does all of a loop's work but for its body, and yields where that belongs."""
    match loop:
        case ir.For(initial, condition, update):
            execute(initial, frame)
            while expressions.evaluate(condition, frame):
                yield
                execute(update, frame)
        case ir.ForRange(variable, low, high):
            first, last = expressions.number(low, frame), expressions.number(high, frame)
            for value in range(first, last + 1):
                frame.variables[variable] = value
                yield
        case ir.ForEach(variable, collection):
            for element in ir.components(expressions.evaluate(collection, frame)):
                frame.variables[variable] = element
                yield
