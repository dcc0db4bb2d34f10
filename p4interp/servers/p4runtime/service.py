"""What each request does, apart from how gRPC carries it."""

import threading
from collections.abc import Callable, Iterator
from copy import deepcopy
from functools import partial
from itertools import islice
from typing import TypeVar

from p4interp.servers.p4runtime import idle, messages
from p4interp.servers.p4runtime.controllers import Arbitration, Controller
from p4interp.servers.p4runtime.device import Device
from p4interp.servers.p4runtime.messages import GetConfigRequest, Message, WriteRequest
from p4interp.servers.p4runtime.pipelines import Pipelines
from p4interp.servers.p4runtime.ports import Ports
from p4interp.servers.p4runtime.roles import Role
from p4interp.servers.p4runtime.status import BatchRefusal, Code, Refusal, invalid, number
from p4interp.servers.protocols import RunningSwitch

T = TypeVar("T")

API_VERSION = "1.5.0"
# Forwarding pauses for so many updates, or entities that are read, at a time.
_UPDATES_AT_ONCE = 32
_ENTITIES_AT_ONCE = 128
_LEFT_OUT = {
    GetConfigRequest.ALL: (),
    GetConfigRequest.COOKIE_ONLY: ("p4info", "p4_device_config"),
    GetConfigRequest.P4INFO_AND_COOKIE: ("p4_device_config",),
    GetConfigRequest.DEVICE_CONFIG_AND_COOKIE: ("p4info",),
}
_ERROR_DETAILS = {"packet": "packet_out", "digest_ack": "digest_list_ack"}


