"""Python's cycle collector, which by default spends long looking for garbage that we do not make.

Nearly all that the imports, the front end, the compiler and the entries readers build stays alive.
"""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

_THRESHOLDS = (200_000, 20)


def collect_rarely() -> None:
    """For a process that is ours. A program that imports us keeps its own setting."""
    gc.set_threshold(*_THRESHOLDS)


def abandon() -> None:
    """Before the process ends, when Python would take all of it apart, one object at a time."""
    gc.freeze()


@contextmanager
def without_collecting(all_is_kept: bool = False) -> Iterator[None]:
    """With `all_is_kept`, the new objects also become old at once, without being visited."""
    was_collecting = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if all_is_kept and not gc.get_freeze_count():
            gc.freeze()
            gc.unfreeze()
        if was_collecting:
            gc.enable()
