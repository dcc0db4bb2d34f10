"""More packets for a test, which reach nothing new but notice more mistakes.

To reach a statement under `if (ttl > 0)` shows little of the condition. A TTL of 0 and of 1 does.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

from p4interp.analysis.symbolic.arrival import Arrival
from p4interp.analysis.symbolic.search import Found
from p4interp.analysis.symbolic.variation import Support, Variation, Wish
from p4interp.analysis.testgen.cases import Case, Exchange, Oracle
from p4interp.analysis.testgen.explorer import Explorer
from p4interp.analysis.testgen.tracer import Unrepeatable
from p4interp.explain.coverage import Point
from p4interp.midend.flat.expressions import Binary, Concat, Const, Expr, Ite, Not, Slice
from p4interp.support.diagnostics import P4Error

MAX_PROBES = 6  # In one test.
MAX_COMPARISONS = 8  # Of one condition.


class Probe(NamedTuple):
    edge: tuple[Point, int, int]  # An `if`, a comparison in it, and how far its sides are apart.
    data: bytes


def probes_of(found: Found, explorer: Explorer, arrival: Arrival) -> Iterator[Probe]:
    """The packet, with one field moved to where a comparison on its path changes its answer."""
    model, data = found.model, found.scenario.data
    nothing = Support(model, (), (), explorer.cases)
    for point, condition, is_made in explorer.record.branches:
        if not model[is_made]:
            continue
        for position, (field, other) in enumerate(_comparisons(condition)):
            for distance in 0, 1, -1:
                value = model[other] + distance
                if 0 <= value < (1 << field.width):
                    size = Wish(arrival.size, len(data))
                    moved = Variation(nothing, [Wish(field, value)], data, [size])
                    if (changed := arrival.data(moved.__getitem__, data)) != data:
                        yield Probe((point, position, distance), changed)


def _comparisons(condition: Expr) -> list[tuple[Expr, Expr]]:
    """The two sides of each, with a constant last."""
    found: list[tuple[Expr, Expr]] = []
    pending = [condition]
    for _ in range(4 * MAX_COMPARISONS):
        match pending.pop() if pending else None:
            case Binary("eq" | "ult" | "slt", left, right):
                found.append((right, left) if isinstance(left, Const) else (left, right))
            case Binary(_, left, right):
                pending += right, left
            case Not(operand):
                pending.append(operand)
            case Slice() | Ite() | Concat() as bit:
                found.append((bit, Const(1, 1)))
    return found[:MAX_COMPARISONS]


def with_probes(
    cases: Sequence[Case], probes: Sequence[Sequence[Probe]], oracle: Oracle
) -> Iterator[tuple[int, Case]]:
    """Gives each edge to one test: the one with the most entries, where a slip shows best."""
    seen = set()
    for position in sorted(
        range(len(cases)), key=lambda at: (not cases[at].has_output, -len(cases[at].setup))
    ):
        case = cases[position]
        [first] = case.exchanges
        extra = []
        if first.writes_register:
            extra.append(first._replace(purpose="The same again, now that registers have changed."))
        for edge, data in probes[position]:
            if edge not in seen and len(extra) < MAX_PROBES and all(data != e.data for e in extra):
                probe = Exchange(
                    first.port, data, f"At the edge of `{edge[0].label.rstrip(' {')}`."
                )
                with suppress(Unrepeatable, P4Error):
                    oracle.run(case.setup, [probe])
                    extra.append(probe)
                    seen.add(edge)
        if extra:
            with suppress(Unrepeatable, P4Error):
                yield position, oracle.run(case.setup, [first, *extra])
