"""`p4interp check`"""

from __future__ import annotations

import json
import sys
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple, TextIO

import click

from p4interp.analysis import pi4
from p4interp.cli.checking import Check, Wanted
from p4interp.cli.options import format_option, jobs_option, program_options
from p4interp.cli.output import claim_output
from p4interp.cli.project import project_program
from p4interp.loading import ProgramOptions
from p4interp.support.diagnostics import Diagnostic, P4Error, bugs, sarif
from p4interp.support.diagnostics.render import as_json, printable, render, uses_colour, write
from p4interp.support.gc_tuning import collect_rarely
from p4interp.support.parallel import Failure, ordered_map

if TYPE_CHECKING:
    from p4interp.analysis.baseline import Counts


class _Baseline(NamedTuple):
    path: str
    counts: Counts
    is_updated: bool


class _Job(NamedTuple):
    wanted: Wanted
    baseline: _Baseline | None
    output_format: str
    colour: bool


class _Verdict(NamedTuple):
    """Diagnostics leave a worker already formatted, since their spans hold whole files."""

    status: int
    text: str
    records: list[dict[str, object]]
    types: Sequence[tuple[str, str]] = ()
    proof: dict[str, object] | None = None
    accepted: Counts | None = None  # What the baseline covered, if the check ran to its end.


@click.command()
@click.argument("programs", metavar="[PROG]...", nargs=-1)
@program_options
@click.option(
    "--entries",
    metavar="FILE",
    multiple=True,
    help="Check these entries too. With --pi4: prove for them alone.",
)
@click.option("--safep4", is_flag=True, help="Find accesses to headers that may be invalid.")
@click.option("--strict", is_flag=True, help="With a checker: assume nothing of table entries.")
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
@click.option("--baseline", metavar="FILE", help="With a checker: pass over the findings in FILE.")
@click.option("--update-baseline", is_flag=True, help="Write today's findings to the baseline.")
@format_option("sarif")
@jobs_option
def check(
    programs: tuple[str, ...],
    options: ProgramOptions,
    entries: tuple[str, ...],
    safep4: bool,
    strict: bool,
    types: bool,
    uses_pi4: bool,
    timeout: float | None,
    mtu: int | None,
    counterexample: str | None,
    baseline: str | None,
    update_baseline: bool,
    output_format: str,
    jobs: int,
) -> None:
    """Type-check programs, and warn of likely mistakes.

    \b
    Example:
      p4interp check --jobs 2 router.p4 firewall.p4
    """
    if types and not safep4:
        raise click.UsageError("--types needs --safep4")
    if (strict or baseline) and not (safep4 or uses_pi4):
        raise click.UsageError(f"--{'strict' if strict else 'baseline'} needs --safep4 or --pi4")
    if not uses_pi4 and (timeout, mtu, counterexample) != (None, None, None):
        raise click.UsageError("--timeout, --mtu and --counterexample need --pi4")
    if update_baseline and not baseline:
        raise click.UsageError("--update-baseline needs --baseline FILE")
    programs = programs or (project_program(),)
    usual = pi4.Limits()
    limits = pi4.Limits(usual.timeout if timeout is None else timeout, mtu or usual.mtu)
    wanted = Wanted(
        *(options, entries, safep4, strict, types),
        groups_findings=output_format == "text",
        pi4=limits if uses_pi4 else None,
        counterexamples=counterexample,
    )
    known = _read_baseline(baseline, update_baseline) if baseline else None
    job = _Job(wanted, known, output_format, uses_colour(sys.stderr))
    output = claim_output(output_format != "text")
    verdicts = []
    outcomes = ordered_map(
        partial(_check_file, job), zip(programs, _stems(programs), strict=True), jobs
    )
    for path, outcome in zip(programs, outcomes, strict=True):
        verdicts.append(_crashed(job, path, outcome) if isinstance(outcome, Failure) else outcome)
        _print(job, path, verdicts[-1], output)
    if output_format == "sarif":
        from importlib.metadata import version

        results = [record for verdict in verdicts for record in verdict.records]
        click.echo(json.dumps(sarif.as_log(results, version("p4interp")), indent=2), output)
    if known and known.is_updated:
        _update_baseline(known, wanted, dict(zip(programs, verdicts, strict=True)))
    click.get_current_context().exit(max(verdict.status for verdict in verdicts))


