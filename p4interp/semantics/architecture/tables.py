"""What a target may learn of a table and say of it, and the action profile that it may give it."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, NamedTuple

from p4interp import ir
from p4interp.ir import intrinsics, walk
from p4interp.ir.hashes import HashAlgorithm
from p4interp.semantics.architecture.externs import Extern, Site, site_of
from p4interp.semantics.architecture.terms import Term, perform
from p4interp.semantics.runtime.entry import DEFAULT_ID
from p4interp.semantics.runtime.profile import ActionProfile, Selector
from p4interp.semantics.runtime.table import Table
from p4interp.support.diagnostics import P4Error

if TYPE_CHECKING:
    from p4interp.semantics.architecture.target import Target


class TableKey(NamedTuple):
    position: int
    term: Term  # As it was written.
    match_kind: str


class TableSetup:
    """One table, as `Target.attach` receives it."""

    def __init__(self, state: Table, target: Target) -> None:
        self._state, self._target = state, target
        self.declaration, self.name = state.declaration, state.name
        declared = enumerate(self.declaration.keys)
        self.keys = [TableKey(at, Term(key.expression), key.match_kind) for at, key in declared]
        self.has_timeouts = False
        self.is_filled_by_packets = False
        self._on_empty_group: ir.ActionChoice | None = None
        self._masks: dict[int, int] = {}
        self._conditions: dict[int, ir.Expression] = {}

    def setting(self, name: str) -> ir.Value:
        """The value of a property, as `Term.constant` gives it."""
        value = self.declaration.properties.get(name)
        return None if value is None else Term(value).constant

    def externs(self) -> list[object]:
        """The objects behind the extern instances that the properties name."""
        constants = [
            node.value
            for value in self.declaration.properties.values()
            for node in walk.nodes(value)
            if isinstance(node, ir.Constant)
        ]
        parts = [part for each in constants for part in ir.components(each) or (each,)]
        objects = self._target.runtime.externs
        return [objects.get(part) for part in parts if isinstance(part, ir.ExternInstance)]

    def calls(self, extern: Extern[Any]) -> list[Site[Any]]:
        """The calls of the extern's methods in the table's actions."""
        return [
            site_of(node, self._target, listed.action)
            for listed in self.declaration.actions
            for node in walk.nodes(listed.action)
            if isinstance(node, ir.ExternCall)
            and isinstance(node.receiver, ir.Constant)
            and node.receiver.value is extern.declaration
        ]

    def was_hit(self) -> Term:
        """Whether the table's latest lookup hit. The table must have a direct counter or meter."""
        return perform(intrinsics.LastEntry(self.declaration), result=ir.BitsType(64)) != DEFAULT_ID

    def mask_entries(self, key: TableKey, mask: int) -> None:
        """Clears the other bits of the value that an entry gives for this key."""
        self._masks[key.position] = mask

    def use_only_if(self, key: TableKey, condition: Term) -> None:
        """Says what the device makes of a key that is undefined unless the condition holds.

        It matches as zero, or is left out of a selector's hash. Any havoc policy but `target` and
        `trap` has its own say.
        """
        self._conditions[key.position] = condition.expression

    def run_on_empty_group(self, setting: str) -> None:
        """Takes the action from this property. Without it, that is `NoAction` if it is listed."""
        actions = [listed.action for listed in self.declaration.actions]
        match self.declaration.properties.get(setting):
            case None:
                idle = (at for at, action in enumerate(actions) if action.name == "NoAction")
                self._on_empty_group = next(map(ir.ActionChoice, idle), None)
                return
            case ir.Call(ir.Action() as action, arguments) if action in actions:
                data = arguments[len(arguments) - len(action.data) :]
                values = tuple(each.value for each in data if isinstance(each, ir.Constant))
                if len(values) == len(data):
                    self._on_empty_group = ir.ActionChoice(actions.index(action), values)
                    return
        message = f"`{setting}` must be one of the table's actions, with constant data"
        raise P4Error.of("invalid-table", message, self.declaration.properties[setting].span)


def settle(table: TableSetup, follows_target: bool) -> None:
    """Gives the table its schema, once the target has had its say."""
    profile = table._state.profile
    traits = ir.TableTraits(
        has_timeouts=table.has_timeouts,
        has_groups=profile is not None and profile.selector is not None,
        on_empty_group=table._on_empty_group,
        is_filled_by_packets=table.is_filled_by_packets,
        masks=table._masks,
        conditions=table._conditions if follows_target else {},
    )
    if traits != table._state.schema.traits:
        table._state.start(ir.TableSchema(table.declaration, traits))


class Profile:
    """An action profile. With an algorithm it is a selector, on `width` bits of the hash."""

    def __init__(
        self,
        extern: Extern[Any],
        size: int,
        algorithm: HashAlgorithm | None = None,
        width: int = 64,
    ) -> None:
        runtime, selector = extern.runtime, None
        if algorithm is not None:
            selector = Selector(algorithm, min(width, 64), runtime.hash_function(algorithm))
        self._state = runtime.add(ActionProfile(extern.declaration, size, selector))

    def attach(self, table: TableSetup) -> None:
        self._state.attach(table._state)
