"""Multicast groups and clone sessions, as mappings from their ids."""

from collections.abc import Iterable, Iterator, Mapping, MutableMapping
from typing import TypeVar

from p4interp.control.errors import quoted, refusal
from p4interp.control.journal import Journal
from p4interp.control.names import Names, UnknownNameError
from p4interp.control.values import by_position, read_bounded
from p4interp.semantics.runtime.replication import (
    NO_EXCLUSION_ID,
    Branch,
    BranchingReplica,
    CloneSession,
    Replica,
    branch_of,
)
from p4interp.support.diagnostics.suggest import valid_choices

T = TypeVar("T")
# Each is a port, a port and an instance, or some of `REPLICA_FIELDS`.
Replicas = Iterable[int | tuple[int, int] | Mapping[str, object]]

_DESTINATIONS = ("port", "lag", "ecmp")
REPLICA_FIELDS = (*_DESTINATIONS, "instance", "exclusion_id")
_FIELD_POSITIONS = Names("field", [(name, at) for at, name in enumerate(REPLICA_FIELDS)], "replica")
_EXCLUSION_IDS = 2**16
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
        return tuple(each for item in given for each in read_replica(item, self._port_limit))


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


def read_replica(given: object, port_limit: int) -> list[Replica]:
    """An ECMP node gives several, of which a packet takes those of one alternative."""
    if isinstance(given, Mapping):
        parts = by_position(given, _FIELD_POSITIONS, "field").items()
        return _read_fields({REPLICA_FIELDS[at]: part for at, part in parts}, port_limit)
    port, instance = given if isinstance(given, tuple) else (given, 0)
    replica = Replica(read_bounded(port, "port", port_limit), _number(instance, "instance"))
    return [BranchingReplica.of(replica, branch_of(given))]


def _read_fields(fields: dict[str, object], port_limit: int) -> list[Replica]:
    branch = Branch(read_exclusion_id(fields.get("exclusion_id")))
    match [name for name in _DESTINATIONS if name in fields]:
        case ["port"]:
            port = fields["port"]
        case ["lag"]:
            lag = tuple(read_bounded(each, "port", port_limit) for each in _listed(fields, "lag"))
            port, branch = lag[0], branch._replace(lag=lag)
        case ["ecmp"] if "instance" not in fields:
            return list(_read_ecmp(_listed(fields, "ecmp"), branch.exclusion_id, port_limit))
        case ["ecmp"]:
            raise refusal("bad-value", "`ecmp` has no `instance`", "give one to each of its ports")
        case _:
            raise refusal("bad-value", "a replica needs exactly one of `port`, `lag` and `ecmp`")
    [replica] = read_replica((port, fields.get("instance", 0)), port_limit)
    return [BranchingReplica.of(replica, branch)]


def _read_ecmp(members: list[object], exclusion_id: int, port_limit: int) -> Iterator[Replica]:
    for member, given in enumerate(members):
        for item in given if isinstance(given, list) else [given]:
            for replica in read_replica(item, port_limit):
                lag = branch_of(replica).lag
                if branch_of(replica) != Branch(lag=lag):
                    raise refusal("bad-value", "`ecmp` cannot hold `ecmp` or `exclusion_id`")
                yield BranchingReplica.of(replica, Branch(exclusion_id, lag, member, len(members)))


def _listed(fields: dict[str, object], name: str) -> list[object]:
    given = fields[name]
    if not (isinstance(given, list | tuple) and given):
        raise refusal("bad-value", f"`{name}` takes a list that is not empty, not {quoted(given)}")
    return list(given)


def read_exclusion_id(given: object) -> int:
    return NO_EXCLUSION_ID if given is None else read_bounded(given, "exclusion_id", _EXCLUSION_IDS)


def _number(given: object, what: str) -> int:
    return read_bounded(given, what, _LIMIT)
