"""`p4interp check`"""

import json
import sys
from collections.abc import Iterator, Sequence
from functools import partial
from typing import NamedTuple

import click

from p4interp.analysis import pi4
from p4interp.cli.options import format_option, jobs_option, program_options
from p4interp.cli.output import claim_output
from p4interp.cli.project import project_program
from p4interp.loading import ProgramOptions, check_tree, parse_program
from p4interp.support.diagnostics import Diagnostic, P4Error, bugs, sarif
from p4interp.support.diagnostics.render import as_json, printable, render, uses_colour, write
from p4interp.support.gc_tuning import collect_rarely
from p4interp.support.parallel import Failure, ordered_map
from p4interp.support.project import find_project
from p4interp.support.reading import read_source


class _Request(NamedTuple):
    options: ProgramOptions
    output_format: str
    colour: bool
    safep4: bool
    strict: bool
    shows_types: bool
    pi4: pi4.Limits | None
    counterexamples: str | None


class _Verdict(NamedTuple):
    """Diagnostics leave a worker already formatted, since their spans hold whole files."""

    status: int
    text: str
    records: list[dict[str, object]]
    types: Sequence[tuple[str, str]] = ()


@click.command()
@click.argument("programs", metavar="[PROG]...", nargs=-1)
@program_options
@click.option("--safep4", is_flag=True, help="Find accesses to headers that may be invalid.")
@click.option("--strict", is_flag=True, help="With --safep4: assume nothing of table entries.")
@click.option("--types", is_flag=True, help="With --safep4: print each stage's header type.")
@click.option("--pi4", "uses_pi4", is_flag=True, help="Prove @pi4 types, or else header validity.")
@click.option(
    "--timeout",
    type=click.FloatRange(0),
    metavar="SECONDS",
    help=f"With --pi4: the time for one program.  [default: {pi4.Limits().timeout}]",
)
@click.option(
    "--mtu",
    type=click.IntRange(1, pi4.MAX_MTU),
    metavar="BYTES",
    help=f"With --pi4: the longest packet.  [default: {pi4.Limits().mtu}]",
)
@click.option("--counterexample", metavar="DIR", help="With --pi4: write failures as STF tests.")
@format_option("sarif")
@jobs_option
def check(
    programs: tuple[str, ...],
    options: ProgramOptions,
    safep4: bool,
    strict: bool,
    types: bool,
    uses_pi4: bool,
    timeout: float | None,
    mtu: int | None,
    counterexample: str | None,
    output_format: str,
    jobs: int,
) -> None:
    """Type-check programs, and warn of likely mistakes.

    \b
    Example:
      p4interp check --jobs 2 router.p4 firewall.p4
    """
    if (strict or types) and not safep4:
        raise click.UsageError(f"--{'strict' if strict else 'types'} needs --safep4")
    if not uses_pi4 and (timeout, mtu, counterexample) != (None, None, None):
        raise click.UsageError("--timeout, --mtu and --counterexample need --pi4")
    programs = programs or (project_program(),)
    limits = pi4.Limits.given(timeout, mtu) if uses_pi4 else None
    colour = uses_colour(sys.stderr)
    request = _Request(
        options, output_format, colour, safep4, strict, types, limits, counterexample
    )
    output = claim_output(output_format != "text")
    status = 0
    results = []
    verdicts = ordered_map(partial(_check_file, request), programs, jobs)
    for path, outcome in zip(programs, verdicts, strict=True):
        verdict = _crashed(request, path, outcome) if isinstance(outcome, Failure) else outcome
        status = max(status, verdict.status)
        if output_format == "sarif":
            results += verdict.records
        elif output_format == "json":
            record = {"file": path, "ok": verdict.status == 0, "diagnostics": verdict.records}
            click.echo(
                json.dumps(record | ({"types": dict(verdict.types)} if types else {})), output
            )
        else:
            write(verdict.text, sys.stderr)
            for stage, type_ in verdict.types:
                write(printable(f"after {stage}: {type_}") + "\n", output)
            write(f"{printable(path)}: {'failed' if verdict.status else 'ok'}\n", output)
    if output_format == "sarif":
        from importlib.metadata import version

        click.echo(json.dumps(sarif.as_log(results, version("p4interp")), indent=2), output)
    click.get_current_context().exit(status)


def _diagnose(request: _Request, path: str, types: list[tuple[str, str]]) -> Iterator[Diagnostic]:
    if request.pi4 and path.lower().endswith(".pi4"):
        findings = pi4.check_calculus(read_source(path), limits=request.pi4)
        yield from (finding.diagnostic for finding in findings)
        return
    tree = parse_program(path, request.options)
    program = check_tree(tree, request.options)
    yield from program.warnings
    if request.safep4:
        from p4interp.analysis import safep4

        report = safep4.check_program(program, request.options, request.strict, request.shows_types)
        types += report.types
        yield from report.grouped if request.output_format == "text" else report.diagnostics
    if request.pi4:
        findings = pi4.check_program(tree, program, request.options.target, request.pi4)
        yield from pi4.diagnose(findings, path, request.counterexamples)


def _check_file(request: _Request, path: str) -> _Verdict:
    collect_rarely()
    diagnostics: list[Diagnostic] = []
    types: list[tuple[str, str]] = []
    try:
        request = request._replace(options=request.options.within(find_project(path)))
        diagnostics.extend(_diagnose(request, path, types))
        status = int(any(each.severity == "error" for each in diagnostics))
    except P4Error as error:
        diagnostics += error.diagnostics
        status = error.exit_status
    return _verdict(request, path, status, list(dict.fromkeys(diagnostics)))._replace(types=types)


def _crashed(request: _Request, path: str, failure: Failure) -> _Verdict:
    diagnostic = bugs.internal(f"{path}: {failure.message}")
    return _verdict(request, path, bugs.EXIT_STATUS, [diagnostic])


def _verdict(request: _Request, path: str, status: int, diagnostics: list[Diagnostic]) -> _Verdict:
    if request.output_format == "text":
        text = "".join(f"{render(each, request.colour)}\n\n" for each in diagnostics)
        return _Verdict(status, text, [])
    convert = sarif.as_result if request.output_format == "sarif" else as_json
    return _Verdict(status, "", [convert(each, path) for each in diagnostics])
