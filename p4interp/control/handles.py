"""BMv2's handles: each new thing gets the lowest number that is free."""

from collections.abc import Container, Iterable
from heapq import heappop, heappush

from p4interp.control.errors import quoted, refusal
from p4interp.control.journal import Journal
from p4interp.ir import Match
from p4interp.semantics.runtime.entry import Entry
from p4interp.semantics.runtime.table import Table

COUNTING_HINT = "handles count from 0, in order of creation"

_SLOT_BITS = 24  # Above them, a handle counts how often its slot has been used before.
_VERSIONS = 256

_Identity = tuple[Match, int]  # An entry's match and priority, which no change to it touches.


class FreeNumbers:
    """Finds the lowest number that is not in `taken`, without counting up from zero each time."""

    def __init__(self, taken: Container[int], journal: Journal) -> None:
        self._taken, self._journal = taken, journal
        self._released: list[int] = []  # A heap, which has every free number below the next.
        self._next = 0

    def lowest(self) -> int:
        """For the caller to take."""
        while self._released and self._released[0] in self._taken:
            heappop(self._released)
        while self._next in self._taken:
            self._next += 1
        number = self._released[0] if self._released else self._next
        self._journal.on_failure(self.release, number)
        return number

    def release(self, *numbers: int) -> None:
        for number in numbers:
            if number < self._next:
                heappush(self._released, number)


class EntryHandles:
    """The handles of one table's entries, whichever way those were added."""

    def __init__(self, table: Table, journal: Journal) -> None:
        self._table, self._journal = table, journal
        self._identities: dict[int, _Identity] = dict(enumerate(table.entries))  # By slot.
        self._slots = {identity: slot for slot, identity in self._identities.items()}
        self._versions: dict[int, int] = {}
        self._free = FreeNumbers(self._identities, journal)

    def of(self, entry: Entry) -> int:
        """An entry that has no handle yet, being new or added by a packet, gets one now."""
        identity = entry.match, entry.priority
        slot = self._slots.get(identity)
        if slot is None:
            slot = self._free.lowest()
            self._journal.assign(self._identities, slot, identity)
            self._journal.assign(self._slots, identity, slot)
        return (self._versions.get(slot, 0) << _SLOT_BITS) | slot

    def in_order(self, entries: Iterable[Entry]) -> list[tuple[int, Entry]]:
        """With their handles, in the order of their slots."""
        numbered = [(self.of(entry), entry) for entry in entries]
        return sorted(numbered, key=lambda pair: pair[0] % (1 << _SLOT_BITS))

    def entry(self, handle: int) -> Entry:
        version, slot = divmod(handle, 1 << _SLOT_BITS)
        identity = self._identities.get(slot) if handle >= 0 else None
        entry = identity and self._table.entries.get(identity)
        if not entry:
            message = f"no entry of `{self._table.name}` has the handle {quoted(handle)}"
            raise refusal("entry-missing", message, COUNTING_HINT, status="INVALID_HANDLE")
        if version != self._versions.get(slot, 0):
            message = f"the entry of `{self._table.name}` with the handle {handle} was deleted"
            hint = f"the entry that took its place has the handle {self.of(entry)}"
            raise refusal("entry-missing", message, hint, status="EXPIRED_HANDLE")
        return entry

    def release(self, entry: Entry) -> None:
        identity = entry.match, entry.priority
        if (slot := self._slots.get(identity)) is not None:
            version = (self._versions.get(slot, 0) + 1) % _VERSIONS
            self._journal.assign(self._versions, slot, version)
            self._journal.delete(self._slots, identity)
            self._journal.delete(self._identities, slot)
            self._free.release(slot)
