"""What a target may learn of a table and say of it, and the action profile that it may give it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from p4interp import ir
from p4interp.ir import intrinsics, walk
from p4interp.ir.hashes import HashAlgorithm
from p4interp.semantics.architecture.externs import Extern, Site, site_of
from p4interp.semantics.architecture.steps import Steps, block, evaluate
from p4interp.semantics.architecture.terms import Term, perform, read, term
from p4interp.semantics.runtime.entry import DEFAULT_ID
from p4interp.semantics.runtime.profile import ActionProfile, Selector
from p4interp.semantics.runtime.table import Table
from p4interp.support.diagnostics import NOWHERE, P4Error

if TYPE_CHECKING:
    from p4interp.semantics.architecture.target import Target

_NANOSECONDS = ir.BitsType(64)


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
        self.deletes_expired_entries = False
        self._on_empty_group: ir.ActionChoice | None = None
        self._masks: dict[int, int] = {}
        self._conditions: dict[int, ir.Expression] = {}
        self._before_lookup: list[Steps] = []
        self._latest_key: list[Term] = []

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

    def calls(self, extern: Extern[Any] | str) -> list[Site[Any]]:
        """In the table's actions, the calls of an extern's methods or of a function by name."""
        return [
            site_of(node, self._target, listed.action)
            for listed in self.declaration.actions
            for node in walk.nodes(listed.action)
            if isinstance(node, ir.ExternCall) and _is_call_of(node, extern)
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

    def before_lookup(self, *steps: Steps) -> None:
        """Has each application take these steps, once its keys are evaluated."""
        self._before_lookup.append(steps)

    def add_entry(
        self, action: str, data: Sequence[Term], *, capacity: int, timeout: Term | None = None
    ) -> Term | None:
        """Adds an entry for the key that has just missed, and gives whether that was done.

        This is None unless the table `is_filled_by_packets`, and an entry can have an action of
        this name that takes this data. A timeout is in nanoseconds.
        """
        for position, listed in enumerate(self._state.schema.actions):
            is_named = f".{listed.action.name}".endswith(f".{action}")
            if is_named and listed.may_be_in_entry and self.is_filled_by_packets:
                types = [parameter.type for parameter in listed.action.data]
                if len(types) == len(data) and all(map(_fits, data, types)):
                    operation = intrinsics.AddEntry(self.declaration, position, capacity)
                    arguments = *self._latest_key, *map(Term.cast, data, types)
                    return perform(operation, _timeout(timeout), *arguments, result=ir.BOOL)
        return None

    def restart_timer(self, timeout: Term | None = None) -> Steps:
        """Of the entry that has just been hit, which may get a new timeout."""
        return evaluate(perform(intrinsics.RestartTimer(self.declaration), _timeout(timeout)))


def _is_call_of(call: ir.ExternCall, extern: Extern[Any] | str) -> bool:
    if isinstance(extern, str):
        return call.receiver is None and call.method.name == extern
    return isinstance(call.receiver, ir.Constant) and call.receiver.value is extern.declaration


def _fits(given: Term, wanted: ir.Type) -> bool:
    """A number may stand for another type of number, as it does for p4c's back ends."""
    are_numbers = all(isinstance(each, ir.ScalarType) for each in (given.type, wanted))
    return are_numbers or given.type == wanted


def _timeout(nanoseconds: Term | None) -> Term:
    return term(0 if nanoseconds is None else nanoseconds, _NANOSECONDS)


def _prelude_of(table: TableSetup) -> ir.Function | None:
    """What runs before each lookup, if anything does. It takes the bits of the declared keys."""
    keys = [
        ir.Variable(key.name, ir.BitsType(ir.fixed_width(key.expression.type)), "in", span=NOWHERE)
        for key in table.declaration.keys
    ]
    steps = list(table._before_lookup)
    if table.deletes_expired_entries:
        steps.append(evaluate(perform(intrinsics.DeleteExpired(table.declaration))))
    if table.is_filled_by_packets:
        matched = [read(keys[key.position]) for key in table._state.schema.keys]
        table._latest_key = [table._target.variable("latest_key", key.type) for key in matched]
        steps += map(Term.set, table._latest_key, matched)
    return ir.Function("before_lookup", tuple(keys), block(steps), span=NOWHERE) if steps else None


def settle(table: TableSetup, follows_target: bool) -> None:
    """Gives the table its schema, once the target has had its say."""
    profile = table._state.profile
    traits = ir.TableTraits(
        has_timeouts=table.has_timeouts,
        has_groups=profile is not None and profile.selector is not None,
        on_empty_group=table._on_empty_group,
        is_filled_by_packets=table.is_filled_by_packets,
        deletes_expired_entries=table.deletes_expired_entries,
        masks=table._masks,
        prelude=_prelude_of(table),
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
