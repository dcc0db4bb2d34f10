"""A whole replay: one run of merged captures, or a separate run for each."""

from __future__ import annotations

import sys
import time
from collections.abc import Callable, Generator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

from p4interp import ir
from p4interp.backends.tiers import notices_of
from p4interp.dataplane.packets.reading import open_capture
from p4interp.dataplane.replay import folders
from p4interp.dataplane.replay.player import Player
from p4interp.dataplane.replay.progress import progress_bar
from p4interp.dataplane.replay.summary import Explanation, Summary
from p4interp.dataplane.replay.tiering import Tiering
from p4interp.dataplane.replay.traffic import Traffic
from p4interp.loading import ProgramOptions, RunOptions
from p4interp.support import interruption
from p4interp.support.diagnostics import Diagnostic, InputError, P4Error, bugs
from p4interp.support.diagnostics.render import printable, report
from p4interp.support.reading import noting_files_read
from p4interp.switch import OpenSwitch, open_switch


class Input(NamedTuple):
    port: int
    path: str


@dataclass(frozen=True)
class Request:
    program: str
    options: ProgramOptions
    run: RunOptions
    entries: Sequence[str]
    inputs: Sequence[Input]
    out: Path
    state: Path | None = None
    traced: Sequence[int] = ()
    colour: bool = False  # These two are for the text of traces.
    width: int = 100

    def open_switch(self, outputs: Sequence[Path]) -> OpenSwitch:
        """Also makes the output folders, unless an output would overwrite an input."""
        with noting_files_read() as sources:
            switch = open_switch(self.program, self.options, self.run, self.entries)
        report([*switch.warnings, *notices_of(switch.engine)])
        for port, _ in self.inputs:
            switch.require_port(port)
        code = [*self.run.plugins, *filter(None, [self.options.target])]
        folders.prepare(outputs, self.state, [*sources, *code, *(path for _, path in self.inputs)])
        return switch


def replay_merged(request: Request) -> Summary:
    """Raises only before the output folder is touched. Later trouble is in the summary."""
    with ExitStack() as stack:
        inputs = [(port, stack.enter_context(open_capture(path))) for port, path in request.inputs]
        switch = request.open_switch([request.out])
        on_progress = stack.enter_context(progress_bar([capture for _, capture in inputs]))
        return _play(request, switch, Traffic(inputs), on_progress)


def replay_each(
    request: Request, jobs: int, scheduler: str | None
) -> Generator[tuple[Input, Summary], None, None]:
    from p4interp.support.parallel import Failure, ordered_map

    outputs = folders.subfolders(request.out, [path for _, path in request.inputs])
    program = request.open_switch([request.out, *outputs]).pipeline.program
    checked = replace(request, run=replace(request.run, safep4=False, pi4=False))
    parts = [
        replace(checked, inputs=[each], out=folder)
        for each, folder in zip(request.inputs, outputs, strict=True)
    ]
    is_local = jobs == 1 and scheduler is None
    work = partial(_replay_part, program if is_local else None)
    results = ordered_map(work, parts, jobs, scheduler)
    try:
        for part, result in zip(parts, results, strict=True):
            if isinstance(result, Failure):
                failure = bugs.internal(f"{part.inputs[0].path}: {result.message}")
                result = Summary(diagnostics=[failure], status=bugs.EXIT_STATUS)
            yield part.inputs[0], result
    finally:
        if isinstance(results, Generator):
            results.close()  # This stops the workers.


def _replay_part(program: ir.Program | None, request: Request) -> Summary:
    ((port, path),) = request.inputs
    try:
        with open_capture(path) as capture:
            source = program or request.program
            switch = open_switch(source, request.options, request.run, request.entries)
            return _play(request, switch, Traffic([(port, capture)]), lambda _: None)
    except P4Error as error:
        return Summary(diagnostics=list(error.diagnostics), status=error.exit_status)


def _play(
    request: Request, switch: OpenSwitch, traffic: Traffic, on_progress: Callable[[int], None]
) -> Summary:
    runtime, summary = switch.pipeline.runtime, Summary()
    runtime.log = lambda message: print(printable(message), file=sys.stderr)
    folder = folders.OutputFolder(request.out)
    player = Player(switch, traffic, folder, request.traced)
    entries = sum(len(table.entries) for table in runtime.tables.values())
    tiering = Tiering(switch.engine, traffic.estimate_packets, entries)
    start = time.perf_counter()
    try:
        player.play(tiering, on_progress)
        if player.packets_in or not traffic.problems:  # To drop every packet is a result too.
            folder.clear()
    except P4Error as error:
        summary.fail(error.exit_status, *error.diagnostics)
    except KeyboardInterrupt:
        message = f"interrupted at packet {player.packets_in:,}"
        kept = f"the captures in {request.out} are readable, and hold all that was sent until then"
        hint = kept if player.writers else None
        summary.fail(interruption.EXIT_STATUS, Diagnostic("interrupted", message, hint=hint))
    finally:
        summary.seconds = time.perf_counter() - start
        summary.diagnostics += tiering.finish()
    summary.packets_in, summary.shortened = player.packets_in, traffic.shortened
    summary.ports = {p: (w.frame_count, str(w.path)) for p, w in sorted(player.writers.items())}
    summary.take_counts(runtime)
    summary.traces = [
        Explanation(number, trace.render(request.colour, request.width), trace.as_json())
        for number, trace in player.traces.items()
    ]
    summary.diagnostics += folder.warnings
    if not folder.is_cleared and folders.outputs_in(folder.path):
        message = f"this run sent nothing, so the captures in {folder.path} are an earlier run's"
        summary.warn("output-kept", message)
    if request.state and (folder.is_cleared or not request.state.exists()):
        summary.state = switch.control.dump()
    _review_input(summary, request, traffic)
    return summary


def _review_input(summary: Summary, request: Request, traffic: Traffic) -> None:
    if traffic.problems:
        summary.fail(InputError.exit_status, *traffic.problems)
    if count := traffic.shortened:
        frames = f"{count:,} frames were" if count > 1 else "1 frame was"
        message = f"{frames} shortened by a snap length: the program saw only the captured bytes"
        summary.warn("capture-snapped", message, "capture whole frames with `tcpdump -s 0`")
    for link_type in traffic.converted_from:
        message = f"{link_type} packets have no Ethernet header, so each was given one"
        hint = "an address that was not captured is 00:00:00:00:00:00"
        summary.warn("capture-not-ethernet", message, hint)
    missed = set(request.traced) - {trace.number for trace in summary.traces}
    if missed and not summary.status:
        message = f"there is no packet {min(missed)} to trace: the input has {summary.packets_in:,}"
        summary.fail(InputError.exit_status, Diagnostic("no-such-packet", message))
