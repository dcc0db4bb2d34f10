"""The options that the command and the pytest plug-in share."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial, wraps
from pathlib import Path
from typing import Any, NamedTuple

import click

from p4interp.cli.options import Command, program_options, run_options
from p4interp.loading import ProgramOptions, RunOptions
from p4interp.support.writing import protect_inputs

from .tester import Tester

_ALL_POLICIES = "all"
_INPUT_SUFFIXES = (".p4", ".stf")


class Settings(NamedTuple):
    tester: Tester
    program: str | None
    shows_coverage: bool
    lcov: Path | None

    def protect(self, inputs: Sequence[str | Path], junit: Path | None = None) -> None:
        """Refuses a report that would overwrite one of these, or a file that an option names."""
        named = [self.program, self.tester.options.target, *self.tester.entries]
        inputs = [*inputs, *filter(None, named), *self.tester.run.plugins]
        for option, report in ("--junit", junit), ("--lcov", self.lcov):
            protect_inputs([report] if report else [], inputs, option)


def _report_path(_: click.Context, __: click.Parameter, path: str | None) -> Path | None:
    """`--junit a.stf b.stf` is a slip that would destroy a test."""
    if path and path.lower().endswith(_INPUT_SUFFIXES):
        raise click.BadParameter(f"{path} is an input, so it will not be overwritten")
    return Path(path) if path else None


report_option = partial(
    click.option, metavar="FILE", type=click.Path(dir_okay=False), callback=_report_path
)


def tester_options(command: Command) -> Command:
    """Passes `settings: Settings`."""

    @click.option("--program", metavar="PROG", help="Test this program, not the one beside a test.")
    @click.option("--entries", metavar="FILE", multiple=True, help="Load these before each test.")
    @program_options
    @run_options("reference", _ALL_POLICIES)
    @click.option("--trace", is_flag=True, help="Explain the packets of a test that fails.")
    @click.option("--update", is_flag=True, help="Rewrite expectations that fail, so they hold.")
    @click.option("--coverage", is_flag=True, help="List what no test reached.")
    @report_option("--lcov", help="Write the coverage as LCOV.")
    @wraps(command)
    def gather(
        program: str | None,
        entries: tuple[str, ...],
        options: ProgramOptions,
        run: RunOptions,
        trace: bool,
        update: bool,
        coverage: bool,
        lcov: Path | None,
        **others: Any,
    ) -> Any:
        tries_all = str(run.havoc) == _ALL_POLICIES
        tester = Tester(
            options,
            replace(run, havoc="target") if tries_all else run,
            entries,
            tries_all_havoc=tries_all,
            measures_coverage=coverage or lcov is not None,
            traces_failures=trace,
            updates=update,
        )
        return command(settings=Settings(tester, program, coverage, lcov), **others)

    return gather
