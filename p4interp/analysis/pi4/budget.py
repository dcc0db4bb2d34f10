"""How long one check may take, and how long a packet may be."""

import time
from typing import NamedTuple

MAX_MTU = 1_000_000


class Limits(NamedTuple):
    timeout: float = 60  # Seconds, for one program.
    mtu: int = 1500  # Bytes.

    @classmethod
    def given(cls, timeout: float | None, mtu: int | None) -> "Limits":
        usual = cls()
        return cls(usual.timeout if timeout is None else timeout, mtu or usual.mtu)


class OutOfTime(Exception):
    """The answer is "unknown"."""


class Deadline:
    def __init__(self, seconds: float) -> None:
        self._end = time.monotonic() + seconds

    @property
    def seconds_left(self) -> float:
        return self._end - time.monotonic()

    def check(self) -> None:
        if not self.seconds_left > 0:
            raise OutOfTime
