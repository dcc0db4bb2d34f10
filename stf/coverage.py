"""Reports of the statements, transitions and actions that the tests reached."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator
from typing import get_args

from p4interp.explain.coverage import Hits, Kind, Point
from p4interp.support.diagnostics.render import printable


def summary(hits: Hits) -> str:
    lines = [
        printable(f"{point.file}:{point.line}: {point.kind} not reached: {point.label}")
        for point in sorted(hits)
        if not hits[point]
    ]
    totals = []
    for kind in get_args(Kind):
        counts = [count for point, count in hits.items() if point.kind == kind]
        totals.append(f"{sum(map(bool, counts))}/{len(counts)} {kind}s")
    return "\n".join([*lines, f"coverage: {', '.join(totals)}"])


def as_lcov(hits: Hits) -> str:
    """Actions are its functions, and transitions its branches."""
    files: defaultdict[str, dict[Point, int]] = defaultdict(dict)
    for point in sorted(hits):
        files[point.file][point] = hits[point]
    return "".join(f"{line}\n" for item in files.items() for line in _record(*item))


def _record(file: str, hits: Hits) -> Iterator[str]:
    yield "TN:"
    yield f"SF:{printable(file)}"
    actions = {point: count for point, count in hits.items() if point.kind == "action"}
    uses = Counter(point.label for point in actions)
    names = {
        p: printable(p.label if uses[p.label] == 1 else f"{p.label}@{p.line}") for p in actions
    }
    yield from (f"FN:{point.line},{names[point]}" for point in actions)
    yield from (f"FNDA:{count},{names[point]}" for point, count in actions.items())
    yield from _totals("FN", actions.values())

    branches = {point: count for point, count in hits.items() if point.kind == "transition"}
    for number, (point, count) in enumerate(branches.items()):
        yield f"BRDA:{point.line},0,{number},{count}"
    yield from _totals("BR", branches.values())

    lines: dict[int, int] = {}
    for point, count in hits.items():
        lines[point.line] = max(count, lines.get(point.line, 0))
    yield from (f"DA:{line},{count}" for line, count in lines.items())
    yield from _totals("L", lines.values())
    yield "end_of_record"


def _totals(prefix: str, counts: Collection[int]) -> tuple[str, str]:
    return f"{prefix}F:{len(counts)}", f"{prefix}H:{sum(map(bool, counts))}"
