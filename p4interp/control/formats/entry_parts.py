"""The match and the action of an entry in JSON or YAML, with each mistake at its own line."""

from p4interp.control.actions import ActionReader
from p4interp.control.formats.document import Node
from p4interp.control.matches import MatchReader
from p4interp.control.table_editor import TableEditor
from p4interp.control.values import read_value
from p4interp.ir import Match
from p4interp.semantics.runtime.entry import Entry
from p4interp.support.diagnostics import P4Error


def read_match(matches: MatchReader, node: Node) -> Match:
    keys = node.mapping("`match`")
    with node.blamed():
        try:
            return matches.read({name: key.plain() for name, key in keys.items()})
        except P4Error:
            for name, key in keys.items():
                with key.blamed():
                    matches.keys[matches.positions[name]].read(key.plain())
            raise


def build_entry(
    editor: TableEditor, match: Match, priority: int, action: Node, arguments: Node, item: Node
) -> Entry:
    with action.blamed():
        reader = editor.actions[name := action.text("an action")]
    with arguments.blamed():
        try:
            given = {} if arguments.value is None else arguments.plain()
            return editor.build(match, priority, name, given, item.span)
        except P4Error:
            if isinstance(arguments.value, dict):
                _read_each(reader, arguments.value)
            raise


def _read_each(reader: ActionReader, arguments: dict[str, Node]) -> None:
    for name, argument in arguments.items():
        with argument.blamed():
            parameter = reader.parameters[reader.positions[name]]
            read_value(argument.plain(), parameter.type, parameter.name)
