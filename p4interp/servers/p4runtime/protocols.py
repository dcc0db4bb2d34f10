"""Where a running switch and its P4Runtime server meet. It needs no extra to be imported."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple, Protocol, TypeVar

if TYPE_CHECKING:
    from p4interp.loading import ProgramOptions, RunOptions
    from p4interp.switch import OpenSwitch

T = TypeVar("T")


class RunningSwitch(Protocol):
    """What the server drives. It calls from threads of its own."""

    @property
    def current(self) -> OpenSwitch:
        """What forwards packets now."""

    @property
    def options(self) -> ProgramOptions:
        """How to read a pushed program. The server adds `confined`."""

    @property
    def run(self) -> RunOptions:
        """How to run a pushed program."""

    @property
    def ports(self) -> Sequence[int]:
        """Those that are in use, which a pushed program's target must have."""

    def exclusively(self, function: Callable[[], T]) -> T:
        """Runs `function` between two packets, with the switch's clock set to the present."""

    def replace(self, opened: OpenSwitch) -> None:
        """Makes `opened` the current one. Called only from within `exclusively`."""

    def inject(self, data: bytes, port: int) -> None:
        """Has a packet arrive on `port`, or drops and counts it."""

    def count_drop(self, reason: str) -> None:
        """Counts a message that a controller did not get. Also called while forwarding."""

    def log(self, text: str) -> None:
        """Tells the user one line."""


class Server(Protocol):
    """What the switch calls. `packet_in` never waits."""

    @property
    def address(self) -> str:
        """Where it listens, with the port that the system chose if it was given 0."""

    def packet_in(self, data: bytes) -> bool:
        """Takes a packet that left on the CPU port. Whether any controller will get it."""

    def reloaded(self) -> None:
        """Catches up after something else has replaced `current`. Not within `exclusively`."""

    def stop(self) -> None: ...


class Tls(NamedTuple):
    """PEM files. With `client_authority`, controllers must show a certificate that it signed."""

    certificate: Path
    key: Path
    client_authority: Path | None = None
