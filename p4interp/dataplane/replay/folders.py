"""Output folders, which hold the captures of one run and never cost the user an input."""

import os
import re
import sys
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path

from p4interp.dataplane.packets.folders import make_room
from p4interp.support.diagnostics import Diagnostic, InputError
from p4interp.support.reading import STANDARD_INPUT

_OUTPUT = re.compile(r"port[0-9]+\.pcap")
_CAPTURE_SUFFIX = re.compile(r"\.(pcap|pcapng|cap)[0-9]*(\.gz)?$", re.IGNORECASE)


def capture_path(folder: Path, port: int) -> Path:
    return folder / f"port{port}.pcap"


def outputs_in(folder: Path) -> list[Path]:
    return sorted(path for path in folder.glob("port*.pcap") if _OUTPUT.fullmatch(path.name))


def captures_in(folder: Path) -> list[Path]:
    found = sorted(p for p in folder.iterdir() if p.is_file() and _CAPTURE_SUFFIX.search(p.name))
    if not found:
        hint = "a capture's name ends in .pcap, .pcapng or .cap, and perhaps .gz"
        raise InputError.of("file-not-found", f"{folder} holds no captures", hint=hint)
    return found


def subfolders(folder: Path, captures: Iterable[str]) -> list[Path]:
    """One for each capture, named after it. Refuses a folder that holds others' outputs."""
    names: dict[str, str] = {}
    for capture in captures:
        name = stem = _CAPTURE_SUFFIX.sub("", Path(capture).name).strip(".") or "capture"
        copies = 1
        while name.casefold() in names:
            name = f"{stem}-{(copies := copies + 1)}"
        names[name.casefold()] = name
    for other in sorted(folder.iterdir()) if folder.is_dir() else []:
        if other.name not in names.values() and outputs_in(other):
            message = f"{other} holds captures that this run would not replace"
            raise InputError.of("output-mixed", message, hint="remove it, or choose another --out")
    return [folder / name for name in names.values()]


def prepare(
    folders: Sequence[Path], state: Path | None, inputs: Iterable[str | Path]
) -> list[Diagnostic]:
    """Makes the folders, and clears them of the names that a run writes. Returns warnings."""
    earlier = [path for folder in folders for path in outputs_in(folder)]
    protected = set(map(_identity, inputs)) - {None}
    for path in [*earlier, *filter(None, [state])]:
        if _identity(path) in protected:
            option = "--state" if path is state else "--out"
            message = f"{path} is an input of this run, which would overwrite it"
            raise InputError.of("output-is-input", message, hint=f"choose another {option}")
    if state and (state.is_dir() or state in folders or _OUTPUT.fullmatch(state.name)):
        message = f"{state} cannot hold the state"
        raise InputError.of("write-failed", message, hint="name a file, such as state.json")
    return make_room([*([state.parent] if state else []), *folders], earlier)


def _identity(path: str | Path) -> tuple[int, int] | None:
    """The same under every name that a file has."""
    with suppress(OSError, ValueError):
        status = os.fstat(sys.stdin.fileno()) if path == STANDARD_INPUT else Path(path).stat()
        return status.st_dev, status.st_ino
    return None
