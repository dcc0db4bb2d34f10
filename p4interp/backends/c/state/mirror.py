"""Joining all of a switch's state with an engine in C."""

from collections import defaultdict
from functools import partial

from p4interp.backends.c.ffi import Handle, Request
from p4interp.backends.c.resources import Resources
from p4interp.backends.c.state.cells import move_cells
from p4interp.backends.c.state.tables import TableMirror, mirror_value_set
from p4interp.backends.c.words import GREATEST_WORD, Packing, pack_number, pack_words
from p4interp.ir.hashes import ConfigurableCrc
from p4interp.semantics.runtime.intrinsics import list_replicas
from p4interp.semantics.runtime.state import Runtime
from p4interp.semantics.runtime.table import Table

MAX_HELD_COMMAND_BYTES = 1 << 20  # For one table.


class Mirror:
    """Changes are gathered, and reach C together. `flush` must come before each packet."""

    def __init__(self, runtime: Runtime, resources: Resources, handle: Handle) -> None:
        self._runtime, self._resources, self._handle = runtime, resources, handle
        self._commands: defaultdict[int, bytearray] = defaultdict(bytearray)  # By table.
        self._stale_groups = set(runtime.multicast_groups)
        self._stale_sessions = set(runtime.clone_sessions)
        for number, table in enumerate(resources.tables):
            if isinstance(table, Table):
                TableMirror(table, partial(self._hold, number))
            else:
                mirror_value_set(table, partial(self._hold, number))
        self._set_crcs()
        self._set_copies()
        self.flush()
        runtime.crcs.subscribe(lambda _: self._set_crcs())
        runtime.multicast_groups.subscribe(self._stale_groups.add)
        runtime.clone_sessions.subscribe(self._stale_sessions.add)
        # Last, since another engine can go on with the state until its cells have moved.
        for number, table in enumerate(resources.tables):
            if isinstance(table, Table):
                statistics = handle.statistics(number)
                statistics[:] = table.statistics
                table.statistics = statistics
        for number, owner in enumerate(resources.cells):
            move_cells(owner, handle, number)

    def _hold(self, table: int, command: bytes) -> None:
        held = self._commands[table]
        held += command
        if len(held) > MAX_HELD_COMMAND_BYTES:
            self._send(table)

    def _send(self, table: int) -> None:
        self._handle.request(Request.UPDATE_TABLE, table, bytes(self._commands.pop(table)))

    def flush(self) -> None:
        while self._commands:
            self._send(next(iter(self._commands)))
        if self._stale_groups or self._stale_sessions:
            self._set_copies()

    def _set_crcs(self) -> None:
        for number, crc in enumerate(self._resources.crcs):
            parameters = self._runtime.crcs[crc.name] if isinstance(crc, ConfigurableCrc) else crc
            self._handle.request(Request.SET_CRC, number, pack_words(*parameters))

    def _set_copies(self) -> None:
        groups, sessions = self._stale_groups, self._stale_sessions
        known = self._runtime.clone_sessions.items() if groups else ()
        sessions.update(id_ for id_, session in known if session.group in groups)
        stale = {"multicast group": groups, "clone session": sessions, "packet": {0}}
        for number, (operation, widths) in enumerate(self._resources.copy_lists):
            for id_ in stale[operation.of]:
                if 0 <= id_ < GREATEST_WORD:
                    copies = pack_copies(
                        list_replicas(operation, self._runtime, id_), Packing(widths)
                    )
                    self._handle.request(Request.SET_COPIES, number, pack_words(id_) + copies)
        groups.clear()
        sessions.clear()


def pack_copies(copies: list[tuple[int, ...]], packing: Packing) -> bytes:
    values = (pack_number(packing.join(each), packing.words) for each in copies)
    return pack_words(len(copies)) + b"".join(values)
