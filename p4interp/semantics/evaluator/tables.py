"""Applying a table: evaluate the keys, look them up, and call the action that comes back."""

from p4interp import ir
from p4interp.semantics.evaluator import calls, expressions, observation, statements
from p4interp.semantics.evaluator.frame import Frame
from p4interp.semantics.runtime.entry import Outcome
from p4interp.support.diagnostics import Span


@observation.application
def apply(table: ir.Table, span: Span, frame: Frame) -> Outcome:
    # E-Call-Table; "Match-action unit execution semantics"
    schema = frame.pipeline.schema(table)
    keys = [_key(schema, position, frame) for position in range(len(table.keys))]
    conditions = [expressions.bits(each, frame) for each in schema.selector_conditions]
    outcome = frame.look_up(table, (*keys, *conditions), span)
    if outcome.hit:  # This is where a target counts the packet.
        statements.execute(frame.pipeline.on_hit[table], frame)
    listed = table.actions[outcome.action]
    data = [
        ir.Constant(value, type=parameter.type, span=span)
        for parameter, value in zip(listed.action.data, outcome.data, strict=True)
    ]
    calls.call(listed.action, [*listed.arguments, *data], listed.order, span, frame)
    return outcome


def _key(schema: ir.TableSchema, position: int, frame: Frame) -> int:
    """A target may make a key zero unless a condition holds, such as a header's validity."""
    # "Keys"
    bits = expressions.bits(schema.declaration.keys[position].expression, frame)
    condition = schema.traits.conditions.get(position)
    return bits if condition is None or expressions.bits(condition, frame) else 0
