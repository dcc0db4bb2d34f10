"""`p4interp switch`."""

from __future__ import annotations

import json
import re
import sys
from dataclasses import replace
from pathlib import Path

import click

from p4interp.cli.options import format_option, program_options, run_options
from p4interp.cli.project import in_project, program_argument
from p4interp.dataplane.live.platform import require_linux
from p4interp.dataplane.live.settings import Settings
from p4interp.loading import ProgramOptions, RunOptions
from p4interp.semantics.runtime.queues import MAX_PRIORITIES
from p4interp.servers.p4runtime.tls import Tls
from p4interp.support.diagnostics.render import write

_PEM = click.Path(exists=True, dir_okay=False, path_type=Path)


@click.command(short_help="Forward packets between Linux interfaces.")
@program_argument
@click.argument("more_bindings", metavar="", nargs=-1)
@click.option("--no-p4", is_flag=True, help="Start with no program: a controller pushes one.")
@click.option("--entries", metavar="FILE", multiple=True, help="Table entries and other state.")
@click.option(
    "-i",
    "--interface",
    "bindings",
    metavar="PORT@INTERFACE...",
    multiple=True,
    help="Bind a port to a Linux interface.",
)
@click.option(
    "--pcap",
    type=click.Path(path_type=Path),
    metavar="DIR",
    help="Record what leaves in portN.pcap, and what arrives in portN_in.pcap.",
)
@click.option("--trace", metavar="FILTER", help="Explain packets: `all`, `icmp`, `tcp port 80`.")
@click.option("--watch", is_flag=True, help="Reload the program and the entries when saved.")
@click.option(
    "--priority-queues",
    type=click.IntRange(1, MAX_PRIORITIES),
    metavar="N",
    help="Give each port only N queues, and drop packets of a higher priority.",
)
@click.option("--grpc", metavar="[HOST:]PORT", help="Serve P4Runtime; on loopback without HOST.")
@click.option(
    "--device-id", type=click.IntRange(0, 2**64 - 1), metavar="N", help="For P4Runtime. Default: 0."
)
@click.option("--cpu-port", type=click.IntRange(0), metavar="N", help="The controller's port.")
@click.option("--tls-cert", type=_PEM, metavar="FILE", help="The server's certificate, as PEM.")
@click.option("--tls-key", type=_PEM, metavar="FILE", help="Its private key.")
@click.option(
    "--tls-client-ca", type=_PEM, metavar="FILE", help="Admit only controllers that this signed."
)
@format_option()
@program_options
@run_options("auto")
@in_project("more_bindings")
def switch(
    program: str | None,
    more_bindings: tuple[str, ...],
    no_p4: bool,
    bindings: tuple[str, ...],
    entries: tuple[str, ...],
    pcap: Path | None,
    trace: str | None,
    watch: bool,
    priority_queues: int | None,
    grpc: str | None,
    device_id: int | None,
    cpu_port: int | None,
    tls_cert: Path | None,
    tls_key: Path | None,
    tls_client_ca: Path | None,
    output_format: str,
    options: ProgramOptions,
    run: RunOptions,
) -> None:
    """Forward packets between Linux interfaces until Ctrl-C, then print the counts.

    \b
    Example:
      sudo p4interp switch examples/router/router.p4 --entries examples/router/routes.yaml \\
          -i 1@veth1 -i 3@veth3 --trace icmp --watch
    """
    if no_p4 and program and "@" in program:  # As in `-i 1@veth1 2@veth2`.
        more_bindings = (program, *more_bindings)
        program = None
    if no_p4 and grpc is None:
        raise click.UsageError("--no-p4 needs --grpc, so that a controller can push a program")
    if no_p4 and (program or entries or watch):
        raise click.UsageError("--no-p4 goes with no program, --entries or --watch")
    interfaces = _interfaces([*bindings, *more_bindings])
    if not interfaces and grpc is None:
        raise click.UsageError("give the switch a port, as in `-i 1@veth1`")
    if grpc is None and (tls_cert or device_id is not None or cpu_port is not None):
        raise click.UsageError("--device-id, --cpu-port and --tls-cert need --grpc")
    if cpu_port in interfaces:
        raise click.UsageError(f"port {cpu_port} cannot be both an interface and the CPU port")
    tls = Tls(tls_cert, tls_key, tls_client_ca) if tls_cert and tls_key else None
    if not tls and (tls_cert or tls_key or tls_client_ca):
        raise click.UsageError("TLS needs both --tls-cert and --tls-key")
    require_linux("switch")
    from p4interp.dataplane.live.running import run_until_signalled

    serving = grpc, device_id or 0, cpu_port, tls
    settings = Settings(program, options, run, entries, interfaces, pcap, trace, watch, *serving)
    counts = run_until_signalled(replace(settings, priority_queues=priority_queues))
    write(f"{json.dumps(counts.as_json()) if output_format == 'json' else counts}\n", sys.stdout)


def _interfaces(bindings: list[str]) -> dict[int, str]:
    interfaces: dict[int, str] = {}
    for binding in bindings:
        if not (given := re.fullmatch(r"([0-9]{1,20})@(.+)", binding)):
            raise click.UsageError(f"{binding!r} is not PORT@INTERFACE, such as 1@veth1")
        port, name = int(given[1]), given[2]
        if port in interfaces:
            raise click.UsageError(f"port {port} is bound twice")
        if name in interfaces.values():
            raise click.UsageError(f"the interface {name!r} is bound twice")
        interfaces[port] = name
    return interfaces
