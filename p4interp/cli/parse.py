"""`p4interp parse`"""

import sys

import click

from p4interp.cli.options import program_options
from p4interp.frontend.extensions import lower as lower_extensions
from p4interp.frontend.syntax.printer import show
from p4interp.loading import ProgramOptions, parse_program
from p4interp.support.diagnostics.render import printable, report, write


@click.command(short_help="Print a program as it was parsed.")
@click.argument("program", metavar="PROG")
@click.option("--lower", is_flag=True, help="Turn language extensions into standard P4.")
@program_options
def parse(program: str, lower: bool, options: ProgramOptions) -> None:
    """Print a program as parsed, with macros expanded and its own includes in place.

    \b
    Example:
      p4interp parse -D WITH_IPV6 router.p4
    """
    tree = parse_program(program, options)
    report(tree.warnings)
    text = show(lower_extensions(tree) if lower else tree)
    write(printable(text, keep="\n\t") if sys.stdout.isatty() else text, sys.stdout)
