"""What the live commands need of the system. Their `--help` needs nothing."""

import signal
import sys

from p4interp.support.diagnostics import InputError


def require_linux(command: str) -> None:
    if not sys.platform.startswith("linux"):
        hint = "run it in a Linux virtual machine or container; `p4interp replay` works anywhere"
        raise InputError.of("needs-linux", f"`p4interp {command}` needs Linux", hint=hint)


def termination_signals() -> list[signal.Signals]:
    """Besides Ctrl-C. Under `nohup`, a hang-up is none."""
    outlives_terminal = signal.getsignal(signal.SIGHUP) == signal.SIG_IGN
    return [signal.SIGTERM] if outlives_terminal else [signal.SIGTERM, signal.SIGHUP]
