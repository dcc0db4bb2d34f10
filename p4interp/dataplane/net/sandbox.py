"""Namespaces that have no name, so that the kernel removes them however this process ends.

The process moves into a network namespace of its own. All that it starts lives in a PID namespace,
whose first process ends the others when its pipe from us closes.
"""

import ctypes
import errno
import os
import signal
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from p4interp.support.diagnostics import InputError, P4Error, bugs

_MOUNTS, _USERS, _PROCESSES, _NETWORK = 0x2_0000, 0x1000_0000, 0x2000_0000, 0x4000_0000
_BIND, _RECURSIVE_SLAVE = 0x1000, 0x8_4000
_READ_ONLY, _RESTRICTED = 0x1, 0xE  # No set-user-ID, devices or programs.
_GRACE_SECONDS = 3
STOP_SIGNALS = signal.SIGINT, signal.SIGTERM, signal.SIGHUP

_libc = ctypes.CDLL(None, use_errno=True)  # `os` has these calls only from Python 3.12.


def _call(name: str, *arguments: object) -> None:
    if getattr(_libc, name)(*arguments) != 0:
        raise OSError(ctypes.get_errno(), os.strerror(ctypes.get_errno()))


def no_privilege(cause: str | None) -> P4Error:
    hint = (
        'run `sudo "$(which p4interp)" net ...`, or allow unprivileged user namespaces;'
        " a container needs --privileged"
    )
    return InputError.of("no-privilege", f"cannot make network namespaces: {cause}", hint=hint)


class Namespace:
    """The network namespace that the process is in when this is made."""

    def __init__(self) -> None:
        self.descriptor = os.open("/proc/self/ns/net", os.O_RDONLY)

    def _join(self) -> None:
        _call("setns", self.descriptor, _NETWORK)

    @contextmanager
    def entered(self) -> Iterator[None]:
        """A socket that is opened in the block stays in this namespace."""
        home = Namespace()
        try:
            self._join()
            yield
        finally:
            home._join()
            os.close(home.descriptor)

    def settle(self, host_names: str) -> None:
        """For a child: moves in for good, with a /sys, /proc and /etc/hosts to match."""
        self._join()
        _call("unshare", _MOUNTS)
        _call("mount", None, b"/", None, ctypes.c_ulong(_RECURSIVE_SLAVE), None)
        with suppress(OSError):
            _add_host_names(host_names)
        for kind, place in (b"sysfs", b"/sys"), (b"proc", b"/proc"):
            flags = _RESTRICTED | (_READ_ONLY if os.statvfs(place).f_flag & os.ST_RDONLY else 0)
            with suppress(PermissionError):  # A container may forbid it. Most programs do not mind.
                _call("mount", kind, place, kind, ctypes.c_ulong(flags), None)


def _add_host_names(lines: str) -> None:
    """Only this process's mounts change. The new file is made where /sys is about to be mounted."""
    text = lines.encode() + Path("/etc/hosts").read_bytes()
    _call("mount", b"tmpfs", b"/sys", b"tmpfs", ctypes.c_ulong(0), None)
    try:
        Path("/sys/hosts").write_bytes(text)
        _call("mount", b"/sys/hosts", b"/etc/hosts", None, ctypes.c_ulong(_BIND), None)
    finally:
        _call("umount", b"/sys")


class Sandbox:
    """A process can enter only one, and can start no thread afterwards."""

    def __init__(self) -> None:
        _leave_the_machine()
        self.home = Namespace()
        watched, self._lifeline = os.pipe()
        self.fork(lambda: _oversee(watched))
        os.close(watched)

    def new_namespace(self) -> Namespace:
        with self.home.entered():
            _call("unshare", _NETWORK)
            return Namespace()

    def fork(self, work: Callable[[], None]) -> None:
        """The child has a session of its own, where the terminal's Ctrl-C does not reach it."""
        usual = signal.pthread_sigmask(signal.SIG_BLOCK, STOP_SIGNALS)
        try:
            if os.fork() == 0:
                self._be_child(work)
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, usual)

    def _be_child(self, work: Callable[[], None]) -> None:
        try:
            os.setsid()
            os.close(self._lifeline)
            for number in STOP_SIGNALS:
                signal.signal(number, signal.SIG_DFL)
            signal.pthread_sigmask(signal.SIG_UNBLOCK, STOP_SIGNALS)
            work()
        except Exception:
            bugs.show_traceback()
        finally:
            os._exit(0)

    def close(self) -> None:
        """Returns when every process inside has ended."""
        for number in STOP_SIGNALS:
            signal.signal(number, signal.SIG_IGN)
        os.close(self._lifeline)
        with suppress(ChildProcessError):
            while True:
                os.wait()


def _leave_the_machine() -> None:
    user, group = os.geteuid(), os.getegid()
    try:
        try:
            _call("unshare", _NETWORK | _PROCESSES)
        except PermissionError:
            _call("unshare", _USERS | _NETWORK | _PROCESSES)
            Path("/proc/self/setgroups").write_text("deny")
            Path("/proc/self/uid_map").write_text(f"0 {user} 1")
            Path("/proc/self/gid_map").write_text(f"0 {group} 1")
    except OSError as error:
        is_capped = error.errno == errno.ENOSPC
        raise no_privilege("the machine allows no more" if is_capped else error.strerror) from None


def _oversee(lifeline: int) -> None:
    """The first process of the PID namespace. When it ends, the kernel kills whatever is left."""
    if os.getpid() != 1:  # Anywhere else, -1 would mean every process of the machine.
        return
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)  # The kernel then reaps the orphans.
    os.read(lifeline, 1)
    deadline = time.monotonic() + _GRACE_SECONDS
    with suppress(ProcessLookupError):
        os.kill(-1, signal.SIGTERM)
        while time.monotonic() < deadline:
            time.sleep(0.01)
            os.kill(-1, 0)
