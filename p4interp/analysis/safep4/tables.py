"""The rule for applying a table, and what it may assume of the control plane."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from p4interp import ir
from p4interp.analysis.assumptions import (
    MASKABLE_KINDS,
    MatchedValid,
    NeverDefault,
    ValidityMatch,
    Wildcarded,
    may_promise,
)
from p4interp.analysis.safep4 import entries, usage
from p4interp.analysis.safep4 import header_types as types
from p4interp.analysis.safep4.findings import Finding, Place
from p4interp.analysis.safep4.flow import Flow, LookedUp, Outcome
from p4interp.analysis.safep4.header_types import Condition
from p4interp.midend.flat import build
from p4interp.midend.flat import statements as flat
from p4interp.midend.flat.expressions import Const, Expr, Var
from p4interp.support.diagnostics import Span

if TYPE_CHECKING:
    from p4interp.analysis.safep4.rules import Checker


def apply(checker: Checker, statement: flat.Apply, flow: Flow) -> Flow:
    """The choice between the actions, each in the part of the type in which it can run."""
    application = _Application(checker, statement, flow)
    keys, checker.key_findings = checker.key_findings, []
    for finding in keys:
        application.check_key(finding)
    return checker.flows.choice([application.run(action) for action in range(len(statement.arms))])


def runs_only_as_changed_default(statement: flat.Apply, action: int) -> bool:
    """Such an action is listed for no other use, so it has to be safe in itself."""
    if action == statement.table.default.action or statement.table.entries:
        return False
    return action not in statement.schema.hit_actions


class _Application:
    def __init__(self, checker: Checker, statement: flat.Apply, flow: Flow) -> None:
        self.checker, self.statement, self.flow = checker, statement, flow
        self.table, self.schema = statement.table, statement.schema
        self.written = entries.written_entries(statement)
        self.may_assume = not checker.options.strict and may_promise(self.schema)
        self.matches = dict(self._validity_matches())
        self.hits, self.misses = self._constant_outcomes()

    def _validity_matches(self) -> Iterator[tuple[ValidityMatch, Condition]]:
        """The ways in which an entry can ask for headers to be valid, however the key spells it."""
        validities, encoding = self.checker.plan.validities, self.checker.encoding
        for position in (each.position for each in self.schema.keys):
            key = self.statement.keys[position]
            if not validities.isdisjoint(usage.sources(key)):
                for value in (1, 0):
                    if _with_nothing_valid(key) != Const(value, key.width):
                        yield ValidityMatch(position, value), encoding.may_equal(key, value)

    def _constant_outcomes(self) -> tuple[list[Condition], Condition]:
        """When each written entry may win, and when none may."""
        unmatched, hits = self.checker.bits.always, []
        for written in self.written:
            may_hold, may_fail = self.checker.encoding.test(written.matches)
            hits.append(unmatched & may_hold)
            if self.table.has_constant_entries:
                unmatched &= may_fail
        return hits, unmatched

    # Keys

    def check_key(self, finding: Finding) -> None:
        assert finding.access.key
        _, position = finding.access.key
        key = self.table.keys[position]
        match = self._match_of_header(finding, self.flow)
        finding = finding._replace(matches_validity=match is not None)
        if match is None or not self._is_maskable(key):
            self.checker.results.add(finding)
        elif entry := self._entry_that_reads(position, finding):
            self.checker.results.add(finding._replace(entry=entry))
        elif self.schema.is_open:
            assumption = Wildcarded(self.table, position, match)
            self.checker.results.assumptions.setdefault(assumption, finding.access)

    def _is_maskable(self, key: ir.Key) -> bool:
        return self.may_assume and key.match_kind in MASKABLE_KINDS

    def _match_of_header(self, finding: Finding, flow: Flow) -> ValidityMatch | None:
        """The match that holds just when the header is valid."""
        valid = ~finding.invalid
        for match, condition in self.matches.items():
            if condition == valid:
                return match
        where_valid = types.restrict(flow.type, valid)
        for match, condition in self.matches.items():
            where_matched = types.restrict(flow.type, condition)
            if where_matched == where_valid and not types.is_empty(where_valid):
                return match
        return None

    def _entry_that_reads(self, position: int, finding: Finding) -> Span | None:
        """A written entry that looks at the key, and may be tried when the header is invalid."""
        invalid = types.restrict(self.flow.type, finding.invalid)
        for written, hit in zip(self.written, self.hits, strict=True):
            if position in written.examined and not types.is_empty(invalid & hit):
                return written.entry.span
        return None

    # Actions

    def run(self, action: int) -> Flow:
        checker = self.checker
        context = checker.context._replace(apply=self.statement, action=action)
        with checker.inside(context):
            assumed = self._assume_for(action)
            hit = self._enter(action, "hit", self._hit_condition(action, assumed))
            arrived = checker.flows.choice(
                [self._miss(action, assumed), checker.body(self.statement.on_hit, hit)]
            )
            after = checker.body(self.statement.arms[action].body, arrived)
        if runs_only_as_changed_default(self.statement, action):
            after = after.restricted(self._change_allowed())
        return checker.flows.keep(after, checker.plan.liveness.after[self.statement])

    def _hit_condition(self, action: int, assumed: Condition | None) -> Condition:
        bits = self.checker.bits
        pairs = zip(self.written, self.hits, strict=True)
        ways = [hit for written, hit in pairs if written.entry.choice.action == action]
        if action in self.schema.hit_actions:
            ways.append(bits.always if assumed is None else assumed)
        return bits.any_of(ways)

    def _miss(self, action: int, assumed: Condition | None) -> Flow:
        """The default action may assume nothing."""
        if action == self.table.default.action:
            return self._enter(action, "miss", self.misses)
        options = self.checker.options
        is_barred = assumed is not None or NeverDefault(self.table, action) in options.never_default
        if is_barred or action not in self.schema.miss_actions:
            return self.checker.flows.nowhere
        if runs_only_as_changed_default(self.statement, action):
            return self._enter(action, "changed default", self.misses)
        return self._enter(action, "changed default", self.misses & self._change_allowed())

    def _change_allowed(self) -> Condition:
        checker = self.checker
        return checker.bits.always if checker.options.strict else checker.allows_changed_defaults

    def _enter(self, action: int, outcome: Outcome, condition: Condition) -> Flow:
        checker, statement = self.checker, self.statement
        flow = self.flow.restricted(condition, LookedUp(statement, action, outcome))
        if flow.is_empty:
            return flow
        if outcome != "miss":
            flow.length += 1  # A path that needs no entry is the one to show.
        for variable, value in (statement.hit, int(outcome == "hit")), (statement.action, action):
            flow = checker.flows.assign(
                flow, variable, Const(value, variable.width), statement.span
            )
        return checker.overwrite(flow, statement)

    def _assume_for(self, action: int) -> Condition | None:
        """What the control plane must match for the action's sake, if anything."""
        is_choice = action in self.schema.entry_actions and action not in self._unpromised()
        if not (self.may_assume and self.matches and is_choice):
            return None
        bits, results = self.checker.bits, self.checker.results
        if not (findings := self._try(action, bits.always)):
            return None
        left = {match: self._try(action, condition) for match, condition in self.matches.items()}
        needed: dict[ValidityMatch, flat.Access] = {}
        for place, finding in findings.items():
            if match := self._cure([each for each in left if place not in left[each]], finding):
                needed.setdefault(match, finding.access)
        for match, access in needed.items():
            results.assumptions.setdefault(MatchedValid(self.table, action, match), access)
        return bits.all_of(self.matches[match] for match in needed) if needed else None

    def _unpromised(self) -> set[int]:
        """The actions that can run though no entry names them."""
        schema = self.schema
        if schema.traits.has_groups:
            return {schema.default.action, schema.on_empty_group.action}
        return {schema.default.action}

    def _try(self, action: int, condition: Condition) -> dict[Place, Finding]:
        trial = self.checker.trial()
        trial.body(self.statement.arms[action].body, self._enter(action, "hit", condition))
        return trial.results.findings

    def _cure(self, cures: list[ValidityMatch], finding: Finding) -> ValidityMatch | None:
        """The match of the header itself, or else the only one that implies it."""
        if (own := self._match_of_header(finding, finding.flow)) in cures:
            return own
        possible = [m for m in cures if not types.is_empty(self.flow.type & self.matches[m])]
        return possible[0] if len(possible) == 1 else None


def _with_nothing_valid(key: Expr) -> Expr:
    def clear(leaf: Expr) -> Expr:
        return build.FALSE if isinstance(leaf, Var) and leaf.role == "validity" else leaf

    return build.substitute(key, clear)
