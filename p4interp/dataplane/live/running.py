"""Starts a live switch with all that its settings ask for, and stops it again."""

import socket
import sys
from collections import Counter
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import partial

from p4interp import ir
from p4interp.dataplane.live.console import Console
from p4interp.dataplane.live.forwarder import Forwarder
from p4interp.dataplane.live.ports import Port
from p4interp.dataplane.live.settings import Settings
from p4interp.dataplane.live.watching import Watcher
from p4interp.servers.p4runtime import serve
from p4interp.support.diagnostics import P4Error
from p4interp.support.diagnostics.diagnostic import our_bug
from p4interp.switch import OpenSwitch, open_switch

_LINK_NEWS = 1  # RTMGRP_LINK
# After each system call the forwarder waits this long for a thread that is busy.
_THREAD_SWITCH_SECONDS = 0.0005


@contextmanager
def running(
    settings: Settings, console: Console, program: ir.Program | None = None
) -> Iterator[Forwarder]:
    """Frames are kept from here on, until the forwarder's loop runs. `program` saves reading it."""
    with ExitStack() as stack:
        drops: Counter[str] = Counter()
        ports = [Port(number, name, drops) for number, name in settings.interfaces.items()]
        watcher = None
        if settings.watch:
            watcher = Watcher(settings.program, settings.options.include_dirs, settings.entries)
        forwarder = Forwarder(_open(settings, program), ports, drops, settings, console)
        stack.callback(forwarder.exclusively, forwarder.do_chores)
        _follow_links(forwarder, ports)
        sys.setswitchinterval(_THREAD_SWITCH_SECONDS)
        if settings.grpc is not None:
            server = forwarder.server = serve(
                forwarder, settings.grpc, settings.device_id, settings.cpu_port, settings.tls
            )
            stack.callback(server.stop)
        forwarder.recordings.start()  # Last, so that a failed start replaces no capture.
        if watcher:
            watcher.start(partial(_reload, forwarder, settings, console))
            stack.callback(watcher.stop)
        yield forwarder


def _open(settings: Settings, program: ir.Program | None = None) -> OpenSwitch:
    source = program or settings.program
    opened = open_switch(source, settings.options, settings.run, settings.entries)
    for port in settings.ports:
        opened.require_port(port)
    return opened


def _reload(forwarder: Forwarder, settings: Settings, console: Console) -> None:
    try:
        opened = _open(settings)
    except Exception as error:  # Not even a bug of ours may end the watch.
        console.report(error.diagnostics if isinstance(error, P4Error) else [our_bug(error)])
        console.log("not reloaded: the old program and entries stay")
        return
    forwarder.exclusively(partial(forwarder.replace, opened))
    if forwarder.server:
        forwarder.server.reloaded()
    loss = "; what controllers wrote is gone" if forwarder.server else ""
    console.log(f"reloaded {', '.join([settings.program, *settings.entries])}{loss}")


def _follow_links(forwarder: Forwarder, ports: list[Port]) -> None:
    news = socket.socket(socket.AF_NETLINK, socket.SOCK_RAW | socket.SOCK_NONBLOCK)
    news.bind((0, _LINK_NEWS))

    def announce(port: Port) -> None:
        forwarder.log(f"port {port.number} ({port.interface}) is {'up' if port.is_up else 'down'}")

    def look() -> None:
        """What the news says does not matter, and so neither does news that was lost."""
        with suppress(OSError):
            while news.recv(1):
                pass
        for port in ports:
            if port.check_link():
                announce(port)

    for port in ports:
        port.check_link()
        if not port.is_up:
            announce(port)
    forwarder.loop.when_readable(news.fileno(), look)
