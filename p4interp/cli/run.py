"""`p4interp run`."""

import json
import shutil
from collections.abc import Iterator
from dataclasses import replace

import click

from p4interp.cli.options import format_option, program_options, run_options
from p4interp.cli.output import claim_output
from p4interp.cli.project import in_project, program_argument
from p4interp.dataplane.packets.notation import read_packet
from p4interp.explain.trace import record
from p4interp.loading import ProgramOptions, RunOptions
from p4interp.support.diagnostics import Diagnostic
from p4interp.support.diagnostics.render import report, uses_colour, write
from p4interp.switch import open_switch


@click.command(short_help="Send packets, and explain what happens to each.")
@program_argument
@click.argument("packets", metavar="PACKET...", nargs=-1)
@click.option("--entries", metavar="FILE", multiple=True, help="Table entries and other state.")
@click.option("--port", type=click.IntRange(0), default=0, metavar="N", help="Arrive on this port.")
@format_option()
@program_options
@run_options("reference")
@in_project("packets")
def run(
    program: str,
    packets: tuple[str, ...],
    entries: tuple[str, ...],
    port: int,
    output_format: str,
    options: ProgramOptions,
    run: RunOptions,
) -> None:
    """Send packets through a program, and explain what happens to each.

    A packet is hex, scapy's notation, or a dump pasted from tcpdump, Wireshark or xxd. State
    carries over from one packet to the next.

    \b
    Example:
      p4interp run examples/router/router.p4 --entries examples/router/routes.yaml \\
          --port 1 'Ether()/IP(dst="10.0.1.7")/TCP()'
    """
    if not packets:
        raise click.UsageError("Missing argument 'PACKET...'.")
    frames = [read_packet(text, f"<packet {number}>") for number, text in enumerate(packets, 1)]
    output = claim_output(output_format == "json")
    if run.engine != "reference":
        message = f"a trace always comes from the evaluator, so `run` has no {run.engine} engine"
        hint = "`test` and `replay` can run the compiled program"
        report([Diagnostic("engine-unused", message, hint=hint, severity="warning")])
    switch = open_switch(program, options, replace(run, engine="reference"), entries)
    report(switch.warnings)
    switch.require_port(port)
    for number, frame in enumerate(frames, 1):
        trace = record(switch.pipeline, frame, port)
        if output_format == "json":
            click.echo(json.dumps({"packet": number, **trace.as_json()}), output)
        else:
            width = shutil.get_terminal_size((100, 0)).columns
            lines = [*_heading(number, len(frames)), trace.render(uses_colour(output), width)]
            lines += _dump(trace.outputs)
            write("\n".join(lines) + "\n", output)
        if trace.error:
            raise trace.error


def _heading(number: int, total: int) -> Iterator[str]:
    if number > 1:
        yield ""
    if total > 1:
        yield f"packet {number}"


def _dump(outputs: list[tuple[int, bytes]]) -> Iterator[str]:
    """Each packet on one line, ready for STF or for another `run`."""
    if outputs:
        yield ""
    for port, data in outputs:
        yield f"port {port}: {data.hex()}"
