"""The live commands need Linux. Their `--help` does not."""

import sys

from p4interp.diagnostics import InputError


def require_linux(command: str) -> None:
    if not sys.platform.startswith("linux"):
        hint = "run it in a Linux virtual machine or container; `p4interp replay` works anywhere"
        raise InputError.of("needs-linux", f"`p4interp {command}` needs Linux", hint=hint)
