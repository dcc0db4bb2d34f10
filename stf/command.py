"""`p4interp test`"""

import json
import sys
from collections import Counter
from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path

import click

from p4interp.cli.options import format_option, jobs_option
from p4interp.cli.output import claim_output
from p4interp.explain.coverage import Point
from p4interp.support.diagnostics import bugs
from p4interp.support.diagnostics.render import as_json, printable, render, uses_colour, write
from p4interp.support.gc_tuning import collect_rarely
from p4interp.support.parallel import Failure, ordered_map
from p4interp.support.writing import protect_inputs, write_file

from .coverage import as_lcov, summary
from .discovery import Case, find_cases
from .options import tester_options
from .tester import Result, Tester

_COLOURS = {"pass": "green", "fail": "red", "error": "yellow"}
_INPUT_SUFFIXES = (".p4", ".stf")


def _report_path(_: click.Context, __: click.Parameter, path: str | None) -> Path | None:
    """`--junit a.stf b.stf` is a slip that would destroy a test."""
    if path and path.lower().endswith(_INPUT_SUFFIXES):
        raise click.BadParameter(f"{printable(path)} is an input, so it will not be overwritten")
    return Path(path) if path else None


_report_option = partial(
    click.option, metavar="FILE", type=click.Path(dir_okay=False), callback=_report_path
)


@click.command()
@click.argument("paths", metavar="PATH...", nargs=-1, required=True)
@tester_options
@format_option()
@jobs_option
@click.option("--scheduler", metavar="ADDRESS", help="Run the tests on this Dask cluster.")
@_report_option("--junit", help="Write the results as JUnit XML.")
@click.option("--coverage", is_flag=True, help="List what no test reached.")
@_report_option("--lcov", help="Write the coverage as LCOV.")
def test(
    paths: tuple[str, ...],
    program: str | None,
    tester: Tester,
    output_format: str,
    jobs: int,
    scheduler: str | None,
    junit: Path | None,
    coverage: bool,
    lcov: Path | None,
) -> None:
    """Run STF tests. A PATH is a .stf file, a .p4 file or a folder.

    \b
    Example:
      p4interp test --jobs 2 --coverage examples/router
    """
    reports = {"--junit": junit, "--lcov": lcov}
    code = [*tester.run.plugins, *filter(None, [tester.options.target, program])]
    _spare_inputs(reports, [*tester.entries, *code, *paths])
    is_text = output_format == "text"
    output = claim_output(not is_text)
    tester.colour = is_text and uses_colour(sys.stdout)
    tester.measures_coverage = coverage or lcov is not None
    cases = [case for path in paths for case in find_cases(path, program)]
    outcomes = ordered_map(partial(_run, tester), cases, jobs, scheduler)
    results: list[tuple[str, Result]] = []
    hits: Counter[Point] = Counter()
    for case, outcome in zip(cases, outcomes, strict=True):
        result = _crashed(case, outcome) if isinstance(outcome, Failure) else outcome
        hits.update(result.coverage or {})
        results.append((case.name, result._replace(coverage=None)))
        if is_text:
            _show(case, result, len(results), len(cases), tester.colour)
        else:
            click.echo(json.dumps(_record(case, result)), output)

    _spare_inputs(reports, [name for _, result in results for name in result.files_read])
    if lcov:
        write_file(lcov, as_lcov(hits))
    if junit:
        from .junit import as_junit

        write_file(junit, as_junit(results))
    if coverage:
        write(f"{summary(hits)}\n", output if is_text else sys.stderr)
    if is_text:
        click.echo(_totals([result for _, result in results]))
    click.get_current_context().exit(max(result.exit_status for _, result in results))


def _spare_inputs(reports: Mapping[str, Path | None], inputs: Sequence[str | Path]) -> None:
    for option, report in reports.items():
        protect_inputs([report] if report else [], inputs, option)


def _run(tester: Tester, case: Case) -> Result:
    collect_rarely()
    return tester.test(case)


def _crashed(case: Case, failure: Failure) -> Result:
    bug = bugs.internal(f"{case.name}: {failure.message}")
    return Result(
        "error", bugs.EXIT_STATUS, str(bug), f"{render(bug)}\n\n", [as_json(bug, case.stf)]
    )


def _show(case: Case, result: Result, number: int, total: int, colour: bool) -> None:
    status = f"{result.status.upper():5}"
    if colour:
        status = click.style(status, fg=_COLOURS[result.status], bold=True)
    progress = f"[{number:>{len(str(total))}}/{total}]"
    write(f"{progress} {status} {printable(case.name)}\n{result.report}", sys.stdout)


def _record(case: Case, result: Result) -> dict[str, object]:
    return {
        "test": case.name,
        "status": result.status,
        "message": result.message,
        "diagnostics": result.diagnostics,
        **({"havoc": result.havoc} if result.havoc else {}),
    }


def _totals(results: Sequence[Result]) -> str:
    counts = Counter(result.status for result in results)
    text = f"{counts['pass']} passed"
    if counts["fail"]:
        text += f", {counts['fail']} failed"
    if counts["error"]:
        text += f", {counts['error']} could not run"
    return text
