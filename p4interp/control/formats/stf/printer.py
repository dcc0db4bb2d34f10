"""From commands to the text of an STF file, which the reader turns into the same commands."""

from collections.abc import Iterable
from typing import assert_never

from p4interp.control.formats.stf import model
from p4interp.control.formats.stf.lexing import quote_name, quote_word
from p4interp.support.diagnostics.render import printable

DIGITS_IN_GROUP = 8


def print_test(commands: Iterable[model.Command]) -> str:
    return "".join(f"{print_command(command)}\n" for command in commands)


def print_command(command: model.Command) -> str:
    """One line, whatever characters the command's names or its comment hold."""
    return " ".join(filter(None, _words(command)))


def grouped(digits: str) -> str:
    starts = range(0, len(digits), DIGITS_IN_GROUP)
    return " ".join(digits[start : start + DIGITS_IN_GROUP] for start in starts)


def _words(command: model.Command) -> list[str]:
    match command:
        case model.Comment(text):
            return ["#", printable(text)] if text else []
        case model.Add(table, priority, keys, action, arguments, label):
            naming = ["=", label] if label else []
            return ["add", *_entry(table, priority, keys), _call(action, arguments), *naming]
        case model.SetDefault(table, action, arguments):
            return ["setdefault", quote_name(table), _call(action, arguments)]
        case model.Remove(table, priority, keys):
            return ["remove", *(["all"] if table is None else _entry(table, priority, keys))]
        case model.CliCommand(name, words):
            return [name, *map(quote_word, words)]
        case model.Send(port, data):
            return ["packet", str(port), grouped(data.hex())]
        case model.Expect(port, digits, is_whole):
            return ["expect", str(port), grouped(digits), "$" if is_whole else ""]
        case model.ExpectFields(port, fields):
            return ["expect", str(port), *_pairs(fields, "=")]
        case model.NoPacket():
            return ["no_packet"]
        case model.Wait(seconds):
            return ["wait", str(seconds) if seconds else ""]
        case model.CheckCounter(name, cell, unit, comparison, amount):
            condition = [unit, comparison, str(amount)] if unit else []
            return ["check_counter", f"{quote_name(name)}({cell})", *condition]
        case model.CheckRegister(name, cell, field, comparison, value):
            place = f"{quote_name(name)}({cell})" + (f".{field}" if field else "")
            return ["check_register", place, comparison, value]
        case model.CheckDigest(name, fields):
            return ["check_digest", quote_name(name) if name else "", *_pairs(fields, "=")]
        case model.NoDigest():
            return ["no_digest"]
        case _:
            assert_never(command)


def _entry(table: str, priority: int | None, keys: model.Pairs) -> list[str]:
    name = '"all"' if table.lower() == "all" else quote_name(table)
    return [name, "" if priority is None else str(priority), *_pairs(keys, ":")]


def _call(action: str, arguments: model.Pairs) -> str:
    return f"{quote_name(action)}({', '.join(_pairs(arguments, ':'))})"


def _pairs(pairs: model.Pairs, separator: str) -> list[str]:
    return [f"{quote_name(name)}{separator}{quote_word(value)}" for name, value in pairs]
