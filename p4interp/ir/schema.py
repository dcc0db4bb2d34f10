"""A table's schema: all that the engines, the checkers and the control plane know of its meaning.

`Table` is what the program wrote. The schema adds what follows from that, and from the target.
"""

from collections.abc import Mapping
from functools import cached_property
from typing import NamedTuple

from p4interp.ir.annotations import find_annotation
from p4interp.ir.declarations import Action, ActionChoice, Function, Table
from p4interp.ir.initial_entries import InitialEntry, initial_entries
from p4interp.ir.key_matches import KeyMask, KeyMatch, LookupKind, Match, lookup_kind
from p4interp.ir.naming import external_name
from p4interp.ir.nodes import Expression
from p4interp.ir.patterns import Equals
from p4interp.ir.types import ScalarType, fixed_width


class TableTraits(NamedTuple):
    """What a target says of one table. The mappings are by a key's position."""

    has_timeouts: bool = False
    has_groups: bool = False  # An entry can point to a group of an action selector.
    on_empty_group: ActionChoice | None = None  # None stands for the declared default action.
    is_filled_by_packets: bool = False  # The data plane adds entries, so no controller vets them.
    deletes_expired_entries: bool = False  # With `has_timeouts`, a controller would do that.
    masks: Mapping[int, int] = {}  # The bits of an entry's value that count.
    # Unless its condition holds, a matched key is zero and a selector key is left out of the hash.
    conditions: Mapping[int, Expression] = {}
    prelude: Function | None = None  # It is called with the declared keys, before each lookup.


class MatchedKey(NamedTuple):
    name: str
    position: int  # Among the declared keys.
    type: ScalarType
    match_kind: str  # As declared.
    kind: LookupKind
    mask: int  # The bits of an entry's value that count.

    @property
    def width(self) -> int:
        return self.type.width


class SelectorKey(NamedTuple):
    position: int  # Among the declared keys.
    width: int
    condition: int | None  # The position of the input that says whether it is hashed.


class ListedAction(NamedTuple):
    action: Action
    parameter_names: tuple[str, ...]  # Of its data, as the control plane calls them.
    may_be_in_entry: bool  # It is not `@defaultonly`.
    may_be_default: bool  # It is not `@tableonly`.


