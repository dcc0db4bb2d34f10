"""Running the packets that a device makes by itself, as a packet generator does."""

from collections.abc import Callable, Iterator

from p4interp.semantics.architecture.pipeline import Pipeline


def run_own_packets(
    pipeline: Pipeline, process: Callable[[bytes, int], list[tuple[int, bytes]]]
) -> Iterator[tuple[int, int, bytes]]:
    """Runs those that are due by now, each at its own time. Yields the time, port and bytes."""
    clock = pipeline.runtime.clock
    now = clock.now
    try:
        for time, port, data in pipeline.target.own_packets(now):
            clock.now = time
            for output in process(data, port):
                yield time, *output
    finally:
        clock.now = now
