"""Room for the passes that follow a program's nesting by recursion.

Python has one recursion limit for all threads. So it is raised only while some thread is inside one
of our calls, and the last to leave puts it back.
"""

import os
import sys
import threading
from contextlib import ContextDecorator

# Twelve frames for each level of the deepest tree that the front end accepts.
MAX_FRAMES = 60_000


class _DeepRecursion(ContextDecorator):
    def __init__(self) -> None:
        self._lock = threading.RLock()
        self._inside = 0
        self._usual = 0
        if hasattr(os, "register_at_fork"):  # A child must not inherit a lock that is held.
            lock = self._lock
            os.register_at_fork(
                before=lock.acquire, after_in_parent=lock.release, after_in_child=lock.release
            )

    def __enter__(self) -> None:
        with self._lock:
            if not self._inside:
                self._usual = sys.getrecursionlimit()
            self._inside += 1
            if sys.getrecursionlimit() < MAX_FRAMES:
                sys.setrecursionlimit(MAX_FRAMES)

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._inside -= 1
            # Any other limit is one that the host has set in the meantime.
            if not self._inside and sys.getrecursionlimit() == MAX_FRAMES:
                sys.setrecursionlimit(self._usual)


deep_recursion = _DeepRecursion()  # A context manager, and a decorator.
