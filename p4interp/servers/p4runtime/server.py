"""The gRPC side of the server: its socket, its threads and its statuses."""

import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from functools import cache, partial

import grpc
from google.protobuf.message import DecodeError

from p4interp.servers.p4runtime import gnmi, messages
from p4interp.servers.p4runtime.controllers import Controller
from p4interp.servers.p4runtime.listening import listen
from p4interp.servers.p4runtime.messages import Message
from p4interp.servers.p4runtime.service import Service
from p4interp.servers.p4runtime.status import BatchRefusal, Code, Refusal, invalid
from p4interp.servers.p4runtime.tls import Tls
from p4interp.servers.protocols import RunningSwitch

MAX_STREAMS = 32
MAX_SUBSCRIPTIONS = 32  # Of gNMI.
MAX_CALLS = 96  # At one time, counting those two.
MAX_REQUEST_BYTES = 64 * 2**20

_TICK = 0.02  # Seconds between looks for digests that are due.
_IDLE_SCAN = 0.1  # Seconds between looks for idle entries, at least.
_IDLE_SCAN_SHARE = 0.05  # Of the time, at most.
_OPTIONS = (
    ("grpc.so_reuseport", 0),  # Or two switches could share a port without a word.
    ("grpc.max_receive_message_length", MAX_REQUEST_BYTES),
    # A controller that vanishes without closing its stream stops being primary.
    ("grpc.keepalive_time_ms", 30_000),
    ("grpc.keepalive_timeout_ms", 30_000),
    ("grpc.http2.max_ping_strikes", 0),
)


