"""A parser's value set, as the control plane sees it."""

from collections.abc import Iterable, Iterator, Mapping

from p4interp.control.errors import refusal
from p4interp.control.journal import Journal
from p4interp.control.matches import MatchField, MatchReader
from p4interp.ir import Match
from p4interp.semantics.runtime.value_set import ValueSet


class ValueSetHandle:
    """A member is written like a table's match, or as one value if the set has no fields."""

    def __init__(self, value_set: ValueSet, journal: Journal) -> None:
        self.name = value_set.name
        self._set, self._journal = value_set, journal
        declared = value_set.declaration.fields
        fields = [MatchField(f.name or self.name, f.type, f.match_kind) for f in declared]
        self._matches = MatchReader(self.name, fields)
        self._is_scalar = len(declared) == 1 and not declared[0].name

    def add(self, member: object) -> None:
        self._replace([*self._set.members, self._read(member)])

    def remove(self, member: object) -> None:
        unwanted = self._read(member)
        self._replace(match for match in self._set.members if match != unwanted)

    def replace(self, members: Iterable[object]) -> None:
        self._replace(map(self._read, members))

    def __iter__(self) -> Iterator[object]:
        shown = map(self._matches.show, self._set.members)
        return (fields.get(self.name) if self._is_scalar else fields for fields in shown)

    def __len__(self) -> int:
        return len(self._set.members)

    def _read(self, member: object) -> Match:
        if not self._is_scalar and isinstance(member, Mapping | list | tuple):
            return self._matches.read(member)
        return self._matches.read([member])

    def _replace(self, matches: Iterable[Match]) -> None:
        members, size = dict.fromkeys(matches), self._set.declaration.size
        if len(members) > size:
            raise refusal("value-set-full", f"`{self.name}` holds at most {size} member(s)")
        self._journal.on_failure(self._set.replace, self._set.members)
        self._set.replace(members)
