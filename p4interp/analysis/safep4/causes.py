"""Why a header is invalid at an access: a path to it, and which of the paper's bugs it shows."""

import re
from collections.abc import Iterable
from enum import Enum
from typing import NamedTuple

from p4interp import ir
from p4interp.analysis.assumptions import MASKABLE_KINDS, NeverDefault
from p4interp.analysis.safep4 import usage
from p4interp.analysis.safep4.findings import Finding
from p4interp.analysis.safep4.flow import Assigned, Event, LookedUp, Rejected
from p4interp.analysis.safep4.rules import Checker
from p4interp.analysis.safep4.tables import runs_only_as_changed_default
from p4interp.midend.flat import build
from p4interp.midend.flat import statements as flat
from p4interp.midend.flat.expressions import Expr, Var

TEST_OF_VALIDITY = re.compile(r"isValid|\bvalid ?\(")  # In P4_16 and in P4_14.


class Kind(Enum):
    PARSER = "parser"
    CONTROL = "control"
    TABLE_READS = "table reads"
    TABLE_ACTION = "table action"
    DEFAULT_ACTION = "default action"


class History(NamedTuple):
    events: list[Event]  # In the order in which they happen.
    header: Var | None  # The validity that the accessed one is a copy of, or else itself.
    removal: Assigned | None  # Where the program made it invalid, if it did.
    bypassed: LookedUp | None  # A table that could have made it valid.
    adding_action: int  # Which of that table's actions would have.


class Cause(NamedTuple):
    kind: Kind
    history: History
    table: ir.Table | None  # The one that the repair concerns.


class Causes:
    def __init__(self, checker: Checker, stages: Iterable[flat.Body]) -> None:
        self._checker = checker
        self._histories: dict[object, History] = {}
        self._validated: dict[flat.Body, set[Var]] = {}
        statements = usage.statements(stages)
        self._parsed = {
            inner.target
            for machine in statements
            if isinstance(machine, flat.StateMachine) and machine.states[0].origin
            for inner in usage.statements([(machine,)])
            if isinstance(inner, flat.Assign)
        }
        self._tested = {
            variable
            for statement in statements
            for condition in _conditions(statement)
            for variable in usage.sources(condition)
        }
        self._of_keys = {
            (finding.access.key[0], (cause := self._of_key(finding)).history.header): cause
            for finding in checker.results.findings.values()
            if finding.access.key
        }

    def of(self, finding: Finding) -> Cause:
        if finding.access.key:
            return self._of_key(finding)
        history, apply = self._history(finding), finding.context.apply
        if history.bypassed or history.removal or apply is None or not apply.table.keys:
            return self._of_path(finding, None)
        of_key = self._of_keys.get((apply.table, history.header))
        if of_key and of_key.kind is not Kind.TABLE_READS:
            return of_key._replace(history=history)  # The whole table is applied too freely.
        is_default = finding.context.action == apply.table.default.action
        return Cause(Kind.DEFAULT_ACTION if is_default else Kind.TABLE_ACTION, history, apply.table)

    def _of_key(self, finding: Finding) -> Cause:
        assert finding.access.key
        table, position = finding.access.key
        history = self._history(finding)
        is_ternary = table.keys[position].match_kind in set(MASKABLE_KINDS) - {"lpm"}
        if finding.matches_validity or (is_ternary and not history.bypassed):
            return Cause(Kind.TABLE_READS, history, table)
        return self._of_path(finding, table)

    def _of_path(self, finding: Finding, table: ir.Table | None) -> Cause:
        history = self._history(finding)
        if history.bypassed:
            kind = Kind.TABLE_ACTION if history.bypassed.outcome == "hit" else Kind.DEFAULT_ACTION
            return Cause(kind, history, history.bypassed.apply.table)
        if isinstance(finding.context.block, ir.Parser):
            return Cause(Kind.PARSER, history, None)
        if history.removal:
            return Cause(Kind.CONTROL, history, table)
        # A program that never tests a header seems to expect the parser to guarantee it.
        is_expected = table is None and history.header not in self._tested
        is_rejected = any(isinstance(event, Rejected) for event in history.events)
        if is_rejected or (is_expected and history.header in self._parsed):
            return Cause(Kind.PARSER, history, None)
        return Cause(Kind.CONTROL, history, table)

    def _history(self, finding: Finding) -> History:
        if (key := (finding.flow, finding.invalid)) not in self._histories:
            self._histories[key] = self._follow(finding.access.valid, path(self._checker, finding))
        return self._histories[key]

    def _follow(self, valid: Expr, backwards: list[Event]) -> History:
        """Follows the validity back through its copies, to where it became false."""
        header, removal, bypassed, adding_action = _validity_in(valid), None, None, 0
        events = []
        for event in backwards:
            events.append(event)
            match event:
                case Assigned(variable, value, span) if variable is header:
                    if value and (source := _validity_in(value)):
                        header = source
                        continue
                    removal = None if span.source.is_library else event
                    if removal:
                        break
                case LookedUp(apply, action) if bypassed is None:
                    adding = [at for at, arm in enumerate(apply.arms) if header in self._adds(arm)]
                    if adding and action not in adding:
                        bypassed, adding_action = event, adding[0]
        return History(events[::-1], header, removal, bypassed, adding_action)

    def _adds(self, arm: flat.Arm) -> set[Var]:
        """The headers that it can make valid, directly or through a copy."""
        if arm.body not in self._validated:
            added = self._validated[arm.body] = set()
            for statement in usage.statements([arm.body]):
                match statement:
                    case flat.Assign(target, value) if value == build.TRUE or value in added:
                        added.add(target)
        return self._validated[arm.body]


def path(checker: Checker, finding: Finding) -> list[Event]:
    """Backwards from the access, without a parser error or a changed default if there is one."""
    goal = finding.invalid
    for allowed in checker.allows_changed_defaults, checker.allows_parser_errors:
        if (finding.flow.type & goal & ~allowed).satisfiable():
            goal &= ~allowed
    return checker.flows.path(finding.flow, goal)


def changed_default(checker: Checker, finding: Finding) -> NeverDefault | None:
    """The last such change on the way to a finding that needs one.

    An action that can run only as a default is there to be made one. If the access is in such an
    action, it is no answer to bar that one, or others like it.
    """
    context = finding.context
    must_run = bool(context.apply and runs_only_as_changed_default(context.apply, context.action))
    lookups = (event for event in path(checker, finding) if isinstance(event, LookedUp))
    for apply, action, outcome in lookups:
        is_spared = must_run and runs_only_as_changed_default(apply, action)
        if outcome == "changed default" and not is_spared:
            return NeverDefault(apply.table, action)
    return None


def _validity_in(expression: Expr) -> Var | None:
    return next((each for each in usage.sources(expression) if each.role == "validity"), None)


def _conditions(statement: flat.Statement) -> tuple[Expr, ...]:
    """What the program itself branches on here."""
    match statement:
        case flat.If(condition) if TEST_OF_VALIDITY.search(statement.span.text):
            return () if statement.span.source.is_synthesised else (condition,)
        case flat.Apply(keys=keys):
            return keys
    return ()
