"""A line on standard error that says what a long analysis is doing."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from p4interp.support.diagnostics.render import printable, write

QUIET_SECONDS = 1  # Before the first line on a terminal, where each replaces the one before.
LOG_SECONDS = 15  # Between the lines in a log.
_CLEAR_LINE = "\r\x1b[K"


@contextmanager
def progress_line(subject: str) -> Iterator[Callable[[str], None]]:
    is_terminal = sys.stderr.isatty()
    due = time.monotonic() + (QUIET_SECONDS if is_terminal else LOG_SECONDS)
    is_shown = False

    def show(activity: str) -> None:
        nonlocal due, is_shown
        if time.monotonic() < due:
            return
        line = printable(f"{subject}: {activity}")
        if is_terminal:
            from shutil import get_terminal_size  # It takes 2 ms, which few runs need to spend.

            write(_CLEAR_LINE + line[-(get_terminal_size().columns - 1) :], sys.stderr)
            is_shown = True
        else:
            write(f"{line}\n", sys.stderr)
            due = time.monotonic() + LOG_SECONDS

    try:
        yield show
    finally:
        if is_shown:
            write(_CLEAR_LINE, sys.stderr)
