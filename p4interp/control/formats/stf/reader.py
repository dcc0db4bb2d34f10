"""From the text of an STF file to its commands."""

import re
from collections.abc import Callable, Collection, Iterator

from p4interp.control.arrays import read_amount
from p4interp.control.errors import located, quoted, refusal
from p4interp.control.formats.stf import model
from p4interp.control.formats.stf.lexing import command_lines, split_words, unquote
from p4interp.control.values import read_bounded, read_integer
from p4interp.support.diagnostics import P4Error, Source, Span

MAX_PACKET_BYTES = 2**20

# A name may hold indexes and slices. Before its value, it may end in `isValid()`.
_NAME = r"""(?:"[^"]+"|[^\s"():,=\[]++(?:(?:\[[\d:]+\]|\(\)(?=\s*:))[^\s"():,=\[]*+)*+)"""
_VALUE = r"""(?:"[^"]*"|[^\s,()]++(?:\s*+(?:/|&&&)\s*+[^\s,()]++|(?<=[/&])\s++[^\s,()]++)?)"""
_PAIR = rf"({_NAME})\s*+:\s*+({_VALUE})"
_FIELD = rf"({_NAME}(?:\(\))?)\s*+==?+\s*+({_VALUE})"
_FIELDS = rf"(?P<fields>(?:{_FIELD}\s*+(?:,\s*+)?)*+)"
_KEYS = rf"(?P<keys>(?:{_PAIR}\s++)*+)"
_CALL = rf"(?P<action>{_NAME})\s*+\((?P<arguments>\s*+(?:{_PAIR}\s*+(?:,\s*+)?)*+)\)"
_TABLE = rf"(?P<table>{_NAME})\s++(?:(?P<priority>\d++)\s++)?"
_CELL = r"""(?P<name>"[^"]+"|[^\s"(]+)\s*+[(\[]\s*+(?P<cell>\$?\w++)\s*+[)\]]"""
_COMPARISON = r"\s*+(?P<comparison>[=!<>]=|[<>])\s*+"
_LAYER = re.compile(r"\w+\s*\((?!\)\s*=)")  # But `isValid()=true` names a field.

_DROP_HINT = "write `no_packet` after a packet that should be dropped"


def read_test(source: Source) -> list[model.Command]:
    """Raises `P4Error` at the first line that is malformed."""
    return list(_read(source, ()))


def read_setup(source: Source) -> Iterator[model.Command]:
    """Only the commands for the control plane, one at a time, since there may be millions."""
    return _read(source, _TEST_READERS)


def _read(source: Source, skipped: Collection[str]) -> Iterator[model.Command]:
    for line, span in command_lines(source):
        word, *words = split_words(line)
        name = word.lower()
        if name not in _READERS:
            yield model.CliCommand(word, words, span)
        elif name not in skipped:
            try:
                yield _READERS[name](line[len(word) :].strip(), span)
            except P4Error as error:
                raise located(error, span) from None


def _parse(pattern: str, text: str, usage: str) -> re.Match[str]:
    """With a space after the text, each of its parts ends in one."""
    parsed = re.fullmatch(rf"{pattern}\s*", f"{text} ", re.IGNORECASE)
    if parsed is None:
        raise refusal("bad-command", f"cannot read this `{usage.split()[0]}`", f"write `{usage}`")
    return parsed


def _pairs(pattern: str, text: str, noun: str) -> model.Pairs:
    pairs: dict[str, str] = {}
    for name, value in re.findall(pattern, text):
        if unquote(name) in pairs:
            raise refusal(f"repeated-{noun}", f"the {noun} {quoted(name)} is given twice")
        pairs[unquote(name)] = unquote(value)
    return tuple(pairs.items())


def _entry(parsed: re.Match[str]) -> tuple[str, int | None, model.Pairs]:
    priority = read_integer(parsed["priority"], "priority") if parsed["priority"] else None
    return unquote(parsed["table"]), priority, _pairs(_PAIR, parsed["keys"], "key")


def _call(parsed: re.Match[str]) -> tuple[str, model.Pairs]:
    return unquote(parsed["action"]), _pairs(_PAIR, parsed["arguments"], "parameter")


def _add(text: str, span: Span) -> model.Add:
    usage = "add TABLE [PRIORITY] KEY:VALUE... ACTION(PARAMETER:VALUE, ...) [= NAME]"
    parsed = _parse(rf"{_TABLE}{_KEYS}{_CALL}(?:\s*=\s*(?P<label>\w+))?", text, usage)
    return model.Add(*_entry(parsed), *_call(parsed), parsed["label"], span)


def _set_default(text: str, span: Span) -> model.SetDefault:
    usage = "setdefault TABLE ACTION(PARAMETER:VALUE, ...)"
    parsed = _parse(rf"(?P<table>{_NAME})\s++{_CALL}", text, usage)
    return model.SetDefault(unquote(parsed["table"]), *_call(parsed), span)


def _remove(text: str, span: Span) -> model.Remove:
    if text.lower() == "all":
        return model.Remove(None, span=span)
    usage = "remove all`, or `remove TABLE [PRIORITY] [KEY:VALUE...]"
    return model.Remove(*_entry(_parse(f"{_TABLE}{_KEYS}", text, usage)), span)


