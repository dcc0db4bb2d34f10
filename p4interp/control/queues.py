"""The rates and depths of the ports' queues."""

from collections.abc import MutableMapping

from p4interp.control.journal import Journal
from p4interp.control.values import read_bounded
from p4interp.semantics.runtime.queues import MAX_PRIORITIES, Queues, Scope


class QueueSettings:
    """A setting is for every queue, for those of a port, or for a port's queue of one priority."""

    def __init__(self, queues: Queues, journal: Journal, port_width: int) -> None:
        self._queues, self._journal, self._port_limit = queues, journal, 1 << port_width

    def set_rate(self, rate: object, port: object = None, priority: object = None) -> None:
        """In packets a second. Zero lifts the limit."""
        self._set(self._queues.rates, read_bounded(rate, "rate", 2**63), port, priority)

    def set_depth(self, depth: object, port: object = None, priority: object = None) -> None:
        """In packets."""
        self._set(self._queues.depths, read_bounded(depth, "depth", 2**31), port, priority)

    def _set(
        self, settings: MutableMapping[Scope, int], value: int, port: object, priority: object
    ) -> None:
        scope: Scope = ()
        if port is not None:
            scope = (read_bounded(port, "port", self._port_limit),)
            if priority is not None:
                scope = (*scope, read_bounded(priority, "priority", MAX_PRIORITIES))
        for overridden in [each for each in settings if each[: len(scope)] == scope]:
            self._journal.delete(settings, overridden)
        self._journal.assign(settings, scope, value)
