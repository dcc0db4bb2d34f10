"""A parser's value set."""

from collections.abc import Iterable

from p4interp import ir
from p4interp.semantics.runtime.entry import Match
from p4interp.semantics.runtime.initial_entries import plain_kind
from p4interp.semantics.runtime.lookup import make_lookup


class ValueSet:
    def __init__(self, declaration: ir.ValueSet) -> None:
        self.declaration = declaration
        self.name = declaration.name
        self.kinds = tuple(plain_kind(field.match_kind) for field in declaration.fields)
        self.widths = tuple(field.type.width for field in declaration.fields)
        self.replace(())

    def replace(self, members: Iterable[Match]) -> None:
        self.members = tuple(dict.fromkeys(members))
        self._lookup = make_lookup(self.kinds, self.widths)
        for member in self.members:
            self._lookup.insert(member, 0, True)

    def contains(self, keys: tuple[int, ...]) -> bool:
        """`keys` has a bit pattern for each field."""
        return self._lookup.find(keys) is not None
