"""Multicast groups and clone sessions, as mappings from their ids."""

from collections.abc import Iterable, Iterator, Mapping, MutableMapping
from typing import TypeVar

from p4interp.control.errors import quoted, refusal
from p4interp.control.journal import Journal
from p4interp.control.names import UnknownNameError
from p4interp.control.values import read_bounded
from p4interp.semantics.runtime.replication import CloneSession, Replica
from p4interp.support.diagnostics.suggest import valid_choices

T = TypeVar("T")
Replicas = Iterable[int | tuple[int, int]]  # Each is a port, or a port and an instance.

_LIMIT = 2**32


class _ById(Mapping[int, T]):
    _noun: str

    def __init__(self, objects: MutableMapping[int, T], journal: Journal, port_width: int) -> None:
        self._objects, self._journal, self._port_limit = objects, journal, 1 << port_width

    def __getitem__(self, id_: int) -> T:
        if id_ not in self._objects:
            hint = valid_choices(map(str, self), f"{self._noun}s")
            message = f"there is no {self._noun} {quoted(id_)}"
            raise UnknownNameError.of("entry-missing", message, hint=hint)
        return self._objects[id_]

    def __delitem__(self, id_: int) -> None:
        self[id_]
        self._journal.delete(self._objects, id_)

    def __iter__(self) -> Iterator[int]:
        return iter(self._objects)

    def __len__(self) -> int:
        return len(self._objects)

    def _replicas(self, given: Replicas) -> tuple[Replica, ...]:
        pairs = [each if isinstance(each, tuple) else (each, 0) for each in given]
        return tuple(
            Replica(read_bounded(port, "port", self._port_limit), _number(instance, "instance"))
            for port, instance in pairs
        )


class MulticastGroups(_ById[tuple[Replica, ...]]):
    _noun = "multicast group"

    def __setitem__(self, id_: int, replicas: Replicas) -> None:
        id_ = _number(id_, self._noun)
        if not id_:
            raise refusal("bad-value", "multicast group 0 means no multicast, and cannot be set")
        self._journal.assign(self._objects, id_, self._replicas(replicas))


class CloneSessions(_ById[CloneSession]):
    _noun = "clone session"

    def __setitem__(self, id_: int, session: CloneSession | Replicas) -> None:
        if not isinstance(session, CloneSession):
            session = CloneSession(self._replicas(session))
        checked = CloneSession(
            self._replicas(session.replicas),
            None if session.group is None else _number(session.group, "group"),
            _number(session.class_of_service, "class_of_service"),
            _number(session.packet_length, "packet_length"),
        )
        self._journal.assign(self._objects, _number(id_, self._noun), checked)


def _number(given: object, what: str) -> int:
    return read_bounded(given, what, _LIMIT)
