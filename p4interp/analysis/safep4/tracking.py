"""Choosing what a header type follows besides validity, how finely, and in which order.

Any choice is sound, since what is not followed may have any value. It decides precision and speed.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from p4interp.analysis.safep4 import usage
from p4interp.analysis.safep4.entries import written_entries
from p4interp.analysis.safep4.liveness import Liveness
from p4interp.midend.flat import build, walk
from p4interp.midend.flat import statements as flat
from p4interp.midend.flat.expressions import Binary, Const, Expr, Ite, Var

# The most ranges into which the values of an index, and of any other variable, are divided.
MAX_INDEX_RANGES = 512
MAX_RANGES = 128
_COMPARISONS = ("eq", "ult", "slt")


class Plan(NamedTuple):
    # The variables, in the order of their bits. Each has the values at which its ranges start.
    ranges: dict[Var, list[int]]
    liveness: Liveness
    # The variables that hold a header's validity, or something computed from it.
    validities: set[Var]
    observed: Mapping[flat.Scope, Sequence[Var]]  # Those wanted at the end of a scope.


def plan(
    stages: Mapping[str, flat.Body],
    observed: Mapping[flat.Scope, Sequence[Var]],
    follows_metadata: bool,
) -> Plan:
    statements = usage.statements(stages.values())
    flows = _DataFlow(statements)
    validities = _closure((each for each in flows.mentioned if each.role == "validity"), flows.into)
    candidates = _candidates(flows, follows_metadata)
    keys = {
        apply: [
            key
            for key in apply.keys
            if apply.table.has_constant_entries or not validities.isdisjoint(usage.sources(key))
        ]
        for apply in statements
        if isinstance(apply, flat.Apply)
    }
    liveness = Liveness(stages, candidates, keys, observed)
    live = set(liveness.members(liveness.ever))
    live.update(variable for variables in observed.values() for variable in variables)
    starts = _range_starts([each for each in statements if each in liveness.before], live)
    indices = _indices([each for each in candidates if each in live], flows.selecting)
    order = dict.fromkeys([*indices, *_order(stages, live, liveness)])
    return Plan({variable: starts[variable] for variable in order}, liveness, validities, observed)


class _DataFlow:
    def __init__(self, statements: Iterable[flat.Statement]) -> None:
        self.mentioned: dict[Var, None] = {}
        self.into: dict[Var, list[Var]] = defaultdict(list)  # Where a variable's value goes.
        self.out_of: dict[Var, list[Var]] = defaultdict(list)  # Where it comes from.
        self.assigned: set[Var] = set()  # Beyond being cleared by the target.
        self.selecting: set[Var] = set()  # Those that say which header is meant: stack indices.
        for statement in statements:
            self._add(statement)
        self.selecting = _closure(self.selecting, self.out_of)

    def _add(self, statement: flat.Statement) -> None:
        assigned = usage.overwritten(statement)
        match statement:
            case flat.Assign(target, value):
                sources = list(usage.sources(value))
                self.mentioned.update(dict.fromkeys([target, *sources]))
                self.out_of[target] += sources
                for source in sources:
                    self.into[source].append(target)
                if target.role == "validity":
                    self.selecting.update(sources)
                if not (_is_zero(value) and statement.span.source.is_library):
                    assigned = [target]
            case flat.Access(valid=valid):
                self.mentioned.update(dict.fromkeys(usage.sources(valid)))
                self.selecting.update(usage.sources(valid))
            case flat.If(condition):
                self.mentioned.update(dict.fromkeys(usage.sources(condition)))
            case flat.Apply(keys=keys, hit=hit, action=action):
                self.mentioned.update({each: None for key in keys for each in usage.sources(key)})
                assigned += [hit, action]
        self.mentioned.update(dict.fromkeys(assigned))
        self.assigned.update(assigned)


def _is_zero(value: Expr) -> bool:
    return isinstance(value, Const) and value.value == 0


def _closure(start: Iterable[Var], edges: Mapping[Var, list[Var]]) -> set[Var]:
    found = set(pending := list(start))
    while pending:
        for variable in edges.get(pending.pop(), ()):
            if variable not in found:
                found.add(variable)
                pending.append(variable)
    return found


def _candidates(flows: _DataFlow, follows_metadata: bool) -> list[Var]:
    """As in the paper, nothing follows from the value of a header's field, unless it is an index.

    Nor does anything follow from the zero that a target leaves in metadata that nothing sets.
    """
    flags = (each for each in flows.mentioned if each.role not in ("data", "length"))
    from_flags = _closure(flags, flows.into)

    def is_wanted(variable: Var) -> bool:
        if variable.role in ("validity", "counter"):
            return True
        is_field = variable.validity is not None
        is_telling = variable in flows.selecting or (variable in flows.assigned and not is_field)
        return is_telling and (follows_metadata or variable in from_flags)

    return [variable for variable in flows.mentioned if variable.width and is_wanted(variable)]


class _Kin:
    """Variables that are copied to or compared with each other, and the constants they meet."""

    def __init__(self, variable: Var) -> None:
        self.variables = [variable]
        self.constants: set[int] = set()
        self.has_index = variable.role == "counter"
        self.counts = False


def _range_starts(statements: Iterable[flat.Statement], live: set[Var]) -> dict[Var, list[int]]:
    """Each constant that a variable meets is a range by itself. So is each value of a counter."""
    kin = {variable: _Kin(variable) for variable in live}
    for meeting in _meetings(statements):
        parts = [part for expression in meeting for part in _value_parts(expression)]
        related = {kin[part] for part in parts if isinstance(part, Var) and part in kin}
        if not related:
            continue
        largest = max(related, key=lambda each: len(each.variables))
        for other in related - {largest}:
            largest.variables += other.variables
            largest.constants |= other.constants
            largest.has_index |= other.has_index
            largest.counts |= other.counts
            kin.update(dict.fromkeys(other.variables, largest))
        largest.constants.update(part.value for part in parts if isinstance(part, Const))
        largest.counts |= any(isinstance(part, Binary) for part in parts)
    return {variable: _starts(variable, kin[variable]) for variable in live}


def _starts(variable: Var, kin: _Kin) -> list[int]:
    if variable.width == 1:
        return [0, 1]
    starts = {0, *kin.constants, *(constant + 1 for constant in kin.constants)}
    most = MAX_INDEX_RANGES if kin.has_index else MAX_RANGES
    if kin.counts:
        small = [constant for constant in kin.constants if constant < most]
        starts.update(range(max(small, default=0) + 3))
    return sorted(start for start in starts if not start >> variable.width)[:most]


def _meetings(statements: Iterable[flat.Statement]) -> Iterator[tuple[Expr, Expr]]:
    """The two sides of each assignment and each comparison."""
    pending: list[Expr] = []
    for statement in statements:
        match statement:
            case flat.Assign(target, value):
                yield target, value
                pending.append(value)
            case flat.If(condition) | flat.Access(valid=condition):
                pending.append(condition)
            case flat.Apply(table, keys):
                pending += keys
                if table.declaration.has_constant_entries:
                    pending += [written.matches for written in written_entries(statement)]
    while pending:
        expression = pending.pop()
        pending += build.operands(expression)
        if isinstance(expression, Binary) and expression.operator in _COMPARISONS:
            yield expression.left, expression.right


def _value_parts(expression: Expr) -> list[Expr]:
    """The expressions that its value is made of, leaving out the conditions in it."""
    parts, pending = [], [expression]
    while pending:
        if (part := pending.pop()).width > 1:
            parts.append(part)
            operands = build.operands(part)
            pending += operands[1:] if isinstance(part, Ite) else operands
    return parts


def _indices(variables: list[Var], selecting: set[Var]) -> list[Var]:
    """A choice among a stack's elements is exponential unless the index comes before them."""
    counters = [each for each in variables if each.role == "counter"]
    origins = [each for each in variables if each in selecting and each.width > 1]
    return counters + [each for each in origins if not each.is_in_stack]


