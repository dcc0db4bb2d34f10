"""Field lists and their calculations. ("Field Lists", "Checksums and Hash-value generators")"""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from p4interp.frontend.elaboration.problems import problem
from p4interp.frontend.p4_14 import tree
from p4interp.frontend.p4_14.translation import build
from p4interp.frontend.p4_14.translation.build import Bits
from p4interp.frontend.p4_14.translation.scope import Place, Scope, element
from p4interp.frontend.p4_14.translation.values import Arithmetic, Value
from p4interp.frontend.syntax import ast
from p4interp.frontend.syntax.limits import exceeded
from p4interp.support.diagnostics import Span
from p4interp.support.diagnostics.suggest import suggest

MAX_ENTRIES = 10_000  # Fields and inner lists in one list, at any depth.

_OTHER_SPELLINGS = {"csum16_udp": "csum16", "cksum16": "csum16"}


class Fields(NamedTuple):
    items: list[Place | Value]  # A value is a constant.
    payload: Span | None  # Where the list names the payload, if it does.

    @property
    def places(self) -> list[Place]:
        return [item for item in self.items if isinstance(item, Place)]

    def without_payload(self) -> "Fields":
        if self.payload:
            message = "V1Model can use `payload` only for a calculated field"
            raise problem("not-allowed-here", message, self.payload)
        return self


class Calculation(NamedTuple):
    fields: Fields
    algorithm: ast.Expression
    width: int


def expand(names: Iterable[tree.Expression], scope: Scope) -> Fields:
    """The fields of some lists, with headers and inner lists written out."""
    expansion = _Expansion(scope)
    for name in names:
        expansion.add_list(scope.unit.symbols.get(tree.FieldList, name), name.span)
    return Fields(expansion.items, expansion.payload)


def data_of(item: Place | Value, scope: Scope) -> ast.Expression:
    if isinstance(item, Value):
        return item.sized
    return scope.read(item).node if item.slot.type else item.node


def as_list(fields: Fields, scope: Scope, span: Span) -> ast.ListExpression:
    return ast.ListExpression([data_of(item, scope) for item in fields.items], span)


def calculation(name: tree.Expression, scope: Scope) -> Calculation:
    node = scope.unit.symbols.get(tree.Calculation, name)
    if not (node.input and node.algorithm and node.output_width):
        message = f"`{node.name.text}` needs an `input`, an `algorithm` and an `output_width`"
        raise problem("missing-attribute", message, node.name.span)
    chosen, *others = node.algorithm
    if others:
        scope.unit.report.warn("ignored", "only the first algorithm is used", others[0].span)
    algorithm, known = _OTHER_SPELLINGS.get(chosen.text, chosen.text), scope.unit.library.algorithms
    if algorithm not in known:
        hint = suggest(algorithm, known, "algorithms")
        raise problem("unknown-name", f"V1Model has no algorithm `{algorithm}`", chosen.span, hint)
    member = build.enum_member("HashAlgorithm", algorithm, chosen.span)
    return Calculation(expand(node.input, scope), member, scope.width(node.output_width))


class _Expansion:
    def __init__(self, scope: Scope) -> None:
        self.items: list[Place | Value] = []
        self.payload: Span | None = None
        self._scope = scope
        self._open_lists: set[tree.FieldList] = set()
        self._entries = 0

    def add_list(self, node: tree.FieldList, span: Span) -> None:
        if node in self._open_lists:
            raise problem("recursion", f"the field list `{node.name.text}` contains itself", span)
        self._open_lists.add(node)
        for entry in node.entries:
            self._count(span)
            for item in self._items(entry):
                self._count(span)
                self.items.append(item)
        self._open_lists.remove(node)

    def _count(self, span: Span) -> None:
        self._entries += 1
        if self._entries > 2 * MAX_ENTRIES:  # A field counts as an entry and as an item.
            raise exceeded("this field list is too long", MAX_ENTRIES, span)

    def _items(self, entry: tree.Expression) -> Iterator[Place | Value]:
        scope, symbols = self._scope, self._scope.unit.symbols
        match entry:
            case ast.Name(text) if symbols.find(tree.Instance, text):
                yield from self._whole(entry)
            case ast.Name("payload"):
                self.payload = entry.span
            case ast.Name():
                self.add_list(symbols.get(tree.FieldList, entry), entry.span)
            case tree.Element():
                yield from scope.places(scope.header(entry))
            case tree.Field():
                yield scope.place(entry)
            case _:
                yield self._constant(entry)

    def _whole(self, name: ast.Name) -> Iterator[Place]:
        scope = self._scope
        header = scope.instance(name)
        if not header.instance.size:
            yield from scope.places(header)
            return
        for index in range(scope.layouts.size(header.instance)):
            yield from scope.places(element(header, index, name.span))

    def _constant(self, entry: tree.Expression) -> Value:
        """A number with no width has the smallest that holds it. ("Value Specifications")"""
        value = Arithmetic(self._scope.unit).value(entry)
        if isinstance(value.type, Bits):
            return value
        known = value.constant or 0
        width = known.bit_length() + 1 if known < 0 else max(1, known.bit_length())
        return self._scope.cast(value, Bits(width))
