"""The text of an expectation that holds, as like the one that failed as it can be."""

import re
from collections.abc import Sequence

from p4interp.control.formats.stf import model
from p4interp.control.formats.stf.printer import grouped, print_command
from p4interp.control.formats.stf.reader import is_in_scapy_notation

from .judge import Judge
from .runner import Output

_PARTS = re.compile(r"(?P<word>\S+\s+)(?P<port>\S+)(?P<gap>\s*)(?P<packet>.*?)(?P<end>\s*\$?)")
_DIGIT = re.compile(r"(?<!\S)0[xX]|(?P<digit>\S)")


def reworded_expectation(expect: model.Expectation, output: Output, judge: Judge) -> str:
    parts = _PARTS.fullmatch(expect.span.text)
    assert parts
    port = parts["port"] if expect.port == output.port else str(output.port)
    if isinstance(expect, model.ExpectFields):
        fields = _corrected_fields(expect, output.data, judge)
        if [name for name, _ in fields] != [name for name, _ in expect.fields]:
            return print_command(model.ExpectFields(output.port, fields))
        packet = _with_values(parts["packet"], expect.fields, fields)
    elif is_in_scapy_notation(expect):
        packet = _in_notation(parts["packet"], output.data)
        if not packet:
            return print_command(model.Expect.of(output.port, output.data))
    else:
        digits = output.data.hex()
        packet = _with_digits(
            parts["packet"], digits if expect.is_whole else digits[: len(expect.digits)]
        )
    gap = parts["gap"] or " "
    return f"{parts['word']}{port}{gap}{packet}{parts['end']}".rstrip()


def new_expectation(send: model.Send, output: Output) -> str:
    """An `expect` for the output, in scapy's notation if the packet that caused it is."""
    parts = _PARTS.fullmatch(send.span.text)
    assert parts
    if is_in_scapy_notation(send) and (packet := _in_notation(parts["packet"], output.data)):
        return f"expect {output.port} {packet}"
    return print_command(model.Expect.of(output.port, output.data))


def reworded_check(check: model.Check, corrected: model.Check) -> str:
    text = check.span.text
    if isinstance(check, model.CheckDigest) and isinstance(corrected, model.CheckDigest):
        return _with_values(text, check.fields, corrected.fields)
    value = print_command(corrected).split()[-1]
    return re.sub(r"[^\s=]+$", lambda _: value, text)


def _corrected_fields(expect: model.ExpectFields, data: bytes, judge: Judge) -> model.Pairs:
    """A field of a header that is gone becomes the expectation that it is gone."""
    wrong = {each.name: each for each in judge.differences(expect, data)}
    fields = {}
    for name, text in expect.fields:
        if name not in wrong:
            fields[name] = text
        elif (found := wrong[name].found) is not None:
            fields[name] = found
        else:
            fields[f"{wrong[name].header}.isValid()"] = "false"
    return tuple(fields.items())


def _with_values(text: str, old: Sequence[tuple[str, str]], new: Sequence[tuple[str, str]]) -> str:
    position = 0
    for (_, before), (_, after) in zip(old, new, strict=True):
        found = re.compile(rf'=\s*"?({re.escape(before)})').search(text, position)
        if found:
            text = text[: found.start(1)] + after + text[found.end(1) :]
            position = found.start(1) + len(after)
    return text


def _with_digits(written: str, digits: str) -> str:
    """The new digits, with the spaces, the stars and the letter case of the old ones."""
    if re.search("[A-F]", written) and not re.search("[a-f]", written):
        digits = digits.upper()
    text, places = (
        list(written),
        [each.start() for each in _DIGIT.finditer(written) if each["digit"]],
    )
    for place, digit in zip(places, digits, strict=False):
        if text[place].lower() not in ("*", digit.lower()):
            text[place] = digit
    if len(digits) < len(places):
        return "".join(text[: places[len(digits) - 1] + 1] if digits else [])
    return " ".join(filter(None, ["".join(text), grouped(digits[len(places) :])]))


def _in_notation(notation: str, data: bytes) -> str:
    """Empty if the notation cannot be made to give these bytes."""
    from p4interp.dataplane.packets.scapy_rewriting import rewrite_notation

    return rewrite_notation(notation, data) or ""
