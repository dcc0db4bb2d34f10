"""P4's operators on scalars, in terms of the flat form's."""

from p4interp import ir
from p4interp.ir import Cause
from p4interp.midend.flat import build
from p4interp.midend.flat.expressions import Const, Expr, Operator
from p4interp.midend.flat.lowering import undefined
from p4interp.midend.flat.lowering.context import Context
from p4interp.semantics.runtime import limits

# The operator for unsigned operands, and the one for signed.
_OPERATORS: dict[ir.BinaryOperator, tuple[Operator, Operator]] = {
    "+": ("add", "add"),
    "-": ("sub", "sub"),
    "*": ("mul", "mul"),
    "/": ("udiv", "sdiv"),
    "%": ("urem", "srem"),
    "&": ("and", "and"),
    "|": ("or", "or"),
    "^": ("xor", "xor"),
    "<<": ("shl", "shl"),
    ">>": ("lshr", "ashr"),
    "<": ("ult", "slt"),
}


def is_signed(type_: ir.Type) -> bool:
    """An `int` that is not constant has a sign, and as many bits as its values need."""
    return type_ is ir.INTEGER or (isinstance(type_, ir.ScalarType) and type_.signed)


def widened(symbol: ir.BinaryOperator, left: Expr, right: Expr) -> tuple[Expr, Expr]:
    """The operands of an operation on `int`, with room for its result."""
    if symbol == ">>":
        return left, right
    if symbol == "<<":
        room = right.value if isinstance(right, Const) else (1 << right.width) - 1
        if room > limits.MAX_INT_SHIFT:
            most = Const(room := limits.MAX_INT_SHIFT, right.width)
            right = build.choose(build.binary("ult", most, right), most, right)
        return build.resize(left, left.width + room, signed=True), right
    width = left.width + right.width if symbol == "*" else max(left.width, right.width) + 1
    return build.resize(left, width, signed=True), build.resize(right, width, signed=True)


def unary(symbol: ir.UnaryOperator, operand: Expr) -> Expr:
    match symbol:
        case "!" | "~":
            return build.not_(operand)
        case "-":
            return build.binary("sub", Const(0, operand.width), operand)
        case "+":
            return operand


def binary(symbol: ir.BinaryOperator, left: Expr, right: Expr, signed: bool) -> Expr:
    """Of the operators that are defined everywhere and mention each operand once."""
    match symbol:
        case "==":
            return build.equals(left, right)
        case "!=":
            return build.not_(build.equals(left, right))
        case ">":
            return binary("<", right, left, signed)
        case "<=":
            return build.not_(binary("<", right, left, signed))
        case ">=":
            return build.not_(binary("<", left, right, signed))
        case "++":
            return build.concat([left, right])
    return build.binary(_OPERATORS[symbol][signed], left, right)


def arithmetic(
    symbol: ir.BinaryOperator,
    left: Expr,
    right: Expr,
    signed: bool,
    result: ir.Expression,
    context: Context,
) -> Expr:
    match symbol:
        case "|+|" | "|-|":
            return _saturating(symbol == "|+|", left, right, signed, context)
        case "/" | "%":
            right = context.atom(right)
            by_zero, zero = build.equals(right, 0), Const(0, left.width)
            undefined.report_undefined(by_zero, result, Cause.DIVISION_BY_ZERO, context)
            has_bits = result.type is not ir.INTEGER
            chosen = undefined.choose(Cause.DIVISION_BY_ZERO, zero, context) if has_bits else zero
            return build.choose(by_zero, chosen, binary(symbol, left, right, signed))
    return binary(symbol, left, right, signed)


def _saturating(adds: bool, left: Expr, right: Expr, signed: bool, context: Context) -> Expr:
    """Works two bits wider, where nothing overflows, and clamps."""
    width = left.width
    wide = (build.resize(operand, width + 2, signed) for operand in (left, right))
    exact = context.atom(build.binary("add" if adds else "sub", *wide))
    least, greatest = ir.bounds(ir.BitsType(width, signed))
    result = build.slice_(exact, 0, width)
    if signed or adds:
        above = build.binary("slt", build.const(greatest, width + 2), exact)
        result = build.choose(above, build.const(greatest, width), result)
    if signed or not adds:
        below = build.binary("slt", exact, build.const(least, width + 2))
        result = build.choose(below, build.const(least, width), result)
    return result
