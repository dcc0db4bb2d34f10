"""`p4interp bmv2`."""

import sys
from pathlib import Path

import click

from p4interp import bmv2 as stand_ins
from p4interp.support.diagnostics.render import printable, write


@click.command(
    short_help="Stand in for the commands of p4c and BMv2.",
    context_settings={"allow_interspersed_args": False},
)
@click.option(
    "--install",
    "folder",
    type=click.Path(file_okay=False, path_type=Path),
    metavar="DIR",
    help="Write the commands into DIR, and the modules for controllers into DIR/python.",
)
@click.argument("name", metavar="[COMMAND]", type=click.Choice(stand_ins.COMMANDS), required=False)
@click.argument("arguments", metavar="[ARGUMENT]...", nargs=-1, type=click.UNPROCESSED)
def bmv2(folder: Path | None, name: str | None, arguments: tuple[str, ...]) -> int:
    """Install stand-ins for p4c, p4c-bm2-ss, p4test, simple_switch, simple_switch_grpc and
    simple_switch_CLI, or run one of them.

    \b
    Examples:
      p4interp bmv2 --install ~/bmv2
      p4interp bmv2 p4c examples/router/router.p4 -o build
    """
    if (folder is None) == (name is None):
        raise click.UsageError("give either --install DIR or a command")
    if name is not None:
        return stand_ins.run(name, list(arguments))
    assert folder is not None
    from shlex import quote

    from p4interp.bmv2.install import install

    install(folder := folder.absolute())
    exports = f"PATH={quote(str(folder))}:$PATH PYTHONPATH={quote(str(folder / 'python'))}"
    write(f"Installed. To use the stand-ins:\n  export {printable(exports)}\n", sys.stdout)
    return 0
