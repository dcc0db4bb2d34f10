"""The match and the action of an entry in JSON or YAML, with each mistake at its own line."""

from p4interp.control.actions import ActionReader
from p4interp.control.doubts import doubt
from p4interp.control.errors import quoted
from p4interp.control.formats.document import Node, Skimmed
from p4interp.control.matches import MatchReader
from p4interp.control.table_editor import TableEditor
from p4interp.control.values import read_value
from p4interp.ir import Match
from p4interp.semantics.runtime.entry import Entry
from p4interp.support.diagnostics import P4Error


def read_match(matches: MatchReader, node: Node) -> Match:
    keys = node.mapping("`match`")
    for name, key in keys.items():
        if key.value is None:
            message = f"the key {quoted(name)} has no value, so it matches every packet"
            doubt("blank-key", message, 'if that is meant, write "*" or leave it out', key.span)
    with node.blamed():
        try:
            return matches.read({name: key.plain() for name, key in keys.items()})
        except P4Error:
            for name, key in keys.items():
                with key.blamed():
                    matches.keys[matches.positions[name]].read(key.plain())
            raise


def doubt_blanks(item: Node) -> None:
    """Warns of an entry's fields that are named and then left blank."""
    fields = item.mapping("an entry")
    for name in "match", "priority":
        if name in fields and fields[name].value is None:
            message = f"`{name}` has no value, so it counts as left out"
            doubt("blank-key", message, "give it one, or remove it", fields[name].span)


def insert_skimmed(
    editor: TableEditor, item: Skimmed, priority: int, action: str, arguments: object
) -> None:
    """Inserts an entry without making nodes of it."""
    match = editor.matches.read(item.value["match"])
    editor.insert(editor.build(match, priority, action, arguments, item.span))


def is_usual(item: Skimmed, action: str, known: frozenset[str]) -> bool:
    """Whether the entry has keys, an action's name, no other fields than these, and no blanks."""
    fields, keys = item.value, item.value.get("match")
    return (
        isinstance(keys, dict)
        and isinstance(fields.get(action), str)
        and fields.keys() <= known
        and None not in fields.values()
        and None not in keys.values()
    )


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
