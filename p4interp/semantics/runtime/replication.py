"""Where the copies of a packet go."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

NO_EXCLUSION_ID = 2**32 - 1


class Replica(NamedTuple):
    port: int
    instance: int = 0


class Branch(NamedTuple):
    """What decides, on a device with replication trees, whether a packet takes one replica."""

    exclusion_id: int = NO_EXCLUSION_ID  # A packet with this id leaves the replica out.
    lag: tuple[int, ...] = ()  # A link group: the packet's hash picks one of these as the port.
    # Another hash picks one of `ecmp_size` alternatives, and this replica belongs to that one.
    ecmp_member: int = 0
    ecmp_size: int = 1


NO_BRANCH = Branch()


class BranchingReplica(Replica):
    """It is still a pair of a port and an instance, which is all that other devices see."""

    branch = NO_BRANCH

    @classmethod
    def of(cls, replica: Replica, branch: Branch) -> Replica:
        if branch == NO_BRANCH:
            return Replica(*replica)
        branching = cls(*replica)
        branching.branch = branch
        return branching


def branch_of(replica: object) -> Branch:
    return replica.branch if isinstance(replica, BranchingReplica) else NO_BRANCH


class Candidate(NamedTuple):
    """A copy that a packet may take. A target that asks for no `_member` gets the first ones."""

    port: int
    instance: int
    is_first: bool  # No earlier one has its instance.
    exclusion_id: int
    lag_member: int
    lag_size: int
    ecmp_member: int
    ecmp_size: int


def candidates(replicas: Sequence[Replica], wanted: Sequence[str | int]) -> Iterator[Candidate]:
    """`wanted` names the fields that the target asks for."""
    seen: set[int] = set()
    for replica in replicas:
        exclusion_id, lag, ecmp_member, ecmp_size = branch_of(replica)
        if ecmp_member and "ecmp_member" not in wanted:
            continue
        ports = lag if lag and "lag_member" in wanted else (replica.port,)
        for lag_member, port in enumerate(ports):
            is_first, choices = replica.instance not in seen, (lag_member, len(ports))
            yield Candidate(
                port, replica.instance, is_first, exclusion_id, *choices, ecmp_member, ecmp_size
            )
        seen.add(replica.instance)


class CloneSession(NamedTuple):
    replicas: tuple[Replica, ...] = ()
    group: int | None = None  # A multicast group, whose replicas of the moment count too.
    class_of_service: int = 0
    packet_length: int = 0  # Copies are cut to this many bytes. Zero leaves them whole.
