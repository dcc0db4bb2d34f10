"""A switch of the network, in a process of its own, and the requests that it answers."""

import signal
from contextlib import closing, suppress
from functools import partial
from multiprocessing.connection import Connection, Pipe
from typing import Literal

from p4interp import ir
from p4interp.dataplane.live.console import Console
from p4interp.dataplane.live.running import reload, running
from p4interp.dataplane.live.settings import Settings
from p4interp.dataplane.live.switch import LiveSwitch
from p4interp.dataplane.net.sandbox import Sandbox
from p4interp.servers import commands
from p4interp.support.diagnostics import InputError, P4Error

Request = tuple[Literal["counts", "trace", "command", "reload"], str | None]


class SwitchProcess:
    def __init__(self, name: str, settings: Settings, program: ir.Program, box: Sandbox) -> None:
        self.name = name
        self.settings = settings
        self._connection, far_end = Pipe()
        box.fork(partial(_run, name, settings, program, far_end))
        far_end.close()

    def ask(self, request: Request) -> str:
        with suppress(OSError):
            self._connection.send(request)
        return self.answer()

    def answer(self) -> str:
        """The first one says that the switch is ready."""
        try:
            answer = self._connection.recv()
        except (EOFError, OSError):
            raise InputError.of("switch-ended", f"switch `{self.name}` has ended") from None
        if isinstance(answer, Exception):
            raise answer
        return str(answer)


def _run(name: str, settings: Settings, program: ir.Program, connection: Connection) -> None:
    with closing(Console(f"{name}: ")) as console:
        try:
            with running(settings, console, program) as switch:
                loop = switch.loop
                signal.signal(signal.SIGTERM, lambda *_: loop.stop())
                serve = partial(_serve, connection, switch, console)
                loop.when_readable(connection.fileno(), serve)
                connection.send("ready")
                switch.forward_until_stopped()
        except Exception as error:  # It is shown at the start, or else at the next request.
            connection.send(error)
            raise


def _serve(connection: Connection, switch: LiveSwitch, console: Console) -> None:
    try:
        match connection.recv():
            case "counts", _:
                connection.send(str(switch.counts()))
            case "trace", text:
                switch.trace(text)
                connection.send("")
            case "command", line:
                connection.send(commands.answer(switch, line))
            case "reload", _:
                connection.send("reloaded" if reload(switch, console) else "")
    except P4Error as error:
        connection.send(error)
