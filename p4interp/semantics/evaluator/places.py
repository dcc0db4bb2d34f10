"""L-values. A place is what is left of one once its indices are evaluated."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace

from p4interp import ir
from p4interp.ir import Cause
from p4interp.semantics.evaluator import headers, observation, undefined
from p4interp.semantics.evaluator.frame import Frame


@dataclass
class Place(ABC):
    """`load` and `store` only touch the storage. The rules use `read`, `copy` and `write`."""

    source: ir.Expression
    frame: Frame

    @abstractmethod
    def load(self) -> ir.Value:
        """What is stored here, defined or not."""

    @abstractmethod
    def store(self, value: ir.Value) -> None:
        """Replaces what is stored here, and nothing else."""

    def header(self) -> Place | None:
        """The header of which this is a field, or a part of a field."""
        return None

    def union(self) -> Place | None:
        """The header union of which this is a member."""
        return None

    def copy(self) -> ir.Value:
        """The contents, to be moved elsewhere. What was never initialised stays so."""
        if self._touches_invalid_header(is_write=False):  # E-HdrMemUndef; "Operations on headers"
            type_ = self.source.type
            return undefined.arbitrary(Cause.INVALID_HEADER, type_, self.frame, stale=self.load())
        return self.load()

    def read(self) -> ir.Value:
        # E-Var, E-RecMem, E-HdrMem; "L-values"
        value = self.copy()
        if isinstance(value, ir.Undefined):
            return undefined.defined(value, self.source, self.frame)
        return value

    @observation.write
    def write(self, value: ir.Value) -> None:
        """A write to a field of an invalid header is stored, and leaves the header invalid."""
        # LW-HdrV, LW-HdrInv; "Reading uninitialized values and writing fields of invalid headers"
        self._touches_invalid_header(is_write=True)
        if union := self.union():  # "Operations on header unions"
            is_exclusive = self.frame.pipeline.target.invalidates_whole_unions
            if is_exclusive or headers.is_valid(value):  # The other members become invalid.
                span = self.frame.in_program(self.source.span)
                union.store(headers.invalidated(union.load(), span))
        self.store(value)

    def read_number(self) -> int:
        value = self.read()
        assert isinstance(value, int)
        return value

    def load_stack(self) -> ir.Stack:
        stack = self.load()
        assert isinstance(stack, ir.Stack)
        return stack

    def __str__(self) -> str:
        return ir.describe(self.source)

    def _touches_invalid_header(self, is_write: bool) -> bool:
        if (place := self.header()) is None:
            return False
        header = place.load()
        assert isinstance(header, ir.Header)
        if not header.valid:
            name = ir.describe(place.source)
            self.frame.meet_invalid(name, header, is_write, self.source.span)
        return not header.valid


@dataclass
class VariablePlace(Place):
    variable: ir.Variable

    def load(self) -> ir.Value:
        return self.frame.variables[self.variable]

    def store(self, value: ir.Value) -> None:
        self.frame.variables[self.variable] = value  # LW-Var; "L-values"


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
    """To store into a part is to store a new whole, since values never change."""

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
        # LW-Rec; "L-values"
        record = self._record()
        self.whole.store(replace(record, fields={**record.fields, self.name: value}))

    def union(self) -> Place | None:
        return self.whole if isinstance(self.whole.source.type, ir.UnionType) else None

    def __str__(self) -> str:
        return ir.part_name(str(self.whole), f".{self.name}")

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
        # LW-Idx; "L-values"
        whole = self.whole.load()
        old = tuple(ir.components(whole))
        new = (*old[: self.index], value, *old[self.index + 1 :])
        self.whole.store(replace(whole, elements=new) if isinstance(whole, ir.Stack) else new)

    def __str__(self) -> str:
        return f"{self.whole}[{self.index}]"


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
        # LW-Slice; "L-values"
        whole_type, type_ = self.whole.source.type, self.source.type
        mask = ir.unsigned(-1, ir.fixed_width(type_)) << self.low
        old, new = self._bits(self.whole.load(), whole_type), self._bits(value, type_)
        self.whole.store(ir.wrap((old & ~mask) | ((new << self.low) & mask), whole_type))

    def _cut(self, whole: ir.Value) -> int:
        # E-Slice; "Operations on fixed-width bit types (unsigned integers)"
        return ir.wrap(self._bits(whole, self.whole.source.type) >> self.low, self.source.type)

    def _bits(self, value: ir.Value, type_: ir.Type) -> int:
        number = undefined.resolve_undefined(value, type_, self.frame)
        assert isinstance(number, int)
        return ir.unsigned(number, ir.fixed_width(type_))
