"""Applying a table: one arm for each action."""

from p4interp import ir
from p4interp.ir.walk import has_effects
from p4interp.midend.flat import build
from p4interp.midend.flat import statements as flat
from p4interp.midend.flat.expressions import Const, Expr, Value, Var
from p4interp.midend.flat.lowering import calls, expressions, statements, values
from p4interp.midend.flat.lowering.context import Context
from p4interp.support.diagnostics import Span


def apply(table: ir.Table, span: Span, context: Context) -> flat.Apply:
    context.span = span
    declared = expressions.left_to_right(
        lambda i: _key(table, i, context), range(len(table.keys)), context
    )
    keys = tuple(map(expressions.bits_of, declared))
    schema = context.pipeline.schema(table)
    if not context.for_checking:  # To a checker, such a key is undefined.
        keys = _with_conditions(keys, schema, context)
    if prelude := schema.traits.prelude:
        keys = tuple(map(context.atom, keys))
        pairs = zip(prelude.parameters, keys, strict=False)
        bits = [values.scalar(parameter.type, key, context) for parameter, key in pairs]
        calls.inline(prelude, bits, None, span, context)
    application = flat.Apply(
        schema,
        keys,
        hit=Var(f"{table.name}.hit", 1, "flag"),
        action=Var(f"{table.name}.action", max(len(table.actions) - 1, 1).bit_length(), "flag"),
        on_hit=statements.nested(context.pipeline.on_hit[table], context),
        arms=tuple(_arm(listed, span, context) for listed in table.actions),
        span=span,
    )
    context.emit(application)
    return application


def _with_conditions(
    keys: tuple[Expr, ...], schema: ir.TableSchema, context: Context
) -> tuple[Expr, ...]:
    def holds(condition: ir.Expression) -> Expr:
        return expressions.bits_of(expressions.lower(condition, context))

    inputs = list(keys)
    for position, condition in schema.traits.conditions.items():
        key = keys[position]
        inputs[position] = build.choose(holds(condition), key, Const(0, key.width))
    return (*inputs, *map(holds, schema.selector_conditions))


def _key(table: ir.Table, position: int, context: Context) -> Value:
    # Where a key calls code, a wildcard would not make its reads harmless.
    is_plain = not any(has_effects(key.expression) for key in table.keys)
    outer, context.key = context.key, (table, position) if is_plain else None
    value = expressions.lower(table.keys[position].expression, context)
    context.key = outer
    return value


def _arm(listed: ir.TableAction, span: Span, context: Context) -> flat.Arm:
    data = tuple(
        values.without_shadows(context.fresh(parameter.name, parameter.type), context)
        for parameter in listed.action.data
    )
    supplied = [values.with_shadows(value, context) for value in data]
    with context.capture() as body:
        calls.inline(listed.action, [*listed.arguments, *supplied], listed.order, span, context)
    return flat.Arm(data, tuple(body))
