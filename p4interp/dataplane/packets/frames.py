"""Frames and their times, in the form in which they pass from readers to writers."""

from functools import lru_cache
from struct import Struct
from typing import NamedTuple

MAX_FRAME_BYTES = 262_144  # As in libpcap and Wireshark.
ETHERNET = 1
MICROSECOND, NANOSECOND, SECOND = 1_000, 1, 1_000_000_000

RECORD_HEADER = Struct("<IIII")  # Seconds, ticks since, the captured length and the wire length.
STAMP_BYTES = 8

# A frame's time, its record header as we would write it, its bytes and its port. Most frames leave
# as long as they came, and then the header goes from input to output untouched.
Arrival = tuple[int, bytes, bytes, int]


class Frame(NamedTuple):
    time_ns: int
    data: bytes


def record_header(time_ns: int, tick_ns: int, length: int) -> bytes:
    seconds, rest = divmod(time_ns, SECOND)
    captured = min(length, MAX_FRAME_BYTES)
    return RECORD_HEADER.pack(seconds & 0xFFFF_FFFF, rest // tick_ns, captured, length)


def make_record(time_ns: int, tick_ns: int, frame: bytes) -> bytes:
    return record_header(time_ns, tick_ns, len(frame)) + frame[:MAX_FRAME_BYTES]


@lru_cache(maxsize=4096)
def record_lengths(length: int) -> bytes:
    """What follows the `STAMP_BYTES` of time in a record's header."""
    return record_header(0, MICROSECOND, length)[STAMP_BYTES:]
