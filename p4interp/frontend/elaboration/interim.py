"""The expressions that exist only while checking. None is left in the IR."""

from collections.abc import Mapping
from dataclasses import field

from p4interp import ir
from p4interp.frontend.elaboration.types import UNTYPED, BlockType, TypeVariable, describe
from p4interp.support.diagnostics import Span
from p4interp.support.trees import node


@node
class ListLiteral(ir.Interim):
    """`{a, b}`. Like the next three, it is `UNTYPED` until `coerce` or `settle` replaces it."""

    items: tuple[ir.Expression, ...]
    has_dots: bool = False


@node
class StructLiteral(ir.Interim):
    fields: dict[str, ir.Expression]
    has_dots: bool
    names: Mapping[str, Span] = field(kw_only=True)  # Where each field is named.


class InvalidLiteral(ir.Interim):
    """`{#}`"""

    __slots__ = ()


class DefaultLiteral(ir.Interim):
    """`...`"""

    __slots__ = ()


@node
class TableResult(ir.Interim):
    table: ir.Table


@node
class Effect(ir.Interim):
    """A call that the IR has a statement for."""

    statement: ir.Statement


@node
class Instance(ir.Interim):
    declaration: ir.Parser | ir.Control | ir.Package


@node
class UnsolvedInstance(ir.Interim):
    """A generic parser or control whose `unsolved` type arguments must follow from its use."""

    block: BlockType
    arguments: dict[str, ir.Expression]
    unsolved: tuple[TypeVariable, ...]


def describe_value(expression: ir.Expression) -> str:
    """What an expression is, for a message that says it is not what was expected."""
    match expression:
        case StructLiteral():
            return "a struct expression"
        case InvalidLiteral():
            return "`{#}`"
        case DefaultLiteral():
            return "`...`"
        case TableResult():
            return "the result of a table"
    return "a list expression" if expression.type is UNTYPED else describe(expression.type)
