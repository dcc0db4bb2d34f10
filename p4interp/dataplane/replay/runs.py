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
from p4interp.dataplane.packets.reading import open_capture
from p4interp.dataplane.replay import folders
from p4interp.dataplane.replay.player import Player
from p4interp.dataplane.replay.progress import progress_bar
from p4interp.dataplane.replay.summary import Explanation, Summary
from p4interp.dataplane.replay.traffic import Traffic
from p4interp.loading import ProgramOptions, RunOptions
from p4interp.support.diagnostics import Diagnostic, InputError, P4Error, bugs
from p4interp.support.diagnostics.render import printable, report
from p4interp.switch import OpenSwitch, open_switch

INTERRUPTED = 130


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

    def open_switch(self) -> OpenSwitch:
        switch = open_switch(self.program, self.options, self.run, self.entries)
        report(switch.warnings)
        for port, _ in self.inputs:
            switch.require_port(port)
        return switch

    def prepare(self, outputs: Sequence[Path]) -> None:
        captures = [path for _, path in self.inputs]
        read = [self.program, *self.entries, *self.run.plugins, *captures]
        report(folders.prepare(outputs, self.state, read))


def replay_merged(request: Request) -> Summary:
    """Raises only before the output folder is touched. Later trouble is in the summary."""
    with ExitStack() as stack:
        inputs = [(port, stack.enter_context(open_capture(path))) for port, path in request.inputs]
        switch = request.open_switch()
        request.prepare([request.out])
        on_progress = stack.enter_context(progress_bar([capture for _, capture in inputs]))
        return _play(request, switch, Traffic(inputs), on_progress)


def replay_each(
    request: Request, jobs: int, scheduler: str | None
) -> Generator[tuple[Input, Summary], None, None]:
    from p4interp.support.parallel import Failure, ordered_map

    program = request.open_switch().pipeline.program
    outputs = folders.subfolders(request.out, [path for _, path in request.inputs])
    request.prepare([request.out, *outputs])
    checked = replace(request, run=replace(request.run, safep4=False, pi4=False))
    parts = [
        replace(checked, inputs=[each], out=folder)
        for each, folder in zip(request.inputs, outputs, strict=True)
    ]
    is_local = jobs == 1 and scheduler is None
    work = partial(_replay_part, program if is_local else None)
    unfinished = set(outputs)
    results = ordered_map(work, parts, jobs, scheduler)
    try:
        for part, result in zip(parts, results, strict=True):
            if isinstance(result, Failure):
                failure = bugs.internal(f"{part.inputs[0].path}: {result.message}")
                result = Summary(diagnostics=[failure], status=bugs.EXIT_STATUS)
            else:
                unfinished.remove(part.out)
            yield part.inputs[0], result
    finally:
        if isinstance(results, Generator):
            results.close()  # This stops the workers.
        for folder in unfinished:  # A worker that was killed may have left half a record.
            for path in folders.outputs_in(folder):
                path.unlink(missing_ok=True)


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
    player = Player(switch, traffic, request.out, request.traced)
    start = time.perf_counter()
    try:
        player.play(on_progress)
    except P4Error as error:
        summary.fail(error.exit_status, *error.diagnostics)
    except KeyboardInterrupt:
        message = f"interrupted at packet {player.packets_in:,}"
        hint = f"the captures in {request.out} are readable, and hold all that was sent until then"
        summary.fail(INTERRUPTED, Diagnostic("interrupted", message, hint=hint))
    summary.seconds = time.perf_counter() - start
    summary.packets_in, summary.shortened = player.packets_in, traffic.shortened
    summary.ports = {p: (w.frame_count, str(w.path)) for p, w in sorted(player.writers.items())}
    summary.take_counts(runtime)
    summary.traces = [
        Explanation(number, trace.render(request.colour, request.width), trace.as_json())
        for number, trace in player.traces.items()
    ]
    if request.state:
        summary.state = switch.control.dump()
    _review_input(summary, request, traffic)
    return summary


def _review_input(summary: Summary, request: Request, traffic: Traffic) -> None:
    if traffic.problems:
        summary.fail(InputError.exit_status, *traffic.problems)
    if count := traffic.shortened:
        frames = f"{count:,} frames were" if count > 1 else "1 frame was"
        message = f"{frames} shortened by a snap length: the program saw only the captured bytes"
        hint = "capture whole frames with `tcpdump -s 0`"
        summary.diagnostics.append(
            Diagnostic("capture-snapped", message, None, hint, (), "warning")
        )
    missed = set(request.traced) - {trace.number for trace in summary.traces}
    if missed and not summary.status:
        message = f"there is no packet {min(missed)} to trace: the input has {summary.packets_in:,}"
        summary.fail(InputError.exit_status, Diagnostic("no-such-packet", message))
