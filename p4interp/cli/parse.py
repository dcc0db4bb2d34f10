"""`p4interp parse`"""

import sys

import click

from p4interp.cli.options import program_options
from p4interp.cli.project import in_project, program_argument
from p4interp.frontend.extensions import desugar
from p4interp.frontend.syntax import ast
from p4interp.frontend.syntax.printer import show
from p4interp.loading import ProgramOptions, read_program
from p4interp.support.diagnostics.render import printable, report, write


@click.command(short_help="Print a program as it was parsed.")
@program_argument
@click.option("--lower", is_flag=True, help="Turn P4_14 and extensions into standard P4_16.")
@program_options
@in_project()
def parse(program: str, lower: bool, options: ProgramOptions) -> None:
    """Print a program as parsed, with macros expanded and its own includes in place.

    \b
    Example:
      p4interp parse -D WITH_IPV6 router.p4
    """
    tree = read_program(program, options)
    if isinstance(tree, ast.Program):
        text, warnings = show(desugar(tree) if lower else tree), tree.warnings
    else:
        text, warnings = tree.as_p4_16() if lower else (tree.as_written(), tree.warnings)
    report(warnings)
    write(printable(text, keep="\n\t") if sys.stdout.isatty() else text, sys.stdout)
