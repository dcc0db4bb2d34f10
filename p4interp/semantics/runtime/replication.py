"""Where the copies of a packet go."""

from typing import NamedTuple


class Replica(NamedTuple):
    port: int
    instance: int = 0


class CloneSession(NamedTuple):
    replicas: tuple[Replica, ...] = ()
    group: int | None = None  # A multicast group, whose replicas of the moment count too.
    class_of_service: int = 0
    packet_length: int = 0  # Copies are cut to this many bytes. Zero leaves them whole.