class Service:
    def __init__(self, switch: RunningSwitch, device_id: int, cpu_port: int | None) -> None:
        self._switch, self._cpu_port = switch, cpu_port
        self._turn = threading.Lock()  # Among requests. Forwarding never takes it.
        self._arbitration = Arbitration(device_id)
        self._ports = Ports(switch, cpu_port)
        bind = partial(Device, ports=self._ports, notify=self._send_digest_list)
        self._pipelines = Pipelines(switch, bind)

    def capabilities(self, request: Message) -> Message:
        if request.device_id:
            self._arbitration.require_device(request)
        return messages.CapabilitiesResponse(p4runtime_api_version=API_VERSION)

    def set_config(self, request: Message) -> Message:
        with self._turn:
            role = self._arbitration.require_primary(request)
            if not role.can_push:
                raise Refusal(
                    Code.PERMISSION_DENIED, f"the role `{role.name}` may push no pipeline"
                )
            self._pipelines.configure(request)
        return messages.SetConfigResponse()

    def get_config(self, request: Message) -> Message:
        self._arbitration.require_device(request)
        if request.response_type not in _LEFT_OUT:
            raise invalid("the response type is unknown")
        if (device := self._pipelines.running) is None:
            return messages.GetConfigResponse()
        config = deepcopy(device.config)
        for field in _LEFT_OUT[request.response_type]:
            config.ClearField(field)
        return messages.GetConfigResponse(config=config)

    def write(self, request: Message) -> Message:
        updates = list(request.updates)
        with self._turn:
            role = self._arbitration.require_primary(request)
            device = self._pipelines.addressed()
            if request.atomicity not in WriteRequest.Atomicity.values():
                raise invalid("the atomicity is unknown")
            if request.atomicity != WriteRequest.CONTINUE_ON_ERROR:
                outcomes = self._on(device, partial(device.write_all, updates, role))
            else:
                outcomes = []
                for start in range(0, len(updates), _UPDATES_AT_ONCE):
                    some = updates[start : start + _UPDATES_AT_ONCE]
                    outcomes += self._on(device, partial(device.write_each, some, role))
        if any(outcomes):
            raise BatchRefusal(outcomes)
        return messages.WriteResponse()

    def read(self, request: Message) -> Iterator[Message]:
        """It holds no lock while the client takes a response."""
        self._arbitration.require_device(request)
        with self._turn:
            device = self._pipelines.addressed()
        role = self._arbitration.role(request.role)
        outcomes: list[Refusal | None] = []

        def everything() -> Iterator[Message]:
            for query in request.entities:
                try:
                    yield from device.read(query, role)
                    outcomes.append(None)
                except Refusal as refusal:
                    outcomes.append(refusal)

        entities, is_first = everything(), True
        while some := self._on(device, lambda: list(islice(entities, _ENTITIES_AT_ONCE))):
            yield messages.ReadResponse(entities=some)
            is_first = False
        if any(outcomes):
            raise BatchRefusal(outcomes)
        if is_first:
            yield messages.ReadResponse()  # Some clients wait for one.

    def receive(self, controller: Controller, request: Message) -> None:
        """Takes a message from a stream. A `Refusal` ends the stream."""
        kind = request.WhichOneof("update")
        if kind == "arbitration":
            self._arbitrate(controller, request.arbitration)
            return
        try:
            self._obey(controller, kind, request)
        except Refusal as refusal:
            response = messages.StreamResponse()
            error = response.error
            error.canonical_code, error.message = number(refusal.code), refusal.message
            detail = _ERROR_DETAILS.get(kind, "other")
            getattr(error, detail).SetInParent()
            if kind:
                getattr(getattr(error, detail), detail).CopyFrom(getattr(request, kind))
            if kind == "packet":
                self._switch.count_drop("packet-out refused")
            controller.offer(response.SerializeToString())

    def leave(self, controller: Controller) -> None:
        with self._turn:
            self._arbitration.leave(controller)

    def _arbitrate(self, controller: Controller, update: Message) -> None:
        def between_packets() -> None:
            was_primary = controller in self._arbitration.primaries
            self._arbitration.update(controller, update)
            is_promoted = controller in self._arbitration.primaries and not was_primary
            if is_promoted and (device := self._pipelines.running):
                device.digests.forget_sent()

        with self._turn:
            self._switch.exclusively(between_packets)

    def _obey(self, controller: Controller, kind: str | None, request: Message) -> None:
        if kind is None:
            raise invalid("the message is empty")
        if kind == "other":
            raise Refusal(Code.UNIMPLEMENTED, "the architecture has no messages of its own")
        if controller not in self._arbitration.primaries:
            raise Refusal(Code.PERMISSION_DENIED, "only the primary controller may send this")
        if (device := self._pipelines.running) is None:
            raise Refusal(Code.FAILED_PRECONDITION, "no pipeline has been configured")
        if kind == "digest_ack":
            self._switch.exclusively(partial(device.digests.acknowledge, request.digest_ack))
        elif self._cpu_port is None:
            raise Refusal(Code.FAILED_PRECONDITION, "the switch was started without --cpu-port")
        else:
            self._switch.inject(device.outbound.packet_out(request.packet), self._cpu_port)

    def packet_in(self, data: bytes) -> bool:
        device = self._pipelines.running
        if device is None:
            self._switch.count_drop("packet-in from a program that P4Info cannot describe")
        elif (response := device.inbound.packet_in(data)) is None:
            self._switch.count_drop("packet-in shorter than its header")
        else:
            return self._notify("packet-in", response, lambda role: role.receives(response.packet))
        return False

    def send_digests(self) -> None:
        if (device := self._pipelines.running) and device.digests.are_waiting:
            self._switch.exclusively(device.digests.send_due)

    def _send_digest_list(self, response: Message) -> bool:
        return self._notify(
            "digest", response, lambda role: role.may_use(response.digest.digest_id)
        )

    def report_idle_entries(self) -> None:
        def report(device: Device) -> None:
            for response in idle.notifications(device.timed_tables):
                entity = messages.Entity(
                    table_entry=response.idle_timeout_notification.table_entry[0]
                )
                self._notify("idle notification", response, partial(device.concerns, entity=entity))

        device = self._pipelines.running
        if device and device.timed_tables and self._arbitration.primaries:
            self._on(device, partial(report, device))

    def follow_switch(self) -> None:
        self._pipelines.follow()

    def follow_ports(self) -> None:
        self._ports.refresh()
        if device := self._pipelines.running:
            device.follow_ports()

    def _on(self, device: Device, function: Callable[[], T]) -> T:
        def at_present() -> T:
            # A pipeline that is saved but not yet committed has nobody to wind its clock.
            if current := self._switch.current:
                device.opened.control.runtime.clock.now = current.control.runtime.clock.now
            return function()

        return self._switch.exclusively(at_present)

    def _notify(self, what: str, response: Message, is_for: Callable[[Role], bool]) -> bool:
        """Whether any primary controller will get it."""
        primaries = [each for each, role in self._arbitration.primaries.items() if is_for(role)]
        serialised = response.SerializeToString()
        taken = [controller.offer(serialised) for controller in primaries]
        if not primaries:
            self._switch.count_drop(f"{what} with no controller")
        elif not all(taken):
            self._switch.count_drop(f"{what} for a slow controller")
        return any(taken)
