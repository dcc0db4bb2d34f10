"""The pipeline configuration: which program runs, and under which P4Info."""

from collections.abc import Callable
from copy import deepcopy
from typing import NamedTuple

from google.protobuf import empty_pb2, text_format
from google.protobuf.message import DecodeError
from google.protobuf.unknown_fields import UnknownFieldSet

from p4interp.control.p4info import describe
from p4interp.servers.p4runtime import messages
from p4interp.servers.p4runtime.agreement import require_agreement
from p4interp.servers.p4runtime.device import Device
from p4interp.servers.p4runtime.messages import Message, SetConfigRequest
from p4interp.servers.p4runtime.reconciling import carry_over
from p4interp.servers.p4runtime.status import Code, Refusal, invalid
from p4interp.servers.protocols import RunningSwitch
from p4interp.servers.pushes import prepare_push
from p4interp.support.diagnostics import P4Error
from p4interp.switch import OpenSwitch

_WRAPPER_TAGS = (b"\x08", b"\x12", b"\x1a")  # No text starts with one.
_WRAPPED_FIELD = 3


class _Candidate(NamedTuple):
    device: Device
    note: str  # For the log.
    is_restart: bool


class Pipelines:
    """Its callers take turns, but may look at `running` at any time."""

    def __init__(
        self, switch: RunningSwitch, bind: Callable[[OpenSwitch, Message], Device]
    ) -> None:
        self._switch, self._bind = switch, bind
        self._saved: _Candidate | None = None
        self.running: Device | None = None  # None with no program that P4Info can describe.
        self.follow()

    def follow(self) -> None:
        """Catches up with a program that was loaded by other means than P4Runtime."""
        opened, earlier = self._switch.current, self.running
        if opened is None or (earlier and earlier.opened is opened):
            return
        try:
            own = _p4info(opened)
        except P4Error as error:
            self.running = None
            self._switch.log(f"P4Runtime cannot serve this program: {error}")
            return
        if earlier and _still_fits(earlier.config, own):
            config = deepcopy(earlier.config)
            config.ClearField("p4_device_config")  # It is not what runs any more.
            device = self._bind(opened, config)
            earlier.digests.hand_over(device.digests)
        else:
            device = self._bind(opened, messages.ForwardingPipelineConfig(p4info=own))
        self.running = device

    def addressed(self) -> Device:
        """What reads and writes refer to."""
        device = self._saved.device if self._saved else self.running
        if device is None:
            raise Refusal(Code.FAILED_PRECONDITION, "no pipeline has been configured")
        return device

    def configure(self, request: Message) -> None:
        action, has_config = request.action, request.HasField("config")
        if action not in SetConfigRequest.Action.values() or not action:
            raise invalid("the request has no valid action")
        if has_config == (action == SetConfigRequest.COMMIT):
            raise invalid("COMMIT takes no configuration, and every other action needs one")
        config = deepcopy(request.config)
        match action:
            case SetConfigRequest.VERIFY:
                self._verify(config)
            case SetConfigRequest.VERIFY_AND_SAVE:
                self._saved = self._verify(config)
            case SetConfigRequest.VERIFY_AND_COMMIT:
                self._commit(self._verify(config))
            case SetConfigRequest.RECONCILE_AND_COMMIT:
                self._reconcile(config)
            case _ if self._saved:
                self._commit(self._saved)
            case _:
                raise Refusal(Code.NOT_FOUND, "no configuration has been saved")

    def _verify(self, config: Message) -> _Candidate:
        try:
            opened, note, is_restart = prepare_push(self._switch, _unwrapped(config))
            own = _p4info(opened)
        except P4Error as error:
            raise invalid(str(error)) from None
        if not is_restart and not config.p4info.ByteSize():
            config.p4info.CopyFrom(own)
        # The P4Info is then all that tells whether the controller means the loaded program.
        require_agreement(config.p4info, own, is_whole=is_restart)
        return _Candidate(self._bind(opened, config), note, is_restart)

    def _commit(self, candidate: _Candidate, *, keeps_state: bool = False) -> None:
        device, note, _ = candidate

        def swap() -> None:
            if keeps_state and self.running:
                carry_over(self.running, device)
            self.running, self._saved = device, None
            device.follow_ports()
            self._switch.replace(device.opened)

        self._switch.exclusively(swap)
        self._switch.log(f"{note}: it {'takes over the state' if keeps_state else 'starts afresh'}")

    def _reconcile(self, config: Message) -> None:
        running = self.running
        if running and not config.p4info.ByteSize() and not _unwrapped(config):
            config.p4info.CopyFrom(running.config.p4info)
        candidate = self._verify(config)
        if running is None or not candidate.is_restart:
            self._commit(candidate, keeps_state=running is not None)
            return

        def rename() -> None:
            if config.p4info == running.config.p4info:
                running.config = config
            elif self.running is running:
                self.running = self._bind(running.opened, config)
                running.digests.hand_over(self.running.digests)
            self._saved = None

        self._switch.exclusively(rename)
        self._switch.log(f"{candidate.note}: it runs on")


def _p4info(opened: OpenSwitch) -> Message:
    try:
        return text_format.Parse(describe(opened.pipeline), messages.P4Info())
    except text_format.ParseError as error:  # Such as a size that is too large for its field.
        raise P4Error.of("no-p4info", f"P4Info cannot describe the program: {error}") from None


def _still_fits(config: Message, own: Message) -> bool:
    """Whether a reloaded program offers just what the controller knows."""
    try:
        require_agreement(config.p4info, own, is_whole=True)
        require_agreement(own, config.p4info, is_whole=True)
    except Refusal:
        return False
    return True


def _unwrapped(config: Message) -> bytes:
    """Older clients wrap the device configuration in a `p4.tmp.P4DeviceConfig`."""
    data: bytes = config.p4_device_config
    if data.startswith(_WRAPPER_TAGS):
        try:
            fields = UnknownFieldSet(empty_pb2.Empty.FromString(data))
        except DecodeError:
            raise invalid("the device configuration is neither P4 nor BMv2 JSON") from None
        contents = {fields[at].field_number: fields[at].data for at in range(len(fields))}
        data = wrapped if isinstance(wrapped := contents.get(_WRAPPED_FIELD), bytes) else b""
    return data
