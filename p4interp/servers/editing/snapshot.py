"""All that the front end finds out about one version of a program."""

import os
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from functools import cached_property
from typing import NamedTuple

from p4interp import ir
from p4interp.frontend.drafts import Draft, parse_draft
from p4interp.frontend.elaboration.index import Index, Symbol
from p4interp.frontend.elaboration.scope import Scope
from p4interp.frontend.preprocessor.macros import Macro
from p4interp.frontend.syntax import ast
from p4interp.frontend.syntax.walk import outline
from p4interp.loading import ProgramOptions, check_tree, parse_options
from p4interp.support.diagnostics import NOWHERE, Diagnostic, P4Error, Source, Span
from p4interp.support.recursion import deep_recursion


class Overtaken(Exception):
    """A newer edit has made this work useless."""


class Occurrence(NamedTuple):
    span: Span  # Where the name is written. Within a macro, that is in its definition.
    symbol: Symbol
    is_declaration: bool

    @property
    def is_spelt_out(self) -> bool:
        """A name that `##` puts together is not."""
        return self.span.text == self.symbol.name


class _InterruptibleIndex(Index):
    """The type checker reports each name that it meets, so that is when it can be stopped."""

    def __init__(self, is_overtaken: Callable[[], bool]) -> None:
        super().__init__()
        self._is_overtaken = is_overtaken

    def add_use(self, name: str, span: Span, declared_at: Span) -> None:
        if self._is_overtaken():
            raise Overtaken
        super().add_use(name, span, declared_at)


class Snapshot:
    def __init__(
        self,
        draft: Draft,
        options: ProgramOptions,
        index: Index,
        program: ir.Program | None,
        diagnostics: list[Diagnostic],
    ) -> None:
        self.tree = draft.tree
        self.root = draft.tree.source
        self.options = options
        self.index = index
        self.program = program  # None if there are errors.
        self.diagnostics = diagnostics
        self.included = draft.preprocessor.included
        self.macros = {
            Symbol(each.name, each.span): each for each in draft.preprocessor.definitions
        }
        self._macro_uses: Mapping[Span, Macro] = draft.preprocessor.macro_uses

    @cached_property
    def sources(self) -> dict[str, Source]:
        """The program's files, by their real paths."""
        return {real_path(each.name): each for each in (*self.included.values(), self.root)}

    def version_of(self, source: Source) -> Source | None:
        """The text that this file had when the snapshot was taken."""
        return self.sources.get(real_path(source.name))

    def directive_including(self, source: Source) -> Span | None:
        return next((span for span, each in self.included.items() if each is source), None)

    @cached_property
    def occurrences(self) -> dict[Source, list[Occurrence]]:
        found: dict[Source, list[Occurrence]] = defaultdict(list)
        for occurrence in dict.fromkeys(self._all_occurrences()):
            found[occurrence.span.source].append(occurrence)
        return dict(found)

    def _all_occurrences(self) -> Iterator[Occurrence]:
        for span, macro in self._macro_uses.items():
            yield Occurrence(span, Symbol(macro.name, macro.span), False)
        for use, symbol in self.index.uses.items():
            if symbol.span != NOWHERE:
                yield Occurrence(_without_dot(use.spelling), symbol, False)
        # A constructor, or the body of an abstract method, only repeats a name.
        repeats = {(use.name, use.span) for use in self.index.uses}
        for symbol in (*self.index.meanings, *self.macros):
            if symbol not in repeats:
                yield Occurrence(symbol.span.spelling, symbol, True)

    def occurrence_at(self, source: Source, offset: int) -> Occurrence | None:
        """The cursor may also stand just after the name."""
        near = [
            each
            for each in self.occurrences.get(source, ())
            if each.span.start <= offset <= each.span.end
        ]
        return min(near, key=lambda each: each.span.end - each.span.start, default=None)

    @cached_property
    def declarations(self) -> dict[Symbol, ast.Node]:
        named = ((getattr(node, "name", None), node) for node in outline(self.tree))
        return {Symbol(name.text, name.span): node for name, node in named if name}

    def scope_at(self, source: Source, offset: int) -> Scope | None:
        around = [
            (span.end - span.start, -order, scope)
            for order, (span, scope) in enumerate(self.index.scopes)
            if span.source is source and _encloses(span, offset)
        ]
        if around:
            return min(around, key=lambda each: each[:2])[2]
        directive = self.directive_including(source) if source is not self.root else None
        return (
            self.scope_at(directive.source, directive.start) if directive else self.index.top_level
        )


@deep_recursion
def take_snapshot(
    source: Source,
    options: ProgramOptions,
    buffers: Mapping[str, Source] | None = None,
    is_overtaken: Callable[[], bool] = lambda: False,
) -> Snapshot:
    """`buffers` stand for included files, by `real_path`. Raises `Overtaken` once told to."""
    draft = parse_draft(source, parse_options(options)._replace(buffers=buffers or {}))
    index = _InterruptibleIndex(is_overtaken)
    program, diagnostics = None, draft.errors
    if draft.errors:
        # What is missing from the tree would show as type errors, so only the names are kept.
        with suppress(P4Error):
            check_tree(draft.tree, options, index)
    else:
        try:
            program = check_tree(draft.tree, options, index)
            diagnostics = list(program.warnings)
        except P4Error as error:
            diagnostics = list(error.diagnostics)
    if index.top_level:
        index.top_level.run.index = None  # Questions are answered by checking more expressions.
    return Snapshot(draft, options, index, program, diagnostics)


def real_path(name: str) -> str:
    """What tells one file from another, whichever way leads to it."""
    return os.path.realpath(name)


def _without_dot(span: Span) -> Span:
    """The span of `.name`, a name at the top level, begins at the dot."""
    text = span.text
    return Span(span.source, span.end - len(text.lstrip(". \t\n")), span.end)


def _encloses(block: Span, offset: int) -> bool:
    """A block that is still open at the end of the text takes in all that follows."""
    if offset < block.end:
        return block.start < offset
    text = block.source.text
    return text[block.end - 1] != "}" and not text[block.end : offset].strip()
