"""A program, its target, an engine and their state, put together. See docs/python.md."""

from __future__ import annotations

import math
import operator
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import AbstractContextManager
from copy import deepcopy
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, SupportsBytes, get_args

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
from p4interp.semantics.architecture.own_packets import run_own_packets
from p4interp.semantics.runtime.clock import SECOND
from p4interp.semantics.runtime.havoc import POLICIES, Policy
from p4interp.support.diagnostics import Diagnostic, InputError, Source
from p4interp.support.diagnostics.suggest import valid_choices
from p4interp.support.project import read_defines
from p4interp.support.reading import read_source, text_source
from p4interp.support.recursion import deep_recursion

if TYPE_CHECKING:
    from scapy.packet import Packet

    from p4interp.control import ControlPlane
    from p4interp.control.formats import Entries
    from p4interp.control.plane import ReceivedDigest
    from p4interp.explain.trace import Trace
    from p4interp.semantics.architecture.pipeline import Engine, Pipeline

_Entries = str | Path | Mapping[str, Any]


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
    drop_reason: str | None = None  # None unless it was dropped.
    drop_place: str | None = None  # The line that decided it, as `FILE:LINE`, if one did.

    @property
    def dropped(self) -> bool:
        """Whether nothing left the switch."""
        return not self.outputs


class Switch:
    """A loaded program with state of its own. Make one with `Switch.load`."""

    def __init__(self, opened: OpenSwitch, reopen: Callable[[], OpenSwitch] | None = None) -> None:
        if not isinstance(opened, OpenSwitch) or reopen is None:
            raise TypeError("make a switch with `Switch.load(program)`")
        self._opened, self._reopen = opened, reopen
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
        entries: _Entries | Sequence[_Entries] | None = None,
        *,
        include_dirs: str | Path | Sequence[str | Path] = (),
        defines: Mapping[str, str | int] | str | Sequence[str] | None = None,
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
        """Loads a P4 file or the text of one, and entries from files or dictionaries.

        The keywords are the command line's options.
        """
        _require_choice("engine", engine, get_args(EngineName))
        _require_choice("havoc", havoc, POLICIES)
        if std is not None:
            _require_choice("std", std, get_args(Standard))
        _checked("program", program)
        options = ProgramOptions(
            _listed("include_dirs", include_dirs),
            _macros(defines or {}),
            str(_checked("target", target)) if target else None,
            _listed("extensions", extensions),
            std=std,
        )
        run = RunOptions(engine, havoc, seed, _listed("plugins", plugins), safep4, pi4)
        source = text_source("<program>", str(program)) if _is_text(program) else program
        loaded = load_program(source, options)
        # For `reset`, the entries are kept as they are now, and the Python files by absolute paths.
        kept = [
            deepcopy(each) if isinstance(each, Mapping) else read_source(each)
            for each in _listed("entries", entries or (), Mapping)
        ]
        opened = open_switch(loaded, options, run, kept)
        if options.target and Path(options.target).is_file():
            options = replace(options, target=str(Path(options.target).absolute()))
        run = replace(run, plugins=[Path(plugin).absolute() for plugin in run.plugins])
        switch = cls(opened, partial(open_switch, loaded, options, run, kept))
        switch.warnings += _empty_files(kept)
        return switch

    @deep_recursion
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
        earlier = self._run_own_packets()
        result = self._process(data, port, trace)
        result.outputs = [*earlier, *result.outputs, *self._run_own_packets()]
        return result

    @deep_recursion
    def wait(self, seconds: float) -> list[Output]:
        """Moves the clock on. Gives what a packet generator has sent in that time."""
        if not 0 <= seconds < math.inf:
            raise InputError.of("bad-option", f"cannot wait for {seconds} seconds")
        earlier = self._run_own_packets()
        self._opened.pipeline.runtime.clock.now += round(seconds * SECOND)
        return earlier + self._run_own_packets()

    def _run_own_packets(self) -> list[Output]:
        departures = run_own_packets(self._opened.pipeline.target, self._opened.engine.process)
        return [Output(each.port, each.data) for each in departures]

    def _process(self, data: bytes, port: int, trace: bool) -> Result:
        pipeline = self._opened.pipeline
        drops_before = dict(pipeline.runtime.drops)
        recorded = _record(pipeline, data, port) if trace else None
        outputs = recorded.outputs if recorded else self._opened.engine.process(data, port)
        if outputs:
            return Result([Output(*each) for each in outputs], recorded)
        for cause, count in pipeline.runtime.drops.items():
            if count != drops_before.get(cause, 0):
                reason, span = cause
                return Result([], recorded, reason, str(span) if span else None)
        return Result([], recorded, "no copy of it was sent")

    def reset(self) -> None:
        """Goes back to the state that `load` gave, with its entries. Its objects stay usable."""
        self._opened = self._reopen()
        control = self._opened.control
        # The user may hold the old objects, so each takes on the contents of its successor.
        for kind in "tables", "counters", "meters", "registers", "profiles", "value_sets":
            for name, handle in getattr(self, kind).items():
                vars(handle).update(vars(getattr(control, kind)[name]))
        vars(self.multicast_groups).update(vars(control.multicast_groups))
        vars(self.clone_sessions).update(vars(control.clone_sessions))

    def load_entries(self, path: _Entries) -> None:
        """Applies all of an entries file or dictionary, or none of it."""
        from p4interp.control import load_entries

        self.warnings += load_entries(self._opened.control, _checked("path", path, Mapping))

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


def _record(pipeline: Pipeline, data: bytes, port: int) -> Trace:
    from p4interp.explain.trace import record

    recorded = record(pipeline, data, port)
    if recorded.error:
        recorded.error.add_note(str(recorded))
        raise recorded.error
    return recorded


def _is_text(program: str | Path) -> bool:
    """Whether it is a program itself, which has a brace or several lines, and names no file."""
    looks_like_code = isinstance(program, str) and (
        "\n" in program or ("{" in program and ";" in program)
    )
    return looks_like_code and not os.path.lexists(program)


def _empty_files(entries: Iterable[Entries]) -> list[Diagnostic]:
    from p4interp.control.formats import warn_if_empty

    return [w for each in entries if isinstance(each, Source) for w in warn_if_empty(each)]


def _checked(argument: str, given: Any, *also: type) -> Any:
    """Refuses what is neither a string or a path, nor one of the other types."""
    if not isinstance(given, (str, os.PathLike, *also)):
        wanted = "a path or a dictionary" if also else "a string or a path"
        raise TypeError(f"`{argument}` takes {wanted}, not {type(given).__name__}")
    return given


def _listed(argument: str, given: object, *also: type) -> list[Any]:
    """One value stands for a list of one."""
    if isinstance(given, str | bytes | Mapping) or not isinstance(given, Iterable):
        return [_checked(argument, given, *also)]
    return [_checked(argument, each, *also) for each in given]


def _macros(defines: object) -> dict[str, str]:
    if isinstance(defines, Mapping):
        return {name: str(value) for name, value in defines.items()}
    return read_defines(map(str, _listed("defines", defines)))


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


@deep_recursion
def open_switch(
    program: str | Path | Source | ir.Program,
    options: ProgramOptions,
    run: RunOptions,
    entries: Iterable[Entries] = (),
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

        control.enforce_scopes()
        warnings += pi4.enforce(pipeline, control)
    return warnings
