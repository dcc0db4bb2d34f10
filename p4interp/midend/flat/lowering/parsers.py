"""A parser's state machine, and the ways into `reject`."""

from p4interp import ir
from p4interp.ir.walk import has_effects
from p4interp.midend.flat import build
from p4interp.midend.flat import statements as flat
from p4interp.midend.flat.expressions import Const, Expr, Value, Var
from p4interp.midend.flat.lowering import calls, expressions, operators, statements, values
from p4interp.midend.flat.lowering.context import Context
from p4interp.support.diagnostics import Span


def lower_states(parser: ir.Parser, context: Context) -> None:
    labels = {name: flat.Label(name) for name in ("start", *parser.states)}
    states = []
    for name, label in labels.items():
        state = parser.states[name]
        with context.capture() as body:
            statements.lower(state.body, context)
            if not context.has_ended:
                _transition(state.transition, labels, context)
        states.append(flat.State(label, tuple(body), state))
    context.emit(flat.StateMachine(tuple(states), span=parser.span))


def reject_if(condition: Expr, error: str | Expr, span: Span, context: Context) -> None:
    assert context.block
    code = Const(context.pipeline.error(error), 32) if isinstance(error, str) else error
    writes = context.writes
    with context.when(condition):
        context.assign([context.block.error, context.block.rejected], [code, build.TRUE])
        context.emit(flat.Blame(span, span=span))
        calls.unwind(context)
    context.writes = writes  # What follows runs only if none of this did.


def _transition(transition: ir.Transition, labels: dict[str, flat.Label], context: Context) -> None:
    context.span = context.in_program(transition.span)
    selected = expressions.lower_all(transition.keys, context)
    is_plain = not any(_has_effects(case) for case in transition.cases)
    hold = context.atom if is_plain else context.keep
    keys = [values.scalar(key.type, hold(expressions.bits_of(key)), context) for key in selected]
    for case in transition.cases:
        context.span = span = context.in_program(case.span)
        with context.when(build.all_of([_matches(p, keys, context) for p in case.patterns])):
            context.reach(case)
            match case.state:
                case "accept":
                    context.emit(flat.Leave(context.calls[-1].label, span=span))
                case "reject":
                    reject_if(build.TRUE, "NoError", case.span, context)
                case name:
                    context.emit(flat.Jump(labels[name], span=span))
    reject_if(build.TRUE, context.pipeline.target.no_match_error, transition.span, context)


def _has_effects(case: ir.SelectCase) -> bool:
    parts = [part for pattern in case.patterns for part in pattern]
    return any(has_effects(part) for part in parts if isinstance(part, ir.Expression))


def _matches(pattern: ir.Pattern, keys: list[Value], context: Context) -> Expr:
    if isinstance(pattern, ir.InValueSet):
        found = Var("found", 1, "flag")
        candidate = tuple(expressions.bits_of(keys[position]) for position in pattern.keys)
        context.emit(flat.InValueSet(found, pattern.value_set, candidate, span=context.span))
        return found
    scalars = [keys[pattern.key], *expressions.lower_all(pattern[1:], context)]
    key, *operands = map(expressions.bits_of, expressions.of_one_width(scalars, context))
    signed = operators.is_signed(keys[pattern.key].type)
    match pattern:
        case ir.Equals():
            return build.equals(key, operands[0])
        case ir.Masked():
            value, mask = operands
            return build.equals(build.binary("and", key, mask), build.binary("and", value, mask))
        case ir.InRange():
            low, high = operands
            bounds = (
                operators.binary("<=", low, key, signed),
                operators.binary("<=", key, high, signed),
            )
            return build.all_of(bounds)
