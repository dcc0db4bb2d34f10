"""How long one check may take, and how long a packet may be."""

from typing import NamedTuple

MAX_MTU = 1_000_000


class Limits(NamedTuple):
    timeout: float = 60  # Seconds, for one program.
    mtu: int = 1500  # Bytes.
