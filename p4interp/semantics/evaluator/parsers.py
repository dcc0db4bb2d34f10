"""A parser's state machine."""

from p4interp import ir
from p4interp.semantics.evaluator import expressions, statements
from p4interp.semantics.evaluator.frame import Frame
from p4interp.semantics.runtime import limits
from p4interp.support.diagnostics import P4Error


def run_states(parser: ir.Parser, frame: Frame) -> None:
    """Returns on `accept`, and raises `Reject` on `reject`."""
    name = "start"
    for _ in range(limits.MAX_PARSER_TRANSITIONS):
        state = parser.states[name]
        frame.observer.state(frame, state)
        statements.execute(state.body, frame)
        case = _select(state, frame)
        match name := case.state:
            case "accept":
                return
            case "reject":
                frame.reject("NoError", case.span)
    raise P4Error(limits.endless_parser(parser.span))


def _select(state: ir.State, frame: Frame) -> ir.SelectCase:
    transition = state.transition
    keys = tuple(expressions.number(key, frame) for key in transition.keys)
    case = next((case for case in transition.cases if _contains(case, keys, frame)), None)
    frame.observer.selected(frame, state, keys, case)
    return case or frame.reject(frame.pipeline.target.no_match_error, transition.span)


def _contains(case: ir.SelectCase, keys: tuple[int, ...], frame: Frame) -> bool:
    """A key set is one value, so all of it is evaluated."""
    results = [_matches(pattern, keys, frame) for pattern in case.patterns]
    return all(results)


def _matches(pattern: ir.Pattern, keys: tuple[int, ...], frame: Frame) -> bool:
    match pattern:
        case ir.Equals(key, value):
            return keys[key] == expressions.number(value, frame)
        case ir.Masked(key, value, mask):
            return (keys[key] ^ expressions.number(value, frame)) & expressions.bits(
                mask, frame
            ) == 0
        case ir.InRange(key, low, high):
            least, greatest = expressions.number(low, frame), expressions.number(high, frame)
            return least <= keys[key] <= greatest
        case ir.InValueSet(positions, value_set):
            pairs = zip(positions, value_set.fields, strict=True)
            candidate = tuple(ir.unsigned(keys[key], field.type.width) for key, field in pairs)
            return frame.pipeline.runtime.value_sets[value_set].contains(candidate)
