"""Parser states that no transition leads to, and `select` cases that never match first."""

from collections.abc import Iterator

from p4interp import ir
from p4interp.frontend.syntax import ast
from p4interp.support.diagnostics import Diagnostic, Label

# Comparing each case with every masked or ranged one before it would be quadratic.
_MAX_WIDE_CASES_COMPARED = 64


def unreachable_states(tree: ast.Program) -> Iterator[Diagnostic]:
    for parser in tree.declarations:
        if isinstance(parser, ast.Parser):
            reached = _reached({state.name.text: state for state in parser.states})
            for state in parser.states:
                if state.name.text not in reached:
                    message = f"state `{state.name.text}` cannot be reached from `start`"
                    span = state.name.span
                    yield Diagnostic("unreachable-state", message, span, severity="warning")


def _reached(states: dict[str, ast.State]) -> set[str]:
    reached = set()
    pending = ["start"]
    while pending:
        name = pending.pop()
        if name in states and name not in reached:
            reached.add(name)
            match states[name].transition:
                case ast.Name(text):
                    pending.append(text)
                case ast.Select(_, cases):
                    pending += [case.state.text for case in cases]
    return reached


def unreachable_cases(instances: list[ir.Declaration]) -> Iterator[Diagnostic]:
    for parser in instances:
        if isinstance(parser, ir.Parser):
            for state in parser.states.values():
                yield from _hidden_cases(state.transition)


def _hidden_cases(transition: ir.Transition) -> Iterator[Diagnostic]:
    exact: dict[tuple[int, ...], ir.SelectCase] = {}
    wide: list[ir.SelectCase] = []
    for case in transition.cases:
        point = _point(case, len(transition.keys))
        earlier = exact.get(point) if point else None
        earlier = earlier or next((each for each in wide if _covers(each, case)), None)
        if earlier:
            yield Diagnostic(
                "unreachable-case",
                "this case can never be chosen",
                case.span,
                labels=(Label(earlier.span, "this one matches the same values first"),),
                severity="warning",
            )
        elif point:
            exact[point] = case
        elif len(wide) < _MAX_WIDE_CASES_COMPARED or not case.patterns:
            wide.append(case)


def _point(case: ir.SelectCase, key_count: int) -> tuple[int, ...] | None:
    """The one combination of values that a case matches, if there is just one."""
    values = [_known(each.value) for each in case.patterns if isinstance(each, ir.Equals)]
    known = tuple(value for value in values if value is not None)
    return known if len(known) == key_count else None


def _covers(earlier: ir.SelectCase, later: ir.SelectCase) -> bool:
    return all(
        any(_includes(outer, inner) for inner in later.patterns) for outer in earlier.patterns
    )


def _includes(outer: ir.Pattern, inner: ir.Pattern) -> bool:
    if isinstance(outer, ir.InValueSet) or isinstance(inner, ir.InValueSet):
        return outer == inner
    if outer.key != inner.key:
        return False
    if (wider := _as_mask(outer)) and (narrower := _as_mask(inner)):
        (value, mask), (inner_value, inner_mask) = wider, narrower
        return mask & ~inner_mask == 0 and (value ^ inner_value) & mask == 0
    if (wider := _as_range(outer)) and (narrower := _as_range(inner)):
        return wider[0] <= narrower[0] and narrower[1] <= wider[1]
    return False


def _as_mask(pattern: ir.Pattern) -> tuple[int, int] | None:
    match pattern:
        case ir.Equals(_, ir.Constant(int(value))):
            return value, -1
        case ir.Masked(_, ir.Constant(int(value)), ir.Constant(int(mask))):
            return value, mask
    return None


def _as_range(pattern: ir.Pattern) -> tuple[int, int] | None:
    match pattern:
        case ir.Equals(_, ir.Constant(int(value))):
            return value, value
        case ir.InRange(_, ir.Constant(int(low)), ir.Constant(int(high))):
            return low, high
    return None


def _known(expression: ir.Expression) -> int | None:
    match expression:
        case ir.Constant(int(value)):
            return value
    return None
