"""A table's properties (TNA, 6), and the action profiles and selectors that they name."""

from __future__ import annotations

from typing import TYPE_CHECKING, Protocol, runtime_checkable

from p4interp.plugin import CRC32, Extern, HashAlgorithm, Profile, Steps, TableSetup, width_of

from .hashes import Hash
from .restrictions import not_modelled

if TYPE_CHECKING:
    from .switch import Tna


@runtime_checkable
class _OfTable(Protocol):
    def attach(self, table: TableSetup) -> None:
        """Acts on being named by one of the table's properties."""


def attach(table: TableSetup, switch: Tna) -> Steps:
    if any(key.match_kind == "dleft_hash" for key in table.keys):
        raise not_modelled("match kind `dleft_hash`", switch)
    externs = table.externs()
    table.has_timeouts = table.setting("idle_timeout") == 1
    table.has_timeouts |= any(isinstance(extern, IdleTimeout) for extern in externs)
    for extern in externs:
        if isinstance(extern, _OfTable):
            extern.attach(table)
    return ()


class ActionProfile(Extern["Tna"]):
    """It shares its name with the first selector that takes it, as it does in P4Runtime."""

    def setup(self, size: int) -> None:
        self.size = size
        self.selector: ActionSelector | None = None
        self._state: Profile | None = None

    def attach(self, table: TableSetup) -> None:
        if self._state is None:
            hashing = self.selector.hashing(table) if self.selector else ()
            self._state = Profile(self, self.size, *hashing)
        self._state.attach(table)


class ActionSelector(Extern["Tna"]):
    def setup(self, members: ActionProfile | int, hash_: Hash, _mode: str, *_: object) -> None:
        if self.constructor_argument("reg") is not None:
            raise not_modelled("stateful `ActionSelector`", self)
        self._hash = hash_
        if isinstance(members, int) or members.selector:
            size = members if isinstance(members, int) else members.size
            members = ActionProfile(self.declaration, self.target)
            members.setup(size)
        self._profile, members.selector = members, self

    def attach(self, table: TableSetup) -> None:
        self._profile.attach(table)

    def hashing(self, table: TableSetup) -> tuple[HashAlgorithm, int]:
        """The chip's way from a hash to a member is not public, so any even spread will do."""
        bits = sum(width_of(key.term) for key in table.keys if key.match_kind == "selector")
        if self._hash.algorithm == "IDENTITY" and bits % 8 == 0 and bits <= 64:
            return "identity", self._hash.width
        return self._hash.crc or CRC32, self._hash.width


class IdleTimeout(Extern["Tna"]):
    pass


class Alpm(Extern["Tna"]):
    """It only says how the chip holds a table."""


class Atcam(Extern["Tna"]):
    """It only says how the chip holds a table."""
