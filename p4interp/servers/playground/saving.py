"""A run as an STF test, which expects what the run gave."""

import shlex
from collections.abc import Iterator
from pathlib import PurePath

from p4interp.servers.playground.requests import ENTRIES_FILE, Json, Run
from p4interp.servers.playground.running import Sent, send_all, start
from p4interp.servers.playground.setup_commands import setup_commands
from p4interp.support.diagnostics import P4Error, Source
from p4interp.support.diagnostics.render import printable


def save(request: Run) -> Json:
    """The files to download, by name: the test, and the entries if the test cannot hold them."""
    switch = start(request)
    setup = list(setup_commands(switch.control, ENTRIES_FILE))
    sent = send_all(request, switch)
    program = PurePath(request.program.source.name)
    test, entries = f"{program.stem}_playground.stf", f"{program.stem}_playground.entries"
    command = ["p4interp", "test", test, "--program", program.name]
    command += ["--havoc", request.havoc] * (request.havoc != "target")
    beside = {}
    if not _repeats(request, setup, sent):
        setup, beside = [], {entries: request.entries.text}
        command += ["--entries", entries]
    lines = [printable(f"# {shlex.join(command)}"), *setup]
    lines += [line for each in sent for line in _exchange(each)]
    return {"findings": [], "downloads": {test: "\n".join(lines) + "\n", **beside}}


def _repeats(request: Run, setup: list[str], sent: list[Sent]) -> bool:
    """Whether the same packets leave when these commands stand in for the entries."""
    try:
        switch = start(request._replace(entries=Source(ENTRIES_FILE, "\n".join(setup))))
    except P4Error:
        return False
    again = send_all(request, switch)
    return [each.trace.outputs for each in again] == [each.trace.outputs for each in sent]


def _exchange(sent: Sent) -> Iterator[str]:
    yield ""
    yield f"packet {sent.port} {sent.data.hex(' ', -4)}"
    for port, data in sent.trace.outputs:
        yield f"expect {port} {data.hex(' ', -4)} $"
    if sent.trace.error:
        yield printable(f"# This stops the program: {sent.trace.error.diagnostics[0].message}")
    elif not sent.trace.outputs:
        yield "no_packet"