def _order(stages: Mapping[str, flat.Body], live: set[Var], liveness: Liveness) -> list[Var]:
    """A diagram stays small if bits that depend on each other lie close together.

    So headers come in the order of parsing, and any other variable follows the one that it is
    first copied from, or set under. A table's outcome is short-lived, and goes first.
    """
    followers: dict[Var | None, list[Var]] = defaultdict(list)
    placed: set[Var] = set()
    order: dict[Var, None] = {}

    def place(variable: Var, leader: Var | None) -> None:
        if variable in live and variable not in placed:
            placed.add(variable)
            followers[leader].append(variable)

    def leader_in(expression: Expr) -> Var | None:
        leaders = [each for each in usage.sources(expression) if each in placed]
        return next((each for each in leaders if each.role != "counter"), None)

    def visit(body: flat.Body, leader: Var | None) -> None:
        for statement in filter(liveness.before.__contains__, body):
            inner_leader = leader
            match statement:
                case flat.Assign(target, value) if target in live and not _is_zero(value):
                    place(target, leader_in(value) or leader)
                case flat.If(condition):
                    inner_leader = leader_in(condition) or leader
                case flat.Apply(hit=hit, action=action):
                    order.update({outcome: None for outcome in (hit, action) if outcome in live})
            for variable in usage.overwritten(statement):
                place(variable, leader)
            for inner in walk.bodies(statement):
                visit(inner, inner_leader)

    for stage in stages.values():
        visit(stage, None)
    pending = followers[None][::-1]
    while pending:
        order[variable := pending.pop()] = None
        pending += followers[variable][::-1]
    return [*order, *sorted(live - order.keys(), key=lambda each: each.name)]
