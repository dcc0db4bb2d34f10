"""`p4interp info`."""

import json

import click

from p4interp.cli.options import format_option, program_options
from p4interp.cli.output import claim_output
from p4interp.cli.project import in_project
from p4interp.loading import ProgramOptions, RunOptions, link, load_program
from p4interp.support.diagnostics.render import write


@click.command(short_help="List a program's tables, actions and externs.")
@click.argument("path", metavar="[PROG]", required=False)
@click.option("--dot", is_flag=True, help="Draw the parsers and controls, for Graphviz.")
@click.option("--python", is_flag=True, help="Print the Python that the program compiles to.")
@click.option("--c", is_flag=True, help="Print the C that the program compiles to.")
@click.option("--p4info", is_flag=True, help="Print P4Info as protobuf text, as p4c does.")
@click.option("--entries-template", is_flag=True, help="Print an entries file to fill in.")
@click.option("--plugin", "plugins", metavar="FILE.py", multiple=True, help="Externs in Python.")
@format_option()
@program_options
@in_project(argument="path")
def info(
    path: str,
    plugins: tuple[str, ...],
    output_format: str,
    options: ProgramOptions,
    **views: bool,
) -> None:
    """List a program's tables, actions and externs, under the names that entries use.

    \b
    Examples:
      p4interp info examples/router/router.p4
      p4interp info examples/router/router.p4 --dot | dot -Tsvg > router.svg
    """
    chosen = [f"--{view.replace('_', '-')}" for view, is_chosen in views.items() if is_chosen]
    if output_format == "json":
        chosen.append("--format json")
    if len(chosen) > 1:
        raise click.UsageError(f"choose one of {' and '.join(chosen)}")
    output = claim_output(bool(chosen))
    program = load_program(path, options)
    if views["dot"]:
        from p4interp.explain.info.dot import to_dot
        from p4interp.explain.info.graph import graphs

        text = to_dot(graphs(program))
    elif views["python"]:
        from p4interp.backends.python import compile_pipeline

        text = compile_pipeline(link(program, options, RunOptions(plugins=plugins))).source
    elif views["c"]:
        from p4interp.backends.c.generation.source import generate
        from p4interp.midend.cfg import build_program

        pipeline = link(program, options, RunOptions(plugins=plugins))
        text = generate(pipeline, build_program(pipeline)).text
    elif views["p4info"]:
        from p4interp.control.p4info import describe

        text = describe(link(program, options, RunOptions(plugins=plugins)))
    elif views["entries_template"]:
        from p4interp.explain.info.template import entries_template

        text = entries_template(link(program, options, RunOptions(plugins=plugins)).runtime)
    else:
        from p4interp.explain.info import inventory

        listed = inventory.take(program)
        text = json.dumps(listed) if output_format == "json" else inventory.render(listed)
    write(text.rstrip("\n") + "\n", output)
