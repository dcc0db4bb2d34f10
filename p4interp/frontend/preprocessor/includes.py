"""Finds and reads the files that `#include` names."""

import os
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from p4interp.frontend.preprocessor.sections import Section, sections
from p4interp.frontend.syntax import limits
from p4interp.frontend.syntax.options import ParseOptions
from p4interp.support.diagnostics import InputError, P4Error, Source, Span
from p4interp.support.diagnostics.fixes import Edit, Fix
from p4interp.support.diagnostics.suggest import did_you_mean
from p4interp.support.reading import read_source


class File(NamedTuple):
    source: Source
    identity: str  # The same for every path that leads to this file.
    sections: list[Section]

    @staticmethod
    def of(source: Source) -> "File":
        return File(source, os.path.realpath(source.name), list(sections(source)))


class Request(NamedTuple):
    """The file that a directive names."""

    name: str
    is_quoted: bool
    is_next: bool  # `#include_next` looks only in the folders after that of the including file.
    span: Span


class _Folder(NamedTuple):
    path: Path
    is_library: bool


class Includes:
    def __init__(self, options: ParseOptions) -> None:
        self._folders = [_Folder(Path(folder), False) for folder in options.include_dirs]
        self._folders += [_Folder(Path(folder), True) for folder in options.library_dirs]
        self._confined = options.confined
        self._buffers = options.buffers
        self._read: dict[str, File] = {}
        self._found_in: dict[Source, _Folder] = {}

    def exists(self, request: Request) -> bool:
        return self._locate(request) is not None

    def find(self, request: Request) -> File:
        folder = self._locate(request)
        if folder is None:
            message = f"cannot find the include file `{request.name}`"
            raise P4Error.of("include-not-found", message, request.span, self._hint(request))
        try:
            file = self._load(_path(folder, request), folder.is_library)
        except InputError as error:
            cause = error.diagnostics[0]
            raise P4Error.of(cause.code, cause.message, request.span) from None
        self._found_in[file.source] = folder
        return file

    def _locate(self, request: Request) -> _Folder | None:
        folders = self._search_path(request)
        return next((each for each in folders if self._is_readable(_path(each, request))), None)

    def _search_path(self, request: Request) -> list[_Folder]:
        """As in C, only `"name"` is looked for beside the file that includes it."""
        includer = request.span.source
        if request.is_next and includer in self._found_in:
            folder = self._found_in[includer]
            after = self._folders.index(folder) + 1 if folder in self._folders else 0
            return self._folders[after:]
        return [_beside(includer), *self._folders] if request.is_quoted else self._folders

    def _is_readable(self, path: Path) -> bool:
        """A device or a pipe is not, since reading one may never end."""
        try:
            return self._buffer(path) is not None or (self._is_allowed(path) and path.is_file())
        except (OSError, ValueError, RuntimeError):
            return False

    def _is_allowed(self, path: Path) -> bool:
        return not self._confined or any(
            path.resolve().is_relative_to(folder.resolve()) for folder, _ in self._folders
        )

    def _buffer(self, path: Path) -> Source | None:
        return self._buffers.get(os.path.realpath(path)) if self._buffers else None

    def _load(self, path: Path, is_library: bool) -> File:
        if is_library:
            status = path.stat()
            return _library_file(str(path), (status.st_mtime_ns, status.st_size))
        identity = os.path.realpath(path)
        if identity not in self._read:
            source = self._buffer(path) or read_source(path, limit=limits.MAX_FILE_BYTES)
            self._read[identity] = File.of(source)
        return self._read[identity]

    def _hint(self, request: Request) -> str:
        name, wanted = request.name, Path(request.name)
        if not request.is_quoted and self._is_readable(_beside(request.span.source).path / name):
            hint = f'it is beside this file, so write `#include "{name}"`'
            return Fix.of(hint, Edit(request.span, f'"{name}"'))
        neighbours = [
            str(wanted.parent / path.name)
            for folder in self._search_path(request)
            for path in self._files_in(folder.path / wanted.parent)
        ]
        advice = "only the built-in include files are available here"
        return did_you_mean(name, neighbours) or (
            advice if self._confined else "add its folder with `-I DIR`"
        )

    def _files_in(self, folder: Path) -> list[Path]:
        try:
            return list(folder.iterdir()) if self._is_allowed(folder) else []
        except (OSError, ValueError, RuntimeError):
            return []


def _beside(includer: Source) -> _Folder:
    return _Folder(Path(includer.name).parent, includer.is_library)


def _path(folder: _Folder, request: Request) -> Path:
    return folder.path / request.name.replace("\\", "/")


@lru_cache(maxsize=64)
def _library_file(path: str, _version: tuple[int, int]) -> File:
    """Every program includes the same few, so each is lexed once in a process."""
    return File.of(read_source(path, is_library=True, limit=limits.MAX_FILE_BYTES))