def _stems(programs: Sequence[str]) -> Iterator[str]:
    """A name for each program's counterexamples. Namesakes get numbers."""
    taken = set()
    for program in programs:
        stem, number = Path(program).stem, 1
        while stem.casefold() in taken:
            number += 1
            stem = f"{Path(program).stem}-{number}"
        taken.add(stem.casefold())
        yield stem


def _read_baseline(path: str, is_updated: bool) -> _Baseline:
    from p4interp.analysis.baseline import read_baseline

    is_new = is_updated and not Path(path).exists()
    return _Baseline(path, {} if is_new else read_baseline(path), is_updated)


def _update_baseline(baseline: _Baseline, wanted: Wanted, verdicts: dict[str, _Verdict]) -> None:
    """What was not checked now, or not to the end, keeps its earlier findings."""
    from p4interp.analysis.baseline import relative_name, write_baseline

    checkers = [name for name, ran in (("safep4", wanted.safep4), ("pi4", wanted.pi4)) if ran]
    counts = Counter(baseline.counts)
    for path, verdict in verdicts.items():
        if verdict.accepted is not None:
            program = relative_name(path, baseline.path)
            for old in [each for each in counts if each.program == program]:
                if old.checker in checkers:
                    del counts[old]
            counts.update(verdict.accepted)
    write_baseline(baseline.path, counts)


def _check_file(job: _Job, item: tuple[str, str]) -> _Verdict:
    collect_rarely()
    path, stem = item
    sieve, status = None, 0
    if baseline := job.baseline:
        from p4interp.analysis.baseline import Sieve

        sieve = Sieve(baseline.path, None if baseline.is_updated else baseline.counts, path)
    check = Check(job.wanted, path, stem, sieve)
    try:
        check.run()
        has_ended = not job.wanted.pi4 or bool(check.proof and check.proof.is_complete)
    except P4Error as error:
        check.diagnostics += error.diagnostics
        status, has_ended = error.exit_status, False
    if any(each.severity == "error" for each in check.diagnostics):
        status = max(status, 1)
    notes = list(check.notes())
    if sieve and sieve.accepted:
        notes.append(f"findings that the baseline accepts: {sieve.accepted.total()}")
    verdict = _verdict(job, path, status, list(dict.fromkeys(check.diagnostics)))
    return verdict._replace(
        text=verdict.text + "".join(f"note: {printable(note)}\n" for note in notes),
        types=check.types,
        proof=check.limits_of_proof(),
        accepted=sieve.accepted if sieve and has_ended else None,
    )


def _crashed(job: _Job, path: str, failure: Failure) -> _Verdict:
    diagnostic = bugs.internal(f"{path}: {failure.message}")
    return _verdict(job, path, bugs.EXIT_STATUS, [diagnostic])


def _verdict(job: _Job, path: str, status: int, diagnostics: list[Diagnostic]) -> _Verdict:
    if job.output_format == "text":
        text = "".join(f"{render(each, job.colour)}\n\n" for each in diagnostics)
        return _Verdict(status, text, [])
    convert = sarif.as_result if job.output_format == "sarif" else as_json
    return _Verdict(status, "", [convert(each, path) for each in diagnostics])


def _print(job: _Job, path: str, verdict: _Verdict, output: TextIO) -> None:
    if job.output_format == "json":
        record = {"file": path, "ok": verdict.status == 0, "diagnostics": verdict.records}
        if job.wanted.shows_types:
            record["types"] = dict(verdict.types)
        if verdict.proof:
            record["pi4"] = verdict.proof
        click.echo(json.dumps(record), output)
    elif job.output_format == "text":
        write(verdict.text, sys.stderr)
        for stage, type_ in verdict.types:
            write(printable(f"after {stage}: {type_}") + "\n", output)
        write(f"{printable(path)}: {'failed' if verdict.status else 'ok'}\n", output)
