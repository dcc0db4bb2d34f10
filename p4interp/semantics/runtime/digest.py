"""Messages from the program to the control plane."""

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from p4interp import ir

MAX_QUEUED_DIGESTS = 100_000


@dataclass(slots=True, eq=False)
class Digest:
    """One kind of message. Where the architecture has no instance for it, it has no declaration."""

    name: str
    type: ir.Type
    declaration: ir.ExternInstance | None = None
    # A target's function that takes each value and its time, in place of the control plane.
    receiver: Callable[[ir.Value, int], None] | None = None


class DigestMessage(NamedTuple):
    digest: Digest
    value: ir.Value
    time: int


class DigestQueue:
    """Keeps the latest messages, and tells its listeners of each."""

    def __init__(self) -> None:
        self.messages: deque[DigestMessage] = deque(maxlen=MAX_QUEUED_DIGESTS)
        self.lost = 0
        self.listeners: list[Callable[[DigestMessage], None]] = []

    def push(self, message: DigestMessage) -> None:
        if len(self.messages) == self.messages.maxlen:
            self.lost += 1
        self.messages.append(message)
        for listener in self.listeners:
            listener(message)
