"""What all parts of one translation share."""

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from copy import copy
from typing import Literal

from p4interp.frontend.elaboration.problems import Report, already_reported
from p4interp.frontend.p4_14 import tree
from p4interp.frontend.p4_14.translation import build
from p4interp.frontend.p4_14.translation.library import Library
from p4interp.frontend.p4_14.translation.names import STANDARD, Names
from p4interp.frontend.p4_14.translation.symbols import Symbols
from p4interp.frontend.syntax import ast
from p4interp.support.diagnostics import Source, Span

Local = ast.Constant | ast.Variable | ast.Instantiation | ast.Action | ast.Table

_PLAIN_NUMBER = re.compile(r"[0-9]{1,20}|0[xX][0-9a-fA-F]+")


class Unit:
    """`is_printed` asks for a tree that people will read as P4_16, rather than one to run."""

    def __init__(
        self, symbols: Symbols, library: Library, report: Report, start: Span, *, is_printed: bool
    ) -> None:
        self.symbols, self.library, self.report = symbols, library, report
        self.is_printed = is_printed
        self.names = Names(symbols, library.names, is_printed=is_printed)
        self.constants: dict[str, ast.Constant] = {}
        self.own_metadata: dict[str, build.Bits] = {}
        self._hidden_sources: dict[Source, Source] = {}
        self.start = start  # Stands for the whole program in a message.
        self.unwritten = self.hidden(start)  # The span of code that no line calls for.

    def hidden(self, span: Span) -> Span:
        """For our own code: traces and coverage pass over it, but an error there has a line."""
        if self.is_printed:
            return span
        source = span.source
        if source not in self._hidden_sources:
            self._hidden_sources[source] = twin = copy(source)
            twin.is_library = True
        return Span(self._hidden_sources[source], span.start, span.end)

    @contextmanager
    def whole(self) -> Iterator[None]:
        """Goes on after the errors that its parts report, and then fails without a word."""
        failures = self.report.failures
        yield
        if self.report.failures > failures:
            raise already_reported()

    def name(self, declaration: tree.Declaration) -> ast.Name:
        return ast.Name(self.names.of(declaration), declaration.name.span)

    def annotations(self, declaration: tree.Declaration, *, is_local: bool) -> ast.Annotations:
        """The pragmas. P4_14's names are global, so one inside a control needs a `@name` too."""
        found = as_annotations(declaration.pragmas)
        name = declaration.name
        if is_local or self.names.of(declaration) != name.text:
            found.append(build.control_plane_name(f".{name.text}", name.span))
        return found

    def named_constant(self, macro: str | None, literal: ast.Expression) -> ast.Expression:
        """A number that a macro stood for keeps that name when it is printed."""
        if not (macro and self.is_printed and isinstance(literal, ast.Integer)):
            return literal
        name, span = self.names.new(macro, "value", (macro, literal.value)), self.unwritten
        type_ = ast.BaseType("int", span)
        self.constants.setdefault(
            name, ast.Constant([], type_, ast.Name(name, span), literal, span)
        )
        return build.path(literal.span, name)

    def own_field(self, wanted: str, type_: build.Bits) -> ast.Expression:
        """Metadata that the translation needs for itself."""
        name = self.own_field_name(wanted)
        self.own_metadata[name] = type_
        return build.path(self.unwritten, self.names.metadata, name)

    def own_field_name(self, wanted: str) -> str:
        name = wanted
        while self.symbols.find(tree.Instance, name):
            name += "_"
        return name

    def standard(self, field: str) -> ast.Expression:
        return build.path(self.unwritten, STANDARD, field)

    # The blocks of V1Model

    @property
    def headers_type(self) -> str:
        return self.names.new("headers", "t")

    @property
    def metadata_type(self) -> str:
        return self.names.new("metadata", "t")

    def parameter(self, direction: ast.Direction, type_: str, name: str) -> ast.Parameter:
        span = self.unwritten
        return ast.Parameter(
            [], direction, build.named(type_, span), ast.Name(name, span), None, span
        )

    def parameters(self, headers: Literal["out", "inout"] = "inout") -> list[ast.Parameter]:
        return [
            self.parameter(headers, self.headers_type, self.names.headers),
            self.parameter("inout", self.metadata_type, self.names.metadata),
            self.parameter("inout", "standard_metadata_t", STANDARD),
        ]

    def own_control(
        self,
        role: str,
        parameters: list[ast.Parameter],
        body: Iterable[ast.Statement],
        declared: Iterable[Local] = (),
    ) -> ast.Control:
        span = self.unwritten
        name = ast.Name(self.names.block(role), span)
        head = ast.BlockType([], "control", name, [], parameters, span)
        return ast.Control(head, [], list(declared), build.block(body, span), span)


def as_annotations(pragmas: Iterable[tree.Pragma]) -> ast.Annotations:
    def item(word: str) -> str:
        return word if _PLAIN_NUMBER.fullmatch(word) else build.quoted(word.strip('"'))

    return [build.annotation(name.text, span, *map(item, words)) for name, words, span in pragmas]
