"""What lowering keeps track of, and how it writes statements."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

from p4interp import ir
from p4interp.midend.flat import build
from p4interp.midend.flat import statements as flat
from p4interp.midend.flat.expressions import Const, Expr, Role, Static, Value, Var
from p4interp.midend.flat.layout import Layout
from p4interp.midend.flat.lowering.routines import Routines
from p4interp.midend.flat.walk import ENDINGS
from p4interp.support.diagnostics import NOWHERE, Diagnostic, P4Error, Span

if TYPE_CHECKING:
    from p4interp.semantics.architecture.pipeline import Pipeline

MAX_STATEMENTS = 1_000_000  # switch.p4 needs about a fiftieth of this.

_WRITE_NOTHING = flat.Access, flat.Bounds, flat.If, flat.Fail


@dataclass
class Activation:
    """A call that is being inlined."""

    span: Span
    label: flat.Label
    result: Value | None
    copy_out: Callable[[], None]


class RunningBlock(NamedTuple):
    """The parser or control that the target is running. `exit` and `reject` leave its label."""

    label: flat.Label
    error: Var
    rejected: Var


class Loop(NamedTuple):
    end: flat.Label
    iteration: flat.Label


class Context:
    def __init__(self, pipeline: Pipeline, for_checking: bool, for_coverage: bool) -> None:
        self.pipeline = pipeline
        self.for_checking, self.for_coverage = for_checking, for_coverage
        self.traps = pipeline.havoc.traps and not for_checking
        self.layout = Layout(shadows=self.traps)
        self.variables: dict[ir.Variable, Value] = {}
        self.calls: list[Activation] = []
        self.loops: list[Loop] = []
        self.block: RunningBlock | None = None
        self.key: tuple[ir.Table, int] | None = None  # The table key that is being evaluated.
        self.iterations: Var | None = None  # Counts towards the limit on loops.
        self.invalidations: list[Span | None] = [None]  # What a `$since` shadow indexes.
        self.span = NOWHERE
        self.output: list[flat.Statement] = []
        # Grows with each assignment. While it stands still, earlier expressions keep their values.
        self.writes = 0
        self._size = 0

    @cached_property
    def routines(self) -> Routines:
        return Routines(self.pipeline.program)

    def in_program(self, span: Span) -> Span:
        if not span.source.is_library:
            return span
        return next((c.span for c in reversed(self.calls) if not c.span.source.is_library), span)

    @property
    def has_ended(self) -> bool:
        """Whether control never reaches what is emitted next."""
        return bool(self.output) and isinstance(self.output[-1], ENDINGS)

    def emit(self, statement: flat.Statement) -> None:
        if self.has_ended:
            return
        self.output.append(statement)
        if not isinstance(statement, _WRITE_NOTHING):
            self.writes += 1
        self.grow(1)

    def check(self, premise: flat.Access | flat.Bounds) -> None:
        if self.for_checking and not self.for_coverage:
            self.emit(premise)

    def reach(self, node: ir.Statement | ir.SelectCase) -> None:
        if self.for_coverage and not node.span.source.is_library:
            self.emit(flat.Reach(node, span=node.span))

    def grow(self, size: int) -> None:
        self.require_room(size)
        self._size += size

    def require_room(self, size: int) -> None:
        if self._size + size > MAX_STATEMENTS:
            message = f"with its calls inlined, the program exceeds {MAX_STATEMENTS:,} statements"
            hint = "`--engine reference` runs it as it is, but the checkers cannot take it"
            raise P4Error.of("limit-flat-size", message, self.pipeline.span, hint)

    @contextmanager
    def capture(self, after: list[flat.Statement] | None = None) -> Iterator[list[flat.Statement]]:
        """Diverts what is emitted into a new list, or onto the end of one."""
        outer, self.output = self.output, [] if after is None else after
        yield self.output
        self.output = outer

    def branch(
        self,
        condition: Expr,
        then: Sequence[flat.Statement],
        otherwise: Sequence[flat.Statement] = (),
    ) -> None:
        if isinstance(condition, Const):
            for statement in then if condition.value else otherwise:
                self.emit(statement)
        elif then or otherwise:
            self.emit(flat.If(condition, tuple(then), tuple(otherwise), span=self.span))

    @contextmanager
    def when(self, condition: Expr) -> Iterator[None]:
        span = self.span
        with self.capture() as body:
            yield
        self.span = span
        self.branch(condition, body)

    def fail_if(self, condition: Expr, explain: Callable[..., Diagnostic], *values: Expr) -> None:
        self.branch(condition, [flat.Fail(explain, values, span=self.span)])

    def fresh(self, name: str, type_: ir.Type) -> Value:
        self.grow(self.layout.size(type_))
        slots = self.layout.slots(type_)
        leaves: list[Var] = []
        for slot in slots:
            validity = leaves[-slot.validity] if slot.validity else None
            path = ir.part_name(name, slot.path)
            leaves.append(Var(path, slot.width, slot.role, validity, slot.is_in_stack))
        return Value(type_, tuple(leaves))

    def fresh_like(self, name: str, value: Value) -> Value:
        """Variables to hold the value. Its static leaves stay, since they can never change."""
        pairs = zip(value.leaves, self.fresh(name, value.type).leaves, strict=True)
        return Value(
            value.type, tuple(old if isinstance(old, Static) else new for old, new in pairs)
        )

    def assign(self, targets: Sequence[Expr], values: Sequence[Expr]) -> None:
        """All at once. A target that is not a variable is left alone."""
        pairs = [
            (target, value)
            for target, value in zip(targets, values, strict=True)
            if isinstance(target, Var) and target is not value and target.width
        ]
        if _overwrites_own_input(pairs):
            pairs.reverse()
            if _overwrites_own_input(pairs):
                pairs = [(to, self.keep(value, to.name, to.role)) for to, value in pairs]
        for target, value in pairs:
            assert target.width == value.width, (target, value)
            self.emit(flat.Assign(target, value, span=self.span))

    def keep(self, value: Expr, name: str = "temporary", role: Role = "data") -> Expr:
        """The present value, whatever is assigned later."""
        if isinstance(value, Const | Static):
            return value
        kept = Var(name, value.width, "flag" if role == "data" and value.width == 1 else role)
        self.emit(flat.Assign(kept, value, span=self.span))
        return kept

    def keep_all(self, value: Value, name: str = "temporary") -> Value:
        pairs = zip(value.leaves, self.layout.slots(value.type), strict=True)
        return Value(
            value.type,
            tuple(self.keep(leaf, ir.part_name(name, s.path), s.role) for leaf, s in pairs),
        )

    def atom(self, value: Expr) -> Expr:
        """A value that is cheap to mention twice."""
        return value if isinstance(value, Var) else self.keep(value)


def _overwrites_own_input(pairs: Sequence[tuple[Var, Expr]]) -> bool:
    if len(pairs) < 2:
        return False
    written: set[Var] = set()
    for target, value in pairs:
        if not isinstance(value, Const) and not written.isdisjoint(build.variables(value)):
            return True
        written.add(target)
    return False
