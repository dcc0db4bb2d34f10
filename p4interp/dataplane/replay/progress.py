"""A progress bar on standard error, if that is a terminal."""

import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

from p4interp.dataplane.packets.reading import Capture


@contextmanager
def progress_bar(captures: Sequence[Capture]) -> Iterator[Callable[[int], None]]:
    """Gives a function to call with the count of packets. The bar follows the bytes read."""
    if not sys.stderr.isatty():
        yield lambda _: None
        return
    from rich import console, progress

    sizes = [size for capture in captures if (size := capture.size) is not None]
    has_end = len(sizes) == len(captures)
    columns = (
        progress.BarColumn(),
        "{task.fields[packets]:,} packets",
        progress.TimeRemainingColumn(),
    )
    terminal = console.Console(stderr=True)
    with progress.Progress(
        *columns, console=terminal, transient=True, redirect_stdout=False
    ) as bar:
        total = sum(sizes) if has_end else None
        task = bar.add_task("", total=total, packets=0)

        def update(packets: int) -> None:
            position = sum(capture.file.tell() for capture in captures) if has_end else 0
            bar.update(task, completed=position, packets=packets)

        yield update
