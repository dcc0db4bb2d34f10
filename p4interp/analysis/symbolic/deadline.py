"""The time that an analysis may take."""

import signal
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager

GRACE_SECONDS = 0.25  # An analysis that watches its deadline gets this long to wind up by itself.
MAX_ALARM_SECONDS = 1e8


class OutOfTime(BaseException):
    """The deadline has passed. Like Ctrl-C, this is no error for a plug-in's caller to report."""


class Deadline:
    def __init__(self, seconds: float) -> None:
        self._end = time.monotonic() + seconds

    @property
    def seconds_left(self) -> float:
        return self._end - time.monotonic()

    def check(self) -> None:
        if not self.seconds_left > 0:
            raise OutOfTime

    @contextmanager
    def enforced(self) -> Iterator[None]:
        """Raises `OutOfTime` even in code that never checks. Only our own commands may do this."""
        if not hasattr(signal, "setitimer"):  # Windows
            yield
            return

        def interrupt(*_: object) -> None:
            raise OutOfTime

        def report_others(unraisable: "sys.UnraisableHookArgs") -> None:
            if unraisable.exc_type is not OutOfTime:
                report_unraisable(unraisable)

        report_unraisable, sys.unraisablehook = sys.unraisablehook, report_others
        earlier = signal.signal(signal.SIGALRM, interrupt)
        wait = min(max(self.seconds_left, 0) + GRACE_SECONDS, MAX_ALARM_SECONDS)
        # It repeats, since Python ignores an exception that is raised in a finaliser.
        signal.setitimer(signal.ITIMER_REAL, wait, 4 * GRACE_SECONDS)
        try:
            yield
        finally:
            signal.setitimer(signal.ITIMER_REAL, 0)
            signal.signal(signal.SIGALRM, earlier)
            sys.unraisablehook = report_unraisable
