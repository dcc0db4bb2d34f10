"""All that says how one live switch runs."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from p4interp.dataplane.live.wires import Shape
from p4interp.loading import ProgramOptions, RunOptions
from p4interp.servers.p4runtime.protocols import Tls


@dataclass(frozen=True)
class Settings:
    program: str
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
    leaving: Mapping[int, Shape] = field(default_factory=dict)
    arriving: Mapping[int, Shape] = field(default_factory=dict)

    @property
    def ports(self) -> list[int]:
        return [*self.interfaces] if self.cpu_port is None else [*self.interfaces, self.cpu_port]
