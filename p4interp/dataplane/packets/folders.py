"""Making room for captures, without the loss of any that someone else wrote."""

import os
from collections.abc import Iterable
from itertools import count
from pathlib import Path

from p4interp.dataplane.packets.writing import is_our_capture
from p4interp.support.diagnostics import Diagnostic, InputError


def make_room(folders: Iterable[Path], captures: Iterable[Path]) -> list[Diagnostic]:
    """Makes the folders, and frees the names of the captures. Returns warnings."""
    try:
        for folder in folders:
            folder.mkdir(parents=True, exist_ok=True)
        return [warning for path in captures if os.path.lexists(path) and (warning := _clear(path))]
    except OSError as error:
        cause = "it is not a folder" if isinstance(error, FileExistsError) else error.strerror
        raise InputError.of("write-failed", f"cannot write to {error.filename}: {cause}") from None


def _clear(path: Path) -> Diagnostic | None:
    """An earlier run can be repeated. A capture from anywhere else may be the only copy."""
    if path.is_symlink() or is_our_capture(path):
        path.unlink()
        return None
    names = (path.with_name(f"{path.name}.bak{number or ''}") for number in count())
    kept = path.rename(next(name for name in names if not os.path.lexists(name)))
    message = f"{path} was not written by p4interp, so it is kept as {kept}"
    return Diagnostic("output-renamed", message, severity="warning")