class GrpcServer:
    def __init__(
        self,
        switch: RunningSwitch,
        address: str,
        device_id: int,
        cpu_port: int | None,
        tls: Tls | None,
    ) -> None:
        self._switch, self._service = switch, Service(switch, device_id, cpu_port)
        self._streams = threading.Semaphore(MAX_STREAMS)
        self._gnmi, self._subscriptions = gnmi.Gnmi(switch), threading.Semaphore(MAX_SUBSCRIPTIONS)
        self._stopping = threading.Event()
        self._workers = ThreadPoolExecutor(MAX_CALLS, "p4runtime")
        handlers = [self._handlers(), self._gnmi_handlers()]
        self._server = grpc.server(
            self._workers, handlers, options=_OPTIONS, maximum_concurrent_rpcs=MAX_CALLS
        )
        self.address = listen(self._server, address, tls, switch.log)
        self.description = f"P4Runtime at {self.address}"
        if cpu_port is not None:
            switch.connect_controller(cpu_port, self._service.packet_in)
        self._server.start()
        self._timer = threading.Thread(target=self._keep_time, name="p4runtime-timer", daemon=True)
        self._timer.start()

    def program_replaced(self) -> None:
        self._service.follow_switch()

    def ports_changed(self) -> None:
        self._service.follow_ports()
        self._gnmi.ports_changed()

    def stop(self) -> None:
        self._stopping.set()
        self._server.stop(grace=None).wait()
        self._timer.join()
        self._workers.shutdown(wait=False)

    def _keep_time(self) -> None:
        next_scan = 0.0
        while not self._stopping.wait(_TICK):
            self._service.send_digests()
            if time.monotonic() >= next_scan:
                started = time.thread_time()
                self._service.report_idle_entries()
                pause = (time.thread_time() - started) / _IDLE_SCAN_SHARE
                next_scan = time.monotonic() + max(pause, _IDLE_SCAN)

    def _handlers(self) -> grpc.GenericRpcHandler:
        service = self._service
        unary = {
            "Capabilities": service.capabilities,
            "GetForwardingPipelineConfig": service.get_config,
            "SetForwardingPipelineConfig": service.set_config,
            "Write": service.write,
        }
        handlers = {
            **{name: self._unary(_request_class(name), answer) for name, answer in unary.items()},
            "Read": grpc.unary_stream_rpc_method_handler(self._read),
            "StreamChannel": grpc.stream_stream_rpc_method_handler(self._stream),
        }
        return grpc.method_handlers_generic_handler(messages.SERVICE.full_name, handlers)

    def _gnmi_handlers(self) -> grpc.GenericRpcHandler:
        handlers = {
            "Capabilities": self._unary(
                gnmi.MESSAGES["CapabilityRequest"], self._gnmi.capabilities
            ),
            "Get": self._unary(gnmi.MESSAGES["GetRequest"], self._gnmi.get),
            "Subscribe": grpc.stream_stream_rpc_method_handler(self._subscribe),
        }
        return grpc.method_handlers_generic_handler(gnmi.SERVICE, handlers)

    def _subscribe(
        self, requests: Iterator[bytes], context: grpc.ServicerContext
    ) -> Iterator[bytes]:
        with self._reporting(context), suppress(grpc.RpcError):  # The client has gone.
            if not self._subscriptions.acquire(blocking=False):
                message = f"{MAX_SUBSCRIPTIONS} subscriptions are open already"
                raise Refusal(Code.RESOURCE_EXHAUSTED, message)
            try:
                parsed = map(partial(_parse, gnmi.MESSAGES["SubscribeRequest"]), requests)
                for response in self._gnmi.subscribe(parsed, context):
                    yield response.SerializeToString()
            finally:
                self._subscriptions.release()

    def _unary(
        self, request_class: Message, answer: Callable[[Message], Message]
    ) -> "grpc.RpcMethodHandler[bytes, bytes]":
        def handle(request: bytes, context: grpc.ServicerContext) -> bytes:
            with self._reporting(context):
                return bytes(answer(_parse(request_class, request)).SerializeToString())
            return b""

        return grpc.unary_unary_rpc_method_handler(handle)

    def _read(self, request: bytes, context: grpc.ServicerContext) -> Iterator[bytes]:
        with self._reporting(context):
            for response in self._service.read(_parse(_request_class("Read"), request)):
                yield response.SerializeToString()

    def _stream(self, requests: Iterator[bytes], context: grpc.ServicerContext) -> Iterator[bytes]:
        with self._reporting(context):
            if not self._streams.acquire(blocking=False):
                raise Refusal(Code.RESOURCE_EXHAUSTED, f"{MAX_STREAMS} streams are open already")
            controller = Controller()
            threading.Thread(target=self._listen, args=(controller, requests), daemon=True).start()
            yield from controller.responses()
            if controller.failure:
                raise controller.failure

    def _listen(self, controller: Controller, requests: Iterator[bytes]) -> None:
        try:
            with suppress(grpc.RpcError):  # The controller has gone.
                for request in requests:
                    self._service.receive(
                        controller, _parse(_request_class("StreamChannel"), request)
                    )
        except Exception as error:
            controller.failure = self._as_refusal(error)
        finally:
            self._service.leave(controller)
            self._streams.release()
            controller.close()

    @contextmanager
    def _reporting(self, context: grpc.ServicerContext) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            refusal = self._as_refusal(error)
            if isinstance(refusal, BatchRefusal):
                context.set_trailing_metadata((("grpc-status-details-bin", refusal.details()),))
            context.set_code(refusal.code)
            context.set_details(refusal.message)

    def _as_refusal(self, error: Exception) -> Refusal:
        if isinstance(error, Refusal):
            return error
        message = f"a request hit a bug in p4interp: {type(error).__name__}: {error}"
        self._switch.log(message)
        return Refusal(Code.INTERNAL, message)


@cache
def _request_class(method: str) -> Message:
    return messages.message_class(messages.SERVICE.methods_by_name[method].input_type.full_name)


def _parse(request_class: Message, request: bytes) -> Message:
    try:
        return request_class.FromString(request)
    except DecodeError:
        raise invalid(f"the request is not a `{request_class.DESCRIPTOR.full_name}`") from None
