"""Holding the control plane to what the checker assumed of it."""

from collections import defaultdict
from collections.abc import Iterable

from p4interp import ir
from p4interp.analysis.safep4 import entries, reports
from p4interp.analysis.safep4.findings import Assumption, MatchedValid, NeverDefault, Wildcarded
from p4interp.semantics.runtime.entry import Entry
from p4interp.semantics.runtime.table import Table
from p4interp.support.diagnostics import P4Error


class EntryGuard:
    """A guard for `ControlPlane.add_guard`."""

    def __init__(self, assumptions: Iterable[Assumption]) -> None:
        self._assumptions: dict[ir.Table, list[Assumption]] = defaultdict(list)
        for assumption in assumptions:
            self._assumptions[assumption.table].append(assumption)
        # The program's own entries were checked outright.
        self._checked = {
            (table, entry.match, entry.choice.action)
            for table in self._assumptions
            for entry in ir.TableSchema(table).initial_entries
        }

    def __call__(self, table: Table, entry: Entry) -> None:
        for assumption in self._assumptions.get(table.declaration, ()):
            is_checked = (table.declaration, entry.match, entry.action) in self._checked
            if not is_checked and not _keeps(assumption, table, entry):
                what = "entry" if entry.match else "default action"
                message = f"this {what} of `{table.name}` could lead to an invalid header"
                hint = f"SafeP4 assumed that {reports.demand(assumption)}"
                raise P4Error.of("safep4-broken-assumption", message, None, hint)


def _keeps(assumption: Assumption, table: Table, entry: Entry) -> bool:
    if not entry.match:
        return isinstance(assumption, Wildcarded) or entry.action != assumption.action
    patterns = entries.patterns(table.schema, entry.match)
    match assumption:
        case Wildcarded(_, key, unless):
            return patterns[key].is_wildcard or patterns[unless.key].admits_only(unless.value)
        case MatchedValid(_, action, match):
            return entry.action != action or patterns[match.key].admits_only(match.value)
        case NeverDefault():
            return True
