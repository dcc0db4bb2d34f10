"""STF's commands for the control plane. They include those of `simple_switch_CLI`.

In `add`, the larger priority wins.
"""

from __future__ import annotations

import re
from collections.abc import Mapping
from contextlib import suppress
from typing import TYPE_CHECKING

from p4interp.control.arrays import Index
from p4interp.control.errors import located, quoted, refusal
from p4interp.control.formats import cli
from p4interp.control.formats.lines import command_lines
from p4interp.control.matches import KeyReader, starred_digits
from p4interp.control.table_editor import TableEditor
from p4interp.control.tables import show_entry
from p4interp.semantics.runtime.entry import Entry, Match
from p4interp.support.diagnostics import Diagnostic, P4Error, Source, Span
from p4interp.support.diagnostics.suggest import did_you_mean, valid_choices

if TYPE_CHECKING:
    from p4interp.control.plane import ControlPlane

TEST_COMMANDS = ("packet", "expect", "no_packet", "wait", "check_counter")
_OWN_COMMANDS = ("add", "setdefault", "remove")

_NAME = r"""(?:"[^"]+"|[^\s"():,=\[]++(?:(?:\[[\d:]+\]|\(\)(?=\s*:))[^\s"():,=\[]*+)*+)"""
_VALUE = r"[^\s,()]++(?:\s*+(?:/|&&&)\s*+[^\s,()]++|(?<=[/&])\s++[^\s,()]++)?"
_PAIR = rf"({_NAME})\s*+:\s*+({_VALUE})"
_KEYS = rf"(?P<keys>(?:{_PAIR}\s++)*+)"
_CALL = rf"(?P<action>{_NAME})\s*+\((?P<arguments>\s*+(?:{_PAIR}\s*+(?:,\s*+)?)*+)\)"
_HEAD = rf"(?P<table>{_NAME})\s++(?:(?P<priority>\d++)\s++)?"
_SYNTAX = {
    "add": rf"{_HEAD}{_KEYS}{_CALL}(?:\s*=\s*(?P<label>\w+))?\s*",
    "setdefault": rf"(?P<table>{_NAME})\s++{_CALL}\s*",
    "remove": rf"{_HEAD}{_KEYS}",
}
_USAGE = {
    "add": "add TABLE [PRIORITY] KEY:VALUE... ACTION(PARAMETER:VALUE, ...) [= NAME]",
    "setdefault": "setdefault TABLE ACTION(PARAMETER:VALUE, ...)",
    "remove": "remove all`, or `remove TABLE [PRIORITY] [KEY:VALUE...]",
}


def load_commands(control: ControlPlane, source: Source) -> list[Diagnostic]:
    """An STF test serves as an entries file too: its packets are passed over."""
    warnings: list[Diagnostic] = []
    commands = ControlCommands(control, warnings)
    for line, span in command_lines(source):
        commands.run(line, span)
    return warnings


class ControlCommands:
    def __init__(self, control: ControlPlane, warnings: list[Diagnostic]) -> None:
        self.control = control
        self.session = cli.Session(control, warnings)
        self._labelled: dict[str, tuple[TableEditor, Entry]] = {}

    def run(self, line: str, span: Span) -> None:
        words = line.split()
        word = words.pop(0)
        name = word.lower()
        try:
            if name in cli.COMMANDS:
                if '"' in line:
                    words = [each.strip('"') for each in words]
                self.session.run(name, words, span)
            elif name in _OWN_COMMANDS:
                self._run_own(name, line[len(word) :].strip(), span)
            elif name not in TEST_COMMANDS:
                raise _unknown_command(word)
        except P4Error as error:
            raise located(error, span) from None

    def counter_index(self, counter: str, word: str) -> Index:
        """A number, or the entry that `add ... = NAME` made."""
        if word[0].isdigit():
            return cli.externs.index_of(self.session, self.control.runtime.counters[counter], word)
        label = word.removeprefix("$")
        if label not in self._labelled:
            hint = valid_choices(self._labelled, "names")
            raise refusal("entry-missing", f"no entry is named {quoted(label)}", hint)
        return show_entry(*self._labelled[label])

    def _run_own(self, name: str, text: str, span: Span) -> None:
        if (name, text.lower()) == ("remove", "all"):
            for table in self.control.editors:
                cli.tables.table_clear(self.session, table)
            return
        parsed = re.fullmatch(_SYNTAX[name], f"{text} ")
        if parsed is None:
            raise refusal("bad-command", f"cannot read this `{name}`", f"write `{_USAGE[name]}`")
        editor = self.control.editors[parsed["table"].strip('"')]
        if name == "remove":
            self._remove(editor, parsed)
            return
        match, priority = _identity(editor, parsed) if name == "add" else ((), 0)
        entry = editor.build(match, priority, *_call(editor, parsed), span)
        if name == "setdefault":
            editor.set_default(entry)
            return
        self.session.insert(editor, entry)
        if parsed["label"]:
            self._labelled[parsed["label"]] = editor, entry

    def _remove(self, editor: TableEditor, parsed: re.Match[str]) -> None:
        if parsed["keys"] or parsed["priority"]:
            editor.delete(*_identity(editor, parsed))
        else:
            cli.tables.table_clear(self.session, editor.name)


