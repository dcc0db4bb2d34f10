"""Notices when a program, a file that it includes or an entries file has been saved."""

import re
import threading
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path

from p4interp.support.diagnostics import InputError
from p4interp.support.reading import read_source

_POLL_SECONDS = 0.2
_INCLUDE = re.compile(r'^[ \t]*#[ \t]*include[ \t]*["<]([^">\n]+)[">]', re.MULTILINE)

_Stamps = dict[Path, tuple[int, int, int] | None]


class Watcher:
    """Make it before the files are first read, so that no save is missed."""

    def __init__(
        self, program: str, include_dirs: Sequence[str | Path], entries: Sequence[str]
    ) -> None:
        self._program = Path(program)
        self._include_dirs = [*map(Path, include_dirs)]
        self._entries = [*map(Path, entries)]
        self._loaded = _stamps(self._files())
        self._stopped = threading.Event()

    def start(self, reload: Callable[[], object]) -> None:
        threading.Thread(target=self._watch, args=(reload,), daemon=True).start()

    def stop(self) -> None:
        self._stopped.set()

    def _watch(self, reload: Callable[[], object]) -> None:
        seen = self._loaded
        while not self._stopped.wait(_POLL_SECONDS):
            before, seen = seen, _stamps([*self._loaded])
            # An editor empties a file before it fills it, so the files must have come to rest.
            if seen == before != self._loaded:
                seen = self._loaded = _stamps(self._files())
                reload()

    def _files(self) -> list[Path]:
        """Wherever an include may be found. The text is scanned, as it may not parse just now."""
        sources = [self._program.absolute()]
        for path in sources:
            with suppress(InputError, OSError, RuntimeError):
                names = _INCLUDE.findall(read_source(path).text) if path.is_file() else []
                folders = [path.parent, *self._include_dirs]
                places = {(folder / name).resolve() for name in names for folder in folders}
                sources += places.difference(sources)
        return [*sources, *self._entries]


def _stamps(paths: list[Path]) -> _Stamps:
    stamps: _Stamps = dict.fromkeys(paths)
    for path in paths:
        with suppress(OSError):
            status = path.stat()
            stamps[path] = status.st_ino, status.st_size, status.st_mtime_ns
    return stamps
