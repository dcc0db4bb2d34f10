"""Parser states that no transition leads to, and cases and entries that never match first."""

from collections.abc import Iterable, Iterator

from p4interp import ir
from p4interp.frontend.lint.usage import warning
from p4interp.ir.walk import reachable_states
from p4interp.support.diagnostics import Diagnostic, Label

_Case = ir.SelectCase | ir.TableEntry
# Comparing each case with every masked or ranged one before it would be quadratic.
_MAX_WIDE_CASES_COMPARED = 64


def unreachable_code(instances: list[ir.Declaration]) -> Iterator[Diagnostic]:
    for instance in instances:
        if isinstance(instance, ir.Parser):
            reached = set(reachable_states(instance.states))
            for state in instance.states.values():
                if state not in reached:
                    message = f"state `{state.name}` cannot be reached from `start`"
                    yield warning("unreachable-state", message, state.span)
                yield from _hidden(state.transition.cases, len(state.transition.keys), "case")
        elif isinstance(instance, ir.Table) and _first_match_wins(instance):
            yield from _hidden(instance.entries, len(instance.keys), "entry")


def _first_match_wins(table: ir.Table) -> bool:
    has_priorities = any(
        entry.priority is not None or ir.find_annotation(entry.annotations, "priority")
        for entry in table.entries
    )
    is_ordered = any(key.match_kind not in ("exact", "lpm") for key in table.keys)
    return is_ordered and not has_priorities


def _hidden(cases: Iterable[_Case], key_count: int, noun: str) -> Iterator[Diagnostic]:
    exact: dict[tuple[int, ...], _Case] = {}
    wide: list[_Case] = []
    code, message = f"unreachable-{noun}", f"this {noun} can never be chosen"
    for case in cases:
        point = _point(case, key_count)
        earlier = exact.get(point) if point else None
        earlier = earlier or next((each for each in wide if _covers(each, case)), None)
        if any(low > high for low, high in filter(None, map(_as_range, case.patterns))):
            yield warning(code, message, case.span, "a range is empty if it ends below its start")
        elif earlier:
            label = Label(earlier.span, "this one matches the same values first")
            yield warning(code, message, case.span, None, label)
        elif point:
            exact[point] = case
        elif len(wide) < _MAX_WIDE_CASES_COMPARED or not case.patterns:
            wide.append(case)


def _point(case: _Case, key_count: int) -> tuple[int, ...] | None:
    """The one combination of values that a case matches, if there is just one."""
    values = [_known(each.value) for each in case.patterns if isinstance(each, ir.Equals)]
    known = tuple(value for value in values if value is not None)
    return known if len(known) == key_count else None


def _covers(earlier: _Case, later: _Case) -> bool:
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
        return (mask & ~inner_mask) == 0 and ((value ^ inner_value) & mask) == 0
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
