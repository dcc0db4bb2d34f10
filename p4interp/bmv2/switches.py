"""`simple_switch` and `simple_switch_grpc`: BMv2's flags, as the settings of our live switch."""

import os
import re
import sys
from argparse import Namespace
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path

from p4interp.bmv2.file_ports import FilePorts
from p4interp.bmv2.flags import Parser, warn_of_ignored
from p4interp.bmv2.programs import Program, starting_program
from p4interp.dataplane.live.platform import require_linux
from p4interp.dataplane.live.running import run_until_signalled
from p4interp.dataplane.live.settings import Settings
from p4interp.loading import ProgramOptions, RunOptions
from p4interp.semantics.runtime.clock import SECOND
from p4interp.servers import thrift
from p4interp.servers.p4runtime.tls import Tls
from p4interp.servers.protocols import RunningSwitch, Server, StartServer
from p4interp.support.diagnostics import InputError
from p4interp.support.diagnostics.render import write

# Labs leave the log on while they measure, so on a busy machine it must give way to the packets.
MAX_TRACING_TIME = SECOND // 10

_GRPC = "simple_switch_grpc"
_TRACING_LEVELS = ("trace", "debug")


def run_switch(name: str, arguments: list[str]) -> int:
    given = _read_flags(name, arguments)
    warn_of_ignored(name, given.ignored)
    require_linux(name)
    _take_name(name)
    program = None if given.no_p4 else starting_program(given.program)
    settings = _settings(given, program, list(_more_servers(name, given, program)))
    counts = run_until_signalled(settings, program and program.source, _log_descriptor(given))
    write(f"{counts}\n", sys.stdout)
    return 0


def _more_servers(name: str, given: Namespace, program: Program | None) -> Iterator[StartServer]:
    if given.use_files is not None:
        yield partial(FilePorts, names=dict(given.interfaces), delay=given.use_files)
    settings = thrift.ThriftSettings(
        port=thrift.DEFAULT_PORT if given.thrift_port is None else given.thrift_port,
        host=given.thrift_ip,
        device_id=given.device_id,
        notifications=given.notifications_addr,
        allows_swap=given.allows_swap or given.no_p4,
        configuration=program and program.configuration,
    )
    # `simple_switch_grpc` is built with and without Thrift, and many scripts never ask for a port.
    is_optional = name == _GRPC and given.thrift_port is None
    yield partial(_serve_thrift_if_possible if is_optional else thrift.serve, settings=settings)


def _serve_thrift_if_possible(
    switch: RunningSwitch, settings: thrift.ThriftSettings
) -> Server | None:
    """The extra may be missing, or another switch that starts just now may have taken the port."""
    with suppress(InputError):
        return thrift.serve(switch, settings)
    return None


def _settings(given: Namespace, program: Program | None, servers: list[StartServer]) -> Settings:
    is_logging = given.log_console or given.log_file
    target_settings = {} if given.drop_port is None else {"drop_port": given.drop_port}
    return Settings(
        program=program and program.name,
        options=program.options if program else ProgramOptions(),
        run=RunOptions("auto", target_settings=target_settings),
        entries=(),
        interfaces=dict(given.interfaces) if given.use_files is None else {},
        pcap=given.pcap,
        trace="all" if is_logging and given.log_level in _TRACING_LEVELS else None,
        trace_time_limit=MAX_TRACING_TIME,
        grpc=given.grpc_server_addr,
        device_id=given.device_id,
        cpu_port=given.cpu_port,
        tls=_tls(given),
        priority_queues=given.priority_queues,
        hears_others_sending=True,
        more_servers=servers,
        names_captures_by_interface=True,
    )


def _tls(given: Namespace) -> Tls | None:
    if not given.grpc_server_ssl:
        return None
    authority = given.grpc_server_cacert if given.grpc_server_with_client_auth else None
    if not (given.grpc_server_cert and given.grpc_server_key):
        message = "--grpc-server-ssl needs --grpc-server-cert and --grpc-server-key"
        raise InputError.of("bad-option", message)
    if given.grpc_server_with_client_auth and not authority:
        message = "--grpc-server-with-client-auth needs --grpc-server-cacert"
        raise InputError.of("bad-option", message)
    return Tls(given.grpc_server_cert, given.grpc_server_key, authority)


