"""The condition that a restriction puts on an entry."""

from collections.abc import Mapping
from typing import NamedTuple, TypeAlias, assert_never

from p4interp.analysis.restrictions.syntax import Literal, Name, Node, Operation, refusal
from p4interp.midend.flat.build import all_of, any_of, binary, const, equals, not_, resize
from p4interp.midend.flat.expressions import Const, Expr
from p4interp.support.diagnostics.suggest import suggest

# What an entry asks of one key: `low` and `high`, or else `value`, `mask` and for LPM
# `prefix_length`. The value has no bits outside the mask.
Pattern: TypeAlias = Mapping[str, Expr]


class _Truth(NamedTuple):
    holds: Expr


class _Integer(NamedTuple):
    signed: Expr


class _Bits(NamedTuple):
    bits: Expr


class _Key(NamedTuple):
    pattern: Pattern

    @property
    def width(self) -> int:
        return self.pattern["low" if "low" in self.pattern else "value"].width


_Value: TypeAlias = _Truth | _Integer | _Bits | _Key


class Scope(NamedTuple):
    """A table's keys and an entry's priority, or an action's parameters."""

    names: Mapping[str, Pattern | Expr]
    priority: Expr | None = None

    def truth(self, node: Node) -> Expr:
        value = self._value(node)
        if not isinstance(value, _Truth):
            raise refusal("this is a value, where a condition is needed", node.span)
        return value.holds

    def _value(self, node: Node) -> _Value:
        match node:
            case Literal(_, bool(value)):
                return _Truth(Const(int(value), 1))
            case Literal(_, value):
                return _Integer(Const(value, value.bit_length() + 1))
            case Name():
                return self._named(node)
            case Operation():
                return self._operation(node)
            case _:
                assert_never(node)

    def _named(self, name: Name) -> _Value:
        if name.key is None:
            if name.field != "priority" or self.priority is None:
                raise refusal(f"there is no attribute `::{name.field}` here", name.span)
            return _integer(self.priority)
        if name.key not in self.names:
            hint = suggest(name.key, self.names, "names")
            raise refusal(f"no key or parameter is called `{name.key}`", name.span, hint)
        named = self.names[name.key]
        if name.field is None:
            return _Key(named) if isinstance(named, Mapping) else _Bits(named)
        if not isinstance(named, Mapping) or name.field not in named:
            raise refusal(f"`{name.key}` has no field `{name.field}`", name.span)
        field = named[name.field]
        return _integer(field) if name.field == "prefix_length" else _Bits(field)

    def _operation(self, operation: Operation) -> _Value:
        span, operator, operands = operation
        match operator:
            case "!":
                return _Truth(not_(self.truth(operands[0])))
            case "&&":
                return _Truth(all_of(map(self.truth, operands)))
            case "||":
                return _Truth(any_of(map(self.truth, operands)))
            case "->":
                premise, conclusion = map(self.truth, operands)
                return _Truth(any_of([not_(premise), conclusion]))
            case "-":
                if not isinstance(value := self._value(operands[0]), _Integer):
                    raise refusal("only an integer can be negated", span)
                wide = resize(value.signed, value.signed.width + 1, signed=True)
                return _Integer(binary("sub", const(0, wide.width), wide))
        return _Truth(_compare(operation, *map(self._value, operands)))


def _integer(unsigned: Expr) -> _Integer:
    return _Integer(resize(unsigned, unsigned.width + 1))


def _compare(comparison: Operation, left: _Value, right: _Value) -> Expr:
    span, operator, _ = comparison
    widths = {_width(side) for side in (left, right) if not isinstance(side, _Integer)}
    if len(widths) > 1:
        raise refusal("the two sides have different widths", span)
    width = max(widths or map(_width, (left, right)))
    if operator in ("==", "!="):
        first, second = _fields(left, width), _fields(right, width)
        same = all_of(equals(first[name], second[name]) for name in first if name in second)
        return same if operator == "==" else not_(same)
    if any(isinstance(side, _Key) and "value" not in side.pattern for side in (left, right)):
        raise refusal("a range has no order: compare its `::low` or `::high`", span)
    lesser, greater = (_fields(side, width)["value"] for side in (left, right))
    if operator in (">", "<="):
        lesser, greater = greater, lesser
    is_less = binary("ult" if widths else "slt", lesser, greater)
    return is_less if operator in ("<", ">") else not_(is_less)


def _width(value: _Value) -> int:
    return value.width if isinstance(value, _Key) else value[0].width


def _fields(value: _Value, width: int) -> Pattern:
    """Beside a key, a number stands for the pattern that admits that number alone."""
    if isinstance(value, _Key):
        return value.pattern
    bits = resize(value[0], width, signed=isinstance(value, _Integer))
    return {"value": bits, "mask": const(-1, width), "low": bits, "high": bits}
