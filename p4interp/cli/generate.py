"""`p4interp generate`"""

import json
from contextlib import suppress
from pathlib import Path

import click

from p4interp.analysis import testgen
from p4interp.analysis.symbolic.deadline import Deadline, OutOfTime
from p4interp.cli.options import format_option, program_options
from p4interp.cli.output import claim_output
from p4interp.cli.progress import progress_line
from p4interp.cli.project import in_project, program_argument
from p4interp.control import ControlPlane, load_entries
from p4interp.loading import ProgramOptions, RunOptions, link, load_program
from p4interp.support.diagnostics import P4Error
from p4interp.support.diagnostics.render import printable, report, write
from p4interp.support.project import find_project


@click.command(short_help="Write STF tests that cover a program.")
@program_argument
@click.option("--out", required=True, metavar="DIR", help="Write the tests into this folder.")
@click.option("--entries", metavar="FILE", multiple=True, help="Keep to these table entries.")
@click.option(
    "--timeout",
    type=click.FloatRange(0),
    default=480,
    show_default=True,
    metavar="SECONDS",
    help="Then write the tests that are done.",
)
@click.option("--seed", type=int, default=0, metavar="N", help="Seed the values that are free.")
@click.option("--plugin", "plugins", metavar="FILE.py", multiple=True, help="Externs in Python.")
@format_option()
@program_options
@in_project()
def generate(
    program: str,
    out: str,
    entries: tuple[str, ...],
    timeout: float,
    seed: int,
    plugins: tuple[str, ...],
    output_format: str,
    options: ProgramOptions,
) -> None:
    """Write STF tests that reach all that can be reached, and say why the rest cannot.

    \b
    Example:
      p4interp generate examples/router/router.p4 --out generated
    """
    from p4interp.analysis.testgen.suite import Suite  # This imports Z3, which `--help` can spare.
    from p4interp.analysis.testgen.writing import Folder

    output, deadline, generator = claim_output(output_format == "json"), Deadline(timeout), None
    folder = Folder(Path(out), program, options.defines)
    with suppress(OutOfTime), progress_line(program) as progress, deadline.enforced():
        pipeline = link(load_program(program, options), options, RunOptions(plugins=plugins))
        control = ControlPlane(pipeline)
        report([warning for path in entries for warning in load_entries(control, path)])
        generator = testgen.prepare(pipeline, deadline, bool(entries), seed, progress)
        report(generator.warnings)
        generator.run()
    if generator is None:
        raise P4Error.of("timeout", f"{program} was not loaded in time", hint="raise --timeout")
    # `test` loads a project's entries by itself, and would refuse them a second time.
    are_loaded = bool(find_project(folder.program).entries_for(str(folder.program)))
    suite = Suite(generator, includes_entries=not are_loaded)
    if suite.tests or deadline.seconds_left > 0:  # To have found nothing in time replaces nothing.
        folder.write(suite.tests)
    if output_format == "json":
        click.echo(json.dumps(suite.as_json()), output)
        return
    unportable = sum(not test.is_portable for test in suite.tests)
    note = f" ({unportable} that p4c's runner cannot read)" if unportable else ""
    lines = [*suite.lines(), f"tests written to {out}: {len(suite.tests)}{note}"]
    write("".join(f"{printable(line)}\n" for line in lines), output)
