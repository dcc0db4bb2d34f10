"""The publishing side of nanomsg's PUB/SUB, over `ipc://` and `tcp://`.

On the wire it is a greeting, and then each message after its length. A library would hide what it
drops for a slow subscriber, which we count.
"""

import errno
import re
import socket
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from queue import Empty, Full, Queue

from p4interp.servers.protocols import RunningSwitch
from p4interp.servers.thrift.listening import (
    PATIENCE_SECONDS,
    Listener,
    cannot_listen,
    listen_on_tcp,
)
from p4interp.support.diagnostics import InputError

MAX_WAITING_NOTICES = 4_096  # For each subscriber.

_PUBLISHER, _SUBSCRIBER = b"\0SP\0\0\x20\0\0", b"\0SP\0\0\x21\0\0"
_IPC_MESSAGE = b"\x01"
_LOOK_SECONDS = 0.5  # Between looks at whether an idle subscriber is still there.


class Publisher:
    """A subscriber picks its topics itself, so each gets every message."""

    def __init__(self, address: str, switch: RunningSwitch) -> None:
        self.address, self._switch = address, switch
        self._queues: list[Queue[bytes]] = []
        self._path = Path(address.removeprefix("ipc://")) if address.startswith("ipc://") else None
        listening = _on_file(self._path) if self._path else _on_port(address, switch.log)
        self._listener = Listener(listening, self._feed)

    @property
    def has_subscribers(self) -> bool:
        return bool(self._queues)

    def publish(self, message: bytes) -> bool:
        """It never waits. Returns whether any subscriber will get the message."""
        framed = (_IPC_MESSAGE if self._path else b"") + len(message).to_bytes(8) + message
        is_taken = False
        for queue in self._queues.copy():
            try:
                queue.put_nowait(framed)
                is_taken = True
            except Full:
                self._switch.count_drop("a subscriber to notices is too slow")
        return is_taken

    def _feed(self, client: socket.socket) -> None:
        client.settimeout(PATIENCE_SECONDS)
        client.sendall(_PUBLISHER)
        if any(client.recv(1) != bytes([expected]) for expected in _SUBSCRIBER):
            return
        client.settimeout(None)
        self._queues.append(queue := Queue[bytes](MAX_WAITING_NOTICES))
        try:
            while _is_silent(client):
                with suppress(Empty):
                    client.sendall(queue.get(timeout=_LOOK_SECONDS))
        finally:
            self._queues.remove(queue)

    def stop(self) -> None:
        self._listener.stop()
        if self._path:
            self._path.unlink(missing_ok=True)


def _is_silent(client: socket.socket) -> bool:
    """A subscriber has nothing to say. Anything to read is its end, or not this protocol."""
    try:
        client.recv(1, socket.MSG_DONTWAIT)
    except BlockingIOError:
        return True
    return False


def _on_port(address: str, warn: Callable[[str], None]) -> socket.socket:
    if not (parts := re.fullmatch(r"tcp://\[?(.+?)\]?:([0-9]{1,5})", address)):
        hint = "write ipc:///PATH or tcp://HOST:PORT"
        raise InputError.of("bad-address", f"`{address}` is not a nanomsg address", hint=hint)
    return listen_on_tcp("0.0.0.0" if parts[1] == "*" else parts[1], int(parts[2]), warn)


def _on_file(path: Path) -> socket.socket:
    listening = socket.socket(socket.AF_UNIX)
    try:
        if path.is_socket() and _is_abandoned(path):
            path.unlink()
        listening.bind(str(path))
        listening.listen()
    except OSError:
        listening.close()
        raise cannot_listen(f"ipc://{path}") from None
    return listening


def _is_abandoned(path: Path) -> bool:
    """A switch that was killed leaves its file behind."""
    with socket.socket(socket.AF_UNIX) as probe:
        probe.setblocking(False)
        return probe.connect_ex(str(path)) == errno.ECONNREFUSED
