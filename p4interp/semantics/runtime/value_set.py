"""A parser's value set."""

from collections.abc import Iterable

from p4interp import ir
from p4interp.semantics.runtime.changes import Observable
from p4interp.semantics.runtime.lookup import KeyLayout, Lookup


class ValueSet(Observable[tuple[ir.Match, ...]]):
    """Announces its members whenever they are replaced."""

    def __init__(self, declaration: ir.ValueSet) -> None:
        super().__init__()
        self.declaration = declaration
        self.name = declaration.name
        self.kinds = tuple(ir.lookup_kind(field.match_kind) for field in declaration.fields)
        self.widths = tuple(field.type.width for field in declaration.fields)
        self.replace(())

    def key_layout(self) -> KeyLayout:
        return KeyLayout(self.kinds, self.widths)

    def replace(self, members: Iterable[ir.Match]) -> None:
        self.members = tuple(dict.fromkeys(members))
        self._lookup: Lookup[bool] = Lookup(self.key_layout())
        for member in self.members:
            self._lookup.insert(member, 0, True)
        self.announce(self.members)

    def contains(self, keys: tuple[int, ...]) -> bool:
        """`keys` has a bit pattern for each field."""
        return self._lookup.find(keys) is not None
