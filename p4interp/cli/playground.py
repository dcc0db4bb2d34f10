"""`p4interp playground`."""

from contextlib import suppress
from pathlib import Path

import click

from p4interp.cli.options import program_options
from p4interp.loading import ProgramOptions
from p4interp.support.project import find_project

# The browser keeps what is typed for each port, so the usual one is fixed.
_USUAL_PORT = 8416


@click.command()
@click.argument("program", metavar="[PROG]", required=False, type=Path)
@click.option("--entries", metavar="FILE", type=Path, help="Open these entries with PROG.")
@click.option(
    "--port",
    type=click.IntRange(0, 65535),
    default=_USUAL_PORT,
    show_default=True,
    metavar="N",
    help="Listen on this port of 127.0.0.1. 0 takes any that is free.",
)
@program_options
def playground(
    program: Path | None, entries: Path | None, port: int, options: ProgramOptions
) -> None:
    """Edit, check and step through programs in the browser.

    The page edits a copy of PROG, and never writes to the file.

    \b
    Example:
      p4interp playground examples/router/router.p4 --entries examples/router/routes.yaml
    """
    from p4interp.servers.playground.menu import Menu
    from p4interp.servers.playground.server import Server

    if entries and not program:
        raise click.UsageError("--entries needs PROG")
    project = find_project(program or ".").without_code()
    if opened := str(program) if program else project.program:
        program, options = Path(opened), options.within(project)
        if not entries and len(listed := project.entries_for(opened)) == 1:  # The page has one.
            entries = Path(listed[0])
    with suppress(KeyboardInterrupt), Server(Menu(program, entries, options), port) as server:
        click.echo(f"The playground is at {server.url} (Ctrl-C stops it)")
        server.serve_forever()
