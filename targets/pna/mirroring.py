"""Mirroring. Each of a packet's slots names at most one session, which makes copies of it."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from p4interp.plugin import (
    BitsType,
    RegisterArray,
    Site,
    Stage,
    Steps,
    Term,
    clear,
    clone_replicas,
    inline,
    replicate,
    rewind,
    send,
    stage,
    when,
)

if TYPE_CHECKING:
    from .nic import Pna

SLOTS = 4  # The specification asks for these. A program that names a higher one gets that too.
_SESSION = BitsType(16)
_NO_SESSION = 0  # The specification reserves it.


class Mirrors:
    def __init__(self, target: Pna) -> None:
        slots = {slot for site in target.usage.calls("mirror_packet") for slot in _slots_of(site)}
        self.sessions = {
            slot: target.variable(f"mirror_slot_{slot}", _SESSION) for slot in sorted(slots)
        }
        self._pre_modify = RegisterArray(
            target, 1 << _SESSION.width, BitsType(1), name="pna.mirror_pre_modify"
        )
        # Each copy has its own of these.
        self._session = target.variable("mirror_session", _SESSION)
        self._port = target.variable("mirror_port", target.port.type)
        self._length = target.variable("mirror_length", BitsType(32))  # Zero cuts nothing.

    def clear(self) -> Steps:
        return clear(*self.sessions.values())

    def copy(self) -> Iterator[Steps]:
        """Follows the deparser, whatever becomes of the packet itself."""
        for session in self.sessions.values():
            copies = clone_replicas(session, "port", "packet_length")
            yield when(
                session != _NO_SESSION,
                self._session.set(session),
                replicate("mirror", copies, into=(self._port, self._length), reason="mirror"),
            )

    def stages(self) -> list[Stage]:
        if not self.sessions:
            return []
        return [
            stage(
                "mirror",
                when(self._pre_modify.read(self._session) == 1, rewind()),
                when(self._length != 0, send(self._port, self._length)),
                send(self._port),
            )
        ]


def _slots_of(site: Site[Pna]) -> range:
    slot = site.written[0].constant
    return range(slot, slot + 1) if isinstance(slot, int) else range(SLOTS)


@inline()
def mirror_packet(site: Site[Pna], slot: Term, session: Term) -> Steps:
    sessions = site.target.mirrors.sessions
    return [when(slot == number, sessions[number].set(session)) for number in _slots_of(site)]
