"""What the type checker finds out about names, kept for warnings and for editors.

The IR cannot tell it: there, constants are folded and typedefs are gone.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple, Protocol, TypeAlias

from p4interp import ir
from p4interp.frontend.elaboration.types import Parameter, Signature
from p4interp.frontend.syntax import ast
from p4interp.support.diagnostics import Span

if TYPE_CHECKING:
    from p4interp.frontend.elaboration.scope import Entity, Scope

Meaning: TypeAlias = "Entity | ir.Member | Parameter | Signature"


class Symbol(NamedTuple):
    """A declared name. The span alone would not do, since one macro may declare several."""

    name: str
    span: Span


class Use(NamedTuple):
    name: str
    span: Span
    spelling: Span  # The same, unless the name comes from the body of a macro.


class Index:
    def __init__(self) -> None:
        # A declaration in a parser or control has one meaning for each time the body is checked.
        self.meanings: dict[Symbol, list[Meaning]] = {}
        self.uses: dict[Use, Symbol] = {}
        self.mentioned: set[Symbol] = set()  # Used, or named in the free text of an annotation.
        self.scopes: list[tuple[Span, Scope]] = []  # Each with the text that it covers.
        self.top_level: Scope | None = None

    def add_declaration(self, name: str, span: Span, meaning: Meaning) -> None:
        self.meanings.setdefault(Symbol(name, span), []).append(meaning)

    def add_use(self, name: str, span: Span, declared_at: Span) -> None:
        symbol = self.uses[Use(name, span, span.spelling)] = Symbol(name, declared_at)
        self.mentioned.add(symbol)

    def symbol_used_by(self, path: ast.Path) -> Symbol | None:
        return self.uses.get(Use(path.name, path.span, path.span.spelling))


class Extension(Protocol):
    """An addition to P4 whose translation depends on types."""

    def translate(self, statement: ast.Statement, scope: Scope) -> ast.Statement:
        """The standard statement to check in this one's place."""

    def missing_field(self, record: ir.RecordType, name: ast.Name) -> None:
        """Hears that a field is read which the record lacks."""
