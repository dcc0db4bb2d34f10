"""`p4interp.toml`, which says once what would otherwise be flags. See docs/projects.md."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from p4interp.support.diagnostics import InputError, P4Error, Source, Span
from p4interp.support.reading import read_source

FILE_NAME = "p4interp.toml"
VERSION = 1
MAX_PROJECT_BYTES = 64_000

_PATH_LISTS = ("include_dirs", "entries", "plugins")
_KEYS = ("program", "include_dirs", "defines", "target", "entries", "plugins", "version")


@dataclass(frozen=True)
class Project:
    """A project's settings. Paths start from the current folder, unless they are absolute."""

    file: str | None = None  # None if there is no such file, and so nothing is set.
    program: str | None = None
    include_dirs: tuple[str, ...] = ()
    defines: Mapping[str, str] = field(default_factory=dict)
    target: str | None = None  # A name, or a Python file.
    entries: tuple[str, ...] = ()
    plugins: tuple[str, ...] = ()

    @property
    def folder(self) -> str:
        return str(Path(self.file or FILE_NAME).parent)

    def without_code(self) -> Project:
        """All that is safe to use merely because a folder was opened."""
        return replace(self, plugins=(), target=None if _is_code(self.target) else self.target)

    def entries_for(self, program: str) -> tuple[str, ...]:
        """The entries are for the project's own program, if it names one."""
        is_own = self.program is None or Path(self.program).resolve() == Path(program).resolve()
        return self.entries if is_own else ()


def find_project(start: str | os.PathLike[str] = ".") -> Project:
    """The nearest one, from a folder or a file's folder upwards. Raises `InputError`."""
    given = Path(start)
    folder = Path(os.path.normpath(given.absolute()))
    for file in (each / FILE_NAME for each in (folder, *folder.parents)):
        if os.path.isfile(file):  # noqa: PTH113 (`Path.is_file` raises for a closed folder.)
            name = str(file) if given.is_absolute() else os.path.relpath(file)
            project = read_project(read_source(name, limit=MAX_PROJECT_BYTES))
            _require_trust(project, file, given)
            return project
    return Project()


def read_project(source: Source) -> Project:
    """Paths in it start from the folder of `source.name`."""
    settings = _Settings(source)
    paths = {key: tuple(map(settings.path, settings.texts(key))) for key in _PATH_LISTS}
    program, target = settings.text("program"), settings.text("target")
    return Project(
        source.name,
        program and settings.path(program),
        paths["include_dirs"],
        settings.defines(),
        settings.path(target) if target and _is_code(target) else target,
        paths["entries"],
        paths["plugins"],
    )


def _is_code(target: str | None) -> bool:
    """Only a bare name is sure to be an installed target."""
    return target is not None and not re.fullmatch(r"[\w-]+", target)


def _require_trust(project: Project, file: Path, start: Path) -> None:
    """Anyone can leave a file in a shared folder above ours, such as /tmp."""
    if project == project.without_code() or not hasattr(os, "getuid"):
        return
    trusted = {0, os.getuid()}
    with suppress(OSError):
        trusted.add(start.stat().st_uid)
    if file.stat().st_uid not in trusted:
        message = f"{project.file} names Python to run, but belongs to another user"
        hint = f"put a {FILE_NAME} of your own nearer to the program"
        raise InputError.of("bad-project", message, hint=hint)


class _Settings:
    def __init__(self, source: Source) -> None:
        self._source = source
        self._values = self._parse()
        version = self._values.get("version", VERSION)
        if version != VERSION:
            raise self._error("version", f"only version {VERSION} of {FILE_NAME} is known")
        for key in self._values:
            if key not in _KEYS:
                from p4interp.support.diagnostics.suggest import suggest

                raise self._error(key, f"there is no setting `{key}`", suggest(key, _KEYS, "keys"))

    def text(self, key: str) -> str | None:
        value = self._values.get(key)
        if value is not None and not _is_text(value):
            raise self._error(key, f"`{key}` must be one name, in quotes")
        return value

    def texts(self, key: str) -> list[str]:
        value = self._values.get(key, [])
        values = value if isinstance(value, list) else [value]
        if not all(map(_is_text, values)):
            raise self._error(key, f"`{key}` must be a list of names", f'write `{key} = ["NAME"]`')
        return values

    def defines(self) -> dict[str, str]:
        given = self._values.get("defines")
        if not isinstance(given, dict):
            return read_defines(self.texts("defines"))
        for name, value in given.items():
            if not isinstance(value, str | int):
                raise self._error(
                    "defines", f"the macro `{name}` must be a number or text", at=name
                )
            if name in _KEYS:
                hint = "move it above `[defines]`"
                raise self._error("defines", f"`{name}` is a macro here", hint, at=name)
        return {name: _macro_text(value) for name, value in given.items()}

    def path(self, written: str) -> str:
        return os.path.normpath(Path(self._source.name).parent / written)

    def _parse(self) -> dict[str, Any]:
        import tomllib

        try:
            return tomllib.loads(self._source.text.replace("\xa0", " "))  # Pasted text has these.
        except RecursionError:
            reason, line = "it is nested too deeply", 1
        except ValueError as error:
            reason, _, place = str(error).partition(" (at ")
            number = re.match(r"line (\d+)", place)
            line = int(number[1]) if number else self._source.text.rstrip().count("\n") + 1
        message, hint = (
            f"this is not valid TOML: {reason}",
            'a line looks like `program = "main.p4"`',
        )
        raise InputError.of("bad-project", message, self._line(line), hint)

    def _error(self, key: str, message: str, hint: str | None = None, at: str = "") -> P4Error:
        """TOML's reader keeps no places, so the key, and then `at` after it, is searched for."""
        text, offset = self._source.text, 0
        for name in filter(None, [key, at]):
            setting = rf"""^(?:[^#\n]*[{{,.])?[ \t\[]*["']?{re.escape(name)}["']?[ \t]*[=.\]]"""
            found = re.compile(setting, re.MULTILINE).search(text, offset)
            offset = found.start() if found else offset
        line, _ = self._source.position(offset)
        return InputError.of("bad-project", message, self._line(line), hint)

    def _line(self, number: int) -> Span:
        starts = self._source.line_starts
        number = min(number, len(starts) - 1)
        return Span(self._source, starts[number - 1], starts[number] - 1)


def _is_text(value: object) -> bool:
    return isinstance(value, str) and bool(value) and "\0" not in value


def read_defines(words: Iterable[str]) -> dict[str, str]:
    """Macros from `NAME=VALUE` or `NAME`, as `-D` takes them."""
    parts = [word.partition("=") for word in words]
    return {name: value if equals else "1" for name, equals, value in parts}


def _macro_text(value: object) -> str:
    """A truth value becomes 1 or 0, which `#if` understands."""
    return str(int(value) if isinstance(value, bool) else value)
