"""Where a running switch and its servers meet. This module needs no extra to be imported."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple, Protocol, TypeVar

if TYPE_CHECKING:
    from p4interp import ir
    from p4interp.loading import ProgramOptions
    from p4interp.support.diagnostics import Source
    from p4interp.switch import OpenSwitch

T = TypeVar("T")


class PortStatus(NamedTuple):
    number: int
    interface: str
    is_up: bool
    packets_in: int = 0
    packets_out: int = 0


class RunningSwitch(Protocol):
    """What a server drives, from threads of its own. Several servers may share one switch."""

    @property
    def current(self) -> OpenSwitch | None:
        """What forwards packets now. A switch may start with no program."""

    @property
    def options(self) -> ProgramOptions:
        """How the user asked for programs to be read."""

    @property
    def folders(self) -> Sequence[Path]:
        """Where the source of a pushed JSON file may lie."""

    def exclusively(self, function: Callable[[], T]) -> T:
        """Runs `function` between two packets, with the switch's clock set to the present.

        Calls may nest. Whatever reads or changes the state of `current` belongs in one.
        """

    def prepare(
        self, program: str | Path | Source | ir.Program, options: ProgramOptions
    ) -> OpenSwitch:
        """Makes a program ready to run here, or raises `P4Error`. Forwarding goes on meanwhile."""

    def replace(self, opened: OpenSwitch) -> None:
        """Makes a prepared program the current one. The queues keep their settings and packets.

        Each server's `program_replaced` is called.
        """

    def ports(self) -> Sequence[PortStatus]:
        """Those that have an interface."""

    def add_port(self, number: int, interface: str, *, capture: Path | None = None) -> None:
        """Raises `P4Error`. `capture` is a file for what passes the port, in both directions."""

    def remove_port(self, number: int) -> None:
        """Raises `P4Error`."""

    def connect_controller(self, port: int, take: Callable[[bytes], bool]) -> None:
        """What leaves on `port` goes to `take`, which never waits, and says if it has a taker."""

    def inject(self, data: bytes, port: int) -> None:
        """Has a packet arrive on a controller's port, or drops and counts it."""

    def forward(self, data: bytes, port: int) -> None:
        """As `inject`, but it drops nothing: it waits until the packet has been through."""

    def periodically(self, task: Callable[[], None]) -> None:
        """Runs `task` between two packets, about four times a second. It must not wait."""

    def count_drop(self, reason: str) -> None:
        """Counts a message that a controller did not get. Also called while forwarding."""

    def log(self, text: str) -> None:
        """Tells the user one line."""


class Server(Protocol):
    """What the switch calls. The news comes within `exclusively`, so a server must not wait."""

    @property
    def description(self) -> str:
        """What it serves and where, as in `P4Runtime at 127.0.0.1:9559`."""

    def program_replaced(self) -> None:
        """The switch has another `current`, whether or not this server asked for that."""

    def ports_changed(self) -> None:
        """A port has been added or removed, or its link has gone up or down."""

    def stop(self) -> None: ...


StartServer = Callable[[RunningSwitch], Server | None]  # One that is optional may not start.
