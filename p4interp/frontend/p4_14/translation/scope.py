"""References to headers, fields and parameters. ("Header and Field References")"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from typing import Literal, NamedTuple

from p4interp.frontend.elaboration import limits
from p4interp.frontend.elaboration.problems import problem, quoted
from p4interp.frontend.p4_14 import tree
from p4interp.frontend.p4_14.translation import build
from p4interp.frontend.p4_14.translation.build import Bits
from p4interp.frontend.p4_14.translation.layouts import Layouts, Slot
from p4interp.frontend.p4_14.translation.names import PACKET, STANDARD
from p4interp.frontend.p4_14.translation.symbols import STANDARD_METADATA
from p4interp.frontend.p4_14.translation.unit import Unit
from p4interp.frontend.p4_14.translation.values import BOOL, INTEGER, Arithmetic, Value, constant
from p4interp.frontend.syntax import ast
from p4interp.support.diagnostics import Span
from p4interp.support.diagnostics.suggest import suggest

Region = Literal["parser", "pipeline", "checksum"]


class Header(NamedTuple):
    """A header, an element of a stack, or metadata."""

    node: ast.Expression
    instance: tree.Instance
    name: str  # For the control plane.


class Place(NamedTuple):
    """A field of some header."""

    node: ast.Expression
    header: Header
    slot: Slot
    name: str  # For the control plane.

    @property
    def type(self) -> Bits:
        if self.slot.type is None:
            message = f"`{self.name}` has a variable length, so it is not a number"
            raise problem("type-mismatch", message, self.node.span)
        return self.slot.type


class Parameter(NamedTuple):
    name: str  # In the translation.
    type: Bits | None  # None while it is being inferred.


class Scope(Arithmetic):
    def __init__(
        self,
        unit: Unit,
        layouts: Layouts,
        region: Region = "pipeline",
        parameters: Mapping[str, Parameter] | None = None,
    ) -> None:
        super().__init__(unit)
        self.layouts, self.region, self.parameters = layouts, region, parameters or {}
        self.latest: Header | None = None

    def operand(self, node: tree.Expression) -> Value:
        match node:
            case ast.Name(text) if text in self.parameters:
                name, type_ = self.parameters[text]
                path = build.path(node.span, name)
                return (
                    Value(path, type_) if type_ else Value(path, INTEGER, None, frozenset([text]))
                )
            case ast.Name():
                raise self.unit.symbols.unknown(node, "value", self.parameters)
            case tree.Field(ast.Name("standard_metadata"), ast.Name("parser_status")):
                return self._parser_status(node.span)
            case tree.Field(header, ast.Name("valid")) if not self._has_field(header, "valid"):
                return self.validity(header, node.span)
            case tree.Field():
                return self.read(self.place(node))
            case tree.Valid(operand):
                return self.validity(operand, node.span)
            case tree.Current():
                return self._current(node)
            case _:
                message = f"{quoted(node.span)} is a header, not a value"
                raise problem("type-mismatch", message, node.span)

    def _has_field(self, header: tree.Expression, name: str) -> bool:
        return name in self.layouts.of(self.header(header).instance)

    def validity(self, node: tree.Expression, span: Span) -> Value:
        """Of a header, or of the header of a field. Metadata is always valid."""
        header = self.header_of(node)
        if header.instance.is_metadata:
            self.unit.report.warn("always-valid", "metadata is always valid", span)
            return constant(True, span, BOOL)
        return Value(build.is_valid(header.node, span), BOOL)

    def _parser_status(self, span: Span) -> Value:
        self._require_standard_metadata(span)
        error = build.path(span, STANDARD, "parser_error")
        failed = ast.Binary("!=", error, build.enum_member("error", "NoError", span), span)
        return self.cast(Value(failed, BOOL), Bits(8))

    def _current(self, node: tree.Current) -> Value:
        self._require_parser("current", node.span)
        offset = self.natural(node.offset, "an offset", 0, limits.MAX_WIDTH)
        return lookahead(offset, Bits(self.width(node.width)), node.span)

    def _require_parser(self, word: str, span: Span) -> None:
        if self.region != "parser":
            message = f"`{word}` can be used only in a parser function"
            raise problem("not-allowed-here", message, span)

    def _require_standard_metadata(self, span: Span) -> None:
        if self.region == "checksum":
            message = "V1Model does not let a calculated field use intrinsic or standard metadata"
            raise problem("not-allowed-here", message, span, "copy it to metadata of your own")

    # Headers

    def header(self, node: tree.Expression) -> Header:
        if isinstance(node, tree.Element):
            return self._element(self.stack(node.stack), node.index, node.span)
        if isinstance(node, ast.Name) and node.text == "latest":
            self._require_parser("latest", node.span)
            if self.latest is None:
                message = "`latest` needs an `extract` before it in the same parser function"
                raise problem("not-allowed-here", message, node.span)
            return self.latest
        header = self.instance(node)
        if header.instance.size:
            message = f"`{header.name}` is a stack, not a header"
            raise problem("type-mismatch", message, node.span, f"write `{header.name}[0]`, say")
        return header

    def header_of(self, node: tree.Expression) -> Header:
        """The header itself, or that of a field."""
        if not isinstance(node, tree.Field):
            return self.header(node)
        return self.header(node.header) if node.name.text == "valid" else self.place(node).header

    def packet_header(self, node: tree.Expression) -> Header:
        header = self.header(node)
        if header.instance.is_metadata:
            raise problem("type-mismatch", f"`{header.name}` is metadata, not a header", node.span)
        return header

    def stack(self, node: tree.Expression) -> Header:
        header = self.instance(node)
        if not header.instance.size:
            raise problem("type-mismatch", f"`{header.name}` is not a stack", node.span)
        return header

    def instance(self, node: tree.Expression) -> Header:
        instance, names = self.unit.symbols.get(tree.Instance, node), self.unit.names
        name = instance.name.text
        if instance is STANDARD_METADATA:
            return Header(build.path(node.span, STANDARD), instance, name)
        root = names.metadata if instance.is_metadata else names.headers
        return Header(build.path(node.span, root, self.layouts.members[name]), instance, name)

    def _element(self, stack: Header, index: tree.Expression, span: Span) -> Header:
        if isinstance(index, ast.Name) and index.text in ("next", "last"):
            self._require_parser(index.text, index.span)
            node = build.member(stack.node, index.text, span)
            return Header(node, stack.instance, f"{stack.name}[{index.text}]")
        last = self.layouts.size(stack.instance) - 1
        return element(stack, self.natural(index, f"an index of `{stack.name}`", 0, last), span)

    # Fields

    def place(self, node: tree.Expression) -> Place:
        if not isinstance(node, tree.Field):
            raise problem("type-mismatch", f"{quoted(node.span)} is not a field", node.span)
        header, name = self.header(node.header), node.name
        slots = self.layouts.of(header.instance)
        if name.text not in slots:
            message = f"`{header.name}` has no field `{name.text}`"
            raise problem("unknown-member", message, name.span, suggest(name.text, slots, "fields"))
        return self._place(header, name.text, slots[name.text], node.span)

    def places(self, header: Header) -> Iterator[Place]:
        for name, slot in self.layouts.of(header.instance).items():
            yield self._place(header, name, slot, header.node.span)

    def _place(self, header: Header, name: str, slot: Slot, span: Span) -> Place:
        if slot.standard:
            self._require_standard_metadata(span)
            node = build.path(span, STANDARD, slot.member)
            return Place(node, header, slot, f"{STANDARD}.{slot.member}")
        node = build.member(header.node, slot.member, span)
        return Place(node, header, slot, f"{header.name}.{name}")

    def read(self, place: Place) -> Value:
        return self.cast(Value(place.node, place.slot.standard or place.type), place.type)

    def write(self, place: Place, value: Value, span: Span) -> ast.Statement:
        value = self.cast(value, place.type)
        stored = self.cast(
            value._replace(parameters=frozenset()), place.slot.standard or place.type
        )
        return build.assign(place.node, stored.node, span)

    def receive(
        self, place: Place, type_: Bits, call: Callable[[ast.Expression], ast.Statement]
    ) -> ast.Statement:
        """A call with an `out` argument of `type_`, whose result goes to `place`."""
        if type_ == place.type == (place.slot.standard or type_):
            return call(place.node)
        span = self.unit.hidden(place.node.span)
        declared, result = self.temporary(type_, place.node.span)
        return build.block([declared, call(result.node), self.write(place, result, span)], span)

    def temporary(self, type_: Bits, span: Span) -> tuple[ast.Statement, Value]:
        """A declaration, for a block of its own, and the variable that it declares."""
        name, span = self.unit.names.new("result", "value"), self.unit.hidden(span)
        declared = ast.Variable([], build.bits(type_, span), ast.Name(name, span), None, span)
        return declared, Value(build.path(span, name), type_)


def element(stack: Header, index: int, span: Span) -> Header:
    node = ast.Index(stack.node, build.integer(index, span), span)
    return Header(node, stack.instance, f"{stack.name}[{index}]")


def lookahead(offset: int, type_: Bits, span: Span) -> Value:
    """The bits that lie `offset` bits ahead in the packet, as an unsigned number."""
    ahead = build.bits(Bits(offset + type_.width), span)
    node: ast.Expression = build.call(build.path(span, PACKET, "lookahead"), span, types=[ahead])
    if offset:
        node = ast.Slice(node, build.integer(type_.width - 1, span), build.integer(0, span), span)
    return Value(node, Bits(type_.width))
