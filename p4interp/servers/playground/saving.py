"""A run as an STF test, which expects what the run gave."""

import shlex
from pathlib import PurePath

from p4interp.control.formats.stf import model
from p4interp.control.formats.stf.printer import print_test
from p4interp.control.formats.stf.snapshot import setup_of
from p4interp.servers.playground.requests import ENTRIES_FILE, Json, Run
from p4interp.servers.playground.running import Sent, send_all, start
from p4interp.support.diagnostics import P4Error, Source


def save(request: Run) -> Json:
    """The files to download, by name: the test, and the entries if the test cannot hold them."""
    switch = start(request)
    setup = setup_of(switch.control)
    sent = send_all(request.packets, switch)
    program = PurePath(request.program.source.name)
    test, entries = f"{program.stem}_playground.stf", f"{program.stem}_playground.entries"
    command = ["p4interp", "test", test, "--program", program.name]
    options = request.program.options
    if options.target:
        command += ["--target", options.target]
    for extension in options.extensions:
        command += ["--extension", extension]
    if request.havoc != "target":
        command += ["--havoc", request.havoc]
    beside = {}
    if not _repeats(request, setup, sent):
        setup, beside = [], {entries: request.entries.text}
        command += ["--entries", entries]
    exchanges = [step for each in sent for step in (model.Comment(), *_exchange(each))]
    text = print_test([model.Comment(shlex.join(command)), *setup, *exchanges])
    return {"findings": [], "downloads": {test: text, **beside}}


def _repeats(request: Run, setup: list[model.SetupCommand], sent: list[Sent]) -> bool:
    """Whether the same packets leave when these commands stand in for the entries."""
    try:
        switch = start(request._replace(entries=Source(ENTRIES_FILE, print_test(setup))))
    except P4Error:
        return False
    again = send_all(request.packets, switch)
    return [each.trace.outputs for each in again] == [each.trace.outputs for each in sent]


def _exchange(sent: Sent) -> list[model.Command]:
    if error := sent.trace.error:
        remark = f"This stops the program: {error.diagnostics[0].message}"
        return [model.Send(sent.port, sent.data), model.Comment(remark)]
    return model.exchange(sent.port, sent.data, sent.trace.outputs)
