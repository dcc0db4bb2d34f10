"""The meaning of expressions and formulas (the paper's figure 5)."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple, TypeAlias

from p4interp.analysis.pi4.language import ast
from p4interp.analysis.pi4.logic import paths
from p4interp.analysis.pi4.logic.heaps import Heap, Instance
from p4interp.analysis.pi4.logic.strings import Strings, note_candidates
from p4interp.analysis.symbolic.bits import Bits, Segment
from p4interp.analysis.symbolic.terms import at_most, both, either, implies, offset, same
from p4interp.midend.flat.build import FALSE, TRUE, all_of, binary, const, not_, resize
from p4interp.midend.flat.expressions import Const, Expr
from p4interp.support.diagnostics import P4Error, Span
from p4interp.support.diagnostics.suggest import suggest

MAX_BIT = 1 << 23
MAX_SLICE_WIDTH = 1 << 17


class String(NamedTuple):
    bits: Bits
    width: int | None  # If the declarations fix it, whatever the program does.
    # False is the paper's ⊥: a field of an invalid header, or bits past the end of a packet.
    is_defined: Expr = TRUE


class Number(NamedTuple):
    signed: Expr  # It grows as needed, and never wraps.
    is_defined: Expr = TRUE


class Truth(NamedTuple):
    holds: Expr


Value: TypeAlias = String | Number | Truth | ast.Literal


@dataclass(frozen=True)
class Environment:
    strings: Strings
    heaps: Mapping[str, Heap] = field(default_factory=dict)
    # 1 where the solver wants the formula true, -1 where it wants it false, 0 where either.
    polarity: int = 0
    is_quantified: bool = False
    implicit: Heap | None = None  # What the paths in a command begin with.
    seen: dict[str, String | Number] = field(default_factory=dict)  # Each path's value.
    accessed: list[tuple[Instance, Span]] = field(default_factory=list)

    def bind(self, name: str, heap: Heap) -> Environment:
        return replace(self, heaps={**self.heaps, name: heap})

    def times(self, polarity: int) -> Environment:
        return replace(self, polarity=self.polarity * polarity)


def truth(formula: ast.Expression, env: Environment) -> Expr:
    match _value(formula, env):
        case Truth(holds):
            return holds
        case String(bits, 1, is_defined):
            return both(is_defined, env.strings.value(bits, 1))
    raise _mismatch("this is a value, where a formula is needed", formula.span)


def fixed(expression: ast.Expression, width: int | None, env: Environment) -> Expr:
    """The bits of an expression that must have this width, or else any fixed one."""
    bits, actual, _ = _string(_value(expression, env), expression.span, width)
    if actual is None:
        raise _mismatch("this has no fixed width: take a slice", expression.span)
    if width not in (None, actual):
        raise _mismatch(f"this has {actual} bits, where {width} are needed", expression.span)
    return env.strings.value(bits, actual)


def _value(expression: ast.Expression, env: Environment) -> Value:
    span = expression.span
    match expression:
        case ast.Truth(_, value):
            return Truth(TRUE if value else FALSE)
        case ast.Literal():
            return expression
        case ast.Not(_, operand):
            return Truth(not_(truth(operand, env.times(-1))))
        case ast.And(_, operands):
            return Truth(all_of([truth(operand, env) for operand in operands]))
        case ast.Binary(_, "||", left, right):
            return Truth(either(truth(left, env), truth(right, env)))
        case ast.Binary(_, "=>", left, right):
            return Truth(implies(truth(left, env.times(-1)), truth(right, env)))
        case ast.Binary(_, "<=>", left, right):
            return Truth(same(truth(left, env.times(0)), truth(right, env.times(0))))
        case ast.Binary(_, "===" | "=i="):
            return Truth(all_of(equal for _, equal in heap_equations(expression, env)))
        case ast.Binary(_, "@", left, right):
            return _concatenation(*(_string(_value(e, env), e.span) for e in (left, right)))
        case ast.Binary(_, "+" | "-"):
            return _arithmetic(expression, env)
        case ast.Binary():
            return Truth(_comparison(expression, env))
        case ast.Length(_, operand):
            return _note(span, _length(_string(_value(operand, env), span)), env)
        case ast.Slice(_, base, start, end):
            return _note(span, _slice(_string(_value(base, env), span), start, end, span), env)
        case ast.Path():
            return _path(expression, env)
    raise AssertionError(f"no rule for {expression}")


def _heap(expression: ast.Expression, env: Environment) -> Heap:
    if not isinstance(expression, ast.Path) or expression.steps[1:]:
        raise _mismatch("this must be the name of a heap", expression.span)
    return _bound(expression.steps[0], env)


def _bound(name: ast.Name, env: Environment) -> Heap:
    if name.text not in env.heaps:
        hint = suggest(name.text, env.heaps, "heaps")
        raise P4Error.of("pi4-unknown-name", f"no heap is called `{name.text}`", name.span, hint)
    return env.heaps[name.text]


def _path(path: ast.Path, env: Environment) -> Value:
    heap, steps = env.implicit, path.steps
    if heap is None:
        heap, steps = _bound(steps[0], env), steps[1:]
    if not steps:
        raise _mismatch("a whole heap can only be compared, with `===` or `=i=`", path.span)
    instance, fields, rest = paths.resolve(steps, heap.shape)
    if not isinstance(instance, Instance):
        string = String(heap.pkt_in if instance == "pkt_in" else heap.pkt_out, None)
        env.strings.is_read_under_quantifier |= env.is_quantified and not _is_length(rest)
    elif [step.text for step in rest] == ["valid"]:
        return Truth(heap.is_valid(instance))
    else:
        env.accessed.append((instance, path.span))
        bits, is_fixed = heap.bits(fields), not any(each.is_varbit for each in fields)
        string = String(bits, bits.width if is_fixed else None, heap.is_valid(instance))
    match [step.text for step in rest]:
        case []:
            return _note(path.span, string, env)
        case ["length"]:
            return _note(path.span, _length(string), env)
        case [index] if index.startswith("["):
            bit = int(index[1:-1])
            return _note(path.span, _slice(string, bit, bit + 1, path.span), env)
    message = "only `.length`, `[bit]` or `[start:end]` can follow here"
    raise P4Error.of("pi4-unknown-name", message, rest[0].span.to(rest[-1].span))


def _is_length(steps: Sequence[ast.Name]) -> bool:
    return [step.text for step in steps] == ["length"]


def _note(span: Span, value: String | Number, env: Environment) -> Value:
    if not env.is_quantified:
        env.seen[span.text] = value
    return value


def _length(string: String) -> Number:
    return Number(string.bits.length, string.is_defined)


def _concatenation(first: String, second: String) -> String:
    width = None if first.width is None or second.width is None else first.width + second.width
    return String(Bits.join([first.bits, second.bits]), width, _both_defined(first, second))


def _slice(string: String, start: int, end: int | None, span: Span) -> String:
    bits, width, is_defined = string
    last = start if end is None else end
    if end is not None and end <= start:
        hint = "bit 0 comes first on the wire, and the end is left out: `[0:8]` is the first byte"
        raise P4Error.of("pi4-bad-slice", "a slice must end after it starts", span, hint)
    if width is not None and last > width:
        raise P4Error.of("pi4-bad-slice", f"there are only {width} bits to slice", span)
    if last > MAX_BIT or last - start > MAX_SLICE_WIDTH:
        message = f"a slice has at most {MAX_SLICE_WIDTH:,} bits, and ends by bit {MAX_BIT:,}"
        raise P4Error.of("pi4-limit", message, span)
    is_defined = both(is_defined, at_most(offset(last), bits.length))
    if end is None:
        return String(bits.window(offset(start)), width and width - start, is_defined)
    return String(Bits([Segment(bits, offset(start), offset(end))]), end - start, is_defined)


def _arithmetic(expression: ast.Binary, env: Environment) -> Value:
    left, right = _operands(expression, env)
    wraps = isinstance(left, String) and isinstance(right, String)
    first, second = _aligned(left, right, expression.span, env)
    result = binary("add" if expression.operator == "+" else "sub", first, second)
    is_defined = _both_defined(left, right)
    return _word(result, is_defined) if wraps else Number(result, is_defined)


def _comparison(expression: ast.Binary, env: Environment) -> Expr:
    operator = expression.operator
    left, right = _operands(expression, env.times(0))
    is_defined = _both_defined(left, right)
    if operator in ("==", "!="):
        env = env.times(1 if operator == "==" else -1)
        equal = both(is_defined, _equal(left, right, expression.span, env))
        return equal if operator == "==" else not_(equal)
    first, second = _aligned(left, right, expression.span, env)
    if operator in (">", "<="):
        first, second = second, first
    is_unsigned = isinstance(left, String) and isinstance(right, String)
    less = binary("ult" if is_unsigned else "slt", first, second)
    return both(is_defined, less if operator in ("<", ">") else not_(less))


def _equal(left: String | Number, right: String | Number, span: Span, env: Environment) -> Expr:
    if isinstance(left, String) and isinstance(right, String):
        widths = left.width, right.width
        if None in widths or 0 in widths:
            return _same_bits(left.bits, right.bits, env)
    return same(*_aligned(left, right, span, env))


def _same_bits(left: Bits, right: Bits, env: Environment) -> Expr:
    if env.is_quantified:
        note_candidates(left, right)
        env.strings.is_read_under_quantifier = True
        return env.strings.equal_everywhere(left, right)
    return env.strings.equal(left, right, env.polarity)


def heap_equations(formula: ast.Binary, env: Environment) -> tuple[tuple[str, Expr], ...]:
    """`x === y` or `x =i= y`, as one equation for each named part of a heap."""
    left, right = _heap(formula.left, env), _heap(formula.right, env)
    equations = []
    for instance in left.shape.instances if left.resets == right.resets else left.shape.headers:
        contents = all_of(
            _same_bits(left.bits([each]), right.bits([each]), env)
            if each.is_varbit
            else same(left.leaves[each.leaf], right.leaves[each.leaf])
            for each in instance.fields.values()
        )
        is_valid = left.is_valid(instance)
        equal = both(same(is_valid, right.is_valid(instance)), implies(is_valid, contents))
        equations.append((instance.name, equal))
    if formula.operator == "===":
        equations.append(("pkt_in", _same_bits(left.pkt_in, right.pkt_in, env)))
        equations.append(("pkt_out", _same_bits(left.pkt_out, right.pkt_out, env)))
    return tuple(equations)


def equal_strings(formula: ast.Expression, env: Environment) -> Iterator[tuple[Bits, Bits]]:
    """Those that the formula's conjuncts equate."""
    match formula:
        case ast.And(_, operands):
            for operand in operands:
                yield from equal_strings(operand, env)
        case ast.Binary(_, "==="):
            first, second = _heap(formula.left, env), _heap(formula.right, env)
            yield from ((first.pkt_in, second.pkt_in), (first.pkt_out, second.pkt_out))
        case ast.Binary(_, "=="):
            left, right = _operands(formula, env.times(0))
            if isinstance(left, String) and isinstance(right, String):
                yield left.bits, right.bits


