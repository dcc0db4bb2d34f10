"""Filling in from `p4interp.toml` what a command line leaves out."""

from functools import wraps
from pathlib import Path
from typing import Any

import click

from p4interp.cli.options import Command, Decorator
from p4interp.support.project import FILE_NAME, Project, find_project

program_argument = click.argument("program", metavar="[PROG]", required=False)


def in_project(rest: str | None = None, argument: str = "program") -> Decorator:
    """Completes PROG, `options`, and any of `entries`, `plugins` and `run` that there are.

    It goes below the decorators that gather those. `rest` names the positional arguments that
    follow PROG: if PROG is left out, the first of them has taken its place. `argument` names PROG.
    """

    def decorate(command: Command) -> Command:
        @wraps(command)
        def complete(**given: Any) -> Any:
            program = given.pop(argument)
            if rest and program and not _may_be_program(program) and find_project().program:
                program, given[rest] = None, (program, *given[rest])
            project = find_project(program or ".")
            if not given.get("no_p4"):
                program = program or project_program(", or --no-p4" if "no_p4" in given else "")
                if "entries" in given:
                    given["entries"] = given["entries"] or project.entries_for(program)
            return command(**_with_settings(project, given | {argument: program}))

        return complete

    return decorate


def _with_settings(project: Project, given: dict[str, Any]) -> dict[str, Any]:
    """A command's arguments, with the project's settings wherever no flag has spoken."""
    given = given | {"options": given["options"].within(project)}
    if "plugins" in given:
        given["plugins"] = given["plugins"] or project.plugins
    if "run" in given:
        given["run"] = given["run"].within(project)
    return given


def project_program(alternative: str = "") -> str:
    """The program of the project that the current folder is in."""
    program = find_project().program
    if program is None:
        raise click.UsageError(f"give a program{alternative}, or set `program` in {FILE_NAME}")
    return program


def _may_be_program(word: str) -> bool:
    if word.lower().endswith(".p4"):
        return True
    from p4interp.dataplane.packets.reading import CAPTURE_SUFFIX

    try:
        return Path(word).is_file() and not CAPTURE_SUFFIX.search(word)
    except OSError:  # A packet in hex is too long for a name.
        return False
