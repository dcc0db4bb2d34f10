"""Finds and reads the files that `#include` names."""

import os
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from p4interp.frontend.syntax import lexer, limits
from p4interp.frontend.syntax.options import ParseOptions
from p4interp.support.diagnostics import InputError, P4Error, Source, Span
from p4interp.support.diagnostics.suggest import did_you_mean
from p4interp.support.reading import read_source


class File(NamedTuple):
    source: Source
    identity: str  # The same for every path that leads to this file.
    tokens: lexer.Tokens
    directives: list[int]  # Where they are among the tokens.


def lex_file(source: Source, identity: str) -> File:
    tokens = lexer.tokenize(source)
    directives = [index for index, text in enumerate(tokens.texts) if lexer.is_directive(text)]
    return File(source, identity, tokens, directives)


class Includes:
    def __init__(self, options: ParseOptions) -> None:
        self._folders = [(Path(folder), False) for folder in options.include_dirs]
        self._folders += [(Path(folder), True) for folder in options.library_dirs]
        self._confined = options.confined
        self._read: dict[str, File] = {}

    def find(self, name: str, *, quoted: bool, span: Span) -> File:
        """As in C, only `"name"` is looked for beside the file that includes it."""
        beside = (Path(span.file).parent, span.source.is_library)
        folders = [beside, *self._folders] if quoted else self._folders
        for folder, is_library in folders:
            path = folder / name.replace("\\", "/")
            if self._is_readable(path):
                try:
                    return self._load(path, is_library)
                except InputError as error:
                    cause = error.diagnostics[0]
                    raise P4Error.of(cause.code, cause.message, span) from None
        raise P4Error.of(
            "include-not-found",
            f"cannot find the include file `{name}`",
            span,
            self._hint(name, beside[0], [folder for folder, _ in folders]),
        )

    def _is_readable(self, path: Path) -> bool:
        """A device or a pipe is not, since reading one may never end."""
        try:
            return self._is_allowed(path) and path.is_file()
        except (OSError, ValueError, RuntimeError):
            return False

    def _is_allowed(self, path: Path) -> bool:
        return not self._confined or any(
            path.resolve().is_relative_to(folder.resolve()) for folder, _ in self._folders
        )

    def _load(self, path: Path, is_library: bool) -> File:
        if is_library:
            status = path.stat()
            return _library_file(str(path), (status.st_mtime_ns, status.st_size))
        identity = os.path.realpath(path)
        if identity not in self._read:
            source = read_source(path, limit=limits.MAX_FILE_BYTES)
            self._read[identity] = lex_file(source, identity)
        return self._read[identity]

    def _hint(self, name: str, beside: Path, folders: list[Path]) -> str:
        if self._is_readable(beside / name):
            return f'it is beside this file, so write `#include "{name}"`'
        wanted = Path(name)
        neighbours = [
            str(wanted.parent / path.name)
            for folder in folders
            for path in self._files_in(folder / wanted.parent)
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


@lru_cache(maxsize=64)
def _library_file(path: str, _version: tuple[int, int]) -> File:
    """Every program includes the same few, so each is lexed once in a process."""
    source = read_source(path, is_library=True, limit=limits.MAX_FILE_BYTES)
    return lex_file(source, os.path.realpath(path))
