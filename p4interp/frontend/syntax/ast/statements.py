"""Statements, and the declarations of values and functions."""

from __future__ import annotations

from typing import Literal

from p4interp.frontend.syntax.ast.expressions import (
    Annotations,
    Argument,
    Call,
    Default,
    Expression,
    Name,
    Node,
    Range,
    Type,
)
from p4interp.support.diagnostics import Span
from p4interp.support.trees import node

# Statements


@node
class Assignment(Node):
    target: Expression
    operator: str | None  # The `+` of `+=`.
    value: Expression
    span: Span


@node
class CallStatement(Node):
    call: Call
    span: Span


@node
class Block(Node):
    annotations: Annotations
    statements: list[Statement]
    span: Span


@node
class If(Node):
    condition: Expression
    then: Statement
    otherwise: Statement | None
    span: Span


@node
class SwitchCase(Node):
    label: Expression | Default
    body: Block | None  # Without one, the case falls through.
    span: Span


@node
class Switch(Node):
    subject: Expression
    cases: list[SwitchCase]
    span: Span


@node
class For(Node):
    annotations: Annotations
    initializers: list[Statement]
    condition: Expression
    updates: list[Statement]
    body: Statement
    span: Span


@node
class ForIn(Node):
    annotations: Annotations
    variable: Variable
    collection: Expression | Range
    body: Statement
    span: Span


@node
class Return(Node):
    value: Expression | None
    span: Span


@node
class Exit(Node):
    span: Span


@node
class Break(Node):
    span: Span


@node
class Continue(Node):
    span: Span


@node
class Empty(Node):
    span: Span


# Declarations of values


@node
class Constant(Node):
    annotations: Annotations
    type: Type
    name: Name
    value: Expression
    span: Span


@node
class Variable(Node):
    annotations: Annotations
    type: Type
    name: Name
    value: Expression | None
    span: Span


@node
class Instantiation(Node):
    annotations: Annotations
    type: Type
    arguments: list[Argument]
    name: Name
    initializer: list[Function | Instantiation] | None  # The bodies of abstract methods.
    span: Span


# The grammar lets an instantiation stand in a block so that the type checker can say why not.
Statement = (
    Assignment | CallStatement | Block | If | Switch | For | ForIn
    | Return | Exit | Break | Continue | Empty | Constant | Variable | Instantiation
)  # fmt: skip

Direction = Literal["in", "out", "inout", ""]


@node
class Parameter(Node):
    annotations: Annotations
    direction: Direction
    type: Type
    name: Name
    default: Expression | None
    span: Span


@node
class Prototype(Node):
    """The head of a function or a method. On its own at the top level, an extern function."""

    annotations: Annotations
    return_type: Type | None  # A constructor has none.
    name: Name
    type_parameters: list[Name]
    parameters: list[Parameter]
    is_abstract: bool
    span: Span


@node
class Function(Node):
    prototype: Prototype
    body: Block
    span: Span


@node
class Action(Node):
    annotations: Annotations
    name: Name
    parameters: list[Parameter]
    body: Block
    span: Span
