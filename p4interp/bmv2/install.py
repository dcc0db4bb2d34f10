"""Writes the stand-ins into a folder, beside whatever else is there."""

import os
import shlex
import site
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import p4interp
from p4interp.bmv2 import COMMANDS
from p4interp.bmv2.modules import thrift_modules
from p4interp.servers.p4runtime import client_modules
from p4interp.support.diagnostics import InputError
from p4interp.support.writing import write_file

# Near the start of each file, it tells a later install that the file may be replaced.
MARK = "# Written by `p4interp bmv2 --install`, which may replace it."
_MARK_LIES_WITHIN = 256  # Bytes.


class _File(NamedTuple):
    path: Path
    text: str
    is_executable: bool = False


def install(folder: Path) -> None:
    """Writes nothing if any file that is not ours is in the way."""
    files = list(_files(folder))
    if foreign := [str(file.path) for file in files if not _may_replace(file.path)]:
        message = f"{', '.join(foreign[:3])} is there already, and is not one of our stand-ins"
        hint = "choose another folder, and put that first on PATH"
        raise InputError.of("would-overwrite", message, hint=hint)
    for path, text, is_executable in files:
        write_file(path, text, is_executable=is_executable)


def _files(folder: Path) -> Iterator[_File]:
    for name in COMMANDS:
        yield _File(folder / name, _launcher(name), is_executable=True)
    for path, text in (*thrift_modules(), *client_modules.files().items()):
        yield _File(folder / "python" / path, f"{MARK}\n{text}")


def _launcher(name: str) -> str:
    """It relies on nothing in the environment, which `sudo` clears and a controller's may spoil."""
    path = shlex.quote(os.pathsep.join(_own_search_path()))
    python = shlex.quote(sys.executable)
    return (
        f"#!/bin/sh\n{MARK}\n"
        "unset PYTHONHOME\n"
        f'PYTHONPATH={path} exec {python} -P -m p4interp bmv2 {name} "$@"\n'
    )


def _own_search_path() -> list[str]:
    """The folder that holds p4interp, unless Python finds it there whoever runs it."""
    holder = str(Path(p4interp.__file__).parent.parent)
    return [holder] if holder in sys.path and holder not in site.getsitepackages() else []


def _may_replace(path: Path) -> bool:
    if not os.path.lexists(path):
        return True
    if path.is_symlink() or not path.is_file():
        return False
    with path.open("rb") as file:
        return MARK.encode() in file.read(_MARK_LIES_WITHIN)
