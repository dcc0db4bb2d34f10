"""A parser's state machine."""

from typing import assert_never

from p4interp import ir
from p4interp.semantics.evaluator import expressions, observation, statements
from p4interp.semantics.evaluator.frame import Frame
from p4interp.semantics.runtime import limits
from p4interp.support.diagnostics import P4Error


def run_states(parser: ir.Parser, frame: Frame) -> None:
    """Returns on `accept`, and raises `Reject` on `reject`."""
    # "The Parser abstract machine"
    name = "start"
    for _ in range(limits.MAX_PARSER_TRANSITIONS):
        case = _run_state(parser.states[name], frame)
        name = case.state
        if name == "accept":
            return
        if name == "reject":
            frame.reject("NoError", case.span)
    raise P4Error(limits.endless_parser(parser.span))


@observation.state
def _run_state(state: ir.State, frame: Frame) -> ir.SelectCase:
    # "Transition statements"
    statements.execute(state.body, frame)
    keys = tuple([expressions.number(key, frame) for key in state.transition.keys])
    case = _select(state, keys, frame)
    return case or frame.reject(frame.pipeline.target.no_match_error, state.transition.span)


@observation.selection
def _select(state: ir.State, keys: tuple[int, ...], frame: Frame) -> ir.SelectCase | None:
    # "Select expressions"
    for case in state.transition.cases:
        # A key set is one value, so all of it is evaluated.
        outcomes = [_matches(pattern, keys, frame) for pattern in case.patterns]
        if all(outcomes):
            return case
    return None


def _matches(pattern: ir.Pattern, keys: tuple[int, ...], frame: Frame) -> bool:
    match pattern:
        case ir.Equals(key, value):  # "Singleton sets"
            return keys[key] == expressions.number(value, frame)

        case ir.Masked(key, value, mask):  # "Masks"
            wanted, cares = expressions.number(value, frame), expressions.number(mask, frame)
            return (keys[key] & cares) == (wanted & cares)

        case ir.InRange(key, low, high):  # "Ranges"
            least, greatest = expressions.number(low, frame), expressions.number(high, frame)
            return least <= keys[key] <= greatest

        case ir.InValueSet(positions, value_set):  # "Parser Value Sets"
            pairs = zip(positions, value_set.fields, strict=True)
            candidate = tuple(ir.unsigned(keys[key], field.type.width) for key, field in pairs)
            return frame.pipeline.runtime.value_sets[value_set].contains(candidate)

        case _:
            assert_never(pattern)
