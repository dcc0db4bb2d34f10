"""The one thread that forwards, and the turns that it gives to others."""

import os
import select
import threading
import time
from collections.abc import Callable
from typing import TypeVar

from p4interp.dataplane.live.wires import Wire
from p4interp.semantics.runtime.clock import SECOND

T = TypeVar("T")

_CHORES_NANOSECONDS = SECOND // 4
_MILLISECOND = SECOND // 1000


class Loop:
    def __init__(self) -> None:
        self.wires: list[Wire] = []
        self.on_wake: Callable[[], None] = lambda: None
        self._start = time.monotonic_ns()
        self._poll = select.poll()
        self._handlers: dict[int, Callable[[], None]] = {}
        self._is_stopped = False
        self._bell = os.eventfd(0, os.EFD_NONBLOCK | os.EFD_CLOEXEC)
        self.when_readable(self._bell, self._answer_bell)
        self._turn = threading.Lock()
        self._next_turn = threading.Lock()
        self._holder: int | None = None

    def now(self) -> int:
        """Nanoseconds since the switch started."""
        return time.monotonic_ns() - self._start

    def when_readable(self, descriptor: int, handler: Callable[[], None]) -> None:
        self._handlers[descriptor] = handler
        self._poll.register(descriptor, select.POLLIN)

    def wake(self) -> None:
        os.eventfd_write(self._bell, 1)

    def _answer_bell(self) -> None:
        os.eventfd_read(self._bell)
        self.on_wake()

    def stop(self) -> None:
        """Safe in a signal handler."""
        self._is_stopped = True
        self.wake()

    def in_turn(self, function: Callable[..., T], *arguments: object) -> T:
        """Runs while no other thread has its turn."""
        if self._holder == threading.get_ident():
            return function(*arguments)
        # Whoever waits holds `_next_turn`, so that a busy thread cannot take every turn.
        with self._next_turn:
            self._turn.acquire()
        self._holder = threading.get_ident()
        try:
            return function(*arguments)
        finally:
            self._holder = None
            self._turn.release()

    def run(self, chores: Callable[[], None]) -> None:
        chores_due = 0
        while not self._is_stopped:
            due = chores_due
            for wire in self.wires:
                due = min(due, wire.next_arrival or due)
            self.in_turn(self._serve, self._poll.poll(max(due - self.now(), 0) / _MILLISECOND))
            if self.now() >= chores_due:
                self.in_turn(chores)
                chores_due = self.now() + _CHORES_NANOSECONDS

    def _serve(self, events: list[tuple[int, int]]) -> None:
        for descriptor, _ in events:
            self._handlers[descriptor]()
        for wire in self.wires:
            wire.advance(self.now())
