"""Sending the page's packets to a fresh switch, and tracing the last of them."""

from typing import NamedTuple

from p4interp.control.formats.stf.model import PACKET_INTERVAL
from p4interp.dataplane.packets.notation import read_packet
from p4interp.explain.info.graph import graphs
from p4interp.explain.trace import Step, Trace, phrases, record, view
from p4interp.explain.trace.steps import arguments_of, span_of
from p4interp.loading import RunOptions
from p4interp.servers.playground.answers import Files
from p4interp.servers.playground.requests import PACKET_FILE, Json, Run
from p4interp.servers.playground.state import describe_state, read_state
from p4interp.switch import OpenSwitch, open_switch


class Sent(NamedTuple):
    port: int
    data: bytes
    trace: Trace


def start(request: Run) -> OpenSwitch:
    return open_switch(*request.program, RunOptions(havoc=request.havoc), [request.entries])


def send_all(packets: list[tuple[int, str]], switch: OpenSwitch) -> list[Sent]:
    sent = []
    for port, text in packets:
        data = read_packet(text, PACKET_FILE)
        switch.require_port(port)
        switch.pipeline.runtime.clock.now += PACKET_INTERVAL  # So that a saved run repeats.
        sent.append(Sent(port, data, record(switch.pipeline, data, port)))
    return sent


def run(request: Run) -> Json:
    switch = start(request)
    send_all(request.packets[:-1], switch)
    before = read_state(switch.pipeline.runtime)
    [(_, _, trace)] = send_all(request.packets[-1:], switch)
    files = Files(*request.program.sources, request.entries)
    steps = _Steps(files)
    steps.add(trace.steps, copy=0)
    drawn = graphs(switch.pipeline.program)
    for graph in drawn:
        for node in graph.nodes:
            files.place(node.span)
    return files.answer(
        switch.warnings,
        steps=steps.rows,
        snapshots=steps.snapshots,
        state=describe_state(before, read_state(switch.pipeline.runtime)),
        graphs=[graph.as_json() for graph in drawn],
    )


class _Steps:
    """A trace as one list. Each step names the step that the same copy took before it."""

    def __init__(self, files: Files) -> None:
        self._files = files
        self.rows: list[Json] = []
        self.snapshots: list[Json] = []  # Most steps change nothing, and share one.

    def add(self, steps: list[Step], copy: int, previous: int | None = None) -> None:
        for step, following in zip(steps, [*steps[1:], None], strict=False):
            is_silent_stage = step.kind == "stage" and not step.details["again"]
            if is_silent_stage or view.is_empty_block(step, following):
                continue
            self.rows.append(self._row(step) | {"copy": copy, "previous": previous})
            if step.kind == "copy":
                self.add(step.branch, copy + 1, len(self.rows) - 1)
            else:
                previous = len(self.rows) - 1

    def _row(self, step: Step) -> Json:
        snapshot = {
            "headers": step.headers,
            "metadata": step.metadata,
            "arguments": arguments_of(step),
        }
        if snapshot not in self.snapshots[-1:]:
            self.snapshots.append(snapshot)
        return {
            **step.details,
            "kind": step.kind,
            "depth": step.depth,
            "phrase": phrases.summary(step),
            "entry_phrase": phrases.entry_line(step.details) if step.kind == "table" else [],
            "place": self._files.place(span_of(step)),
            "snapshot": len(self.snapshots) - 1,
        }
