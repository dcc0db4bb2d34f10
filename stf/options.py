"""The options that say how to run a test, which the command and the pytest plug-in share."""

from dataclasses import replace
from functools import wraps
from typing import Any

import click

from p4interp.cli.options import Command, program_options, run_options
from p4interp.loading import ProgramOptions, RunOptions

from .tester import Tester

_ALL_POLICIES = "all"


def tester_options(command: Command) -> Command:
    """Passes `tester: Tester` and `program: str | None`."""

    @click.option("--program", metavar="PROG", help="Test this program, not the one beside a test.")
    @click.option("--entries", metavar="FILE", multiple=True, help="Load these before each test.")
    @program_options
    @run_options("reference", _ALL_POLICIES)
    @wraps(command)
    def gather(
        options: ProgramOptions, run: RunOptions, entries: tuple[str, ...], **others: Any
    ) -> Any:
        tries_all = str(run.havoc) == _ALL_POLICIES
        first = replace(run, havoc="target") if tries_all else run
        return command(tester=Tester(options, first, entries, tries_all), **others)

    return gather
