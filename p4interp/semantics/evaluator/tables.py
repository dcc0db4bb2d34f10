"""Applying a table: evaluate the keys, look them up, and call the action that comes back."""

from collections.abc import Sequence

from p4interp import ir
from p4interp.semantics.evaluator import calls, expressions, observation, statements
from p4interp.semantics.evaluator.frame import Frame
from p4interp.semantics.runtime.entry import Outcome
from p4interp.support.diagnostics import NOWHERE, Span


@observation.application
def apply(table: ir.Table, span: Span, frame: Frame) -> Outcome:
    # E-Call-Table; "Match-action unit execution semantics"
    schema = frame.pipeline.schema(table)
    keys = [_key(schema, position, frame) for position in range(len(table.keys))]
    conditions = [expressions.bits(each, frame) for each in schema.selector_conditions]
    if prelude := schema.traits.prelude:  # A target may want to see the keys.
        calls.call(prelude, _constants(keys, prelude.parameters, NOWHERE), None, NOWHERE, frame)
    outcome = frame.look_up(table, (*keys, *conditions), span)
    if outcome.hit:  # This is where a target counts the packet.
        statements.execute(frame.pipeline.on_hit[table], frame)
    listed = table.actions[outcome.action]
    data = _constants(outcome.data, listed.action.data, span)
    calls.call(listed.action, [*listed.arguments, *data], listed.order, span, frame)
    return outcome


def _key(schema: ir.TableSchema, position: int, frame: Frame) -> int:
    """A target may make a key zero unless a condition holds, such as a header's validity."""
    # "Keys"
    bits = expressions.bits(schema.declaration.keys[position].expression, frame)
    condition = schema.traits.conditions.get(position)
    return bits if condition is None or expressions.bits(condition, frame) else 0


def _constants(
    values: Sequence[ir.Value], parameters: Sequence[ir.Variable], span: Span
) -> list[ir.Expression]:
    pairs = zip(values, parameters, strict=True)
    return [ir.Constant(value, type=parameter.type, span=span) for value, parameter in pairs]
