"""Python's cycle collector, which by default spends long looking for garbage that we do not make.

Nearly all that the imports, the front end, the compiler and the entries readers build stays alive.
The collector is the whole process's, so in another's process we change nothing that could be seen.
"""

import gc
import threading
from collections.abc import Iterator
from contextlib import contextmanager

_THRESHOLDS = (200_000, 20)


def collect_rarely() -> None:
    """Only for a process that is ours. A program that imports us keeps its own setting."""
    gc.set_threshold(*_THRESHOLDS)


def skip_final_collection() -> None:
    """As the process ends, Python would otherwise take all of it apart, one object at a time."""
    gc.freeze()


@contextmanager
def without_collecting(all_is_kept: bool = False) -> Iterator[None]:
    """Pauses the collector, unless another thread is there to miss it.

    With `all_is_kept`, in a process that is ours, the new objects also become old unvisited.
    """
    if not gc.isenabled() or threading.active_count() > 1:
        yield
        return
    gc.disable()
    try:
        yield
    finally:
        is_ours = gc.get_threshold()[:2] == _THRESHOLDS
        if all_is_kept and is_ours and not gc.get_freeze_count():
            gc.freeze()
            gc.unfreeze()
        gc.enable()
