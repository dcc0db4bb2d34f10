"""L-values. A place is what is left of one once its indices are evaluated."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace

from p4interp import ir
from p4interp.ir import Cause
from p4interp.semantics.evaluator import headers, undefined
from p4interp.semantics.evaluator.frame import Frame


@dataclass
class Place(ABC):
    source: ir.Expression
    frame: Frame

    @abstractmethod
    def load(self) -> ir.Value:
        """What is stored here, defined or not."""

    @abstractmethod
    def store(self, value: ir.Value) -> None:
        pass

    def header(self) -> Place | None:
        """The header of which this is a field, or a part of a field."""
        return None

    def copy(self) -> ir.Value:
        """The contents, to be moved elsewhere. What was never initialised stays so."""
        if self._touches_invalid_header(is_write=False):
            type_ = self.source.type
            return undefined.arbitrary(Cause.INVALID_HEADER, type_, self.frame, stale=self.load())
        return self.load()

    def read(self) -> ir.Value:
        value = self.copy()
        if isinstance(value, ir.Undefined):
            return undefined.defined(value, self.source, self.frame)
        return value

    def write(self, value: ir.Value) -> None:
        """A write to a field of an invalid header is stored, and leaves the header invalid."""
        self._touches_invalid_header(is_write=True)
        self.store(value)

    def _touches_invalid_header(self, is_write: bool) -> bool:
        if (place := self.header()) is None:
            return False
        header = place.load()
        assert isinstance(header, ir.Header)
        if not header.valid:
            name = ir.describe(place.source)
            undefined.notice_invalid(name, header, is_write, self.source.span, self.frame)
        return not header.valid


@dataclass
class VariablePlace(Place):
    variable: ir.Variable

    def load(self) -> ir.Value:
        return self.frame.variables[self.variable]

    def store(self, value: ir.Value) -> None:
        self.frame.variables[self.variable] = value


@dataclass
class Temporary(Place):
    """A value that is not an l-value, or that belongs to nobody. Writes are lost."""

    value: ir.Value

    def load(self) -> ir.Value:
        return self.value

    def store(self, value: ir.Value) -> None:
        pass


@dataclass
class Part(Place):
    whole: Place

    def header(self) -> Place | None:
        is_header = isinstance(self.whole.source.type, ir.HeaderType)
        return self.whole if is_header else self.whole.header()


@dataclass
class FieldPlace(Part):
    name: str

    def load(self) -> ir.Value:
        return self._record().fields[self.name]

    def store(self, value: ir.Value) -> None:
        record = self._record()
        self.whole.store(replace(record, fields={**record.fields, self.name: value}))

    def write(self, value: ir.Value) -> None:
        # Whatever is assigned to one member of a union, the others become invalid.
        if isinstance(union := self._record(), ir.HeaderUnion) and (
            headers.is_valid(value) or self.frame.pipeline.target.invalidates_whole_unions
        ):
            self.whole.store(headers.invalidated(union, self.frame.in_program(self.source.span)))
        super().write(value)

    def _record(self) -> ir.Struct | ir.Header | ir.HeaderUnion:
        record = self.whole.load()
        assert isinstance(record, ir.Struct | ir.Header | ir.HeaderUnion)
        return record


@dataclass
class ElementPlace(Part):
    index: int

    def load(self) -> ir.Value:
        return tuple(ir.components(self.whole.load()))[self.index]

    def store(self, value: ir.Value) -> None:
        whole = self.whole.load()
        old = tuple(ir.components(whole))
        new = (*old[: self.index], value, *old[self.index + 1 :])
        self.whole.store(replace(whole, elements=new) if isinstance(whole, ir.Stack) else new)


@dataclass
class SlicePlace(Part):
    low: int

    def read(self) -> ir.Value:
        return self._cut(self.whole.read())

    def copy(self) -> ir.Value:
        return self._cut(self.whole.copy())

    def load(self) -> ir.Value:
        return self._cut(self.whole.load())

    def store(self, value: ir.Value) -> None:
        whole_type, type_ = self.whole.source.type, self.source.type
        mask = ir.unsigned(-1, ir.fixed_width(type_)) << self.low
        old, new = self._bits(self.whole.load(), whole_type), self._bits(value, type_)
        self.whole.store(ir.wrap(old & ~mask | new << self.low & mask, whole_type))

    def _cut(self, whole: ir.Value) -> int:
        return ir.wrap(self._bits(whole, self.whole.source.type) >> self.low, self.source.type)

    def _bits(self, value: ir.Value, type_: ir.Type) -> int:
        number = undefined.resolve_undefined(value, type_, self.frame)
        assert isinstance(number, int)
        return ir.unsigned(number, ir.fixed_width(type_))