def _log_descriptor(given: Namespace) -> int:
    """As BMv2 does, it adds `.txt` to a log file's name, and appends to the file."""
    if given.log_file:
        return os.open(f"{given.log_file}.txt", os.O_WRONLY | os.O_CREAT | os.O_APPEND, 0o666)
    return (sys.stdout if given.log_console else sys.stderr).fileno()


def _take_name(name: str) -> None:
    """`pkill` and `killall` then find the process. The kernel keeps the first 15 characters."""
    with suppress(OSError):
        Path("/proc/self/comm").write_text(name)


def _read_flags(name: str, arguments: list[str]) -> Namespace:
    parser = Parser(name, "Forwards packets as the program in a JSON file from `p4c` says.")
    add = parser.add_argument
    add("program", nargs="?", help="The JSON file, or a P4 file.")
    add("--no-p4", action="store_true", help="Start with no program.")
    add("-i", "--interface", dest="interfaces", action="append", default=[], type=port_at_interface)
    add("--pcap", nargs="?", const=".", type=Path, metavar="DIR", help="Record each interface.")
    add("--use-files", type=int, metavar="SECONDS", help="Ports are NAME_in.pcap, NAME_out.pcap.")
    add("--thrift-port", type=unsigned, metavar="PORT", help="Default: 9090.")
    add("--thrift-ip", default=thrift.LOOPBACK, metavar="HOST", help="Default: loopback.")
    add("--notifications-addr", metavar="ADDRESS", help="For nanomsg: ipc://PATH, tcp://HOST:PORT.")
    add("--enable-swap", dest="allows_swap", action="store_true", default=name == _GRPC)
    add("--disable-swap", dest="allows_swap", action="store_false", default=name == _GRPC)
    add("--device-id", type=unsigned, default=0, metavar="N")
    add("--drop-port", type=unsigned, metavar="N", help="Default: 511.")
    add("--priority-queues", type=unsigned, metavar="N", help="For each port.")
    add("--log-console", action="store_true", help="Explain packets on standard output.")
    add("--log-file", metavar="NAME", help="Explain packets in NAME.txt.")
    add("-L", "--log-level", choices=(*_TRACING_LEVELS, "info", "warn", "error", "off"))
    add("--log-flush", action="store_true", help="Implied.")
    parser.set_defaults(log_level="trace")
    parser.ignore("--debugger")
    parser.ignore("--nanolog", "--debugger-addr", "--dump-packet-data", values=1)
    parser.ignore("--max-port-count", "--max-mc-groups", values=1)
    parser.ignore("--log-file-max-size", "--log-file-max-files", values=1)
    if name == _GRPC:
        _add_grpc_flags(parser)
    else:
        parser.set_defaults(grpc_server_addr=None, cpu_port=None, grpc_server_ssl=False)
    # BMv2 has the target's own flags after `--`.
    given = parser.parse_args([argument for argument in arguments if argument != "--"])
    if given.program is None and given.pcap and given.pcap.suffix == ".json":
        given.program, given.pcap = str(given.pcap), Path()
    if given.program is None and not given.no_p4:
        parser.error("give a JSON file, or --no-p4")
    if len(dict(given.interfaces)) < len(given.interfaces):
        parser.error("a port is bound twice")
    return given


def _add_grpc_flags(parser: Parser) -> None:
    add = parser.add_argument
    add("--grpc-server-addr", default="9559", metavar="HOST:PORT", help="Default: loopback's 9559.")
    add("--cpu-port", type=unsigned, metavar="N", help="The controller's port.")
    add("--grpc-server-ssl", action="store_true")
    add("--grpc-server-with-client-auth", action="store_true")
    for part in "cert", "key", "cacert":
        add(f"--grpc-server-{part}", type=Path, metavar="FILE")


# argparse names these two functions in its messages.


def port_at_interface(text: str) -> tuple[int, str]:
    if not (binding := re.fullmatch(r"([0-9]{1,10})@(.+)", text)):
        raise ValueError(text)
    return int(binding[1]), binding[2]


def unsigned(text: str) -> int:
    if not 0 <= (number := int(text)) < 2**64:
        raise ValueError(text)
    return number
