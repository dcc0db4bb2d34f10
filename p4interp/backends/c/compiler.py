"""Finding a C compiler: the machine's own, or else the one in the `ziglang` wheel."""

import os
import shlex
import shutil
import sys
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

from p4interp.support.diagnostics import InputError, P4Error

HOW_TO_GET_ONE = "install a C compiler, or the extra: pip install 'p4interp[native]'"

_OTHER_ENGINE = "`--engine compiled` needs no compiler"
_FLAGS = ("-std=c11", "-D_GNU_SOURCE", "-shared", "-fPIC", "-fno-strict-aliasing")
_FLAGS_BY_SYSTEM = {
    "linux": ("-fno-plt", "-fno-semantic-interposition"),
    "darwin": ("-undefined", "dynamic_lookup"),
}


class CompilerStoppedError(InputError):
    """Someone asked it to end, as `net` does with every process when a lab closes."""


class Compiler(NamedTuple):
    command: tuple[str, ...]
    is_zig: bool = False

    def arguments(self, optimisation: str) -> list[str]:
        """All but the files. `P4INTERP_CFLAGS` comes last, so that it wins."""
        own = _FLAGS + _FLAGS_BY_SYSTEM.get(sys.platform, ())
        return [*self.command, optimisation, *own, *_words_of("P4INTERP_CFLAGS")]

    def identity(self) -> bytes:
        """Differs for another compiler or machine, and is known without running it."""
        status = Path(self.command[0]).stat()
        return repr((self.command, status.st_size, status.st_mtime_ns, os.uname().machine)).encode()

    def failure(self, cause: str, kind: type[InputError] = InputError) -> P4Error:
        message = f"the C compiler {self.command[0]} failed: {cause}"
        return kind.of("c-compiler-failed", message, hint=_OTHER_ENGINE)


def _words_of(variable: str) -> list[str]:
    text = os.environ.get(variable, "")
    try:
        return shlex.split(text)
    except ValueError:  # A lone quote is then part of a name.
        return text.split()


def is_supported() -> bool:
    """The library needs 128-bit integers, the lowest byte first, and a POSIX loader."""
    return os.name == "posix" and sys.byteorder == "little" and sys.maxsize > 2**32


def find_compiler() -> Compiler | None:
    for words in _words_of("CC"), ["cc"], ["gcc"], ["clang"]:
        if words and (path := shutil.which(words[0])):
            return Compiler((path, *words[1:]))
    if (package := find_spec("ziglang")) and package.origin:
        zig = Path(package.origin).with_name("zig")
        # By itself it would use all that this processor has, and the cache may be shared.
        return Compiler((str(zig), "cc", "-mcpu=baseline", "-s"), is_zig=True)
    return None


def require_compiler() -> Compiler:
    if not is_supported():
        message = "the native engine needs a 64-bit, little-endian Linux or macOS"
        raise InputError.of("no-c-compiler", message, hint=_OTHER_ENGINE)
    if compiler := find_compiler():
        return compiler
    raise InputError.of(
        "no-c-compiler", "the native engine needs a C compiler", hint=HOW_TO_GET_ONE
    )
