"""Frames and their times, in the form in which they pass from readers to writers."""

from struct import Struct
from typing import NamedTuple

MAX_FRAME_BYTES = 262_144  # As in libpcap and Wireshark.
ETHERNET = 1
MICROSECOND, NANOSECOND, SECOND = 1_000, 1, 1_000_000_000

_STAMP = Struct("<II")


class Frame(NamedTuple):
    time_ns: int
    data: bytes
    wire_length: int


class Batch(NamedTuple):
    """Consecutive frames, as columns, so that most work on them needs no loop in Python.

    A stamp is a time as a little-endian pcap file holds it: seconds, and ticks since. Most go
    from input to output without being decoded.
    """

    first_number: int  # Counted from 1, as Wireshark does.
    stamps: list[bytes]
    frames: list[bytes]
    wire_lengths: list[int]


def to_stamp(time_ns: int, tick_ns: int) -> bytes:
    seconds, rest = divmod(time_ns, SECOND)
    return _STAMP.pack(seconds & 0xFFFF_FFFF, rest // tick_ns)


def from_stamps(stamps: list[bytes], tick_ns: int) -> list[int]:
    pairs = _STAMP.iter_unpack(b"".join(stamps))
    return [seconds * SECOND + ticks * tick_ns for seconds, ticks in pairs]
