"""What a run of the generator comes to: named tests, and a verdict on each goal that has none."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from p4interp.analysis.testgen.cases import Case
from p4interp.analysis.testgen.generator import Generator
from p4interp.analysis.testgen.goals import Description
from p4interp.analysis.testgen.paths import Verdict
from p4interp.control.formats.stf import model
from p4interp.control.formats.stf.portability import is_portable
from p4interp.control.formats.stf.printer import print_test

STATUSES = ("covered", "unreachable", "untestable", "unknown")
MAX_GOALS_SHOWN = 4
MAX_NAME_LENGTH = 80
_TELLING_FIRST = ("entry", "table outcome", "action", "transition", "statement")


class Test(NamedTuple):
    name: str  # For what it reaches. Two tests may share one.
    text: str
    is_portable: bool  # p4c's runner reads it.


class Suite:
    def __init__(self, generator: Generator, includes_entries: bool = True) -> None:
        """Without the entries, the tests count on the runner to load those that were fixed."""
        descriptions, cases = generator.goals.descriptions, generator.needed_cases()
        counts = Counter(goal for case in cases for goal in case.reached)
        self.tests = [
            _test(
                case if includes_entries else _without_entries(case),
                [descriptions[goal] for goal in case.reached if counts[goal] == 1],
            )
            for case in cases
        ]
        self.counts: dict[str, Counter[str]] = {"statement": Counter()}  # By kind, and by status.
        self.verdicts = {goal: generator.verdict(goal) for goal in descriptions}  # None if covered.
        self.remaining: list[tuple[Description, Verdict]] = []
        for goal, verdict in self.verdicts.items():
            description = descriptions[goal]
            statuses = self.counts.setdefault(description.kind, Counter())
            statuses[verdict.status if verdict else "covered"] += 1
            if verdict:
                self.remaining.append((description, verdict))
        self.remaining.sort()

    def as_json(self) -> dict[str, object]:
        statements = self.counts["statement"]
        remaining = [
            {"file": file, "line": line, "kind": kind, "label": label, **verdict._asdict()}
            for (file, line, kind, label, _), verdict in self.remaining
        ]
        totals = {"tests": len(self.tests), "statements": statements.total()}
        return {**totals, **{each: statements[each] for each in STATUSES}, "remaining": remaining}

    def lines(self) -> Iterator[str]:
        """The report, for people."""
        for (file, line, kind, label, _), (status, reason) in self.remaining:
            is_shadowed = (kind, status) == ("entry", "unreachable")
            state = "can never be hit" if is_shadowed else f"is {status}"
            yield f"{file}:{line}: {kind} {state}: {label}"
            if reason:
                yield f"    {reason}"
        for kind, counts in self.counts.items():
            parts = [f"{counts[each]} {each}" for each in STATUSES if counts[each]] or ["none"]
            yield f"{'entries' if kind == 'entry' else f'{kind}s'}: {', '.join(parts)}"


def _without_entries(case: Case) -> Case:
    commands = (each for each in case.setup if isinstance(each, model.CliCommand))
    return case._replace(setup=tuple(each for each in commands if each.name == "register_write"))


def _test(case: Case, own: list[Description]) -> Test:
    own.sort(key=lambda each: (_TELLING_FIRST.index(each.kind), each))
    name = re.sub(r"[^A-Za-z0-9_-]+", "_", own[0].slug)[:MAX_NAME_LENGTH]
    portable = all(map(is_portable, case.setup)) and all(each.data for each in case.exchanges)
    return Test(name, print_test(_commands(case, own, portable)), portable)


def _commands(case: Case, own: Sequence[Description], portable: bool) -> Iterator[model.Command]:
    yield model.Comment("Only this test reaches:")
    yield from (model.Comment(f"- {each}") for each in own[:MAX_GOALS_SHOWN])
    if others := own[MAX_GOALS_SHOWN:]:
        yield model.Comment(f"- and {len(others)} more")
    if not portable:
        yield model.Comment("It cannot do without a command that p4c's runner does not read.")
    if case.setup:
        yield from (model.Comment(), *case.setup)
    for exchange in case.exchanges:
        yield model.Comment()
        if exchange.purpose:
            yield model.Comment(exchange.purpose)
        yield model.Send(exchange.port, exchange.data)
        yield from exchange.expected or [model.NoPacket()]
