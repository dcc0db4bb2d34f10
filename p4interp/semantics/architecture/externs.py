"""The two ways to implement an extern, in a target or in a plug-in.

A plain function or method runs for each packet. One marked `@inline` runs once for each call in
the program, and returns the steps to take there: they compile, and the checkers see into them.
Either is found by the extern's name, to which `_` may be added, as in `assert_`.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Generic, NamedTuple, TypeVar

from p4interp import ir
from p4interp.ir import walk
from p4interp.semantics.architecture.steps import Steps
from p4interp.semantics.architecture.terms import Term, constant
from p4interp.support.diagnostics import Span

if TYPE_CHECKING:
    from p4interp.semantics.architecture.target import Target

T = TypeVar("T")
TargetT = TypeVar("TargetT", bound="Target")
Expander = TypeVar("Expander", bound=Callable[..., Steps])


@dataclass(slots=True)
class Ref(Generic[T]):
    """An `out` or `inout` argument of a plain extern. Assign to `value`."""

    value: T


class Callback:
    """Yield this from a plain method to run one of the instance's abstract methods.

    The `yield` gives the result. Arguments are passed as they are to a plain extern.
    """

    def __init__(self, method: str, *arguments: object) -> None:
        self.method = method
        self.arguments = arguments


@dataclass(slots=True)
class Site(Generic[TargetT]):
    """One call of an inline extern."""

    target: TargetT
    method: ir.Method
    span: Span
    # The arguments as the caller wrote them. Steps may read those that have no effects.
    written: tuple[Term, ...]
    _caller: ir.Declaration | None = None

    def before(self, position: int) -> Term:
        """What an `out` argument held before the call, or zero if that cannot be read again."""
        place = self.written[position]
        if isinstance(place.expression, ir.Omitted) or walk.has_effects(place.expression):
            return constant(ir.zero(place.type), place.type)
        return place

    def outlives_caller(self, position: int) -> bool:
        """Whether the argument is a variable from outside the calling action, or a field of one."""
        place = self.written[position].expression
        while isinstance(place, ir.Field):
            place = place.base
        if not isinstance(place, ir.Read) or not isinstance(self._caller, ir.Routine):
            return False
        declared = [n.variable for n in walk.nodes(self._caller) if isinstance(n, ir.Declare)]
        return place.variable not in (*self._caller.parameters, *declared)


def site_of(
    call: ir.ExternCall, target: TargetT, caller: ir.Declaration | None = None
) -> Site[TargetT]:
    return Site(target, call.method, call.span, tuple(map(Term, call.arguments)), caller)


class Extern(Generic[TargetT]):
    """A base for an extern class that needs its declaration, the target or the switch's state.

    `setup` receives the constructor's arguments. Any other class receives them in `__init__`.
    An argument that is an extern instance arrives as the object that implements it.
    """

    def __init__(self, declaration: ir.ExternInstance, target: TargetT) -> None:
        self.declaration = declaration
        self.target = target
        self.runtime = target.runtime

    def setup(self, *arguments: Any, **named: Any) -> None:
        pass

    def on_entry(self) -> Steps:
        """The steps for each start of the parser or control that declares it, or of a stage."""
        return ()

    def abstract_method(self, name: str) -> ir.Function | None:
        """The body that the instance gives it, for `invoke`."""
        return next((m for m in self.declaration.abstract_methods if m.name == name), None)

    def type_argument(self, position: int) -> ir.Type:
        return self.declaration.type.arguments[position]

    def constructor_argument(self, name: str) -> Term | None:
        """By its parameter's name, as a term. None if it was left out, or is a block."""
        argument = self.declaration.arguments.get(name)
        return Term(argument) if isinstance(argument, ir.Constant) else None


class Inline(NamedTuple):
    guard: int | None


def inline(*, guard: int | None = None) -> Callable[[Expander], Expander]:
    """Marks a function that takes a `Site` and a `Term` for each argument, and returns steps.

    An omitted optional argument is None. `guard` is the position of a `bool` argument without
    which the extern does nothing, and reads none of its other arguments. The steps may use the
    target's variables, but not those that are arguments of the running block.
    """

    def mark(function: Expander) -> Expander:
        function.__dict__["p4_inline"] = Inline(guard)
        return function

    return mark
