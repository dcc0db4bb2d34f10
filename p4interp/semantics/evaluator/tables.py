"""Applying a table: evaluate the keys, look them up, and call the action that comes back."""

from p4interp import ir
from p4interp.semantics.evaluator import calls, expressions, statements
from p4interp.semantics.evaluator.frame import Frame
from p4interp.semantics.runtime.entry import Outcome
from p4interp.support.diagnostics import Span


def apply(table: ir.Table, span: Span, frame: Frame) -> Outcome:
    state = frame.pipeline.runtime.tables[table]
    key = tuple(_key(state.schema, position, frame) for position in range(len(table.keys)))
    conditions = [expressions.bits(each, frame) for each in state.schema.selector_conditions]
    outcome = state.apply((*key, *conditions))
    frame.observer.looked_up(frame, table, key, outcome, span)
    if outcome.hit:
        statements.execute(frame.pipeline.on_hit[table], frame)
    listed = table.actions[outcome.action]
    data = [
        ir.Constant(value, type=parameter.type, span=span)
        for parameter, value in zip(listed.action.data, outcome.data, strict=True)
    ]
    calls.call(listed.action, [*listed.arguments, *data], listed.order, span, frame)
    return outcome


def _key(schema: ir.TableSchema, position: int, frame: Frame) -> int:
    bits = expressions.bits(schema.declaration.keys[position].expression, frame)
    condition = schema.traits.conditions.get(position)
    return bits if condition is None or expressions.bits(condition, frame) else 0
