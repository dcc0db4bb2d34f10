"""All that says how one live switch runs."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from p4interp.dataplane.live.wires import Shape
from p4interp.loading import ProgramOptions, RunOptions
from p4interp.servers.p4runtime.tls import Tls
from p4interp.servers.protocols import StartServer


@dataclass(frozen=True)
class Settings:
    program: str | None  # Without one, the switch waits for a controller to push one.
    options: ProgramOptions
    run: RunOptions
    entries: Sequence[str]
    interfaces: Mapping[int, str]  # By port.
    pcap: Path | None = None
    trace: str | None = None  # A filter.
    watch: bool = False
    grpc: str | None = None
    device_id: int = 0
    cpu_port: int | None = None
    tls: Tls | None = None
    leaving: Mapping[int, Shape] = field(default_factory=dict)  # The links' shapes, by port.
    arriving: Mapping[int, Shape] = field(default_factory=dict)
    priority_queues: int | None = None  # For each port. Without a number, one for each priority.
    hears_others_sending: bool = False  # On its own interfaces, as BMv2 does.
    trace_time_limit: int | None = None  # Nanoseconds in each second.
    skips_refused_commands: bool = False  # Of the entries files, as `simple_switch_CLI` does.
    more_servers: Sequence[StartServer] = ()  # Beside P4Runtime.
    names_captures_by_interface: bool = False  # As BMv2 does: `s1-eth1_in.pcap`.
