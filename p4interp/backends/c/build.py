"""Compiling C files side by side, in the background, and loading the results."""

import ctypes
import functools
from collections.abc import Sequence

from p4interp.backends.c.cache import Cache, digest
from p4interp.backends.c.compilation import LIBRARY, Compilation, Unit
from p4interp.backends.c.compiler import require_compiler

__all__ = ["Build", "Unit", "library_unit"]


def library_unit(*names: str) -> Unit:
    return Unit("".join(f'#include "{name}.c"\n' for name in names))


class Build:
    """It starts at once, on those units that are not in the cache."""

    def __init__(self, units: Sequence[Unit]) -> None:
        self._compiler, cache = require_compiler(), Cache()
        self._compilations = [
            Compilation(unit, self._key(unit), self._compiler, cache) for unit in units
        ]

    def _key(self, unit: Unit) -> str:
        arguments = repr(self._compiler.arguments(unit.optimisation)).encode()
        return digest(self._compiler.identity(), arguments, _library_text(), unit.source.encode())

    @property
    def is_done(self) -> bool:
        return all(each.is_done for each in self._compilations)

    def load(self) -> list[ctypes.CDLL]:
        """Waits for the compilers. Gives the units in their order."""
        try:
            return list(map(_load, self._compilations))
        except OSError as error:
            raise self._compiler.failure(f"what it made cannot be loaded: {error}") from None
        finally:
            self.cancel()

    def cancel(self) -> None:
        for each in self._compilations:
            each.cancel()


@functools.cache
def _library_text() -> bytes:
    return b"".join(path.read_bytes() for path in sorted(LIBRARY.glob("*.[ch]")))


def _load(compilation: Compilation) -> ctypes.CDLL:
    mode = ctypes.RTLD_GLOBAL if compilation.unit.is_library else ctypes.RTLD_LOCAL
    return ctypes.CDLL(str(compilation.result()), mode)
