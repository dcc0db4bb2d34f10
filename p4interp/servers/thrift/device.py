"""What the Thrift calls work on: the running switch, its JSON file, and a program to come."""

from __future__ import annotations

import os
from functools import cached_property

from p4interp.control import ControlPlane, bmv2_json
from p4interp.control.by_handle import ByHandle
from p4interp.control.errors import refusal
from p4interp.semantics.runtime.digest import DigestMessage
from p4interp.servers.commands import no_program
from p4interp.servers.protocols import RunningSwitch
from p4interp.servers.pushes import prepare_push
from p4interp.servers.thrift import ThriftSettings
from p4interp.servers.thrift.nanomsg import Publisher
from p4interp.servers.thrift.notices import (
    NEW_CONFIG_LOADED,
    SWAP_COMPLETED,
    SWAP_REQUESTED,
    Ageing,
    LearnList,
    Notices,
)
from p4interp.support.diagnostics import InputError
from p4interp.switch import OpenSwitch


class Program:
    """One program, with its JSON file and the notices that its packets and tables cause."""

    def __init__(
        self, opened: OpenSwitch, given: bmv2_json.Configuration | None, device: Device
    ) -> None:
        self.opened = opened
        self.configuration = given or bmv2_json.of(opened.pipeline)
        runtime, model = opened.pipeline.runtime, opened.control.by_handle
        self.learn_lists: dict[int, LearnList] = {}
        self._by_digest: dict[str, LearnList] = {}
        for name, id_ in self.ids["learn_lists"].items():
            learning = LearnList(id_, device.notices, device.switch)
            self.learn_lists[id_] = self._by_digest[name] = learning
            model.reset_listeners.append(learning.reset)
        runtime.digest_queue.listeners.append(self._learn)
        aged = {
            self.ids["tables"][name]: table
            for name, table in model.tables.items()
            if table.schema.traits.has_timeouts and name in self.ids["tables"]
        }
        self._ageing = Ageing(aged, device.notices)

    @cached_property
    def ids(self) -> dict[str, dict[str, int]]:
        return bmv2_json.ids(self.configuration)

    def _learn(self, message: DigestMessage) -> None:
        if learning := self._by_digest.get(message.digest.name):
            learning.add(message)

    def send_due_notices(self) -> None:
        now = self.opened.pipeline.runtime.clock.now
        self._ageing.sweep_if_due(now)
        for learning in self.learn_lists.values():
            learning.send_if_due(now)


class Device:
    """But for `load`, its methods are called within the switch's `exclusively`."""

    def __init__(self, switch: RunningSwitch, settings: ThriftSettings, port: int) -> None:
        self.switch, self.settings, self.port = switch, settings, port
        self.notices = Notices(_publisher(switch, settings), settings.device_id)
        self._running = switch.current and Program(switch.current, settings.configuration, self)
        self._loaded: Program | None = None  # It waits for the swap.
        self._links = {port.number: port.is_up for port in switch.ports()}
        switch.periodically(self._send_due_notices)

    @property
    def addressed(self) -> Program | None:
        """As on BMv2, a program that has been loaded can be filled before it is swapped in."""
        return self._loaded or self._running

    @property
    def program(self) -> Program:
        if self.addressed is None:
            raise no_program()
        return self.addressed

    @property
    def control(self) -> ControlPlane:
        return self.program.opened.control

    @property
    def model(self) -> ByHandle:
        return self.control.by_handle

    def load(self, text: str) -> None:
        """Packets are forwarded while the program is read."""
        self._require_swaps()
        configuration = bmv2_json.read("the new configuration", text.encode())
        opened, note, _ = prepare_push(self.switch, text.encode())

        def keep() -> None:
            if self._loaded:
                raise refusal("in-use", "a program waits for its swap", status="ONGOING_SWAP")
            if self._running:
                opened.control.by_handle.take_replication(self._running.opened.control.by_handle)
            self._loaded = Program(opened, configuration, self)
            self.notices.swapping(NEW_CONFIG_LOADED)
            self.switch.log(note)

        self.switch.exclusively(keep)

    def swap(self) -> None:
        self._require_swaps()
        if self._loaded is None:
            raise refusal("no-program", "no program waits for a swap", status="NO_ONGOING_SWAP")
        self.notices.swapping(SWAP_REQUESTED)
        self.switch.replace(self._loaded.opened)

    def _require_swaps(self) -> None:
        if not self.settings.allows_swap:
            message, hint = "the switch takes no new program", "start it with `-- --enable-swap`"
            raise refusal("swap-disabled", message, hint, status="CONFIG_SWAP_DISABLED")

    def program_replaced(self) -> None:
        opened, loaded, self._loaded = self.switch.current, self._loaded, None
        assert opened
        is_ours = loaded and loaded.opened is opened
        self._running = loaded if is_ours else Program(opened, None, self)
        self.notices.swapping(SWAP_COMPLETED)

    def ports_changed(self) -> None:
        ports = self.switch.ports()
        changed = [port for port in ports if self._links.get(port.number) != port.is_up]
        self._links = {port.number: port.is_up for port in ports}
        if changed:
            self.notices.links_changed(changed)

    def _send_due_notices(self) -> None:
        if self._running:
            self._running.send_due_notices()


def _publisher(switch: RunningSwitch, settings: ThriftSettings) -> Publisher:
    """Clients ask the switch for the address, so two switches may share a device id."""
    if settings.notifications:
        return Publisher(settings.notifications, switch)
    stem = f"ipc:///tmp/bmv2-{settings.device_id}-notifications"
    try:
        return Publisher(f"{stem}.ipc", switch)
    except InputError:
        return Publisher(f"{stem}-{os.getpid()}.ipc", switch)
