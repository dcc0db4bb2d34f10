"""Applying a table: evaluate the keys, look them up, and call the action that comes back."""

from p4interp import ir
from p4interp.semantics.evaluator import calls, expressions, statements
from p4interp.semantics.evaluator.frame import Frame
from p4interp.semantics.runtime.entry import Outcome
from p4interp.support.diagnostics import Span


def apply(table: ir.Table, span: Span, frame: Frame) -> Outcome:
    key = tuple(expressions.bits(element.expression, frame) for element in table.keys)
    outcome = frame.pipeline.runtime.tables[table].apply(key)
    frame.observer.looked_up(frame, table, key, outcome, span)
    if outcome.hit:
        statements.execute(frame.pipeline.on_hit[table], frame)
    listed = table.actions[outcome.action]
    data = [
        ir.Constant(value, type=parameter.type, span=span)
        for parameter, value in zip(listed.action.data, outcome.data, strict=True)
    ]
    calls.call(listed.action, [*listed.arguments, *data], None, span, frame)
    return outcome
