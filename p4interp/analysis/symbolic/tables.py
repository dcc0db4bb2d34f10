"""What a table may decide: what its known entries say, or else whatever could be added to it."""

from collections.abc import Sequence
from typing import NamedTuple

from p4interp import ir
from p4interp.analysis.restrictions import Pattern
from p4interp.analysis.symbolic.environment import Environment
from p4interp.analysis.symbolic.record import Choice, Computation, Lookup, Record
from p4interp.analysis.symbolic.state import State
from p4interp.analysis.symbolic.terms import all_same, at_most, both, implies, same, unknown
from p4interp.analysis.symbolic.values import Reader, constant_like, is_well_formed, unknown_like
from p4interp.midend.flat import statements as flat
from p4interp.midend.flat import tables
from p4interp.midend.flat.build import (
    FALSE,
    TRUE,
    all_of,
    any_of,
    binary,
    choose,
    const,
    equals,
    not_,
)
from p4interp.midend.flat.expressions import Expr
from p4interp.midend.flat.layout import Layout
from p4interp.semantics.runtime.entry import Entry
from p4interp.semantics.runtime.profile import Group

MAX_COMPARED_LOOKUPS = 16  # A lookup is made to agree with this many earlier ones of its table.
PRIORITY_WIDTH = 31


class Decision(NamedTuple):
    hit: Expr
    action: Expr
    data: dict[int, list[Expr]]  # The leaves of the data of each action that may run.


