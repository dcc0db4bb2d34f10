"""The one place where a file is written, whole or not at all. Only captures and logs stream."""

import errno
import os
import stat
import sys
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from p4interp.support.diagnostics.diagnostic import InputError
from p4interp.support.reading import STANDARD_INPUT

# A folder may refuse a new file, and a file that is mounted into a container a new name.
_CANNOT_REPLACE = errno.EACCES, errno.EPERM, errno.EBUSY, errno.EROFS


def write_file(
    path: str | os.PathLike[str], content: str | bytes, *, is_executable: bool = False
) -> None:
    """Creates or replaces a file, and makes its folder. Text is UTF-8. Raises `InputError`.

    If this fails or is interrupted, an earlier file stays as it was. A symbolic link is followed,
    and permissions are kept.
    """
    # A file name that is not UTF-8 goes back to the bytes that it came from.
    data = content.encode("utf-8", "surrogateescape") if isinstance(content, str) else content
    try:
        if _is_stream(Path(path)):
            with Path(path).open("ab") as stream:
                stream.write(data)
        else:
            _write_regular_file(Path(os.path.realpath(path)), data, is_executable)
    except OSError as error:
        message = f"cannot write {os.fspath(path)}: {error.strerror}"
        raise InputError.of("write-failed", message) from None


def protect_inputs(outputs: Iterable[Path], inputs: Iterable[str | Path], option: str) -> None:
    """Refuses an output that is, under any name, an input. `option` is the flag that named it."""
    protected = set(map(_identity, inputs)) - {None}
    for path in outputs:
        if _identity(path) in protected:
            message = f"{path} is an input of this run, which would overwrite it"
            raise InputError.of("output-is-input", message, hint=f"choose another {option}")


def _is_stream(path: Path) -> bool:
    """A pipe, a device or an open descriptor has no earlier content, and must not be replaced."""
    names_descriptor = str(path).startswith(("/dev/std", "/dev/fd/", "/proc/self/fd/"))
    return names_descriptor or (path.exists() and not path.is_file())


def _write_regular_file(path: Path, data: bytes, is_executable: bool) -> None:
    with suppress(FileExistsError):  # If that is a file, the write says so.
        path.parent.mkdir(parents=True)
    if path.is_symlink():  # `realpath` leaves only a link that leads back to itself.
        raise OSError(errno.ELOOP, os.strerror(errno.ELOOP))
    if path.exists() and not os.access(path, os.W_OK):
        raise OSError(errno.EACCES, os.strerror(errno.EACCES))
    try:
        _replace(path, data, is_executable)
    except OSError as error:
        if error.errno not in _CANNOT_REPLACE or not path.exists():
            raise
        _overwrite(path, data)


def _replace(path: Path, data: bytes, is_executable: bool) -> None:
    draft = path.with_name(f".p4interp-{os.urandom(8).hex()}.tmp")
    try:
        with draft.open("xb") as file:
            mode = stat.S_IMODE((path if path.exists() else draft).stat().st_mode)
            if is_executable:
                mode |= (mode & 0o444) >> 2  # Whoever may read it may run it.
            with suppress(OSError):  # Some file systems have no permissions.
                draft.chmod(mode)
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    finally:
        with suppress(OSError):
            draft.unlink()


def _overwrite(path: Path, data: bytes) -> None:
    """Writes in place. Until the end the file keeps its room, so its old bytes can be put back."""
    with path.open("r+b", buffering=0) as file:
        earlier = file.read()
        written = earlier
        try:
            _write_from_start(file.fileno(), data)
            written = data
        except BaseException:
            _write_from_start(file.fileno(), earlier)
            raise
        finally:
            file.truncate(len(written))


def _write_from_start(descriptor: int, data: bytes) -> None:
    os.lseek(descriptor, 0, os.SEEK_SET)
    rest = memoryview(data)
    while rest:
        rest = rest[os.write(descriptor, rest) :]


def _identity(path: str | Path) -> tuple[int, int] | None:
    """A regular file's device and inode, which are the same under every name that it has."""
    with suppress(OSError, ValueError):
        status = os.fstat(sys.stdin.fileno()) if path == STANDARD_INPUT else Path(path).stat()
        if stat.S_ISREG(status.st_mode):
            return status.st_dev, status.st_ino
    return None
