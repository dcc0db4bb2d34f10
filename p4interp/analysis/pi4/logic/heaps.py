"""A heap: header instances, the input that is left, and the output so far."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from p4interp import ir
from p4interp.analysis.symbolic.bits import Bits
from p4interp.analysis.symbolic.values import is_well_formed
from p4interp.midend.flat.build import TRUE
from p4interp.midend.flat.expressions import Expr, Value
from p4interp.midend.flat.layout import Layout

# The authors' tool calls these structs so, whatever the parameters are called.
_CUSTOMARY_NAMES = {"metadata": "meta", "standard_metadata_t": "standard_metadata"}


class Field(NamedTuple):
    leaf: int
    is_varbit: bool  # Then the next leaf is its length.


@dataclass(eq=False)
class Instance:
    """A header, or the rest of a parameter: metadata, which is always valid."""

    name: str
    validity: int | None
    fields: dict[str, Field] = field(default_factory=dict)


class Shape:
    """The header table: which of a heap's leaves each name stands for."""

    def __init__(
        self, parameters: Sequence[tuple[str, ir.Type]], out_of_scope: Iterable[str] = ()
    ) -> None:
        self.parameters, self.layout = parameters, Layout()
        self.type = ir.TupleType(tuple(type_ for _, type_ in parameters))
        self.instances: list[Instance] = []
        self.names: dict[str, Instance] = {}
        self._aliases: list[tuple[str, Instance]] = []
        for (name, type_), leaves in zip(parameters, self.layout.ranges(self.type), strict=True):
            self._add_parameter(name, type_, leaves.start)
        # A type may call metadata valid even where the block cannot see it.
        self._aliases += [(name, Instance(name, None)) for name in out_of_scope]
        for alias, instance in self._aliases:
            self.names.setdefault(alias, instance)
        self.headers = [each for each in self.instances if each.validity is not None]

    def _add_parameter(self, name: str, type_: ir.Type, start: int) -> None:
        metadata = Instance(name, None)
        for path, part, leaf in _parts("", type_, start, self.layout):
            if not isinstance(part, ir.HeaderType):
                metadata.fields[path] = Field(leaf, isinstance(part, ir.VarbitType))
                continue
            short = path[1:] if path.startswith(".") and path[1:] not in self.names else name + path
            header = Instance(short, leaf)
            for inner, scalar, at in _fields("", part, leaf, self.layout):
                header.fields[inner] = Field(at, isinstance(scalar, ir.VarbitType))
            self._add(header, name + path, short.replace("[", "_").replace("]", ""))
        if metadata.fields or (isinstance(type_, ir.StructType) and not type_.fields):
            self._add(metadata, *customary_name(type_))

    def _add(self, instance: Instance, *aliases: str) -> None:
        self.instances.append(instance)
        self.names.setdefault(instance.name, instance)
        self._aliases += [(alias, instance) for alias in aliases]


def customary_name(type_: ir.Type) -> tuple[str, ...]:
    return (_CUSTOMARY_NAMES[str(type_)],) if str(type_) in _CUSTOMARY_NAMES else ()


def _parts(
    path: str, type_: ir.Type, start: int, layout: Layout
) -> Iterator[tuple[str, ir.Type, int]]:
    """The headers, and the scalars outside them, each with its first leaf."""
    if isinstance(type_, ir.HeaderType | ir.ScalarType | ir.VarbitType):
        yield path, type_, start
    else:
        yield from _fields(path, type_, start, layout)


def _fields(
    path: str, type_: ir.Type, start: int, layout: Layout
) -> Iterator[tuple[str, ir.Type, int]]:
    steps, types = ir.component_steps(type_), ir.component_types(type_)
    for step, part, leaves in zip(steps, types, layout.ranges(type_), strict=True):
        yield from _parts(path + step, part, start + leaves.start, layout)


class Heap(NamedTuple):
    shape: Shape
    leaves: tuple[Expr, ...]
    pkt_in: Bits
    pkt_out: Bits
    resets: int = 0  # How many lie before it. Only headers and packets compare across one.

    @property
    def is_well_formed(self) -> Expr:
        return is_well_formed(Value(self.shape.type, self.leaves), self.shape.layout)

    def is_valid(self, instance: Instance) -> Expr:
        return TRUE if instance.validity is None else self.leaves[instance.validity]

    def bits(self, fields: Iterable[Field]) -> Bits:
        return Bits.join(
            Bits.of(self.leaves[leaf], self.leaves[leaf + 1] if is_varbit else None)
            for leaf, is_varbit in fields
        )