def _packet(text: str, span: Span) -> model.Send:
    port, contents = _port("packet", text)
    if _LAYER.match(contents):
        return model.Send(port, _built(contents, span.source, span.end), span)
    digits = _digits(contents, "")
    if len(digits) % 2:
        raise refusal("bad-packet", f"this packet has an odd number of digits: {len(digits)}")
    return model.Send(port, bytes.fromhex(digits), span)


def _expect(text: str, span: Span) -> model.Expectation:
    port, contents = _port("expect", text)
    if _LAYER.match(contents):
        notation = contents.removesuffix("$").rstrip()
        end = span.end - len(contents) + len(notation)
        return model.Expect(port, _built(notation, span.source, end).hex(), True, span)
    if "=" in contents:
        parsed = _parse(_FIELDS, contents, "expect PORT FIELD=VALUE...")
        return model.ExpectFields(port, _pairs(_FIELD, parsed["fields"], "field"), span)
    if contents.lower() in ("drop", "dropped", "none", "nothing"):
        raise refusal("bad-packet", f"{quoted(contents)} is not a packet", _DROP_HINT)
    digits = _digits(contents, "*$")
    if "$" in digits[:-1]:
        raise refusal("bad-packet", "`$` marks the packet's end, so nothing can follow it")
    return model.Expect(port, digits.removesuffix("$"), digits.endswith("$"), span)


def is_in_scapy_notation(command: model.Send | model.Expect) -> bool:
    """Whether that is how the packet was written in its file."""
    return "(" in command.span.text


def _port(command: str, text: str) -> tuple[int, str]:
    """The port that starts the text, and the rest."""
    word = text.split(maxsplit=1)[0] if text else ""
    if not word[:1].isdigit():
        hint = f"write `{command} PORT PACKET`"
        if command == "expect":
            hint += f", or {_DROP_HINT}"
        found = f", and {quoted(word)} is not one" if word else ""
        raise refusal("bad-command", f"`{command}` needs a port's number{found}", hint)
    return read_bounded(word, "port", 2**32), text[len(word) :].strip()


def _built(notation: str, source: Source, end: int) -> bytes:
    from p4interp.dataplane.packets.scapy_notation import build_packet

    return build_packet(Span(source, end - len(notation), end), MAX_PACKET_BYTES)


def _digits(text: str, also: str) -> str:
    digits = "".join(word.removeprefix("0x") for word in text.lower().split())
    if wrong := re.search(f"[^0-9a-f{also}]", digits):
        hint = """write hex, or scapy's notation: Ether()/IP(dst="10.0.2.7")/TCP()"""
        raise refusal("bad-packet", f"{quoted(wrong[0])} is not a hexadecimal digit", hint)
    if len(digits) > 2 * MAX_PACKET_BYTES + 1:
        raise refusal("bad-packet", f"a packet may have at most {MAX_PACKET_BYTES:,} bytes")
    return digits


def _no_packet(text: str, span: Span) -> model.NoPacket:
    _parse("", text, "no_packet")
    return model.NoPacket(span)


def _wait(text: str, span: Span) -> model.Wait:
    _parse(r"\S*", text, "wait [SECONDS]")
    return model.Wait(read_amount(text or 0, "seconds"), span)


def _check_counter(text: str, span: Span) -> model.CheckCounter:
    pattern = rf"{_CELL}(?:\s*+(?P<unit>packets|bytes){_COMPARISON}(?P<amount>\w++))?"
    parsed = _parse(pattern, text, "check_counter COUNTER(INDEX) packets == 3")
    name, cell = unquote(parsed["name"]), parsed["cell"]
    if not parsed["unit"]:
        return model.CheckCounter(name, cell, span=span)
    amount = read_integer(parsed["amount"], "count")
    return model.CheckCounter(
        name, cell, parsed["unit"].lower(), parsed["comparison"], amount, span
    )


def _check_register(text: str, span: Span) -> model.CheckRegister:
    pattern = rf"{_CELL}(?:\.(?P<field>[\w.\[\]]++))?{_COMPARISON}(?P<value>\S++)"
    parsed = _parse(pattern, text, "check_register REGISTER(INDEX) == VALUE")
    name, cell = unquote(parsed["name"]), read_integer(parsed["cell"], "index")
    field = parsed["field"] or ""
    return model.CheckRegister(name, cell, field, parsed["comparison"], parsed["value"], span)


def _check_digest(text: str, span: Span) -> model.CheckDigest:
    pattern = rf"(?:(?P<name>{_NAME})\s++(?!=))?{_FIELDS}"
    parsed = _parse(pattern, text, "check_digest [NAME] FIELD=VALUE...")
    name = unquote(parsed["name"]) if parsed["name"] else None
    return model.CheckDigest(name, _pairs(_FIELD, parsed["fields"], "field"), span)


def _no_digest(text: str, span: Span) -> model.NoDigest:
    _parse("", text, "no_digest")
    return model.NoDigest(span)


_Reader = Callable[[str, Span], model.Command]
_TEST_READERS: dict[str, _Reader] = {
    "packet": _packet,
    "expect": _expect,
    "no_packet": _no_packet,
    "wait": _wait,
    "check_counter": _check_counter,
    "check_register": _check_register,
    "check_digest": _check_digest,
    "no_digest": _no_digest,
}
_READERS: dict[str, _Reader] = {
    "add": _add,
    "setdefault": _set_default,
    "remove": _remove,
    **_TEST_READERS,
}
COMMAND_NAMES = tuple(_READERS)
