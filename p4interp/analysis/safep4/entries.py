"""What a table may hold: the entries that the program writes, and the actions left open."""

from typing import NamedTuple

from p4interp import ir
from p4interp.midend.flat import build
from p4interp.midend.flat import statements as flat
from p4interp.midend.flat.expressions import Const, Expr
from p4interp.semantics.runtime.clock import Clock
from p4interp.semantics.runtime.entry import Entry
from p4interp.semantics.runtime.table import Table


class Pattern(NamedTuple):
    """What an entry asks of one key."""

    is_range: bool
    width: int
    pair: tuple[int, int]  # Low and high, or value and mask.

    @property
    def is_wildcard(self) -> bool:
        return self.pair == (0, (1 << self.width) - 1) if self.is_range else self.pair[1] == 0

    def admits_only(self, value: int) -> bool:
        return self.pair == (value, value if self.is_range else (1 << self.width) - 1)

    def test(self, key: Expr) -> Expr:
        first, second = (Const(number, self.width) for number in self.pair)
        if not self.is_range:
            return build.equals(build.binary("and", key, second), first.value & second.value)
        outside = build.binary("ult", key, first), build.binary("ult", second, key)
        wraps = first.value > second.value
        return build.not_(build.all_of(outside) if wraps else build.any_of(outside))


def patterns(table: Table, entry: Entry) -> dict[int, Pattern]:
    """By position among the declared keys. Selector keys have none."""
    keys = table.declaration.keys
    positions = [at for at, key in enumerate(keys) if key.match_kind != "selector"]
    columns = zip(positions, table.kinds, table.widths, entry.match, strict=True)
    return {at: Pattern(kind == "range", width, pair) for at, kind, width, pair in columns}


class WrittenEntry(NamedTuple):
    entry: Entry
    patterns: dict[int, Pattern]
    matches: Expr


def written_entries(apply: flat.Apply) -> list[WrittenEntry]:
    """In the order in which they win."""
    if not apply.table.entries:
        return []
    table = Table(apply.table, Clock())
    written = []
    for entry in sorted(table.entries.values(), key=table.rank, reverse=True):
        asked = patterns(table, entry)
        tests = [pattern.test(apply.keys[at]) for at, pattern in asked.items()]
        written.append(WrittenEntry(entry, asked, build.all_of(tests)))
    return written


def is_open(table: ir.Table) -> bool:
    """Whether the control plane can add entries."""
    return bool(table.keys) and not table.has_constant_entries


def may_run_on_hit(table: ir.Table, action: int) -> bool:
    """Whether an entry of the control plane's can lead to the action."""
    # An entry that points to an empty group of an action selector runs the default action.
    stands_in = action == table.default.action and any(
        key.match_kind == "selector" for key in table.keys
    )
    return is_open(table) and (stands_in or not _is_marked(table, action, "defaultonly"))


def may_become_default(table: ir.Table, action: int) -> bool:
    return not table.has_constant_default and not _is_marked(table, action, "tableonly")


def _is_marked(table: ir.Table, action: int, annotation: str) -> bool:
    return ir.find_annotation(table.actions[action].annotations, annotation) is not None
