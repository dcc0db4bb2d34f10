"""A listening socket that gives each client a thread, so that a stalled one holds nobody up."""

import socket
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from ipaddress import ip_address

from p4interp.support.diagnostics import InputError, P4Error

MAX_CLIENTS = 256
PATIENCE_SECONDS = 30  # With a client that stops in the middle of a message.

_PAUSE_SECONDS = 0.1  # After the system has had no room for a connection.


class Listener:
    def __init__(self, listening: socket.socket, serve: Callable[[socket.socket], None]) -> None:
        self._socket, self._serve = listening, serve
        self._clients: set[socket.socket] = set()
        self._is_stopped = False
        threading.Thread(target=self._accept_all, daemon=True).start()

    def _accept_all(self) -> None:
        while not self._is_stopped:
            try:
                client, _ = self._socket.accept()
            except OSError:
                time.sleep(_PAUSE_SECONDS)
                continue
            if len(self._clients) >= MAX_CLIENTS:
                client.close()
            else:
                self._clients.add(client)
                threading.Thread(target=self._attend, args=(client,), daemon=True).start()

    def _attend(self, client: socket.socket) -> None:
        try:
            with client, suppress(OSError):
                if client.family != socket.AF_UNIX:
                    client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, True)
                self._serve(client)
        finally:
            self._clients.discard(client)

    def stop(self) -> None:
        self._is_stopped = True
        for each in self._socket, *self._clients.copy():
            with suppress(OSError):
                each.shutdown(socket.SHUT_RDWR)
        self._socket.close()


def listen_on_tcp(host: str, port: int, warn: Callable[[str], None]) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        listening = socket.create_server((host, port), family=family)
    except (OSError, OverflowError, UnicodeError):
        raise cannot_listen(f"{host}:{port}") from None
    if not ip_address(listening.getsockname()[0]).is_loopback:
        warn(f"warning: anyone who can reach {host}:{port} can use this switch")
    return listening


def cannot_listen(address: str) -> P4Error:
    hint = "another program may be listening there, or the address is not this machine's"
    return InputError.of("bad-address", f"cannot listen on {address}", hint=hint)
