"""What the calculus and the annotations need beside the flat form's own statements."""

from collections.abc import Callable
from typing import NamedTuple

from p4interp.analysis.pi4.language import ast
from p4interp.analysis.pi4.logic.heaps import Heap, Shape
from p4interp.analysis.pi4.logic.strings import Strings
from p4interp.analysis.symbolic.bits import Bits
from p4interp.midend.flat import statements as flat
from p4interp.midend.flat.expressions import Expr, ForeignExpr
from p4interp.support.trees import node


class View(NamedTuple):
    """The program's variables that make up a heap."""

    shape: Shape
    leaves: tuple[Expr, ...]

    def any_heap(self) -> Heap:
        """For finding the faults in a type or an expression before any code runs."""
        return Heap(self.shape, self.leaves, Bits.unknown(), Bits.unknown())


class Contract(NamedTuple):
    """All that the users of some code may rely on."""

    subject: str
    types: tuple[ast.FunctionType, ...]  # It has each of them.
    view: View
    changes: frozenset[Expr]
    reads_packet: bool
    writes_packet: bool
    resets: int = 0


@node
class Ascribed(flat.ForeignStatement):
    body: flat.Body
    contract: Contract


@node
class Reset(flat.ForeignStatement):
    """The output, followed by the input that is left, becomes the input."""


@node
class Require(flat.ForeignStatement):
    """A premise of a typing rule."""

    condition: Expr
    code: str
    message: str


@node
class Observed(ForeignExpr):
    """An expression of the calculus, which means what it does in a type."""

    view: View
    compute: Callable[[Heap, Strings], Expr]
    width: int
