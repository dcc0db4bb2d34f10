"""`Action` messages."""

from collections.abc import Iterable, Mapping

from p4interp import ir
from p4interp.control.table_editor import TableEditor
from p4interp.servers.p4runtime.data import bits_of
from p4interp.servers.p4runtime.messages import Message
from p4interp.servers.p4runtime.status import Code, Refusal, as_invalid, invalid
from p4interp.servers.p4runtime.translation import Translator

_TABLE_ONLY, _DEFAULT_ONLY = 1, 2


class ActionCodec:
    """For the actions of one table."""

    def __init__(
        self,
        editor: TableEditor,
        references: Iterable[Message],
        actions: Mapping[int, Message],
        translator: Translator,
    ) -> None:
        self._editor, self._translator = editor, translator
        self._scopes = {reference.id: reference.scope for reference in references}
        self._ids: dict[str, int] = {actions[id_].preamble.name: id_ for id_ in self._scopes}
        self._actions = {id_: editor.actions[name].action for name, id_ in self._ids.items()}
        self._parameters = {
            id_: dict(zip((each.id for each in actions[id_].params), action.data, strict=True))
            for id_, action in self._actions.items()
        }

    def read(self, message: Message, *, is_default: bool = False) -> tuple[str, list[int]]:
        """Its name, and its arguments in order."""
        id_, table = message.action_id, self._editor.name
        if id_ not in self._actions:
            raise invalid(f"`{table}` has no action with the id {id_}")
        name, parameters = self._actions[id_].name, self._parameters[id_]
        if self._scopes[id_] == (_TABLE_ONLY if is_default else _DEFAULT_ONLY):
            scope = "not be" if is_default else "only be"
            raise Refusal(Code.PERMISSION_DENIED, f"`{name}` can {scope} the default of `{table}`")
        given = {each.param_id: each.value for each in message.params}
        if len(given) != len(message.params) or given.keys() != parameters.keys():
            wanted = ", ".join(f"{at} (`{each.name}`)" for at, each in parameters.items())
            raise invalid(f"`{name}` takes each of these parameters once: {wanted or 'none'}")
        with as_invalid():
            read = self._translator.read
            return name, [read(given[at], p.type, p.name) for at, p in parameters.items()]

    def id_of(self, action: ir.Action) -> int:
        """Zero for a hidden one."""
        return self._ids.get(action.name, 0)

    def write(self, message: Message, action: ir.Action, data: tuple[ir.Value, ...]) -> None:
        message.action_id = id_ = self.id_of(action)
        for (at, parameter), value in zip(
            self._parameters.get(id_, {}).items(), data, strict=False
        ):
            bits = bits_of(value, parameter.type)
            message.params.add(param_id=at, value=self._translator.write(bits, parameter.type))