def _unknown_command(word: str) -> P4Error:
    if word.lower() in cli.UNSUPPORTED:
        return refusal("unsupported-command", f"BMv2's command {quoted(word)} is not supported")
    near = did_you_mean(word, [*_OWN_COMMANDS, *TEST_COMMANDS, *cli.COMMANDS])
    common = valid_choices([*_OWN_COMMANDS, *TEST_COMMANDS, *cli.COMMANDS], "commands")
    return refusal("unknown-command", f"there is no command {quoted(word)}", near or common)


def _pairs(text: str, noun: str) -> dict[str, str]:
    pairs: dict[str, str] = {}
    for name, value in re.findall(_PAIR, text):
        if name.strip('"') in pairs:
            raise refusal(f"repeated-{noun}", f"the {noun} {quoted(name)} is given twice")
        pairs[name.strip('"')] = value
    return pairs


def _call(editor: TableEditor, parsed: re.Match[str]) -> tuple[str, dict[str, str]]:
    """Under a table's C name the arguments are a C initialiser, so those left out are zero."""
    action, arguments = parsed["action"].strip('"'), _pairs(parsed["arguments"], "parameter")
    if f".{editor.name}".endswith("." + parsed["table"].strip('".')):
        return action, arguments
    return action, dict.fromkeys(editor.actions[action].positions, "0") | arguments


def _identity(editor: TableEditor, parsed: re.Match[str]) -> tuple[Match, int]:
    """A priority on a table that needs none is passed over, as p4testgen requires."""
    given = parsed["priority"] if editor.table.has_priorities else None
    priority = editor.ordered_priority(given, largest_wins=True)
    return _match(editor, _pairs(parsed["keys"], "key")), priority


def _match(editor: TableEditor, pairs: Mapping[str, str]) -> Match:
    """As in p4c, an exact key that is left out is zero."""
    keys = editor.matches.keys
    values: dict[int, object] = {}
    for name, text in pairs.items():
        position, is_c_name = _position(editor, name)
        if position in values:
            raise refusal("repeated-key", f"the key {quoted(name)} is given twice")
        key = keys[position]
        values[position] = _in_trie_order(text, key) if is_c_name else _with_mask(text, key)
    return editor.matches.read(
        [values.get(at, 0 if key.kind == "exact" else None) for at, key in enumerate(keys)]
    )


def _position(editor: TableEditor, name: str) -> tuple[int, bool]:
    """eBPF and uBPF tests name the member of a C struct: `key.field0`, or `key.hdr_ipv4_dst`."""
    positions = editor.matches.positions
    if not name.startswith("key.") or name in positions:
        return positions[name], False
    member = name.removeprefix("key.")
    numbered = re.fullmatch(r"field(\d{1,4})", member)
    if numbered and int(numbered[1]) < len(positions):
        return int(numbered[1]), True
    return positions[member], True


def _with_mask(text: str, key: KeyReader) -> object:
    """As in p4c, a ternary key compares only the digits that are written."""
    digits = starred_digits(text) if key.kind == "ternary" else None
    if digits is None:
        return text
    value, free, width = digits
    return text.replace("*", "0") if value > key.ones else value, (
        (1 << width) - 1
    ) & ~free & key.ones


def _in_trie_order(text: str, key: KeyReader) -> object:
    """The kernel's LPM trie reads a little-endian C integer bytewise, so 10.1/16 is `0x010a/16`.

    A value that is a prefix as it stands is taken as that.
    """
    value, slash, length = text.partition("/")
    with suppress(ValueError, OverflowError):
        number, size = int(value, 0), key.type.width // 8
        if slash and number & key.ones >> int(length):
            swapped = int.from_bytes(number.to_bytes(size, "little"))
            if not swapped & key.ones >> int(length):
                return f"{swapped}/{length}"
    return _with_mask(text, key)
