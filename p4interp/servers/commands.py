"""The commands of `simple_switch_CLI` for a running switch, one line at a time."""

import time
from collections.abc import Callable, Iterator
from pathlib import Path

from p4interp.control.errors import quoted
from p4interp.control.formats import cli
from p4interp.control.formats.cli.answers import refusal_lines
from p4interp.control.formats.cli.session import Lines, Usage
from p4interp.control.values import read_integer
from p4interp.servers.protocols import RunningSwitch
from p4interp.support.diagnostics import P4Error
from p4interp.support.diagnostics.suggest import did_you_mean
from p4interp.switch import OpenSwitch

MICROSECOND = 1_000


def answer(switch: RunningSwitch, line: str, addressed: OpenSwitch | None = None) -> str:
    """What the line prints. `addressed` is a program that is to run next, if there is one."""
    name, *words = line.split() or ["#"]
    if name.startswith(("#", "//")):
        return ""

    def run() -> list[str]:
        try:
            return list(_run(switch, addressed or switch.current, name, words))
        except P4Error as error:
            return list(refusal_lines(name, error))

    return "".join(f"{each}\n" for each in switch.exclusively(run))


def _run(switch: RunningSwitch, opened: OpenSwitch | None, name: str, words: list[str]) -> Lines:
    if name in _OWN_COMMANDS:
        function, usage = _OWN_COMMANDS[name]
        usage.require(name, len(words))
        return function(switch, *words)
    if name not in cli.COMMANDS:
        hint = did_you_mean(name, usages()) or "`help` lists the commands"
        return [f"*** Unknown syntax: {' '.join([name, *words])}", f"  {hint}"]
    if opened is None:
        raise no_program()
    return cli.answer(opened.control, name, words)


def no_program() -> P4Error:
    return P4Error.of("no-program", "the switch has no program yet")


def usages() -> dict[str, str]:
    """What follows each command."""
    shared = {name: command.usage.text for name, command in cli.COMMANDS.items()}
    return shared | {name: usage.text for name, (_, usage) in _OWN_COMMANDS.items()}


def _port_add(switch: RunningSwitch, interface: str, port: str, capture: str = "") -> Lines:
    switch.add_port(read_integer(port, "port"), interface, capture=new_capture(capture))
    return ()


def new_capture(name: str) -> Path | None:
    """Whoever can reach the switch may name this file, so it replaces only a capture of ours."""
    from p4interp.dataplane.packets.writing import is_our_capture

    path = Path(name)
    if name and (path.is_symlink() or path.exists()) and not is_our_capture(path):
        raise P4Error.of("bad-port", f"{quoted(name)} exists, and is not one of our captures")
    return path if name else None


def _port_remove(switch: RunningSwitch, port: str) -> Lines:
    switch.remove_port(read_integer(port, "port"))
    return ()


def _show_ports(switch: RunningSwitch) -> Iterator[str]:
    yield f"{'port #':^10}{'iface name':^20}{'status':^10}extra info"
    yield "=" * 50
    for port in switch.ports():
        yield f"{port.number:^10}{port.interface:^20}{'UP' if port.is_up else 'DOWN':^10}"


def elapsed_microseconds(switch: RunningSwitch) -> int:
    """On the clock that gives packets their timestamps."""
    if switch.current is None:
        raise no_program()
    return switch.current.pipeline.runtime.clock.now // MICROSECOND


def _help(_: RunningSwitch, *names: str) -> Lines:
    known = usages()
    if unknown := [name for name in names if name not in known]:
        return [f"*** No help on {unknown[0]}"]
    return [f"{name} {known[name]}".strip() for name in names or sorted(known)]


_OWN_COMMANDS: dict[str, tuple[Callable[..., Lines], Usage]] = {
    "port_add": (_port_add, Usage.of("INTERFACE PORT [CAPTURE]")),
    "port_remove": (_port_remove, Usage.of("PORT")),
    "show_ports": (_show_ports, Usage.of("")),
    "get_time_elapsed": (lambda switch: [str(elapsed_microseconds(switch))], Usage.of("")),
    "get_time_since_epoch": (lambda _: [str(time.time_ns() // MICROSECOND)], Usage.of("")),
    "help": (_help, Usage.of("[COMMAND...]")),
}
