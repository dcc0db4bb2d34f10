"""Running the packets that a device makes by itself, as a packet generator does."""

from typing import Any

from p4interp.semantics.architecture.target import Target
from p4interp.semantics.runtime.queues import Departure, Process


def run_own_packets(target: Target, process: Process, label: Any = None) -> list[Departure]:
    """Runs those that are due by now, each at its own time. Gives what has left the switch."""
    if not target.makes_own_packets():
        return []
    clock, queues = target.runtime.clock, target.runtime.queues
    now, departures = clock.now, []
    try:
        for clock.now, port, data in target.own_packets(now):
            if queues.are_in_use:
                queues.process(process, data, port, label)
            else:
                departures += [Departure(clock.now, *each, label) for each in process(data, port)]
    finally:
        clock.now = now
    return departures + queues.due()
