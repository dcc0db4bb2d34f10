"""What names stand for, and what is allowed, at a point in the program."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from typing import Literal, NamedTuple, TypeAlias, TypeVar, cast

from p4interp import ir
from p4interp.frontend.elaboration import limits
from p4interp.frontend.elaboration.index import Extension, Index, Meaning, Symbol
from p4interp.frontend.elaboration.problems import Report, already_reported, declared_here, problem
from p4interp.frontend.elaboration.types import BlockType, Extent, Signature, Template
from p4interp.frontend.syntax import ast
from p4interp.frontend.syntax.walk import name_of
from p4interp.support.diagnostics import Label, P4Error, Span
from p4interp.support.diagnostics.suggest import did_you_mean

_Answer = TypeVar("_Answer")


@dataclass(eq=False)
class FunctionEntity:
    signature: Signature
    definition: ast.Function | None = None  # An extern function has none.
    is_sound: bool = True  # Its body had no error.
    # By type arguments and the constants given for parameters without a direction.
    bodies: dict[tuple[object, ...], ir.Function] = field(default_factory=dict)


class Overloads(NamedTuple):
    functions: list[FunctionEntity]


class ActionEntity(NamedTuple):
    action: ir.Action
    signature: Signature


@dataclass(eq=False)
class Unapplied:
    """An instance whose body needs the values that `apply` gives to some of its parameters."""

    block: BlockType
    arguments: dict[str, ir.Expression]  # Of the constructor.
    bodies: dict[tuple[str, ...], ir.Routine] = field(default_factory=dict)  # By those values.


class Marker(NamedTuple):
    description: str


BROKEN = Marker("a declaration with an error")
STATE = Marker("a parser state")

# A constant or an instance stands for its expression.
Entity: TypeAlias = (
    ir.Variable | ir.Expression | ir.Type | Template
    | Overloads | ActionEntity | ir.Table | ir.ValueSet | Marker
)  # fmt: skip


class Binding(NamedTuple):
    entity: Entity
    span: Span
    is_parameter: bool = False


class Run:
    """What the checking of one program shares."""

    def __init__(
        self, program: ast.Program, index: Index | None, extension: Extension | None
    ) -> None:
        self.index = index
        self.extension = extension
        self.declarations = program.declarations
        self.report = Report(program.warnings)
        self.globals: dict[str, Binding] = {}
        self.match_kinds: dict[str, Span] = {}  # A namespace of their own, searched last.
        self.errors = ir.EnumType("error", {})
        self.enum_members: dict[tuple[ir.EnumType, str], Span] = {}  # Where each is declared.
        self.templates: dict[str, Template] = {}

        # The variables that are known at compile time, each with the parameters that it depends
        # on: parameters without a direction, and the constants that are computed from them.
        self.known: dict[ir.Variable, frozenset[Span]] = {}
        self.action_data: set[ir.Variable] = set()
        # The parameters whose values a body must have before it can be translated.
        self.awaited: set[Span] = set()
        self.unapplied: dict[ir.Routine, Unapplied] = {}
        self.anonymous: set[ir.Declaration] = set()  # Instances that nothing has named yet.
        # By `id`, since hashing a type walks it. Holding the type keeps its `id` from being reused.
        self.extents: dict[int, tuple[ir.Type, Extent]] = {}
        # Errors that count only if the program uses the declaration, since they only hinder a run.
        self.deferred_errors: list[tuple[ir.Declaration, P4Error]] = []
        self._answers: dict[tuple[str, ir.Type], object] = {}
        self.instances = 0
        self.copied_nodes = 0

    def once(self, question: str, type_: ir.Type, answer: Callable[[], _Answer]) -> _Answer:
        """Keeps an answer that takes a walk over a type, since a wide one may be used often."""
        if (question, type_) not in self._answers:
            self._answers[question, type_] = answer()
        return cast(_Answer, self._answers[question, type_])

    def count_instance(self, span: Span) -> None:
        self.instances += 1
        if self.instances > limits.MAX_INSTANCES:
            message = f"the program has more than {limits.MAX_INSTANCES:,} instances"
            raise problem("limit-exceeded", message, span)


class Context(NamedTuple):
    """Which construct the code being checked stands in."""

    position: int  # Of the top-level declaration.
    members: list[ir.Declaration]  # Of the program, parser or control.
    block: Literal["parser", "control"] | None = None
    routine: Literal["action", "function"] | None = None
    result: ir.Type = ir.VOID
    this: ir.Constant | None = None
    in_loop: bool = False
    in_loop_head: bool = False
    is_silent: bool = False  # Nobody will read the errors, so no time goes into their hints.
    is_measured: bool = False  # Only its type matters, as before `.minSizeInBits()`.
    # Type arguments or constructor arguments are missing, so the IR made here is thrown away.
    is_trial: bool = False
    # How many bodies around this one, itself included, are being checked for a further instance.
    copy_depth: int = 0


class Scope:
    __slots__ = ("context", "names", "parent", "report", "run")

    def __init__(
        self, run: Run, context: Context, names: dict[str, Binding], parent: Scope | None = None
    ) -> None:
        self.run = run
        self.report = run.report
        self.context = context
        self.names = names
        self.parent = parent

    def nested(self, context: Context | None = None) -> Scope:
        return Scope(self.run, context or self.context, {}, self)

    def covering(self, span: Span, context: Context | None = None) -> Scope:
        """A nested scope for a stretch of the text, in which an editor may ask what is visible."""
        inner = self.nested(context)
        if self.run.index and not self.context.copy_depth:
            self.run.index.scopes.append((span, inner))
        return inner

    def note_declaration(self, name: ast.Name, meaning: Meaning) -> None:
        if self.run.index:
            self.run.index.add_declaration(name.text, name.span, meaning)

    def note_use(self, name: str, span: Span, declared_at: Span) -> None:
        if self.run.index and not self.context.copy_depth:
            self.run.index.add_use(name, span, declared_at)

    def note_mention(self, name: str) -> None:
        if self.run.index and (binding := self.find(name)):
            self.run.index.mentioned.add(Symbol(name, binding.span))

    def on_trial(self, *, is_silent: bool = False) -> Scope:
        """A scope in which to find an expression's type without making the instances in it."""
        return self.nested(self.context._replace(is_trial=True, members=[], is_silent=is_silent))

    def for_copy(self, user: Scope, span: Span) -> Scope:
        """A scope in which to check a body that was declared here once more, for `user`."""
        self.run.count_instance(span)
        depth = user.context.copy_depth + 1
        if depth > limits.MAX_INSTANCE_DEPTH:
            message = f"instances are nested more than {limits.MAX_INSTANCE_DEPTH} deep"
        elif self.run.copied_nodes > limits.MAX_COPIED_NODES:
            message = f"the program's instances have more than {limits.MAX_COPIED_NODES:,} nodes"
        else:
            return self.nested(self.context._replace(copy_depth=depth))
        raise problem("limit-exceeded", message, span)

    def can_see(self, overload: Template | Signature) -> bool:
        """A body that is checked again must not find the overloads that were declared after it."""
        return overload.scope.context.position < self.context.position

    def find(self, name: str) -> Binding | None:
        scope: Scope | None = self
        while scope is not None:
            if binding := scope.names.get(name):
                return binding
            scope = scope.parent
        return None

    def look_up(self, path: ast.Path) -> Entity:
        # "Name resolution"
        binding = self.run.globals.get(path.name) if path.is_global else self.find(path.name)
        if binding is None:
            if path.name in self.run.match_kinds:  # T-Match; "The match kind type"
                self.note_use(path.name, path.span, self.run.match_kinds[path.name])
                return ir.Constant(path.name, type=ir.MATCH_KIND, span=path.span)
            raise self._unknown(path.name, path.span, want_type=False)
        self.note_use(path.name, path.span, binding.span)
        if binding.entity is BROKEN:
            raise already_reported()
        return binding.entity

    def look_up_type(self, node: ast.NamedType) -> ir.Type | Template:
        for names in (self.run.globals,) if node.is_global else self.levels():
            if binding := names.get(node.name):
                if isinstance(binding.entity, ir.Type | Template):
                    self.note_use(node.name, node.span, binding.span)
                    return binding.entity
                if binding.entity is BROKEN:
                    raise already_reported()
        raise self._unknown(node.name, node.span, want_type=True)

    def declare(self, name: ast.Name, entity: Entity, *, is_parameter: bool = False) -> None:
        self.note_declaration(name, entity)
        earlier = self.names.get(name.text)
        if earlier and not earlier.is_parameter:
            self.report.add(duplicate(name.text, name.span, earlier.span))
            return
        if not self.context.copy_depth and (hidden := self.find(name.text)):
            # The declarations of a parser or control may hide its parameters, and so may the
            # variable of a loop. Statements may not.
            is_allowed = is_parameter or hidden is earlier or self.context.in_loop_head
            self._report_shadowing(name, hidden, is_allowed=is_allowed)
        self.define(name.text, entity, name.span, is_parameter=is_parameter)

    def define(self, name: str, entity: Entity, span: Span, *, is_parameter: bool = False) -> None:
        """Binds a name that was checked where it was declared."""
        self.names[name] = Binding(entity, span, is_parameter)

    def _report_shadowing(self, name: ast.Name, outer: Binding, *, is_allowed: bool) -> None:
        label = declared_here(name.text, outer.span)
        if outer.is_parameter and not is_allowed:
            message = f"`{name.text}` hides a parameter"
            self.report.add(problem("shadowed-parameter", message, name.span, "rename it", label))
        elif not outer.span.source.is_library:
            message = f"`{name.text}` hides an earlier declaration"
            self.report.warn("shadowed-name", message, name.span, None, label)

    def levels(self) -> Iterator[dict[str, Binding]]:
        """The names of this scope and of those around it, from the inside out."""
        scope: Scope | None = self
        while scope is not None:
            yield scope.names
            scope = scope.parent

    def _unknown(self, name: str, span: Span, *, want_type: bool) -> P4Error:
        if self.context.is_silent:
            return already_reported()
        candidates = [
            known
            for names in self.levels()
            for known, binding in names.items()
            if not want_type or isinstance(binding.entity, ir.Type | Template)
        ]
        code = "unknown-type" if want_type else "unknown-name"
        if self.find(name) is None and (later := self._declared_later(name)):
            message = f"`{name}` is used before its declaration is complete"
            hint = "P4 has neither forward references nor recursion"
            return problem(code, message, span, hint, declared_here(name, later))
        message = f"there is no type `{name}`" if want_type else f"`{name}` is not declared"
        return problem(code, message, span, did_you_mean(name, candidates))

    def _declared_later(self, name: str) -> Span | None:
        current, *rest = self.run.declarations[self.context.position :]
        inside = current.locals if isinstance(current, ast.Parser | ast.Control) else []
        names = (name_of(node) for node in (*inside, current, *rest))
        return next((each.span for each in names if each and each.text == name), None)


def duplicate(name: str, span: Span, earlier: Span) -> P4Error:
    label = Label(earlier, "the first is here")
    return problem("duplicate-name", f"`{name}` is declared twice", span, None, label)


def require_distinct(names: Iterable[ast.Name], scope: Scope) -> None:
    seen: dict[str, ast.Name] = {}
    for name in names:
        first = seen.setdefault(name.text, name)
        if first is not name:
            scope.report.add(duplicate(name.text, name.span, first.span))


def describe_entity(entity: Entity) -> str:
    match entity:
        case Marker(description):
            return description
        case ir.Type() | Template():
            return "a type"
        case Overloads():
            return "a function"
        case ActionEntity():
            return "an action"
        case ir.Table():
            return "a table"
        case ir.ValueSet():
            return "a value set"
    return "a value"
