"""`p4interp replay`."""

import json
import re
import shutil
from collections.abc import Callable
from contextlib import closing
from functools import partial
from pathlib import Path
from typing import Any, TextIO

import click

from p4interp.cli.options import format_option, jobs_option, program_options, run_options
from p4interp.cli.output import claim_output
from p4interp.cli.project import in_project, program_argument
from p4interp.dataplane.replay.folders import captures_in
from p4interp.dataplane.replay.runs import Input, Request, replay_each, replay_merged
from p4interp.dataplane.replay.summary import Summary
from p4interp.loading import ProgramOptions, RunOptions
from p4interp.support import interruption
from p4interp.support.diagnostics.render import printable, report, uses_colour, write
from p4interp.support.reading import STANDARD_INPUT
from p4interp.support.writing import write_file


@click.command(short_help="Send captures through a program.")
@program_argument
@click.argument("more_inputs", metavar="", nargs=-1)
@click.option("--entries", metavar="FILE", multiple=True, help="Table entries and other state.")
@click.option(
    "-i",
    "--input",
    "inputs",
    metavar="[PORT@]CAPTURE...",
    multiple=True,
    required=True,
    help="pcap or pcapng, perhaps compressed, or - for standard input. The port defaults to 0.",
)
@click.option(
    "-o",
    "--out",
    type=click.Path(path_type=Path),
    metavar="DIR",
    required=True,
    help="Gets a portN.pcap for each port. Those of an earlier run are removed.",
)
@click.option(
    "--trace",
    "traced",
    type=click.IntRange(1),
    metavar="N",
    multiple=True,
    help="Explain packet N, numbered as in Wireshark.",
)
@click.option(
    "--state",
    type=click.Path(path_type=Path),
    metavar="FILE",
    help="Save counters, registers and digests as JSON.",
)
@click.option("--each", is_flag=True, help="Run each capture alone, into DIR/NAME. Takes folders.")
@jobs_option
@click.option("--scheduler", metavar="ADDRESS", help="With --each, work on this Dask cluster.")
@format_option()
@program_options
@run_options("auto")
@in_project("more_inputs")
def replay(
    program: str,
    entries: tuple[str, ...],
    inputs: tuple[str, ...],
    more_inputs: tuple[str, ...],
    out: Path,
    traced: tuple[int, ...],
    state: Path | None,
    each: bool,
    jobs: int,
    scheduler: str | None,
    output_format: str,
    options: ProgramOptions,
    run: RunOptions,
) -> int:
    """Send captures through a program, and write what leaves each port.

    \b
    Example:
      p4interp replay examples/router/router.p4 --entries examples/router/routes.yaml \\
          -i 1@pcaps/router.pcap --out out --trace 3
    """
    if not each and (jobs > 1 or scheduler):
        raise click.UsageError("--jobs and --scheduler need --each: one run is never split")
    captures = [found for text in (*inputs, *more_inputs) for found in _inputs(text, each)]
    if sum(path == STANDARD_INPUT for _, path in captures) > (0 if each else 1):
        raise click.UsageError("standard input can be read only once, and not with --each")
    output = claim_output(output_format == "json")
    show = partial(_show, output, output_format)
    style = uses_colour(output), shutil.get_terminal_size((100, 0)).columns
    request = Request(program, options, run, entries, captures, out, state, traced, *style)
    if each:
        return _run_each(request, jobs, scheduler, show)
    summary = replay_merged(request)
    try:
        _save_state(state, summary.state)  # First, in case nobody reads the summary to its end.
    finally:
        show(summary, str(summary))
    return summary.status


def _inputs(text: str, takes_folders: bool) -> list[Input]:
    given = re.fullmatch(r"([0-9]{1,20})@(.+)", text, re.DOTALL)
    port, path = (int(given[1]), given[2]) if given else (0, text)
    if path == STANDARD_INPUT or not Path(path).is_dir():
        return [Input(port, path)]
    if not takes_folders:
        raise click.UsageError(f"{path} is a folder: name its captures, or use --each")
    return [Input(port, str(capture)) for capture in captures_in(Path(path))]


def _run_each(request: Request, jobs: int, scheduler: str | None, show: Callable[..., None]) -> int:
    status, states = 0, []
    with closing(replay_each(request, jobs, scheduler)) as runs:
        try:
            for (_, path), summary in runs:
                text = f"{printable(path)}: {summary.headline()}"
                show(summary, text, capture=path)
                states.append({"capture": path, **(summary.state or {})})
                if (status := max(status, summary.status)) == interruption.EXIT_STATUS:
                    break
        except KeyboardInterrupt:
            status = interruption.EXIT_STATUS
    if unfinished := len(request.inputs) - len(states):
        click.echo(
            f"interrupted: the last {unfinished} of the captures were not finished", err=True
        )
    if any(len(state) > 1 for state in states):
        _save_state(request.state, states)
    return status


def _show(output: TextIO, output_format: str, summary: Summary, text: str, **more: str) -> None:
    if output_format == "json":
        click.echo(json.dumps({**more, **summary.as_json()}), output)
    else:
        traces = [f"packet {number}\n{trace}" for number, trace, _ in summary.traces]
        write("\n\n".join([*traces, text]) + "\n", output)
    report(summary.diagnostics)


def _save_state(path: Path | None, state: Any) -> None:
    if path and state is not None:
        write_file(path, json.dumps(state, indent=1) + "\n")
