"""The syntax tree of P4_14: what was written, with no name resolved."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

from p4interp.frontend.syntax.ast import Name, Node
from p4interp.support.diagnostics import Span
from p4interp.support.trees import node

# Expressions


@node
class Number(Node):
    value: int
    width: int | None  # The 8 of `8'255`.
    base: int
    macro: str | None  # The macro that stood for this number and nothing else.
    span: Span


@node
class Truth(Node):
    value: bool
    span: Span


@node
class Element(Node):
    """`stack[0]`, `stack[next]` or `stack[last]`"""

    stack: Expression
    index: Expression
    span: Span


@node
class Field(Node):
    header: Expression
    name: Name
    span: Span


@node
class Valid(Node):
    operand: Expression  # A header, or one of its fields.
    span: Span


@node
class Current(Node):
    offset: Expression
    width: Expression
    span: Span


@node
class Unary(Node):
    operator: str  # As P4_16 spells it.
    operand: Expression
    span: Span


@node
class Binary(Node):
    operator: str  # As P4_16 spells it.
    left: Expression
    right: Expression
    span: Span


Expression = Name | Number | Truth | Element | Field | Valid | Current | Unary | Binary

# Statements of actions


class Call(NamedTuple):
    """Of a primitive, of another action, or of a method of `instance`."""

    name: Name
    arguments: Sequence[Expression]
    span: Span
    instance: Name | None = None


# Statements of parsers


class Extract(NamedTuple):
    header: Expression
    span: Span


class SetMetadata(NamedTuple):
    field: Expression
    value: Expression
    span: Span


class Return(NamedTuple):
    """To a parser function or a control function."""

    name: Name
    span: Span


class ParseError(NamedTuple):
    name: Name
    span: Span


class ParserDrop(NamedTuple):
    span: Span


class Pattern(NamedTuple):
    value: Expression | None  # None for `default`.
    mask: Expression | None
    span: Span


class SelectCase(NamedTuple):
    patterns: Sequence[Pattern]
    target: Return | ParseError


class Select(NamedTuple):
    subjects: Sequence[Expression]
    cases: Sequence[SelectCase]
    span: Span


# Statements of controls


class ApplyCase(NamedTuple):
    labels: Sequence[Name]  # Actions, `default`, `hit` or `miss`.
    body: Sequence[ControlStatement]
    span: Span


class Apply(NamedTuple):
    table: Name
    cases: Sequence[ApplyCase]
    head: Span  # Of `apply(table)`.
    span: Span


class If(NamedTuple):
    condition: Expression
    then: Sequence[ControlStatement]
    otherwise: Sequence[ControlStatement]
    span: Span


class Invoke(NamedTuple):
    control: Name
    span: Span


ControlStatement = Apply | If | Invoke

# Parts of declarations


class Pragma(NamedTuple):
    name: Name
    words: Sequence[str]
    span: Span


class FieldDeclaration(NamedTuple):
    name: Name
    width: Expression | None  # None for `*`.
    attributes: Sequence[str]  # `signed`, `saturating`
    span: Span


class Read(NamedTuple):
    target: Expression
    mask: Expression | None
    kind: Name
    span: Span


class DefaultAction(NamedTuple):
    name: Name
    arguments: Sequence[Expression] | None  # None without parentheses.
    is_const: bool
    span: Span


class Check(NamedTuple):
    """An `update` or a `verify` of a calculated field."""

    keyword: str
    calculation: Name
    condition: Expression | None
    span: Span


class MethodParameter(NamedTuple):
    is_output: bool
    is_optional: bool
    type: Name
    width: Expression | None
    name: Name


class Method(NamedTuple):
    name: Name
    parameters: Sequence[MethodParameter]
    span: Span


# Declarations. Each kind has a name space of its own, and attributes have their names in P4_14.


@dataclass(eq=False, repr=False)
class Declaration:
    noun: ClassVar[str]
    name: Name
    pragmas: Sequence[Pragma]
    span: Span


@dataclass(eq=False, repr=False)
class HeaderType(Declaration):
    noun = "header type"
    fields: Sequence[FieldDeclaration] = ()
    length: Expression | None = None
    max_length: Expression | None = None


@dataclass(eq=False, repr=False)
class Instance(Declaration):
    noun = "header or metadata"
    type: Name
    is_metadata: bool
    size: Expression | None = None  # Of a stack.
    initial: Sequence[tuple[Name, Expression]] = ()


@dataclass(eq=False, repr=False)
class FieldList(Declaration):
    noun = "field list"
    entries: Sequence[Expression]


@dataclass(eq=False, repr=False)
class Calculation(Declaration):
    noun = "field list calculation"
    input: Sequence[Name] = ()
    algorithm: Sequence[Name] = ()
    output_width: Expression | None = None


@dataclass(eq=False, repr=False)
class CalculatedField(Declaration):
    noun = "calculated field"
    field: Expression
    checks: Sequence[Check]


@dataclass(eq=False, repr=False)
class ValueSet(Declaration):
    noun = "value set"


@dataclass(eq=False, repr=False)
class ParserFunction(Declaration):
    noun = "parser function"
    statements: Sequence[Extract | SetMetadata]
    end: Return | ParseError | Select


@dataclass(eq=False, repr=False)
class ExceptionHandler(Declaration):
    noun = "parser exception"
    statements: Sequence[SetMetadata]
    end: Return | ParserDrop


@dataclass(eq=False, repr=False)
class Array(Declaration):
    direct: Name | None = None
    static: Name | None = None
    instance_count: Expression | None = None


@dataclass(eq=False, repr=False)
class Counter(Array):
    noun = "counter"
    type: Name | None = None
    min_width: Expression | None = None
    max_width: Expression | None = None
    saturating: bool = False


@dataclass(eq=False, repr=False)
class Meter(Array):
    noun = "meter"
    type: Name | None = None
    result: Expression | None = None
    pre_color: Expression | None = None
    implementation: Name | None = None


@dataclass(eq=False, repr=False)
class Register(Array):
    noun = "register"
    width: Expression | None = None
    layout: Name | None = None
    attributes: Sequence[str] = ()


@dataclass(eq=False, repr=False)
class Action(Declaration):
    noun = "action"
    parameters: Sequence[Name]
    body: Sequence[Call]


@dataclass(eq=False, repr=False)
class Profile(Declaration):
    noun = "action profile"
    actions: Sequence[Name] = ()
    size: Expression | None = None
    dynamic_action_selection: Name | None = None


@dataclass(eq=False, repr=False)
class Selector(Declaration):
    noun = "action selector"
    selection_key: Name | None = None
    selection_mode: Name | None = None
    selection_type: Name | None = None


@dataclass(eq=False, repr=False)
class Table(Declaration):
    noun = "table"
    reads: Sequence[Read] = ()
    actions: Sequence[Name] = ()
    action_profile: Name | None = None
    default_action: DefaultAction | None = None
    size: Expression | None = None
    min_size: Expression | None = None
    max_size: Expression | None = None
    support_timeout: Expression | None = None


@dataclass(eq=False, repr=False)
class Control(Declaration):
    noun = "control function"
    body: Sequence[ControlStatement]


@dataclass(eq=False, repr=False)
class ExternType(Declaration):
    noun = "extern type"
    attributes: Sequence[Name]
    methods: Sequence[Method]


@dataclass(eq=False, repr=False)
class Extern(Declaration):
    noun = "extern"
    type: Name
    attributes: Sequence[Pragma]
