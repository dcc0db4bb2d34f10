"""Expectations that name fields: of a packet's headers, of a digest, or of a register's cell."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

from p4interp import ir
from p4interp.control.formats.stf.model import Pairs
from p4interp.control.matches import KeyReader, MatchField
from p4interp.control.names import Names
from p4interp.explain.trace import values
from p4interp.explain.trace.layout import WireField, wire_fields
from p4interp.ir import walk

from .layout import Layout

_VALIDITY = ".isValid()"
_RANGE = re.compile(r"\.\.|->")


class Difference(NamedTuple):
    name: str  # As the test wrote it.
    expected: str
    found: str | None  # None if the packet lacks the field's header.
    header: str = ""  # That header.

    def __str__(self) -> str:
        found = f"got {self.found}" if self.found else "but the packet lacks that header"
        return f"`{self.name}`: expected {self.expected}, {found}"


def named_fields(owner: str, type_: ir.Type, value: ir.Value) -> Names[WireField]:
    """The fields of a value. A scalar has the one field `value`."""
    fields = wire_fields("", type_, value, 0)
    return Names("field", [(each.name.lstrip(".") or "value", each) for each in fields], owner)


def differences(expected: Pairs, fields: Names[WireField]) -> list[Difference]:
    return [
        Difference(name, text, shown(fields[name], like=text))
        for name, text in expected
        if not _satisfies(fields[name], name, text)
    ]


def shown(field: WireField, like: str) -> str:
    """The field's value, in the form of the text `like` if that is a number."""
    if like.lower().startswith("0x"):
        return f"0x{field.bits:0{len(like) - 2 if like[2:].isalnum() else 1}x}"
    if like.removeprefix("-").isdigit() and field.end - field.start <= 64:
        return str(int(ir.wrap(field.bits, scalar_type(field))))
    return values.show(field.name, scalar_type(field), ir.wrap(field.bits, scalar_type(field)))


def scalar_type(field: WireField) -> ir.ScalarType:
    """A varbit counts as just the bits that it holds."""
    if isinstance(field.type, ir.ScalarType):
        return field.type
    return ir.BitsType(field.end - field.start)


def _satisfies(field: WireField, name: str, text: str) -> bool:
    """The text is a value, or any of the patterns that a table's entry may have."""
    type_ = scalar_type(field)
    if _RANGE.search(text):
        low, high = KeyReader(MatchField(name, type_, "range")).read(text)
        return ir.wrap(low, type_) <= ir.wrap(field.bits, type_) <= ir.wrap(high, type_)
    value, mask = KeyReader(MatchField(name, type_, "ternary")).read(text)
    return (field.bits & mask) == value


class PacketFields:
    """The fields that a program's packets can have.

    Each block has its own name for the struct of headers, so a field is known by its path in that.
    """

    def __init__(self, program: ir.Program) -> None:
        declarations = walk.declarations(program)
        nodes = [node for declaration in declarations for node in walk.nodes(declaration)]
        on_wire = [node.value for node in nodes if isinstance(node, ir.Emit)]
        on_wire = on_wire or [node.target for node in nodes if isinstance(node, ir.Extract)]
        roots = {root for expression in on_wire for root in _variables(expression)}
        structs = {root.type for root in roots if isinstance(root.type, ir.StructType)}
        self._struct_names = {
            parameter.name
            for routine in declarations
            if isinstance(routine, ir.Routine)
            for parameter in routine.parameters
            if parameter.type in structs
        } | {root.name for root in roots if root.type in structs}
        named = [each for root in roots for each in _header_fields(root.name, root.type)]
        paths = {self._path(name): type_ for name, type_ in named}
        self._types = Names("header field", [(path, (path, paths[path])) for path in sorted(paths)])

    def differences(self, expected: Pairs, layout: Layout) -> list[Difference]:
        """Raises `P4Error` for a name or a value that is wrong whatever the packet."""
        present = {self._path(field.name): field for field in reversed(layout)}
        result = []
        for name, text in expected:
            path, type_ = self._types[self._path(name)]
            if path.endswith(_VALIDITY):
                header = path.removesuffix(_VALIDITY)
                is_valid = any(each.startswith(f"{header}.") for each in present)
                present[path] = WireField(path, ir.BOOL, int(is_valid), 0, 1)
            field = present.get(path)
            if field is None:
                widest = ir.fixed_width(type_) + ir.varbit_capacity(type_)
                _satisfies(WireField(path, type_, 0, 0, widest), name, text)
                result.append(Difference(name, text, None, self._header(name, path)))
            elif not _satisfies(field, name, text):
                result.append(Difference(name, text, shown(field, like=text)))
        return result

    def _header(self, name: str, path: str) -> str:
        """The field's header, under the name that the test uses for the struct."""
        while path and path + _VALIDITY not in self._types:
            path = path.rpartition(".")[0]
        return name.removesuffix(self._path(name)) + path

    def _path(self, name: str) -> str:
        root, dot, path = name.partition(".")
        return path if dot and root in self._struct_names else name


def _variables(expression: ir.Expression) -> Iterator[ir.Variable]:
    return (node.variable for node in walk.nodes(expression) if isinstance(node, ir.Read))


def _header_fields(name: str, type_: ir.Type) -> Iterator[tuple[str, ir.Type]]:
    if isinstance(type_, ir.HeaderType):
        yield name + _VALIDITY, ir.BOOL
        yield from ((each.name, each.type) for each in wire_fields(name, type_, ir.zero(type_), 0))
        return
    for step, part in zip(ir.component_steps(type_), ir.component_types(type_), strict=True):
        yield from _header_fields(ir.part_name(name, step), part)
