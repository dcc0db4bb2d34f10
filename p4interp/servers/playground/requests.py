"""What the page may ask for, and reading that from JSON."""

import json
import os
import re
from base64 import b64decode
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from p4interp.loading import ProgramOptions
from p4interp.semantics.runtime.havoc import POLICIES, Policy
from p4interp.servers.playground.limits import MAX_PACKETS, MAX_TEXT_CHARACTERS
from p4interp.servers.playground.menu import Menu
from p4interp.support.diagnostics import InputError, P4Error, Source
from p4interp.support.reading import text_source

ENTRIES_FILE = "<entries>"
PACKET_FILE = "<packet>"

_HALF_CHARACTER = re.compile("[\ud800-\udfff]")  # A browser's text may hold one, and no file can.

Json = dict[str, Any]
_Value = TypeVar("_Value")


class Program(NamedTuple):
    source: Source  # The page's text, under the name of the file that it came from.
    options: ProgramOptions  # Its `buffers` are the included files that the page has edited.

    @property
    def sources(self) -> tuple[Source, ...]:
        """The files whose text the page has."""
        return self.source, *self.options.buffers.values()


class Cursor(NamedTuple):
    program: Program
    source: Source
    offset: int


class Run(NamedTuple):
    program: Program
    entries: Source
    packets: list[tuple[int, str]]  # With their ports. The last is traced.
    havoc: Policy


class Upload(NamedTuple):
    name: str
    data: bytes


def read_json(body: bytes) -> object:
    try:
        return json.loads(body)
    except (ValueError, RecursionError):
        raise _refusal("the request is not JSON") from None


def read_program(request: object, menu: Menu) -> Program:
    item = menu.items.get(_field(request, "id", str))
    if item is None:
        raise _refusal("this program is not in the menu", "reload the page")
    options = menu.options_for(item)
    edited = _field(request, "included", dict, {})
    buffers = {_own_path(name, options): _text(edited, name, name) for name in edited}
    return Program(_text(request, "program", str(item.program)), replace(options, buffers=buffers))


def _own_path(name: str, options: ProgramOptions) -> str:
    """The page may stand in only for a file that the program could include anyway."""
    path = Path(os.path.realpath(name.replace("\0", "")))
    if not any(path.is_relative_to(os.path.realpath(each)) for each in options.include_dirs):
        raise _refusal(f"`{name}` is outside the program's folders", 'press "Reset"')
    return str(path)


def read_cursor(request: object, menu: Menu) -> Cursor:
    program, name = read_program(request, menu), _field(request, "file", str)
    known = (each for each in program.sources if each.name == name)
    source = next(known, None) or _text(request, "text", name)
    line, column = _field(request, "line", int), _field(request, "column", int)
    if not (0 < line < len(source.line_starts) and 0 < column <= len(source.line_text(line)) + 1):
        raise _refusal("the cursor is outside its file")
    return Cursor(program, source, source.line_starts[line - 1] + column - 1)


def read_run(request: object, menu: Menu) -> Run:
    packets = _field(request, "packets", list)
    if not 0 < len(packets) <= MAX_PACKETS:
        message = f"a run has 1 to {MAX_PACKETS} packets, but this one has {len(packets)}"
        raise _refusal(message, 'turn off "Keep state" to start again')
    havoc = next((each for each in POLICIES if each == _field(request, "havoc", str)), None)
    if havoc is None:
        raise _refusal(f"`havoc` must be one of {', '.join(POLICIES)}")
    return Run(
        read_program(request, menu),
        _text(request, "entries", ENTRIES_FILE),
        [(_field(each, "port", int), _field(each, "text", str)) for each in packets],
        havoc,
    )


def read_upload(request: object, _: Menu) -> Upload:
    try:
        data = b64decode(_field(request, "base64", str), validate=True)
    except ValueError:
        raise _refusal("`base64` is not Base64") from None
    return Upload(_field(request, "name", str), data)


def _field(request: object, name: str, type_: type[_Value], default: object = None) -> _Value:
    value = request.get(name, default) if isinstance(request, dict) else None
    if not isinstance(value, type_):
        raise _refusal(f"the request needs `{name}`, of type {type_.__name__}")
    return value


def _text(request: object, name: str, file: str) -> Source:
    text = _field(request, name, str)
    if len(text) > MAX_TEXT_CHARACTERS:
        message = f"the text of `{file}` is over the limit of {MAX_TEXT_CHARACTERS:,} characters"
        raise _refusal(message, "the command line takes larger files")
    return text_source(file, _HALF_CHARACTER.sub("\ufffd", text))


def _refusal(message: str, hint: str | None = None) -> P4Error:
    return InputError.of("bad-request", message, hint=hint)
