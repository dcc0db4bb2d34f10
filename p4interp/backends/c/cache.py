"""Compiled files, kept by what they were made from, in a folder that only this user can write.

A file's name is the digest of its inputs and then that of its contents, so a damaged one is seen
before it is loaded. It gets that name only once it is whole, so two runs may fill one cache.
"""

import atexit
import os
import shutil
import stat
import tempfile
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from hashlib import sha256
from pathlib import Path

MAX_CACHE_BYTES = 256 * 2**20
MAX_FILES_OF_A_BUILD = 4
MAX_BUILD_SECONDS = 24 * 3600  # The folder of a build that is older was left by a killed run.
MAX_WAIT_SECONDS = 120  # For another run that makes the same file. It may have been suspended.

_DIGEST_DIGITS = 24
_RETRY_SECONDS = 0.05


def digest(*parts: bytes) -> str:
    hashed = sha256()
    for part in parts:
        hashed.update(len(part).to_bytes(8) + part)
    return hashed.hexdigest()[:_DIGEST_DIGITS]


class Cache:
    def __init__(self) -> None:
        self.folder = _private_folder() or _folder_of_this_run()

    def find(self, key: str) -> Path | None:
        for path in self.folder.glob(f"{key}-*.so"):
            with suppress(OSError):
                if path.name == _name(key, path.read_bytes()):
                    os.utime(path)
                    return path
                path.unlink()
        return None

    @contextmanager
    def turn_to_make(self, key: str, cancelled: threading.Event) -> Iterator[None]:
        """Waits while another run makes this file, as a lab's switches all would at once.

        That only saves work. So whatever goes wrong with the lock, the turn comes.
        """
        path, deadline = self.folder / f"{key}.lock", time.monotonic() + MAX_WAIT_SECONDS
        with ExitStack() as stack:
            with suppress(OSError):
                descriptor = stack.enter_context(path.open("ab")).fileno()
                while not _try_to_lock(descriptor):
                    if cancelled.wait(_RETRY_SECONDS) or time.monotonic() > deadline:
                        break
                else:
                    stack.callback(_unlock, descriptor, path)
            yield

    def workspace(self) -> Path:
        """A new folder for one build."""
        try:
            return Path(tempfile.mkdtemp(prefix="build-", dir=self.folder))
        except OSError:
            self.folder = _folder_of_this_run()
            return Path(tempfile.mkdtemp(prefix="build-", dir=self.folder))

    def add(self, key: str, built: Path) -> Path:
        path = built.replace(self.folder / _name(key, built.read_bytes()))
        with suppress(OSError):
            self._trim()
        return path

    def _trim(self) -> None:
        """Removes what was used longest ago, but not what this build is about to load."""
        files = [(path.stat(), path) for path in self.folder.glob("*.so")]
        files.sort(key=lambda pair: pair[0].st_mtime, reverse=True)
        total = 0
        for position, (status, path) in enumerate(files):
            total += status.st_size
            if total > MAX_CACHE_BYTES and position >= MAX_FILES_OF_A_BUILD:
                path.unlink()
        for path in self.folder.glob("build-*"):
            if time.time() - path.stat().st_mtime > MAX_BUILD_SECONDS:
                shutil.rmtree(path)


def _try_to_lock(descriptor: int) -> bool:
    import fcntl

    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        return False
    return True


def _unlock(descriptor: int, path: Path) -> None:
    """Closing would not do, if a forked child has the descriptor too."""
    import fcntl

    with suppress(OSError):
        fcntl.flock(descriptor, fcntl.LOCK_UN)
        path.unlink()


def _name(key: str, contents: bytes) -> str:
    return f"{key}-{digest(contents)}.so"


def _private_folder() -> Path | None:
    with suppress(OSError, KeyError, RuntimeError):
        folder = _cache_home() / "p4interp" / "native-1"
        folder.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        folder.mkdir(mode=0o700, exist_ok=True)
        # Whoever owns the parent, or may write to it as anyone may, could swap the folder.
        is_private = _is_ours(folder.lstat(), 0o022) and _is_ours(folder.parent.stat(), 0o002)
        can_run = not os.statvfs(folder).f_flag & getattr(os, "ST_NOEXEC", 0)
        if is_private and can_run:
            return folder
    return None


def _is_ours(status: os.stat_result, forbidden_mode: int) -> bool:
    is_folder = stat.S_ISDIR(status.st_mode)
    return is_folder and status.st_uid == os.geteuid() and not status.st_mode & forbidden_mode


def _cache_home() -> Path:
    """Under `sudo`, the environment may still name the home of the user who called it."""
    given = Path(os.environ.get("XDG_CACHE_HOME", ""))
    home = given if given.is_absolute() else Path.home() / ".cache"
    existing = next(path for path in (home, *home.parents) if path.exists())
    if existing.stat().st_uid in (os.geteuid(), 0):
        return home
    import pwd

    return Path(pwd.getpwuid(os.geteuid()).pw_dir) / ".cache"


@cache
def _folder_of_this_run() -> Path:
    folder, owner = tempfile.mkdtemp(prefix="p4interp-"), os.getpid()

    @atexit.register
    def remove() -> None:
        if os.getpid() == owner:  # A forked worker leaves it to its parent.
            shutil.rmtree(folder, ignore_errors=True)

    return Path(folder)
