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
from p4interp.semantics.architecture.steps import Steps
from p4interp.semantics.architecture.terms import Term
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