class Tables:
    def __init__(self, environment: Environment, record: Record, layout: Layout) -> None:
        self._environment, self._record, self._layout = environment, record, layout
        self._defaults: dict[ir.Table, tuple[Expr, Choice]] = {}  # Whether it is set, and to what.

    def decide(self, apply: flat.Apply, inputs: tuple[Expr, ...], state: State) -> Decision:
        schema, environment = apply.schema, self._environment
        keys = tables.matched_keys(schema, inputs)
        selectors = tuple(inputs[key.position] for key in schema.selectors)
        known = _Known(apply, selectors, state, environment, self._record)
        winners, on_known_hit = known.search(keys)

        may_add = environment.is_open(schema) and bool(schema.hit_actions)
        is_edited = unknown("edited") if may_add else FALSE
        may_remove = bool(winners) and not environment.is_fixed
        by_entry = both(is_edited, unknown("hit") if may_remove else TRUE)
        hit = choose(is_edited, by_entry, on_known_hit.hit)
        entry = self._any_choice(apply)
        patterns, priority, is_allowed = self.any_match(schema, keys)
        is_allowed = both(is_allowed, self._is_allowed(apply, entry, schema.hit_actions))
        is_set, default = self._default(apply)
        by_default = both(is_set, not_(hit))

        overrides = both(is_edited, on_known_hit.hit)
        lookup_decision = known.of(environment.known_default(schema), FALSE)
        for condition, decision in (
            (by_default, _chosen(default, schema.miss_actions, FALSE)),
            (both(not_(is_edited), on_known_hit.hit), on_known_hit),
            (by_entry, _chosen(entry, schema.hit_actions, TRUE)),
        ):
            lookup_decision = _prefer(condition, decision, lookup_decision)
        lookup = Lookup(
            *(apply, keys, selectors, state.path_condition, hit, lookup_decision.action, winners),
            *(by_entry, by_default, overrides, entry, default, patterns, priority),
        )
        self._record.facts.append(implies(by_entry, is_allowed))
        self._agree_with_earlier(lookup)
        self._record.lookups.append(lookup)
        return lookup_decision._replace(hit=hit)

    def any_match(
        self, schema: ir.TableSchema, keys: Sequence[Expr]
    ) -> tuple[tuple[Pattern, ...] | None, Expr, Expr]:
        """The patterns and the priority of an entry that the keys match, and when it is allowed."""
        restrictions = self._environment.restrictions
        priority = unknown("priority", PRIORITY_WIDTH if schema.has_priorities else 0)
        if not restrictions.restricts_match(schema):
            return None, priority, TRUE
        found = [_any_pattern(*pair) for pair in zip(schema.keys, keys, strict=True)]
        patterns = tuple(pattern for pattern, _ in found)
        is_allowed = restrictions.allows_match(schema, patterns, priority)
        return patterns, priority, all_of([*(admits for _, admits in found), is_allowed])

    def _default(self, apply: flat.Apply) -> tuple[Expr, Choice]:
        """All lookups share it, unless it may be a group, whose member the selector picks."""
        table, schema = apply.table, apply.schema
        if table in self._defaults and not schema.traits.has_groups:
            return self._defaults[table]
        is_set, choice = unknown("redefaulted"), self._any_choice(apply)
        if table.has_constant_default or self._environment.is_fixed:
            is_set = FALSE
        if table.has_constant_entries:
            is_set = self._record.allow(self._record.may_change_default, is_set)
        is_set = both(is_set, self._is_allowed(apply, choice, schema.miss_actions))
        self._defaults[table] = is_set, choice
        return is_set, choice

    def _any_choice(self, apply: flat.Apply) -> Choice:
        data = tuple(tuple(unknown_like("data", each) for each in arm.data) for arm in apply.arms)
        return Choice(unknown("action", apply.action.width), data)

    def _is_allowed(self, apply: flat.Apply, choice: Choice, actions: frozenset[int]) -> Expr:
        def allows(position: int) -> Expr:
            data, action = choice.data[position], apply.schema.actions[position].action
            conditions = [is_well_formed(each, self._layout) for each in data]
            if not (apply.schema.traits.has_groups and position == empty_group_action):
                conditions.append(self._environment.restrictions.allows_data(action, data))
            return both(equals(choice.action, position), all_of(conditions))

        empty_group_action = apply.schema.on_empty_group.action  # Its data is the program's.
        return any_of(map(allows, sorted(actions)))

    def _agree_with_earlier(self, lookup: Lookup) -> None:
        """The same keys hit the same entry, unless packets add entries."""
        table = lookup.apply.table
        if lookup.by_entry == FALSE or lookup.apply.schema.traits.is_filled_by_packets:
            return
        earlier = [each for each in self._record.lookups if each.apply.table is table]
        for other in earlier[-MAX_COMPARED_LOOKUPS:]:
            is_same_key = all_of([lookup.is_made, other.is_made, all_same(lookup.keys, other.keys)])
            is_same_member = both(lookup.by_entry, all_same(lookup.selectors, other.selectors))
            agree = [
                same(lookup.hit, other.hit),
                same(lookup.by_entry, other.by_entry),
                implies(is_same_member, all_same(_leaves(lookup.entry), _leaves(other.entry))),
            ]
            self._record.facts.append(implies(is_same_key, all_of(agree)))


