"""Output folders, which hold the captures of one run and never cost the user an input."""

import re
from collections.abc import Iterable, Sequence
from pathlib import Path

from p4interp.dataplane.packets.folders import make_room
from p4interp.dataplane.packets.reading import CAPTURE_SUFFIX
from p4interp.dataplane.packets.writing import CaptureWriter
from p4interp.support.diagnostics import Diagnostic, InputError
from p4interp.support.writing import protect_inputs

_OUTPUT = re.compile(r"port[0-9]+\.pcap")


def outputs_in(folder: Path) -> list[Path]:
    return sorted(path for path in folder.glob("port*.pcap") if _OUTPUT.fullmatch(path.name))


def captures_in(folder: Path) -> list[Path]:
    found = sorted(p for p in folder.iterdir() if p.is_file() and CAPTURE_SUFFIX.search(p.name))
    if not found:
        hint = "a capture's name ends in .pcap, .pcapng or .cap, and perhaps .gz or the like"
        raise InputError.of("file-not-found", f"{folder} holds no captures", hint=hint)
    return found


def subfolders(folder: Path, captures: Iterable[str]) -> list[Path]:
    """One for each capture, named after it. Refuses a folder that holds others' outputs."""
    names: dict[str, str] = {}
    for capture in captures:
        name = stem = CAPTURE_SUFFIX.sub("", Path(capture).name).strip(".") or "capture"
        copies = 1
        while name.casefold() in names:
            name = f"{stem}-{(copies := copies + 1)}"
        names[name.casefold()] = name
    for other in sorted(folder.iterdir()) if folder.is_dir() else []:
        if other.name not in names.values() and outputs_in(other):
            message = f"{other} holds captures that this run would not replace"
            raise InputError.of("output-mixed", message, hint="remove it, or choose another --out")
    return [folder / name for name in names.values()]


def prepare(folders: Sequence[Path], state: Path | None, inputs: Sequence[str | Path]) -> None:
    """Refuses a run that would overwrite an input, and makes its folders. Nothing is removed."""
    protect_inputs([path for folder in folders for path in outputs_in(folder)], inputs, "--out")
    if state:
        protect_inputs([state], inputs, "--state")
        if state.is_dir() or state in folders or _OUTPUT.fullmatch(state.name):
            message = f"{state} cannot hold the state"
            raise InputError.of("write-failed", message, hint="name a file, such as state.json")
        make_room([state.parent], ())
    make_room(folders, ())


class OutputFolder:
    """Keeps an earlier run's captures until this run has something to put in their place."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.is_cleared = False
        self.warnings: list[Diagnostic] = []

    def new_capture(self, port: int, tick_ns: int) -> CaptureWriter:
        self.clear()
        return CaptureWriter(self.path / f"port{port}.pcap", tick_ns)

    def clear(self) -> None:
        if not self.is_cleared:
            self.warnings += make_room([self.path], outputs_in(self.path))
            self.is_cleared = True
