"""The one thread that forwards, and the turns that it gives to others."""

import os
import select
import threading
import time
from collections.abc import Callable
from typing import Protocol, TypeVar

from p4interp.semantics.runtime.clock import SECOND

T = TypeVar("T")

_PERIOD_NANOSECONDS = SECOND // 4
_MILLISECOND = SECOND // 1000


class Timer(Protocol):
    @property
    def next_due(self) -> int | None:
        """When it next has something to do."""

    def advance(self, now: int) -> None:
        """Does all that is due."""


class Loop:
    def __init__(self) -> None:
        self.timers: list[Timer] = []
        self.on_wake: Callable[[], None] = lambda: None
        self.start_ns = time.monotonic_ns()
        self._poll = select.poll()
        self._handlers: dict[int, Callable[[], None]] = {}
        self._is_stopped = False
        self._wakeup_fd = os.eventfd(0, os.EFD_NONBLOCK | os.EFD_CLOEXEC)
        self.when_readable(self._wakeup_fd, self._wake_up)
        self._turn = threading.Lock()
        self._next_turn = threading.Lock()
        self._holder: int | None = None

    def now(self) -> int:
        """Nanoseconds since the switch started."""
        return time.monotonic_ns() - self.start_ns

    def when_readable(self, descriptor: int, handler: Callable[[], None]) -> None:
        self._handlers[descriptor] = handler
        self._poll.register(descriptor, select.POLLIN)
        self.wake()  # A poll that is under way has the old list.

    def forget(self, descriptor: int) -> None:
        del self._handlers[descriptor]
        self._poll.unregister(descriptor)
        self.wake()

    def wake(self) -> None:
        os.eventfd_write(self._wakeup_fd, 1)

    def _wake_up(self) -> None:
        os.eventfd_read(self._wakeup_fd)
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

    def run(self, periodic_tasks: Callable[[], None]) -> None:
        tasks_due = 0
        while not self._is_stopped:
            due = tasks_due
            for timer in self.timers:
                if (timer_due := timer.next_due) is not None:
                    due = min(due, timer_due)
            self.in_turn(self._serve, self._poll.poll(max(due - self.now(), 0) / _MILLISECOND))
            if self.now() >= tasks_due:
                self.in_turn(periodic_tasks)
                tasks_due = self.now() + _PERIOD_NANOSECONDS

    def _serve(self, events: list[tuple[int, int]]) -> None:
        for descriptor, _ in events:
            if handler := self._handlers.get(descriptor):  # Its port may have been removed since.
                handler()
        for timer in self.timers:
            timer.advance(self.now())
