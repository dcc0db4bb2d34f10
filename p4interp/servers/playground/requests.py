"""What the page may ask for, and reading that from JSON."""

import json
import re
from base64 import b64decode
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
    options: ProgramOptions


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
    return Program(_text(request, "program", str(item.program)), menu.options_for(item))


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


def _field(request: object, name: str, type_: type[_Value]) -> _Value:
    value = request.get(name) if isinstance(request, dict) else None
    if not isinstance(value, type_):
        raise _refusal(f"the request needs `{name}`, of type {type_.__name__}")
    return value


def _text(request: object, name: str, file: str) -> Source:
    text = _field(request, name, str)
    if len(text) > MAX_TEXT_CHARACTERS:
        message = f"the text of the {name} is over the limit of {MAX_TEXT_CHARACTERS:,} characters"
        raise _refusal(message, "the command line takes larger files")
    return text_source(file, _HALF_CHARACTER.sub("\ufffd", text))


def _refusal(message: str, hint: str | None = None) -> P4Error:
    return InputError.of("bad-request", message, hint=hint)
