"""Values that are known at compile time.

Most are an `ir.Constant`. The rest depend on a parameter without a direction, and become one when
the body is checked again with that parameter's argument.
"""

from collections.abc import Iterator

from p4interp import ir
from p4interp.frontend.elaboration import expressions
from p4interp.frontend.elaboration.folding import integer_of
from p4interp.frontend.elaboration.interim import Effect, TableResult, describe_value
from p4interp.frontend.elaboration.problems import problem, quoted
from p4interp.frontend.elaboration.scope import Scope
from p4interp.frontend.elaboration.subexpressions import subexpressions
from p4interp.frontend.elaboration.types import is_number, is_serializable_enum
from p4interp.frontend.syntax import ast
from p4interp.support.diagnostics import P4Error, Span

_NEVER_KNOWN = (ir.Call, ir.ApplyTable, ir.Lookahead, ir.PacketLength, Effect, TableResult)


def is_known(expression: ir.Expression, scope: Scope) -> bool:
    # "Compile-time known and local compile-time known values"
    return all(_keeps_known(each, scope) for each in subexpressions(expression))


def _keeps_known(expression: ir.Expression, scope: Scope) -> bool:
    """Whether an expression is known, given that its operands are."""
    match expression:
        case ir.Read(variable):
            return variable in scope.run.known
        case ir.ExternCall(receiver, method):  # Such a function stands for a constructor.
            return receiver is None and isinstance(method.result, ir.ExternType)
    return not isinstance(expression, _NEVER_KNOWN)


def require_known(expression: ir.Expression, scope: Scope, role: str) -> None:
    if not is_known(expression, scope):
        raise _not_known(expression, role, scope)


def passes_for_known(expression: ir.Expression, scope: Scope) -> bool:
    """Like `is_known`, but p4c also lets the data of an action through."""
    return all(
        _keeps_known(each, scope) or _is_action_data(each, scope)
        for each in subexpressions(expression)
    )


def require_constant_argument(expression: ir.Expression, scope: Scope, role: str) -> None:
    """For a parameter without a direction, p4c also takes action data and `@pure` functions."""
    for each in subexpressions(expression):
        if not (_keeps_known(each, scope) or _is_action_data(each, scope) or _is_pure_call(each)):
            raise _not_known(expression, role)


def _is_action_data(expression: ir.Expression, scope: Scope) -> bool:
    return isinstance(expression, ir.Read) and expression.variable in scope.run.action_data


def _is_pure_call(expression: ir.Expression) -> bool:
    if not isinstance(expression, ir.ExternCall) or expression.receiver is not None:
        return False
    return ir.find_annotation(expression.method.annotations, "pure") is not None


def parameters_behind(expression: ir.Expression, scope: Scope) -> Iterator[Span]:
    """The parameters without a direction that a known value depends on."""
    for each in subexpressions(expression):
        if isinstance(each, ir.Read):
            yield from scope.run.known[each.variable]


def evaluated(expression: ir.Expression, scope: Scope, role: str) -> ir.Constant | None:
    """None if the value awaits the arguments of an instance or a call."""
    if isinstance(expression, ir.Constant):
        return expression
    if scope.context.is_trial and is_known(expression, scope):
        scope.run.awaited.update(parameters_behind(expression, scope))
        return None
    raise _not_known(expression, role, scope)


def integer(expression: ir.Expression, role: str) -> int:
    """A number that must be the same for every instance, because a type depends on it."""
    require_integer(expression, role)
    value = integer_of(expression)
    if value is None:
        raise _not_known(expression, role)
    return value


def local_integer(node: ast.Expression, scope: Scope, role: str) -> int:
    if isinstance(node, ast.Integer) and node.width is None:
        return node.value
    return integer(expressions.infer(node, scope), role)


def natural(expression: ir.Expression, scope: Scope, role: str) -> int | None:
    """A number that is not negative, or None if it awaits the arguments of an instance."""
    require_integer(expression, role)
    if evaluated(expression, scope, role) is None:
        return None
    value = integer(expression, role)
    if value < 0:
        raise problem("out-of-range", f"{role} cannot be negative", expression.span)
    return value


def require_integer(expression: ir.Expression, role: str) -> None:
    if not is_number(expression.type) and not is_serializable_enum(expression.type):
        message = f"{role} must be an integer, not {describe_value(expression)}"
        raise problem("type-mismatch", message, expression.span)


def _not_known(expression: ir.Expression, role: str, scope: Scope | None = None) -> P4Error:
    message = f"{role} must be known at compile time, and {quoted(expression.span)} is not"
    hint = None
    if scope and any(_is_action_data(each, scope) for each in subexpressions(expression)):
        hint = "the data of an action comes from a table's entry, at run time"
    return problem("not-constant", message, expression.span, hint)
