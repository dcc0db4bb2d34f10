"""Starts a live switch with all that its settings ask for, and stops it again."""

import signal
import socket
import sys
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from functools import partial

from p4interp import ir
from p4interp.dataplane.live.console import Console
from p4interp.dataplane.live.counts import Counts
from p4interp.dataplane.live.platform import termination_signals
from p4interp.dataplane.live.settings import Settings
from p4interp.dataplane.live.switch import LiveSwitch
from p4interp.dataplane.live.watching import Watcher
from p4interp.servers import p4runtime
from p4interp.servers.protocols import Server, StartServer
from p4interp.support.diagnostics import P4Error, Source
from p4interp.support.diagnostics.diagnostic import our_bug

_LINK_NEWS = 1  # RTMGRP_LINK
# After each system call the forwarder waits this long for a thread that is busy.
_THREAD_SWITCH_SECONDS = 0.0005


def run_until_signalled(
    settings: Settings, program: Source | ir.Program | None = None, log_descriptor: int = 2
) -> Counts:
    """Runs a switch in the main thread, until Ctrl-C, SIGTERM or SIGHUP."""
    with (
        closing(Console(descriptor=log_descriptor)) as console,
        running(settings, console, program) as switch,
    ):
        for number in signal.SIGINT, *termination_signals():
            signal.signal(number, lambda *_: switch.loop.stop())
        places = [f"{port}@{name}" for port, name in settings.interfaces.items()]
        places += [server.description for server in switch.servers]
        what = settings.program or "no program yet,"
        console.log(f"ready: {what} with {', '.join(places) or 'no port'}; Ctrl-C stops it")
        switch.forward_until_stopped()
        return switch.counts()


@contextmanager
def running(
    settings: Settings, console: Console, program: Source | ir.Program | None = None
) -> Iterator[LiveSwitch]:
    """Frames are kept from here on, until the switch forwards.

    `program` stands for the file that the settings name, if that has been read already.
    """
    with ExitStack() as stack:
        switch = LiveSwitch(settings, console)
        stack.callback(switch.forwarder.stop_building)
        _follow_links(switch)
        for number, interface in settings.interfaces.items():
            switch.add_port(number, interface)
        watcher = None
        if settings.program is not None:
            if settings.watch:
                watcher = Watcher(settings.program, settings.options.include_dirs, settings.entries)
            first = program or settings.program
            switch.replace(switch.prepare(first, settings.options, with_entries=True))
        stack.callback(switch.exclusively, switch.bring_up_to_date)
        sys.setswitchinterval(_THREAD_SWITCH_SECONDS)
        for start in _servers(settings):
            # No client is served before its server hears the switch's news.
            if server := switch.exclusively(partial(_start, switch, start)):
                stack.callback(server.stop)
        switch.exclusively(switch.recorder.start)  # Last: a failed start replaces no capture.
        if watcher:
            watcher.start(partial(reload, switch, console))
            stack.callback(watcher.stop)
        yield switch


def _servers(settings: Settings) -> Iterator[StartServer]:
    if (address := settings.grpc) is not None:
        details = settings.device_id, settings.cpu_port, settings.tls
        yield lambda switch: p4runtime.serve(switch, address, *details)
    yield from settings.more_servers


def _start(switch: LiveSwitch, start: StartServer) -> Server | None:
    if server := start(switch):
        switch.servers.append(server)
    return server


def reload(switch: LiveSwitch, console: Console) -> bool:
    """Reads the program and the entries again. If they are wrong, the old ones stay."""
    settings = switch.settings
    assert settings.program is not None
    try:
        opened = switch.prepare(settings.program, settings.options, with_entries=True)
    except Exception as error:  # Not even a bug of ours may end the watch.
        console.report(error.diagnostics if isinstance(error, P4Error) else [our_bug(error)])
        console.log("not reloaded: the old program and entries stay")
        return False
    switch.replace(opened, keeps_queue_settings=False)
    loss = "; what controllers wrote is gone" if switch.servers else ""
    console.log(f"reloaded {', '.join([settings.program, *settings.entries])}{loss}")
    return True


def _follow_links(switch: LiveSwitch) -> None:
    news = socket.socket(socket.AF_NETLINK, socket.SOCK_RAW | socket.SOCK_NONBLOCK)
    news.bind((0, _LINK_NEWS))

    def look() -> None:
        """What the news says does not matter, and so neither does news that was lost."""
        with suppress(OSError):
            while news.recv(1):
                pass
        switch.check_links()

    switch.loop.when_readable(news.fileno(), look)