def _operands(expression: ast.Binary, env: Environment) -> tuple[String | Number, String | Number]:
    """A literal takes the width of the other operand."""

    def beside(value: Value, other: Value, span: Span) -> String | Number:
        if isinstance(value, Number):
            return value
        if not isinstance(value, ast.Literal):
            return _string(value, span)
        if isinstance(other, ast.Literal) and value.width and other.width:
            return _string(value, span, max(value.width, other.width))
        if isinstance(other, String | Truth):
            return _string(value, span, _string(other, span).width)
        return Number(Const(value.value, value.value.bit_length() + 1))

    left, right = _value(expression.left, env), _value(expression.right, env)
    return beside(left, right, expression.left.span), beside(right, left, expression.right.span)


def _string(value: Value, span: Span, width: int | None = None) -> String:
    match value:
        case String():
            return value
        case Truth(holds):
            return _word(holds)
        case ast.Literal(_, _, 0):
            return String(Bits(), 0)
        case ast.Literal(_, number, written) if size := width or written:
            if number >> size:
                raise _mismatch(f"this does not fit in {size} bits", span)
            return _word(const(number, size))
    hint = "a `0x` or `0b` literal has as many bits as its digits"
    raise P4Error.of("pi4-type-mismatch", "this is a number, where bits are needed", span, hint)


def _word(value: Expr, is_defined: Expr = TRUE) -> String:
    return String(Bits.of(value), value.width, is_defined)


def _aligned(
    left: String | Number, right: String | Number, span: Span, env: Environment
) -> tuple[Expr, Expr]:
    """Two terms of one width: bit vectors as they are, or else numbers with room for a sum."""

    def term(value: String | Number) -> Expr:
        if isinstance(value, Number):
            return value.signed
        if not value.width:
            raise _mismatch("only bits of a fixed width have a numeric value: take a slice", span)
        return env.strings.value(value.bits, value.width)

    first, second = term(left), term(right)
    if isinstance(left, String) and isinstance(right, String):
        if first.width != second.width:
            raise _mismatch(f"the left has {first.width} bits, the right {second.width}", span)
        return first, second
    width = max(first.width, second.width) + 2
    return (
        resize(first, width, signed=isinstance(left, Number)),
        resize(second, width, signed=isinstance(right, Number)),
    )


def _both_defined(left: String | Number, right: String | Number) -> Expr:
    return both(left.is_defined, right.is_defined)


def _mismatch(message: str, span: Span) -> P4Error:
    return P4Error.of("pi4-type-mismatch", message, span)
