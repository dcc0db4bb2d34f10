"""Work for `ordered_map`, in a module that any worker can import."""

import os
import signal
import time
from pathlib import Path


def square(number):
    match number:
        case "raise":
            raise ValueError("no good")
        case "die":
            os.kill(os.getpid(), signal.SIGKILL)
        case "unpicklable":
            return lambda: None
    time.sleep(0.05 if number == 1 else 0)
    return number * number


def die_once_at_five(number):
    """Leaves the file `died` in the current folder."""
    if number == 5 and not Path("died").exists():
        Path("died").touch()
        os.kill(os.getpid(), signal.SIGKILL)
    return number * number


def finish_or_tidy_up(job):
    """One finishes when the other is busy, which then goes on until it is interrupted."""
    folder, finishes = job
    while finishes and not (folder / "busy").exists():
        time.sleep(0.01)
    if not finishes:
        try:
            (folder / "busy").touch()
            time.sleep(600)
        except KeyboardInterrupt:
            (folder / "tidied").touch()
