"""The length of a header that has a variable field. ("Header Type Declarations")"""

from collections.abc import Callable

from p4interp.frontend.elaboration import limits
from p4interp.frontend.elaboration.problems import problem, quoted
from p4interp.frontend.p4_14 import tree
from p4interp.frontend.p4_14.translation import build
from p4interp.frontend.p4_14.translation.build import Bits
from p4interp.frontend.p4_14.translation.layouts import fixed_width
from p4interp.frontend.p4_14.translation.scope import Scope, lookahead
from p4interp.frontend.p4_14.translation.values import Arithmetic, Value, constant
from p4interp.frontend.syntax import ast
from p4interp.support.diagnostics import Span

_LENGTH = Bits(32)  # Wide enough that `ihl * 4` does not wrap.
_MAX_BYTES = limits.MAX_WIDTH // 8

_FieldValue = Callable[[str, int, Bits], Value]  # From a field's name, offset and type.


class _Length(Arithmetic):
    def __init__(self, type_: tree.HeaderType, scope: Scope, field: _FieldValue) -> None:
        super().__init__(scope.unit)
        self._type, self._field = type_, field
        self._earlier: dict[str, tuple[int, Bits]] = {}
        offset = 0
        for name, slot in scope.layouts.of_type(type_).items():
            if slot.type is None:
                break
            self._earlier[name] = offset, slot.type
            offset += slot.type.width

    def operand(self, node: tree.Expression) -> Value:
        if not isinstance(node, ast.Name) or node.text not in self._earlier:
            message = f"{quoted(node.span)} is not a field before the one of variable length"
            raise problem("unknown-member", message, node.span)
        return self.cast(self._field(node.text, *self._earlier[node.text]), _LENGTH)

    def in_bytes(self) -> Value:
        if not self._type.length:
            message = f"`{self._type.name.text}` has a field of variable length, but no `length`"
            raise problem("missing-attribute", message, self._type.name.span)
        return self.number(self._type.length, _LENGTH)


def measure(type_: tree.HeaderType, scope: Scope, span: Span) -> tuple[list[ast.Statement], Value]:
    """Statements that look ahead at the fields that give the length, and then the length."""
    peeks: dict[str, ast.Statement] = {}

    def field(name: str, offset: int, bits: Bits) -> Value:
        variable, ahead = scope.unit.names.new(name, "field"), lookahead(offset, bits, span)
        declared = build.bits(Bits(bits.width), span)
        peeks[name] = ast.Variable([], declared, ast.Name(variable, span), ahead.node, span)
        return ahead._replace(node=build.path(span, variable))

    length = _Length(type_, scope, field).in_bytes()
    return [*peeks.values()], length


def max_bytes(type_: tree.HeaderType, scope: Scope) -> int:
    """Without a `max_length`, it is the length when all the fields are at their largest."""
    span = type_.name.span
    shortest = -(-fixed_width(scope.layouts.of_type(type_)) // 8)
    largest = _Length(
        type_, scope, lambda _name, _offset, bits: constant(-1, span, Bits(bits.width))
    )
    longest = largest.in_bytes().constant
    if type_.max_length:
        return scope.natural(type_.max_length, "`max_length`", shortest, _MAX_BYTES)
    return longest if longest and shortest < longest < _MAX_BYTES else _MAX_BYTES
