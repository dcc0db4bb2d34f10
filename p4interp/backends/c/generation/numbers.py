"""Flat expressions as C. library/bits.h says how a number of each width is held."""

from typing import assert_never

from p4interp.backends.c.generation import signed
from p4interp.backends.c.generation.text import (
    MAX_NARROW_WIDTH,
    Number,
    c_type,
    literal,
    offset,
    ones,
)
from p4interp.backends.c.generation.variables import Variables
from p4interp.backends.c.resources import Resources
from p4interp.backends.c.words import GREATEST_WORD, WORD_BITS, WORD_BYTES, words_for
from p4interp.midend.cfg import nodes
from p4interp.midend.cfg.pieces import placed, runs, stretch
from p4interp.midend.flat import build
from p4interp.midend.flat import expressions as flat
from p4interp.midend.flat.expressions import Binary, Const, Expr, Var

MAX_DEPTH = 40  # Of parentheses. The C standard promises 63.

_SYMBOLS = {"sub": "-", "mul": "*", "and": "&", "or": "|", "xor": "^"}
_TWISTER = "&engine->shared.twister"


class Numbers:
    """Expressions are pure and total, so any part can be worked out first, in `lines`."""

    def __init__(self, variables: Variables, resources: Resources, is_aligned: bool) -> None:
        self.variables, self.is_aligned = variables, is_aligned
        self._resources = resources
        self.lines: list[str] = []  # The statements of the instruction that is being written.
        self.declares = False  # Whether those need braces of their own.
        self.copy_offsets: list[int] = []  # Where each `Copied` lies in the words of `copy`.
        self._declared = 0

    def start_instruction(self) -> None:
        self.variables.start_instruction()
        self.lines, self.declares, self._declared = [], False, 0

    def declare(self, type_: str, hint: str, value: str) -> str:
        self._declared += 1
        self.declares = True
        name = f"{hint}{self._declared}"
        self.lines.append(f"{type_}{'' if type_.endswith('*') else ' '}{name} = {value};")
        return name

    def hold(self, expression: Expr) -> Expr:
        """The same value, in a form that costs nothing to use several times."""
        width = expression.width
        if isinstance(expression, Const | Var):
            return expression
        if width > MAX_NARROW_WIDTH:
            return self.variables.bind(self.wide(expression), width)
        text = self.declare(c_type(width), "held", self.narrow(expression).text)
        return self.variables.bind(text, width)

    # Any width

    def words(self, expression: Expr) -> str:
        """A pointer to its words, of which there is at least one."""
        if expression.width > MAX_NARROW_WIDTH:
            return self.wide(expression)
        if expression.width <= WORD_BITS:
            return f"(u64[]){{{self.narrow(expression).text}}}"
        held = self.hold(expression)
        halves = build.slice_(held, 0, WORD_BITS), signed.above(held, WORD_BITS)
        return f"(u64[]){{{', '.join(self.narrow(half).text for half in halves)}}}"

    def saturated(self, expression: Expr) -> Number:
        """As a u64, or the greatest of those if it is more."""
        if expression.width <= WORD_BITS:
            return self.narrow(expression)
        if isinstance(expression, Const):
            return literal(min(expression.value, GREATEST_WORD))
        return Number(f"p4i_wide_saturated({self.words(expression)}, {expression.width})")

    def at(self, pointer: str, start: int, width: int) -> Expr:
        """The number that lies in memory, from word `start` on."""
        if width == 0:
            return Const(0, 0)
        if width <= WORD_BITS:
            return self.variables.bind(f"{pointer}[{start}]", width)
        place = offset(pointer, start)
        text = f"get128({place})" if width <= MAX_NARROW_WIDTH else f"({place})"
        return self.variables.bind(text, width)

    def store(self, pointer: str, start: int, value: Expr) -> None:
        if value.width > MAX_NARROW_WIDTH:
            size = words_for(value.width) * WORD_BYTES
            self.lines.append(f"memmove({offset(pointer, start)}, {self.wide(value)}, {size});")
        elif value.width > WORD_BITS:
            self.lines.append(f"set128({offset(pointer, start)}, {self.narrow(value).text});")
        elif value.width:
            self.lines.append(f"{pointer}[{start}] = {self.narrow(value).text};")

    def assign(self, target: Var | None, value: Expr) -> None:
        if target is None or not target.width:
            return
        if target.width > MAX_NARROW_WIDTH:
            self.store(self.variables.name(target), 0, value)
        else:
            self.lines.append(f"{self.variables.name(target)} = {self.narrow(value).text};")

    def _canonical(self, expression: Expr) -> Expr:
        """The same value, with an outermost node that C has an operation for."""
        match expression:
            case Binary("sdiv" | "srem" | "slt" | "ashr" as operator, left, right):
                return signed.as_unsigned(operator, self.hold(left), self.hold(right), self.hold)
            case flat.SignExtend(operand, width):
                return signed.extended(self.hold(operand), width)
            case flat.Slice(nodes.Input() as field, low, width):
                return stretch(field, field.width - low - width, width)
            case flat.Undefined(_, width):
                self._resources.draws_random = True
                drawn = self.variables.temporary_words(width)
                self.lines.append(f"p4i_random_bits({_TWISTER}, {drawn}, {width});")
                return self.at(drawn, 0, width)
            case nodes.Copied(position, width):
                return self.at("copy", self.copy_offsets[position], width)
            case nodes.InputBits((_, position, bits), width):
                start = self._in_bits(self.narrow(position))
                return self.at(self._read_wide(start, self.narrow(bits).text, width), 0, width)
        return expression

    # Up to 128 bits

    def narrow(self, expression: Expr) -> Number:
        if expression.width == 0:
            return literal(0)
        if (canonical := self._canonical(expression)) is not expression:
            return self.narrow(canonical)
        width = expression.width
        match expression:
            case Const(value):
                return literal(value)
            case Var():
                return Number(self.variables.name(expression))
            case flat.Not(Binary("eq" | "ult" as operator, left, right)):
                return self._compare("!=" if operator == "eq" else ">=", left, right)
            case flat.Not(operand) if width == 1:
                return self._combine("!{}", self.narrow(operand), is_typed=False)
            case flat.Not(operand):
                return self._operate("^", self.narrow(operand), literal(ones(width)), width)
            case Binary():
                return self._binary(expression)
            case flat.Ite(condition, then, otherwise):
                parts = self.narrow(condition), self._typed(self.narrow(then), width)
                return self._combine("{} ? {} : {}", *parts, self.narrow(otherwise), width=width)
            case flat.Slice(operand, low):
                return self._slice(operand, low, width)
            case flat.Concat(parts):
                return self._concatenate(parts, width)
            case nodes.Input():
                return self._field(expression)
            case nodes.Length((operand,)):
                return self._masked(Number(self.byte_count(operand), 1, is_typed=False), width)
            case flat.SignExtend() | flat.Undefined() | flat.PacketSize() | flat.Static():
                raise AssertionError(f"{expression} is no number here")
            case flat.ForeignExpr():
                raise AssertionError(f"{expression} is no number")
            case _:
                assert_never(expression)

    def _combine(
        self, template: str, *operands: Number, width: int = WORD_BITS, is_typed: bool = True
    ) -> Number:
        text, depth = template.format(*operands), 1 + max(each.depth for each in operands)
        if depth > MAX_DEPTH:
            return Number(self.declare(c_type(width), "part", text))
        return Number(text, depth, is_typed)

    def _typed(self, number: Number, width: int) -> Number:
        if number.is_typed:
            return number
        return Number(f"({c_type(width)}){number}", number.depth + 1 if number.depth else 0)

    def _operate(self, symbol: str, left: Number, right: Number, width: int) -> Number:
        if not right.is_typed or symbol in ("<<", ">>"):
            left = self._typed(left, width)
        return self._combine(f"{{}} {symbol} {{}}", left, right, width=width)

    def _masked(self, number: Number, width: int) -> Number:
        if width in (WORD_BITS, MAX_NARROW_WIDTH):
            return number
        return self._operate("&", number, literal(ones(width)), width)

    def _compare(self, symbol: str, left: Expr, right: Expr) -> Number:
        if left.width > MAX_NARROW_WIDTH:
            order = f"p4i_wide_compare({self.wide(left)}, {self.wide(right)}, {left.width})"
            return Number(f"{order} {symbol} 0", 1, is_typed=False)
        sides = self.narrow(left), self.narrow(right)
        return self._combine(f"{{}} {symbol} {{}}", *sides, is_typed=False)

    def _binary(self, expression: Binary) -> Number:
        operator, left, right = expression.operator, expression.left, expression.right
        if operator in ("eq", "ult"):
            return self._compare("==" if operator == "eq" else "<", left, right)
        if operator == "add":
            return self._sum(expression)
        width, first = expression.width, self.narrow(left)
        is_shift = operator in ("shl", "lshr")
        second = self.saturated(right) if is_shift else self.narrow(right)
        constant = right.value if isinstance(right, Const) else None
        if width == 1 and operator in ("and", "or"):
            template = "{} && {}" if operator == "and" else "{} || {}"
            return self._combine(template, first, second, is_typed=False)
        if operator in _SYMBOLS:
            result = self._operate(_SYMBOLS[operator], first, second, width)
        elif is_shift and constant is not None and constant < width:
            result = self._operate("<<" if operator == "shl" else ">>", first, second, width)
        elif not is_shift and constant:
            result = self._operate("/" if operator == "udiv" else "%", first, second, width)
        else:
            function = f"{operator}{WORD_BITS if width <= WORD_BITS else MAX_NARROW_WIDTH}"
            result = self._combine(f"{function}({{.text}}, {{.text}})", first, second, width=width)
        return self._masked(result, width) if operator in ("sub", "mul", "shl") else result

    def _sum(self, expression: Expr) -> Number:
        """A chain of additions needs one mask, at its end."""
        width, addends = expression.width, []
        while isinstance(expression, Binary) and expression.operator == "add":
            addends.append(self.narrow(expression.right))
            expression = expression.left
        addends.append(self._typed(self.narrow(expression), width))
        template = " + ".join(["{}"] * len(addends))
        return self._masked(self._combine(template, *reversed(addends), width=width), width)

    def _slice(self, operand: Expr, low: int, width: int) -> Number:
        if operand.width > MAX_NARROW_WIDTH:
            source = f"{self.wide(operand)}, {operand.width}"
            halves = [f"p4i_wide_word({source}, {low + at})" for at in (WORD_BITS, 0)]
            text = halves[1] if width <= WORD_BITS else f"U128({', '.join(halves)})"
            return self._masked(Number(text), width)
        number = self.narrow(operand)
        if low:
            number = self._operate(">>", number, literal(low), operand.width)
        if width <= WORD_BITS < operand.width:
            number = self._combine("(u64){}", number)
        return number if low + width == operand.width else self._masked(number, width)

    def _concatenate(self, parts: tuple[Expr, ...], width: int) -> Number:
        terms = []
        for part, low in placed(runs(parts)):
            if isinstance(part, Const):
                terms.append(literal(part.value << low))
                continue
            term = self.narrow(part)
            if part.width <= WORD_BITS < width:
                term = self._combine("(u128){}", term, width=width)
            terms.append(self._operate("<<", term, literal(low), width) if low else term)
        if len(terms) <= 1:
            return terms[0] if terms else literal(0)
        terms[0] = self._typed(terms[0], width)
        return self._combine(" | ".join(["{}"] * len(terms)), *terms, width=width)

    # The input

    def byte_at(self, field: nodes.Input, skipped: int) -> str:
        """In an aligned program: a pointer to a byte of the field's window."""
        if field.start is not None:
            return offset(self.variables.data, field.start + skipped)
        return offset(f"{self.variables.data} + {self.variables.name(field.window.start)}", skipped)

    def bit_position(self, field: nodes.Input) -> str:
        start = self.narrow(field.window.start) if field.start is None else literal(field.start)
        return offset(self._in_bits(start), field.offset)

    def _in_bits(self, position: Number) -> str:
        return f"8 * {position}" if self.is_aligned else str(position)

    def _field(self, field: nodes.Input) -> Number:
        first, end = field.offset // 8, -(-(field.offset + field.width) // 8)
        if field.width > WORD_BITS or (self.is_aligned and end - first > WORD_BYTES):
            high = field.width // 2
            halves = stretch(field, 0, high), stretch(field, high, field.width - high)
            upper = Number(f"({c_type(field.width)}){self._field(halves[0])}")
            shifted = self._operate("<<", upper, literal(halves[1].width), field.width)
            return self._operate("|", shifted, self._field(halves[1]), field.width)
        if not self.is_aligned:
            position = self.bit_position(field)
            return Number(f"p4i_read_bits({self.variables.data}, {position}, {field.width})")
        number = Number(f"load{8 * (end - first)}({self.byte_at(field, first)})")
        if spare := 8 * end - field.offset - field.width:
            number = self._operate(">>", number, literal(spare), field.width)
        return self._masked(number, field.width) if field.offset % 8 else number

    def _read_wide(self, position: str, count: str, width: int) -> str:
        result, data = self.variables.temporary_words(width), self.variables.data
        self.lines.append(f"p4i_wide_read({result}, {width}, {data}, {position}, {count});")
        return result

    # Lengths

    def byte_count(self, string: Expr) -> str:
        """Of `DATA` or a `Padded`."""
        if not isinstance(string, nodes.Padded):
            return self.variables.data_length
        count = self.unit_count(nodes.join(string.operands).operands)
        return count if self.is_aligned else f"bytes_for({count})"

    def unit_count(self, parts: tuple[Expr, ...]) -> str:
        """The length of a `BitString`'s parts: in bytes if the program is aligned, else in bits."""
        fixed = sum(part.width for part in parts) // (8 if self.is_aligned else 1)
        varying = [self.varying_count(part) for part in parts if nodes.varies_in_length(part)]
        return " + ".join([str(fixed), *varying] if fixed or not varying else varying)

    def varying_count(self, part: Expr) -> str:
        if isinstance(part, nodes.Payload):
            length = self.variables.data_length
            whole = length if self.is_aligned else f"8 * {length}"
            return f"left_after({whole}, {self.narrow(part.operands[1]).text})"
        if isinstance(part, nodes.LowBits):
            value, bits = part.operands
            count = f"smaller({self.narrow(bits).text}, {value.width})"
            return f"{count} / 8" if self.is_aligned else count
        return self.variables.name(nodes.OUTPUT)

    # Over 128 bits

    def wide(self, expression: Expr) -> str:
        if (canonical := self._canonical(expression)) is not expression:
            return self.wide(canonical)
        width = expression.width
        match expression:
            case Const():
                return self.variables.wide_constant(expression)
            case Var():
                return self.variables.name(expression)
            case flat.Not(operand):
                return self._call_wide("not", width, self.wide(operand), str(width))
            case Binary():
                return self._wide_binary(expression)
            case flat.Ite(condition, then, otherwise):
                choice = f"{self.narrow(condition)} ? {self.wide(then)} : {self.wide(otherwise)}"
                return self.declare("const u64 *", "chosen", choice)
            case flat.Slice(operand, low):
                return self._wide_slice(operand, str(low), width)
            case flat.Concat(parts):
                return self._wide_placed(
                    [(part, str(low)) for part, low in placed(runs(parts))], width
                )
            case nodes.Input():
                return self._read_wide(self.bit_position(expression), str(width), width)
            case flat.SignExtend() | flat.Undefined() | flat.PacketSize() | flat.Static():
                raise AssertionError(f"{expression} is no number here")
            case flat.ForeignExpr():
                raise AssertionError(f"{expression} is no wide number")
            case _:
                assert_never(expression)

    def _call_wide(self, name: str, width: int, *arguments: str) -> str:
        result = self.variables.temporary_words(width)
        self.lines.append(f"p4i_wide_{name}({result}, {', '.join(arguments)});")
        return result

    def _wide_binary(self, expression: Binary) -> str:
        operator, left, right = expression.operator, expression.left, expression.right
        width = expression.width
        if operator == "shl":
            return self._wide_placed([(left, self.saturated(right).text)], width)
        if operator == "lshr":
            return self._wide_slice(left, self.saturated(right).text, width)
        operands = self.wide(left), self.wide(right), str(width)
        if operator not in ("udiv", "urem"):
            return self._call_wide(operator, width, *operands)
        remainder = self.variables.temporary_words(width)
        quotient = self._call_wide("divide", width, remainder, *operands)
        return quotient if operator == "udiv" else remainder

    def _wide_slice(self, operand: Expr, low: str, width: int) -> str:
        source = self.wide(operand), str(operand.width)
        return self._call_wide("slice", width, str(width), *source, low)

    def _wide_placed(self, parts: list[tuple[Expr, str]], width: int) -> str:
        result = self.variables.temporary_words(width)
        self.lines.append(f"memset({result}, 0, {words_for(width) * WORD_BYTES});")
        for part, low in parts:
            source = f"{self.words(part)}, {part.width}"
            self.lines.append(f"p4i_wide_place({result}, {width}, {source}, {low});")
        return result