class _Known:
    """The decisions of the entries that are known, in one lookup."""

    def __init__(
        self,
        apply: flat.Apply,
        selectors: tuple[Expr, ...],
        state: State,
        environment: Environment,
        record: Record,
    ) -> None:
        self._apply, self._selectors, self._record = apply, selectors, record
        self._environment, self._is_made = environment, state.path_condition

    def search(self, keys: Sequence[Expr]) -> tuple[tuple[tuple[Entry, Expr], ...], Decision]:
        """When each entry wins, and what is decided if one does."""
        entries = list(self._environment.known_entries(self._apply.schema))
        matching = [tables.matches(entry.match, keys) for entry in entries]
        winners = []
        is_unmatched: Expr = TRUE
        for entry, matches in zip(entries, matching, strict=True):
            winners.append((entry, both(is_unmatched, matches)))
            is_unmatched = both(is_unmatched, not_(matches))
        decision = Decision(FALSE, const(0, self._apply.action.width), {})
        for entry, matches in zip(reversed(entries), reversed(matching), strict=True):
            decision = _prefer(matches, self.of(entry, TRUE), decision)
        return tuple(winners), decision._replace(hit=not_(is_unmatched))

    def of(self, entry: Entry, hit: Expr) -> Decision:
        table = self._environment.table(self._apply.table)
        if entry.indirect is None:
            return self._constant(ir.ActionChoice(entry.action, entry.data), hit)
        if not isinstance(entry.indirect, Group):
            return self._constant(table.choice_of(entry.indirect), hit)
        members = entry.indirect.candidates
        decision = self._constant(table.choice_of(members[0] if members else None), hit)
        if members[1:]:
            picked = self._pick(entry.indirect)
            for position, member in enumerate(members[1:], 1):
                other = self._constant(table.choice_of(member), hit)
                decision = _prefer(equals(picked, position), other, decision)
        return decision

    def _pick(self, group: Group) -> Expr:
        """The position of the member that the selector's hash picks."""
        profile = self._environment.table(self._apply.table).profile

        def compute(read: Reader) -> int:
            assert profile
            member = group.choose(profile.hash((read(key), key.width) for key in self._selectors))
            assert member
            return group.candidates.index(member)

        picked = unknown("member", len(group.candidates).bit_length())
        self._record.derived[picked] = self._selectors
        computation = Computation(self._selectors, picked, self._is_made, compute)
        self._record.computations.append(computation)
        return picked

    def _constant(self, choice: ir.ActionChoice, hit: Expr) -> Decision:
        pairs = zip(choice.data, self._apply.arms[choice.action].data, strict=True)
        leaves = [leaf for given, like in pairs for leaf in constant_like(given, like).leaves]
        return Decision(
            hit, const(choice.action, self._apply.action.width), {choice.action: leaves}
        )


def _any_pattern(key: ir.MatchedKey, value: Expr) -> tuple[Pattern, Expr]:
    """A pattern of the key's kind, and when it is well formed and admits the value."""
    width, ones = key.width, const(-1, key.width)
    match ir.lookup_kind(key.match_kind):
        case "exact":
            return {"value": value, "mask": ones}, TRUE
        case "range":
            low, high = unknown("low", width), unknown("high", width)
            return {"low": low, "high": high}, both(at_most(low, value), at_most(value, high))
        case "lpm":
            length = unknown("prefix_length", width.bit_length())
            mask = not_(binary("lshr", ones, length))
            pattern = {"value": binary("and", value, mask), "mask": mask, "prefix_length": length}
            return pattern, at_most(length, const(width, length.width))
        case "ternary":
            is_optional = key.match_kind == "optional"
            mask = choose(unknown("given"), ones, const(0, width))
            mask = mask if is_optional else unknown("mask", width)
            return {"value": binary("and", value, mask), "mask": mask}, TRUE


def is_wildcard(pattern: Pattern) -> Expr:
    if "low" in pattern:
        low, high = pattern["low"], pattern["high"]
        return both(equals(low, 0), equals(high, const(-1, high.width)))
    return equals(pattern["mask"], 0)


def _leaves(choice: Choice) -> list[Expr]:
    data = [leaf for values in choice.data for value in values for leaf in value.leaves]
    return [choice.action, *data]


def _chosen(choice: Choice, actions: frozenset[int], hit: Expr) -> Decision:
    data = {
        position: [leaf for value in choice.data[position] for leaf in value.leaves]
        for position in sorted(actions)
    }
    return Decision(hit, choice.action, data)


def _prefer(condition: Expr, first: Decision, second: Decision) -> Decision:
    if condition == FALSE:
        return second
    if condition == TRUE or not second.data:
        return first
    data = second.data | first.data
    for position in sorted(first.data.keys() & second.data.keys()):
        pairs = zip(first.data[position], second.data[position], strict=True)
        data[position] = [choose(condition, *pair) for pair in pairs]
    hit = choose(condition, first.hit, second.hit)
    return Decision(hit, choose(condition, first.action, second.action), data)
