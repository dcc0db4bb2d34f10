"""The tree of instances. Declarations compare by identity, and every use refers to the object.

Each instance of a parser or a control has its own variables, actions, tables, externs and body,
with constructor arguments and type arguments filled in. A generic function has one body for each
way it is called. `name` is the full control-plane name, as p4c gives it: `Ingress.acl.rules`.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field
from typing import Literal, NamedTuple, TypeAlias

from p4interp.ir.annotations import Annotations
from p4interp.ir.expressions import Constant
from p4interp.ir.nodes import Expression, Statement
from p4interp.ir.patterns import Pattern
from p4interp.ir.types import VOID, EnumType, ExternType, ScalarType, Type
from p4interp.ir.values import Value
from p4interp.support.diagnostics import Diagnostic, Span

Direction = Literal["in", "out", "inout", ""]
# The properties that the language gives every table. An architecture may add its own.
STANDARD_PROPERTIES = (
    "key", "actions", "default_action", "entries", "size", "largest_priority_wins",
    "priority_delta",
)  # fmt: skip


@dataclass(eq=False, repr=False)
class Declaration:
    name: str
    _: KW_ONLY
    span: Span  # Of the name.
    annotations: Annotations = ()

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self.name!r})"


@dataclass(eq=False, repr=False)
class Variable(Declaration):
    """A local variable or a parameter, under the name that it has in the source."""

    type: Type
    direction: Direction = ""


@dataclass(eq=False, repr=False)
class Routine(Declaration):
    """Anything that is called by copy-in, copy-out."""

    parameters: tuple[Variable, ...]
    body: Statement


@dataclass(eq=False, repr=False)
class Function(Routine):
    result: Type = VOID


class Action(Routine):
    @property
    def data(self) -> tuple[Variable, ...]:
        """The parameters that a table entry supplies."""
        return tuple(parameter for parameter in self.parameters if not parameter.direction)


@dataclass(eq=False, repr=False)
class Control(Routine):
    """`body` declares the control's variables, and then runs its `apply` block."""

    type_name: str
    members: tuple[Declaration, ...] = ()  # Its actions, tables and instances, in order.


@dataclass(eq=False, repr=False)
class Parser(Routine):
    """`body` declares the parser's variables. Then the state `start` runs."""

    type_name: str
    states: dict[str, State]  # Without `accept` and `reject`.
    members: tuple[Declaration, ...] = ()  # Its value sets and instances, in order.


class SelectCase(NamedTuple):
    patterns: tuple[Pattern, ...]
    state: str
    span: Span


class Transition(NamedTuple):
    """The keys are scalars. A plain `transition` has none, and one case."""

    keys: tuple[Expression, ...]
    cases: tuple[SelectCase, ...]
    span: Span


@dataclass(eq=False, repr=False)
class State(Declaration):
    body: Statement
    transition: Transition


class ValueSetField(NamedTuple):
    name: str  # Empty unless the set holds structs.
    type: ScalarType
    match_kind: str = "exact"
    annotations: Annotations = ()


@dataclass(eq=False, repr=False)
class ValueSet(Declaration):
    fields: tuple[ValueSetField, ...]
    size: int


class Key(NamedTuple):
    name: str
    expression: Expression  # A scalar.
    match_kind: str
    annotations: Annotations = ()


class TableAction(NamedTuple):
    action: Action
    arguments: tuple[Expression, ...]  # For the parameters that have a direction.
    span: Span
    annotations: Annotations = ()
    order: tuple[int, ...] | None = None  # As for a call. The action's data comes last.


class ActionChoice(NamedTuple):
    action: int  # A position in the table's `actions`.
    data: tuple[Value, ...] = ()


class TableEntry(NamedTuple):
    patterns: tuple[Pattern, ...]
    choice: ActionChoice
    span: Span
    # None if the table's entries state no priorities: the first that matches then wins.
    # Otherwise every entry has the one that the specification computes for it.
    priority: int | None = None
    is_constant: bool = False
    annotations: Annotations = ()


@dataclass(eq=False, repr=False)
class Table(Declaration):
    """Without a `default_action`, the default is `NoAction`, which is added to `actions` with
    `@defaultonly` if it is not there."""

    keys: tuple[Key, ...]
    actions: tuple[TableAction, ...]
    default: ActionChoice
    has_constant_default: bool = False
    entries: tuple[TableEntry, ...] = ()
    has_constant_entries: bool = False
    largest_priority_wins: bool = True
    # All others, such as `size` and `implementation`. An extern instance is a `Constant`.
    properties: dict[str, Expression] = field(default_factory=dict)


class Method(NamedTuple):
    """The signature that one call of an extern resolved to, with its type arguments filled in."""

    name: str
    parameters: tuple[Variable, ...]
    result: Type
    span: Span
    type_arguments: tuple[Type, ...] = ()
    annotations: Annotations = ()


@dataclass(eq=False, repr=False)
class ExternInstance(Declaration):
    type: ExternType
    arguments: dict[str, Argument]  # By parameter name, in order. Omitted ones are absent.
    abstract_methods: tuple[Function, ...] = ()  # Named as in the source.


@dataclass(eq=False, repr=False)
class Package(Declaration):
    type_name: str
    type_span: Span  # Of the package's declaration, in the architecture's include file.
    arguments: dict[str, Argument]  # By parameter name, in order. Omitted ones are absent.


Argument: TypeAlias = Constant | Parser | Control | Package


@dataclass(eq=False, repr=False)
class Program:
    main: Package | None
    # The top-level actions, functions and instances, `main` among them, in order.
    members: tuple[Declaration, ...]
    errors: EnumType
    types: Mapping[str, Type]  # The top-level types and typedefs that are not generic.
    constants: Mapping[str, Constant]  # The top-level constants.
    warnings: tuple[Diagnostic, ...] = ()
    # One instance of each parser and control that needs no arguments and that nothing instantiates.
    unused_blocks: tuple[Parser | Control, ...] = ()
