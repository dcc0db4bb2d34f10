"""Notifications of the entries that have not been hit for their timeout."""

import time
from collections.abc import Iterable, Iterator
from dataclasses import replace

from p4interp.servers.p4runtime import messages
from p4interp.servers.p4runtime.entities.tables import BoundTable, notes_of
from p4interp.servers.p4runtime.messages import Message

MAX_REPORTED_AT_ONCE = 1_000  # For each table. The others wait for the next look.


def notifications(tables: Iterable[BoundTable]) -> Iterator[Message]:
    """An entry that stays idle is reported again after each further timeout.

    Each has a message of its own, since some controllers look only at the first in a message.
    """
    for bound in tables:
        now = bound.table.clock.now
        due = [
            entry
            for entry in bound.table.idle_entries()
            if (reported := notes_of(entry).reported_at) is None or now - reported >= entry.timeout
        ]
        due.sort(key=lambda entry: notes_of(entry).reported_at or 0)
        for entry in due[:MAX_REPORTED_AT_ONCE]:
            entry.metadata = replace(notes_of(entry), reported_at=now)
            response = messages.StreamResponse()
            response.idle_timeout_notification.timestamp = time.time_ns()
            shown = response.idle_timeout_notification.table_entry.add()
            bound.write_key(shown, entry)
            bound.write_notes(shown, entry)
            yield response
