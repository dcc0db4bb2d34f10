"""Running STF's commands for the control plane, which include those of `simple_switch_CLI`."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property
from typing import TYPE_CHECKING, assert_never

from p4interp import ir
from p4interp.control.arrays import Index
from p4interp.control.doubts import doubt, place_doubts
from p4interp.control.errors import Refusal, located, quoted, refusal
from p4interp.control.formats.stf import keys, model, reader
from p4interp.control.table_editor import TableEditor
from p4interp.control.tables import show_entry
from p4interp.control.values import read_integer
from p4interp.ir import Match
from p4interp.semantics.runtime.entry import Entry
from p4interp.support.diagnostics import P4Error, Source
from p4interp.support.diagnostics.suggest import did_you_mean, valid_choices

if TYPE_CHECKING:
    from p4interp.control.formats.cli import Session
    from p4interp.control.plane import ControlPlane


# These need a switch that is running, and change nothing that a packet of this run would see.
_FOR_A_RUNNING_SWITCH = (
    *("port_add", "port_remove", "shell", "write_config_to_file", "serialize_state"),
)
_ONLY_PRINT = (
    *("show_ports", "switch_info", "get_time_elapsed", "get_time_since_epoch", "help", "eof"),
)
_UNSUPPORTED = ("load_new_config_file", "swap_configs", "set_toeplitz_hash_key")


def load_commands(control: ControlPlane, source: Source) -> None:
    """An STF test serves as an entries file too: its packets are passed over."""
    setup = Setup(control, goes_on=True)
    for command in reader.read_setup(source):
        assert isinstance(command, model.SetupCommand)
        setup.run(command)


class Setup:
    """Runs the commands of one file, which share the labels of their entries.

    With `goes_on`, a command of BMv2's that BMv2 would turn down is only a warning, as it is there.
    """

    def __init__(self, control: ControlPlane, *, goes_on: bool = False) -> None:
        self.control, self._goes_on = control, goes_on
        self._labelled: dict[str, tuple[TableEditor, Entry]] = {}

    @cached_property
    def _session(self) -> Session:
        """Most tests have none of BMv2's commands, and start sooner without them."""
        from p4interp.control.formats.cli import Session

        return Session(self.control)

    def run(self, command: model.SetupCommand) -> None:
        try:
            match command:
                case model.CliCommand():
                    self._run_cli(command)
                case model.Add():
                    self._add(command)
                case model.SetDefault(table):
                    editor = self.control.editors[table]
                    editor.set_default(self._entry(editor, (), 0, command))
                case model.Remove():
                    self._remove(command)
                case _:
                    assert_never(command)
        except P4Error as error:
            raise located(error, command.span) from None
        place_doubts(command.span)

    def counter_index(self, counter: str, word: str) -> Index:
        """A number, or the entry that `add ... = NAME` made."""
        if word[0].isdigit():
            return self.control.by_handle.arrays.counter_index(counter, read_integer(word, "index"))
        label = word.removeprefix("$")
        if label not in self._labelled:
            hint = valid_choices(self._labelled, "names")
            raise refusal("entry-missing", f"no entry is named {quoted(label)}", hint)
        return show_entry(*self._labelled[label])

    def _run_cli(self, command: model.CliCommand) -> None:
        name = command.name.lower()
        if name not in self._session.commands:
            _pass_over(command.name, self._session.commands)
            return
        try:
            self._session.run(name, command.words, command.span)
        except Refusal as error:
            if not self._goes_on:
                raise
            cause = error.diagnostics[0]
            outcome = f"the line has no effect, as on BMv2 ({error.status})"
            doubt(cause.code, cause.message, f"{outcome}; {cause.hint}" if cause.hint else outcome)

    def _add(self, command: model.Add) -> None:
        editor = self.control.editors[command.table]
        entry = self._entry(editor, *self._identity(editor, command), command)
        # p4c's runner hands the command to BMv2, which takes the `NoAction` that p4c adds.
        is_idle = editor.schema.actions[entry.action].action.name == "NoAction"
        editor.insert(entry, heeds_scope=not is_idle)
        if command.label:
            self._labelled[command.label] = editor, entry

    def _remove(self, command: model.Remove) -> None:
        for table in self.control.editors if command.table is None else [command.table]:
            if command.keys or command.priority is not None:
                editor = self.control.editors[table]
                editor.delete(*self._identity(editor, command))
            else:
                self.control.editors[table].clear()

    def _identity(
        self, editor: TableEditor, command: model.Add | model.Remove
    ) -> tuple[Match, int]:
        """A priority on a table that needs none is passed over, as p4testgen requires."""
        given = command.priority if editor.table.schema.has_priorities else None
        priority = editor.ordered_priority(given, largest_wins=True)
        match, forgotten = keys.read_match(editor.matches, command.keys, self.control.spelling)
        for key in forgotten:
            message = f"the exact key `{key}` is left out, so the entry matches only if it is 0"
            doubt("missing-key", message, "give it a value")
        return match, priority

    def _entry(
        self, editor: TableEditor, match: Match, priority: int, call: model.Add | model.SetDefault
    ) -> Entry:
        action = editor.actions[call.action]
        arguments: dict[str, object] = {}
        for name, text in call.arguments:
            type_ = action.parameters[action.positions[name]].type
            is_packed = isinstance(type_, ir.RecordType | ir.StackType | ir.TupleType)
            arguments[name] = _unpacked(text, type_, name) if is_packed else text
        if self.control.spelling.zeroes_missing_arguments:
            given = {action.positions[name] for name in arguments}
            arguments |= {name: 0 for name, at in action.positions.items() if at not in given}
        return editor.build(match, priority, call.action, arguments, call.span)


def _unpacked(text: str, type_: ir.Type, what: str) -> object:
    """p4c's runner takes one number for a struct, as BMv2 does."""
    from p4interp.control.by_handle.values import fitted

    return fitted(text, type_, what)


def _pass_over(word: str, commands: Iterable[str]) -> None:
    """A command that is not among those of the control plane."""
    if word.lower() in _FOR_A_RUNNING_SWITCH:
        message = f"{quoted(word)} has no effect in a file"
        doubt("unsupported-command", message, "give it to a running switch")
    elif word.lower() not in _ONLY_PRINT:
        raise _unknown_command(word, commands)


def _unknown_command(word: str, commands: Iterable[str]) -> P4Error:
    if word.lower() in _UNSUPPORTED:
        return refusal("unsupported-command", f"BMv2's command {quoted(word)} is not supported")
    known = [*reader.COMMAND_NAMES, *commands]
    hint = did_you_mean(word, known) or valid_choices(known, "commands")
    return refusal("unknown-command", f"there is no command {quoted(word)}", hint)
