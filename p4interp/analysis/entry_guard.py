"""Holding the control plane to what a checker assumed of it."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import assert_never

from p4interp import ir
from p4interp.analysis.assumptions import (
    Assumption,
    MatchedValid,
    NeverDefault,
    ValidityMatch,
    Wildcarded,
    demand,
    is_wildcard,
)
from p4interp.analysis.restrictions import Restrictions
from p4interp.control import ControlPlane
from p4interp.semantics.runtime.entry import Entry
from p4interp.semantics.runtime.table import Table
from p4interp.support.diagnostics import Diagnostic, Label, P4Error

MAX_BREACHES = 100
_TITLES = {"safep4": "SafeP4", "pi4": "Π4"}


class EntryGuard:
    """A guard for `ControlPlane.add_guard`."""

    def __init__(
        self,
        checker: str,
        assumptions: Iterable[Assumption],
        restrictions: Restrictions | None = None,
    ) -> None:
        self._checker, self._restrictions = checker, restrictions or Restrictions()
        self._assumptions: dict[ir.Table, list[Assumption]] = defaultdict(list)
        for assumption in assumptions:
            self._assumptions[assumption.table].append(assumption)

    def __call__(self, table: Table, entry: Entry) -> None:
        for refusal in self._refusals(table, entry):
            if not _is_declared(table.schema, entry):
                raise P4Error(refusal)

    def breaches(self, control: ControlPlane) -> list[Diagnostic]:
        """What it would refuse of the entries that a switch has already."""
        found: list[Diagnostic] = []
        for editor in control.editors.values():
            for entry in editor.installed():
                for direct in editor.reachable(entry):
                    refusals = self._refusals(editor.table, direct)
                    found += (replace(each, span=entry.span) for each in refusals)
                if len(found) >= MAX_BREACHES:
                    return found
        return found

    def _refusals(self, table: Table, entry: Entry) -> Iterator[Diagnostic]:
        code = f"{self._checker}-broken-assumption"
        for assumption in self._assumptions.get(table.declaration, ()):
            if not _keeps(assumption, table.schema, entry):
                message = f"{_describe(table, entry)} could lead to an invalid header"
                hint = f"{_TITLES[self._checker]} assumed that {demand(assumption)}"
                yield Diagnostic(code, message, None, hint)
        for clause in self._restrictions.broken_by(table.schema, entry):
            message = f"{_describe(table, entry)} breaks a restriction of the program's"
            yield Diagnostic(code, message, labels=(Label(clause, "this does not hold"),))


def breaches_of_restrictions(control: ControlPlane) -> list[Diagnostic]:
    """These are warnings, since BMv2 takes such entries, and so does our switch without Π4."""
    restrictions = Restrictions.of(control.runtime)
    breaches = EntryGuard("pi4", (), restrictions).breaches(control) if restrictions.count else []
    found = [replace(each, code="broken-restriction", severity="warning") for each in breaches]
    return [*restrictions.warnings, *found]


def _describe(table: Table, entry: Entry) -> str:
    return f"this {'entry' if entry.match else 'default action'} of `{table.name}`"


def _is_declared(schema: ir.TableSchema, entry: Entry) -> bool:
    """The program's own entries, and its default, were checked outright."""
    choice = entry.action, entry.data
    if not entry.match:
        return choice == schema.default
    return any(
        (each.match, each.choice) == (entry.match, choice) for each in schema.initial_entries
    )


def _keeps(assumption: Assumption, schema: ir.TableSchema, entry: Entry) -> bool:
    if not entry.match:
        return isinstance(assumption, Wildcarded) or entry.action != assumption.action
    asked = {
        key.position: (key, wanted) for key, wanted in zip(schema.keys, entry.match, strict=True)
    }

    def makes(match: ValidityMatch) -> bool:
        key, wanted = asked[match.key]
        return wanted == ir.exactly(match.value, key.kind, key.width)

    match assumption:
        case Wildcarded(_, position, unless):
            return is_wildcard(*asked[position]) or makes(unless)
        case MatchedValid(_, action, match):
            return entry.action != action or makes(match)
        case NeverDefault():
            return True
        case _:
            assert_never(assumption)
