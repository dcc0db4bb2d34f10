"""`p4interp test`"""

import json
import shutil
import sys
from collections import Counter
from collections.abc import Sequence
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
from p4interp.support.project import find_project
from p4interp.support.writing import write_file

from .coverage import as_lcov, summary
from .discovery import Case, find_cases
from .options import Settings, report_option, tester_options
from .tester import Result, Tester

_COLOURS = {"pass": "green", "fail": "red", "error": "yellow"}


@click.command()
@click.argument("paths", metavar="[PATH]...", nargs=-1)
@tester_options
@format_option()
@jobs_option
@click.option("--scheduler", metavar="ADDRESS", help="Run the tests on this Dask cluster.")
@report_option("--junit", help="Write the results as JUnit XML.")
def test(
    paths: tuple[str, ...],
    settings: Settings,
    output_format: str,
    jobs: int,
    scheduler: str | None,
    junit: Path | None,
) -> None:
    """Run STF tests. A PATH is a .stf file, a .p4 file or a folder.

    With no PATH, it runs all the tests in the folder of p4interp.toml.

    \b
    Example:
      p4interp test --jobs 2 --coverage examples/router
    """
    paths = paths or (_project_folder(),)
    settings.protect(paths, junit)
    is_text, tester = output_format == "text", settings.tester
    output = claim_output(not is_text)
    tester.colour = is_text and uses_colour(sys.stdout)
    tester.width = shutil.get_terminal_size((100, 0)).columns
    cases = [case for path in paths for case in find_cases(path, settings.program)]
    outcomes = ordered_map(partial(_run, tester), cases, jobs, scheduler)
    results: list[tuple[str, Result]] = []
    hits: Counter[Point] = Counter()
    for case, outcome in zip(cases, outcomes, strict=True):
        result = _crashed(case, outcome) if isinstance(outcome, Failure) else outcome
        hits.update(result.coverage or {})
        results.append((case.name, result._replace(coverage=None, traces=())))
        if is_text:
            _show(case, result, len(results), len(cases), tester.colour)
        else:
            click.echo(json.dumps(_record(case, result)), output)

    if junit or settings.lcov:
        settings.protect([name for _, result in results for name in result.files_read], junit)
    if settings.lcov:
        write_file(settings.lcov, as_lcov(hits))
    if junit:
        from .junit import as_junit

        write_file(junit, as_junit(results))
    if settings.shows_coverage:
        write(f"{summary(hits)}\n", output if is_text else sys.stderr)
    if is_text:
        click.echo(_totals([result for _, result in results]))
    click.get_current_context().exit(max(result.exit_status for _, result in results))


def _project_folder() -> str:
    project = find_project()
    if not project.file:
        raise click.UsageError("Missing argument 'PATH...'.")
    return project.folder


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
        **({"traces": result.traces} if result.traces else {}),
        **({"diff": result.difference} if result.difference else {}),
    }


def _totals(results: Sequence[Result]) -> str:
    counts = Counter(result.status for result in results)
    text = f"{counts['pass']} passed"
    if counts["fail"]:
        text += f", {counts['fail']} failed"
    if counts["error"]:
        text += f", {counts['error']} could not run"
    if updated := sum(bool(result.difference) for result in results):
        text += f"; {updated} updated"
    return text
