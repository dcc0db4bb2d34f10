"""L-values. Which variables a place stands for may depend on an index that is not yet known."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from p4interp import ir
from p4interp.ir import Cause
from p4interp.midend.flat import build
from p4interp.midend.flat.expressions import Const, Expr, Value, Var
from p4interp.midend.flat.lowering import headers, undefined, values
from p4interp.midend.flat.lowering.context import Context


class Option(NamedTuple):
    condition: Expr
    stored: Value  # Leaves that are not variables ignore writes.


@dataclass
class Place:
    source: ir.Expression
    context: Context
    options: list[Option]  # The condition of exactly one holds.
    whole: Place | None = None

    def part(self, source: ir.Expression, step: str | int) -> Place:
        layout = self.context.layout
        options = [
            Option(condition, layout.part(stored, step)) for condition, stored in self.options
        ]
        return Place(source, self.context, options, self)

    def element(self, source: ir.Expression, index: Expr, beyond: Option | None = None) -> Place:
        options = [
            Option(chosen, element)
            for condition, stack in self.options
            for position, element in enumerate(self.context.layout.parts(stack))
            if (chosen := build.all_of([condition, build.equals(index, position)])) != build.FALSE
        ]
        if beyond and beyond.condition != build.FALSE:
            options.append(beyond)
        nowhere = Option(build.TRUE, undefined.zero(source.type, self.context))
        return Place(source, self.context, options or [nowhere], self)

    def header(self) -> Place | None:
        if self.whole is None or isinstance(self.whole.source.type, ir.HeaderType):
            return self.whole
        return self.whole.header()

    def union(self) -> Place | None:
        return (
            self.whole if self.whole and isinstance(self.whole.source.type, ir.UnionType) else None
        )

    def storage(self) -> Value | None:
        """Its variables, if to assign them is all that a write does."""
        stored = self.options[0].stored
        is_plain = len(self.options) == 1 and not self.header() and not self.union()
        return stored if is_plain and all(isinstance(leaf, Var) for leaf in stored.leaves) else None

    def each(self) -> Iterator[Value]:
        """Each option in turn. What is emitted meanwhile runs only if that is the one."""
        for condition, stored in self.options:
            with self.context.when(condition):
                yield stored

    def load(self, count: int | None = None) -> Value:
        """All leaves, or the first `count`."""
        leaves = self.options[-1].stored.leaves[:count]
        for condition, stored in reversed(self.options[:-1]):
            pairs = zip(stored.leaves[:count], leaves, strict=True)
            leaves = tuple(build.choose(condition, then, otherwise) for then, otherwise in pairs)
        return Value(self.options[-1].stored.type, leaves)

    def store(self, value: Value) -> None:
        for stored in self.each():
            self.context.assign(stored.leaves, value.leaves)

    def copy(self) -> Value:
        stored, valid = self.load(), self.touch_header(is_write=False)
        if valid is None or self.context.traps:
            return stored
        chosen = undefined.arbitrary(Cause.INVALID_HEADER, stored, self.context)
        pairs = zip(stored.leaves, chosen.leaves, strict=True)
        return Value(stored.type, tuple(build.choose(valid, *pair) for pair in pairs))

    def read(self) -> Value:
        stored = self.copy()
        if isinstance(stored.type, ir.ScalarType | ir.VarbitType) and self.context.traps:
            undefined.defined(stored, self.source, self.context)
            return Value(stored.type, (*stored.leaves[:-1], Const(0, 2)))
        return stored

    def write(self, value: Value) -> None:
        self.touch_header(is_write=True)
        self.store(value)
        self.invalidate_siblings()

    def invalidate_siblings(self) -> None:
        """Whatever is assigned to one member of a union, the others become invalid."""
        if (union := self.union()) is None:
            return
        assert isinstance(self.source, ir.Field) and isinstance(union.source.type, ir.UnionType)
        context, span = self.context, self.context.in_program(self.source.span)
        always = context.pipeline.target.invalidates_whole_unions
        for stored in union.each():
            members = dict(zip(union.source.type.fields, context.layout.parts(stored), strict=True))
            is_valid = members.pop(self.source.name).leaves[0]
            with context.when(build.TRUE if always else is_valid):
                for member in members.values():
                    context.assign(member.leaves, headers.invalidated(member, span, context).leaves)

    def touch_header(self, is_write: bool) -> Expr | None:
        """The validity of the header that this lies in, if any."""
        if (place := self.header()) is None:
            return None
        header, name = place.load(2), ir.describe(place.source)
        undefined.report_invalid_access(name, header, is_write, self.source.span, self.context)
        return header.leaves[0]


class SlicePlace(Place):
    def __init__(self, source: ir.Expression, base: Place, low: Expr) -> None:
        super().__init__(source, base.context, base.options, base)
        self.base, self.low = base, low

    def storage(self) -> None:
        return None

    def load(self, count: int | None = None) -> Value:
        return self._cut(self.base.load())

    def copy(self) -> Value:
        return self._cut(self.base.copy())

    def read(self) -> Value:
        return self._cut(self.base.read())

    def store(self, value: Value) -> None:
        old, new = self.base.load().leaves[0], value.leaves[0]
        if isinstance(self.low, Const) and (top := self.low.value + new.width) <= old.width:
            above, below = (
                build.slice_(old, top, old.width - top),
                build.slice_(old, 0, self.low.value),
            )
            merged = build.concat([above, new, below])
        else:
            mask, bits = (
                build.binary("shl", build.resize(part, old.width), self.low)
                for part in (build.const(-1, new.width), new)
            )
            merged = build.binary("or", build.binary("and", old, build.not_(mask)), bits)
        self.base.store(values.scalar(self.base.source.type, merged, self.context))

    def _cut(self, whole: Value) -> Value:
        bits, width = whole.leaves[0], ir.fixed_width(self.source.type)
        if isinstance(self.low, Const) and self.low.value + width <= bits.width:
            cut = build.slice_(bits, self.low.value, width)
        else:
            cut = build.resize(build.binary("lshr", bits, self.low), width)
        return values.scalar(self.source.type, cut, self.context)
