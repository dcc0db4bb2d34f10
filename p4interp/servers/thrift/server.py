"""Thrift's binary protocol over TCP, with each call named `service:method`."""

import socket
from collections.abc import Callable
from typing import Any

from thrift.protocol.TBinaryProtocol import TBinaryProtocol
from thrift.Thrift import TApplicationException, TMessageType, TType

from p4interp.control.errors import Refusal
from p4interp.servers.protocols import RunningSwitch
from p4interp.servers.thrift import ThriftSettings, idl
from p4interp.servers.thrift.calls import HANDLERS
from p4interp.servers.thrift.device import Device
from p4interp.servers.thrift.listening import PATIENCE_SECONDS, Listener, listen_on_tcp
from p4interp.support.diagnostics import P4Error
from p4interp.support.diagnostics.diagnostic import our_bug

MAX_MESSAGE_BYTES = 64 * 2**20
MAX_MESSAGE_ITEMS = 200_000  # Numbers, strings and the tags of fields.
MAX_LIST_LENGTH = 100_000

_SERVICES = ("standard", "simple_pre", "simple_pre_lag", "simple_switch", "prompt")
# BMv2's names for the mistakes in a call, by the codes of our diagnostics.
_STATUSES = {
    "unknown-table": "INVALID_TABLE_NAME",
    "unknown-action": "INVALID_ACTION_NAME",
    "unknown-action-profile": "INVALID_ACTION_PROFILE_NAME",
    "unknown-counter": "INVALID_COUNTER_NAME",
    "unknown-meter": "INVALID_METER_NAME",
    "unknown-register": "INVALID_REGISTER_NAME",
    "unknown-value-set": "INVALID_PARSE_VSET_NAME",
    "unknown-custom-CRC": "INVALID_CALCULATION_NAME",
    "bad-match": "BAD_MATCH_KEY",
    "wrong-count": "BAD_ACTION_DATA",
    "value-too-wide": "BAD_ACTION_DATA",
}
_EMPTY: dict[int, Callable[[Any], object]] = {
    TType.STRING: lambda details: b"" if details == "BINARY" else "",
    TType.LIST: lambda _: [],
    TType.MAP: lambda _: {},
    TType.STRUCT: lambda details: details[0](),
}


class ThriftServer:
    def __init__(self, switch: RunningSwitch, settings: ThriftSettings) -> None:
        self._switch = switch
        listening = listen_on_tcp(settings.host, settings.port, switch.log)
        port = listening.getsockname()[1]
        try:
            self._device = Device(switch, settings, port)
        except P4Error:
            listening.close()
            raise
        self.description = f"Thrift at {settings.host}:{port}"
        self._listener = Listener(listening, self._serve)

    def program_replaced(self) -> None:
        self._device.program_replaced()

    def ports_changed(self) -> None:
        self._device.ports_changed()

    def stop(self) -> None:
        self._listener.stop()
        self._device.notices.publisher.stop()

    def _serve(self, client: socket.socket) -> None:
        transport = _Transport(client)
        protocol = TBinaryProtocol(
            transport, string_length_limit=MAX_MESSAGE_BYTES, container_length_limit=MAX_LIST_LENGTH
        )
        while transport.awaits_message():
            try:
                name, _, sequence = protocol.readMessageBegin()
                service, _, name = name.rpartition(":")
                method = idl.load(service).methods.get(name) if service in _SERVICES else None
                arguments = _read_arguments(protocol, method)
            except Exception as error:  # Thrift's reader fails in many ways on bytes at random.
                self._switch.log(f"a Thrift client sent a bad message, and is cut off: {error}")
                return
            reply = self._reply(service, name, method, arguments)
            is_error = isinstance(reply, TApplicationException)
            kind = TMessageType.EXCEPTION if is_error else TMessageType.REPLY
            protocol.writeMessageBegin(name, kind, sequence)
            reply.write(protocol)
            transport.flush()

    def _reply(
        self, service: str, name: str, method: idl.Method | None, arguments: dict[str, Any]
    ) -> Any:
        if method is None:
            message = f"there is no method `{name}` in a service `{service}`"
            return TApplicationException(TApplicationException.UNKNOWN_METHOD, message)
        try:
            if arguments.pop("cxt_id", 0):
                raise P4Error.of("bad-context", "a switch has only the context 0")
            returned = HANDLERS[name](self._device, *arguments.values())
        except P4Error as error:
            self._switch.log(f"Thrift's {name} is refused: {error.diagnostics[0].message}")
            return _failure(method, error)
        except Exception as error:  # One call must not end the connection without a word.
            self._switch.log(message := str(our_bug(error)))
            return TApplicationException(TApplicationException.INTERNAL_ERROR, message)
        has_value = "success" in method.result.field_names
        return method.result(returned) if has_value else method.result()


def _read_arguments(protocol: TBinaryProtocol, method: idl.Method | None) -> dict[str, Any]:
    if method is None:
        protocol.skip(TType.STRUCT)
        return {}
    (arguments := method.arguments()).read(protocol)
    _fill_in(arguments)
    return dict(vars(arguments))


def _fill_in(value: object) -> None:
    """As in BMv2's C++, a field that was not sent is zero or empty, unless it is optional."""
    if isinstance(value, list):
        for item in value:
            _fill_in(item)
    elif isinstance(value, idl.Struct):
        for field in filter(None, value.thrift_spec):
            if getattr(value, field.name) is None and field.name not in value.optional_names:
                empty = _EMPTY[field.ttype](field.details) if field.ttype in _EMPTY else 0
                setattr(value, field.name, empty)
            _fill_in(getattr(value, field.name))


def _failure(method: idl.Method, error: P4Error) -> Any:
    """The method's own exception, if that has a code for the cause."""
    cause = error.diagnostics[0]
    status = error.status if isinstance(error, Refusal) else _STATUSES.get(cause.code)
    codes = method.failure.codes._NAMES_TO_VALUES if method.failure else {}
    code = codes.get(status, codes.get("ERROR"))
    if code is None:
        return TApplicationException(TApplicationException.UNKNOWN, str(error))
    return method.result(ouch=method.failure(code))


class _Transport:
    """What `TBinaryProtocol` reads and writes, with the limits of one message."""

    def __init__(self, client: socket.socket) -> None:
        self._client, self._input = client, client.makefile("rb")
        self._output = bytearray()
        self._bytes_left = self._items_left = 0

    def awaits_message(self) -> bool:
        """False at the connection's end. A client may be idle for ever between two messages."""
        self._client.settimeout(None)
        has_more = bool(self._input.peek(1))
        self._client.settimeout(PATIENCE_SECONDS)
        self._bytes_left, self._items_left = MAX_MESSAGE_BYTES, MAX_MESSAGE_ITEMS
        return has_more

    def readAll(self, size: int) -> bytes:
        self._bytes_left -= size
        self._items_left -= 1
        if min(size, self._bytes_left, self._items_left) < 0:
            raise ValueError("it is too large")
        data = self._input.read(size)
        if len(data) < size:
            raise EOFError("it is cut short")
        return data

    def write(self, data: bytes) -> None:
        self._output += data

    def flush(self) -> None:
        self._client.sendall(self._output)
        self._output.clear()