class TableSchema:
    """A lookup's inputs are the declared keys in order, and then `selector_conditions`."""

    def __init__(self, declaration: Table, traits: TableTraits | None = None) -> None:
        self.declaration, self.name = declaration, declaration.name
        self.traits = traits = traits or TableTraits()
        self.keys = _matched_keys(declaration, traits)
        self.selectors, self.selector_conditions = _selector_keys(declaration, traits)
        self.has_priorities = any(key.kind in ("ternary", "range") for key in self.keys)
        self.actions = tuple(
            ListedAction(
                listed.action,
                parameter_names(listed.action),
                may_be_in_entry=not find_annotation(listed.annotations, "defaultonly"),
                may_be_default=not find_annotation(listed.annotations, "tableonly"),
            )
            for listed in declaration.actions
        )
        # A profile's member names its action, which may be another instance's of the same name.
        self.positions = {listed.action.name: at for at, listed in enumerate(self.actions)}
        self.default = declaration.default
        self.on_empty_group = traits.on_empty_group or declaration.default
        self._is_masked = any(key.position in traits.masks for key in self.keys)

    @property
    def is_open(self) -> bool:
        """Whether entries can be added."""
        return bool(self.keys) and not self.declaration.has_constant_entries

    @cached_property
    def entry_actions(self) -> tuple[int, ...]:
        """The actions that an added entry can name, itself or through a profile."""
        allowed = (at for at, listed in enumerate(self.actions) if listed.may_be_in_entry)
        return tuple(allowed) if self.is_open else ()

    @cached_property
    def settable_defaults(self) -> tuple[int, ...]:
        """The actions that the control plane can make the default."""
        allowed = (at for at, listed in enumerate(self.actions) if listed.may_be_default)
        return () if self.declaration.has_constant_default else tuple(allowed)

    @cached_property
    def hit_actions(self) -> frozenset[int]:
        """The actions that can run on a hit of an added entry."""
        if self.is_open and self.traits.has_groups:
            return frozenset({*self.entry_actions, self.on_empty_group.action})
        return frozenset(self.entry_actions)

    @cached_property
    def miss_actions(self) -> frozenset[int]:
        """The actions that can run on a miss. A default entry may point to a group too."""
        possible = {self.default.action, *self.settable_defaults}
        if self.traits.has_groups and not self.declaration.has_constant_default:
            possible.add(self.on_empty_group.action)
        return frozenset(possible)

    @cached_property
    def initial_entries(self) -> tuple[InitialEntry, ...]:
        """As written. Of several with the same match and priority, only the first."""
        kinds = {key.position: key.kind for key in self.keys}
        distinct: dict[tuple[Match, int], InitialEntry] = {}
        for written in initial_entries(self.declaration, kinds):
            match = self.canonical(written.match)
            priority = written.priority if self.has_priorities else 0
            distinct.setdefault((match, priority), written._replace(match=match, priority=priority))
        return tuple(distinct.values())

    @cached_property
    def ranked_entries(self) -> tuple[InitialEntry, ...]:
        """The initial entries, in the order in which they win."""
        return tuple(sorted(self.initial_entries, key=lambda e: -self.rank(e.match, e.priority)))

    def rank(self, match: Match, priority: int) -> int:
        """Of the entries that match, the highest rank wins, and then the one added first."""
        if self.has_priorities:
            return priority if self.declaration.largest_priority_wins else -priority
        prefixes = (
            wanted for key, wanted in zip(self.keys, match, strict=True) if key.kind == "lpm"
        )
        return sum(prefix.mask.bit_count() for prefix in prefixes if isinstance(prefix, KeyMask))

    def canonical(self, match: Match) -> Match:
        """The match as the table holds it. A default entry's is empty."""
        if not (self._is_masked and match):
            return match
        return tuple(map(_masked, self.keys, match))


def _masked(key: MatchedKey, wanted: KeyMatch) -> KeyMatch:
    """The mask clears bits of a value, and of a range's low end unless the range wraps around."""
    if isinstance(wanted, KeyMask):
        return KeyMask(wanted.value & key.mask, wanted.mask)
    return wanted._replace(low=wanted.low & key.mask) if wanted.low <= wanted.high else wanted


def parameter_names(action: Action) -> tuple[str, ...]:
    return tuple(external_name(parameter.name, parameter.annotations) for parameter in action.data)


def _matched_keys(table: Table, traits: TableTraits) -> tuple[MatchedKey, ...]:
    keys = []
    for position, key in enumerate(table.keys):
        if key.match_kind != "selector":
            type_ = key.expression.type
            assert isinstance(type_, ScalarType)
            mask = traits.masks.get(position, -1) & ((1 << type_.width) - 1)
            kind = _kind_of_key(table, position)
            keys.append(MatchedKey(key.name, position, type_, key.match_kind, kind, mask))
    return tuple(keys)


def _kind_of_key(table: Table, position: int) -> LookupKind:
    """The specification lets an entry leave out an exact key, or give it a mask or a range."""
    kind = lookup_kind(table.keys[position].match_kind)
    if kind == "exact":
        for entry in table.entries:
            if not any(isinstance(p, Equals) and p.key == position for p in entry.patterns):
                return "ternary"
    return kind


def _selector_keys(
    table: Table, traits: TableTraits
) -> tuple[tuple[SelectorKey, ...], tuple[Expression, ...]]:
    selectors: list[SelectorKey] = []
    conditions: list[Expression] = []
    for position, key in enumerate(table.keys):
        if key.match_kind == "selector":
            condition = None
            if position in traits.conditions:
                condition = len(table.keys) + len(conditions)
                conditions.append(traits.conditions[position])
            selectors.append(SelectorKey(position, fixed_width(key.expression.type), condition))
    return tuple(selectors), tuple(conditions)
