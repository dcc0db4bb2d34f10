"""`p4interp net`."""

import re
import signal
import sys
from contextlib import ExitStack
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory

import click

from p4interp.cli.options import program_options, run_options
from p4interp.dataplane.live.platform import require_linux, termination_signals
from p4interp.dataplane.live.settings import Settings
from p4interp.loading import ProgramOptions, RunOptions
from p4interp.support.diagnostics import InputError
from p4interp.support.diagnostics.render import report
from p4interp.support.project import find_project

_FOR_SWITCH = re.compile(r"([A-Za-z][A-Za-z0-9_]*)=(.*)", re.DOTALL)


@click.command(short_help="Build a network of hosts and switches.")
@click.argument("topology_file", metavar="TOPOLOGY")
@click.argument("command", metavar="[-- COMMAND]", nargs=-1)
@click.option(
    "--program",
    "programs",
    metavar="[SWITCH=]PROG",
    multiple=True,
    help="The default is the program that the topology names, or the one beside it.",
)
@click.option(
    "--entries", metavar="SWITCH=FILE", multiple=True, help="Load this instead of the topology's."
)
@click.option(
    "--trace",
    "traces",
    metavar="SWITCH[=FILTER]",
    multiple=True,
    help="Explain a switch's packets, or those such as `tcp port 80`.",
)
@click.option(
    "--pcap", type=click.Path(path_type=Path), metavar="DIR", help="Record ports in DIR/SWITCH."
)
@click.option("--watch", is_flag=True, help="Reload programs and entries when they are saved.")
@program_options
@run_options("auto")
def net(
    topology_file: str,
    command: tuple[str, ...],
    programs: tuple[str, ...],
    entries: tuple[str, ...],
    traces: tuple[str, ...],
    pcap: Path | None,
    watch: bool,
    options: ProgramOptions,
    run: RunOptions,
) -> int:
    """Build hosts and switches in network namespaces, and offer a prompt.

    TOPOLOGY is a topology.json as in the P4 tutorials, or a p4app.json as for p4-utils. With
    COMMAND, such as `pingall` or `h1 ping -c1 h2`, run that instead and exit with its status.

    \b
    Example:
      p4interp net examples/router/network/topology.json -- pingall
    """
    require_linux("net")
    if not find_spec("pyroute2"):
        hint = "install the extra: pip install 'p4interp[net]'"
        raise InputError.of("missing-extra", "`net` needs the module `pyroute2`", hint=hint)
    from p4interp.dataplane.net.plan import Choices, plan
    from p4interp.dataplane.net.topology_file import read_topology

    defaults = [text for text in programs if not _FOR_SWITCH.fullmatch(text)]
    if len(defaults) > 1:
        raise click.UsageError("only one --program can go without SWITCH=")
    choices = Choices(
        program=defaults[0] if defaults else None,
        programs={given[1]: given[2] for given in map(_FOR_SWITCH.fullmatch, programs) if given},
        entries=_entries_by_switch(entries),
        traces={name: rest or "all" for name, _, rest in (t.partition("=") for t in traces)},
        serves_grpc=bool(find_spec("grpc") and find_spec("p4")),
        serves_thrift=bool(find_spec("thrift")),
    )
    topology = read_topology(topology_file)
    project = find_project(topology_file)
    options, run = options.within(project), run.within(project)
    if not defaults and not any(node.program for node in topology.switches.values()):
        choices = choices._replace(program=project.program)
    plans = plan(topology, choices, Settings(None, options, run, (), {}, pcap, watch=watch))
    report(topology.warnings)

    from p4interp.bmv2.install import install
    from p4interp.dataplane.net.network import build
    from p4interp.dataplane.net.prompt import Prompt

    for number in termination_signals():
        signal.signal(number, lambda number, _: sys.exit(128 + number))
    with ExitStack() as stack:
        scratch = Path(stack.enter_context(TemporaryDirectory(prefix="p4interp-net-")))
        install(scratch)
        prompt = Prompt(stack.enter_context(build(topology, plans, scratch)))
        if command:
            return prompt.run_words(command)
        if sys.stdin is None:  # The shell has closed it.
            return 0
        if not sys.stdin.isatty():
            return prompt.run_script()
        prompt.converse()
        return 0


def _entries_by_switch(texts: tuple[str, ...]) -> dict[str, list[str]]:
    entries: dict[str, list[str]] = {}
    for text in texts:
        if not (given := _FOR_SWITCH.fullmatch(text)):
            raise click.UsageError(f"say which switch gets the entries, as in --entries s1={text}")
        entries.setdefault(given[1], []).append(given[2])
    return entries
