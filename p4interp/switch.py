"""A program, its target, an engine and their state, put together. See docs/python.md."""

from __future__ import annotations

import operator
from collections.abc import Iterable, Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple, SupportsBytes, get_args

from p4interp import ir
from p4interp.dataplane.packets.layers import dissect, to_bytes
from p4interp.loading import (
    EngineName,
    ProgramOptions,
    RunOptions,
    Standard,
    link,
    load_program,
    start_engine,
)
from p4interp.semantics.runtime.clock import SECOND
from p4interp.semantics.runtime.havoc import POLICIES, Policy
from p4interp.support.diagnostics import Diagnostic, InputError, Source
from p4interp.support.diagnostics.suggest import valid_choices

if TYPE_CHECKING:
    from scapy.packet import Packet

    from p4interp.control import ControlPlane
    from p4interp.control.plane import ReceivedDigest
    from p4interp.explain.trace import Trace
    from p4interp.semantics.architecture.pipeline import Engine, Pipeline


class Output(NamedTuple):
    """A packet that left the switch."""

    port: int
    data: bytes

    @property
    def packet(self) -> Packet:
        """The bytes, dissected by scapy as Ethernet."""
        return dissect(self.data)

    def __bytes__(self) -> bytes:
        return self.data


@dataclass(slots=True)
class Result:
    outputs: list[Output]
    trace: Trace | None  # None unless it was asked for.

    @property
    def dropped(self) -> bool:
        """Whether nothing left the switch."""
        return not self.outputs


class Switch:
    """A loaded program with state of its own. Make one with `Switch.load`."""

    def __init__(self, opened: OpenSwitch) -> None:
        if not isinstance(opened, OpenSwitch):
            raise TypeError("make a switch with `Switch.load(program)`")
        self._opened = opened
        control = opened.control
        self.warnings = [*opened.pipeline.program.warnings, *opened.warnings]
        self.tables = control.tables
        self.counters = control.counters
        self.meters = control.meters
        self.registers = control.registers
        self.profiles = control.profiles
        self.value_sets = control.value_sets
        self.multicast_groups = control.multicast_groups
        self.clone_sessions = control.clone_sessions

    @classmethod
    def load(
        cls,
        program: str | Path,
        entries: str | Path | Sequence[str | Path] | None = None,
        *,
        include_dirs: str | Path | Sequence[str | Path] = (),
        defines: Mapping[str, str | int] | None = None,
        target: str | Path | None = None,
        extensions: str | Sequence[str] = (),
        engine: EngineName = "reference",
        havoc: Policy = "target",
        seed: int = 0,
        plugins: str | Path | Sequence[str | Path] = (),
        safep4: bool = False,
        pi4: bool = False,
        std: Standard | None = None,
    ) -> Switch:
        """Reads a P4 file and entries files. The keywords are the command line's options."""
        _require_choice("engine", engine, get_args(EngineName))
        _require_choice("havoc", havoc, POLICIES)
        if std is not None:
            _require_choice("std", std, get_args(Standard))
        macros = {name: str(value) for name, value in (defines or {}).items()}
        names = [extensions] if isinstance(extensions, str) else extensions
        options = ProgramOptions(
            _paths(include_dirs), macros, str(target) if target else None, names, std=std
        )
        run = RunOptions(engine, havoc, seed, _paths(plugins), safep4, pi4)
        return cls(open_switch(program, options, run, _paths(entries or ())))

    def send(
        self,
        packet: bytes | bytearray | SupportsBytes,
        port: int = 0,
        *,
        trace: bool = False,
        time: float | None = None,
    ) -> Result:
        """Sends bytes or a scapy packet. `time`, in seconds, first sets the switch's clock."""
        pipeline, data, port = self._opened.pipeline, to_bytes(packet), operator.index(port)
        self._opened.require_port(port)
        if time is not None:
            pipeline.runtime.clock.now = round(time * SECOND)
        if not trace:
            return Result([Output(*each) for each in self._opened.engine.process(data, port)], None)
        from p4interp.explain.trace import record

        recorded = record(pipeline, data, port)
        if recorded.error:
            recorded.error.add_note(str(recorded))
            raise recorded.error
        return Result([Output(*each) for each in recorded.outputs], recorded)

    def load_entries(self, path: str | Path) -> None:
        """Applies all of an entries file, or none of it."""
        from p4interp.control import load_entries

        self.warnings += load_entries(self._opened.control, path)

    def batch(self) -> AbstractContextManager[None]:
        """If the `with` block raises, its changes to tables and externs are undone."""
        return self._opened.control.batch()

    def take_digests(self) -> list[ReceivedDigest]:
        """The digests sent since the last call, each with its `name` and `value`."""
        return self._opened.control.take_digests()

    def take_log(self) -> list[str]:
        """What the program has logged since the last call."""
        messages = self._opened.pipeline.runtime.log_messages
        return [messages.popleft() for _ in range(len(messages))]


def _paths(given: str | Path | Sequence[str | Path]) -> Sequence[str | Path]:
    return [given] if isinstance(given, str | Path) else given


def _require_choice(option: str, given: str, choices: Sequence[str]) -> None:
    if given not in choices:
        raise InputError.of(
            "bad-option", f"`{option}` cannot be `{given}`", hint=valid_choices(choices)
        )


class OpenSwitch(NamedTuple):
    """What our own commands work with. `Switch` is its public face."""

    pipeline: Pipeline
    engine: Engine
    control: ControlPlane
    warnings: tuple[Diagnostic, ...]  # Of the entries and the checkers. The program has its own.

    def require_port(self, port: int) -> None:
        limit = 1 << self.pipeline.target.port_width
        if not 0 <= port < limit:
            hint = f"this target's ports are 0 to {limit - 1}"
            raise InputError.of("bad-port", f"there is no port {port}", hint=hint)


def open_switch(
    program: str | Path | Source | ir.Program,
    options: ProgramOptions,
    run: RunOptions,
    entries: Iterable[str | Path | Source] = (),
) -> OpenSwitch:
    from p4interp.control import ControlPlane, load_entries

    if not isinstance(program, ir.Program):
        program = load_program(program, options)
    pipeline = link(program, options, run)
    control = ControlPlane(pipeline)
    warnings = [warning for path in entries for warning in load_entries(control, path)]
    warnings += _enforce_checkers(pipeline, control, run)
    return OpenSwitch(pipeline, start_engine(pipeline, run.engine), control, tuple(warnings))


def _enforce_checkers(
    pipeline: Pipeline, control: ControlPlane, run: RunOptions
) -> list[Diagnostic]:
    warnings: list[Diagnostic] = []
    if run.safep4:
        from p4interp.analysis import safep4

        warnings += safep4.enforce(pipeline, control)
    if run.pi4:
        from p4interp.analysis import pi4

        warnings += pi4.enforce(pipeline)
    return warnings
