"""Obeys the lines that begin with `#`."""

import os
import re
from dataclasses import dataclass

from p4interp.frontend.preprocessor.conditions import holds
from p4interp.frontend.preprocessor.includes import File, Includes, lex_file
from p4interp.frontend.preprocessor.macros import Macros
from p4interp.frontend.syntax import lexer, limits
from p4interp.frontend.syntax.lexer import Tokens
from p4interp.frontend.syntax.options import ParseOptions
from p4interp.support.diagnostics import Diagnostic, InputError, P4Error, Source, Span
from p4interp.support.diagnostics.suggest import did_you_mean

_OPENERS = ("if", "ifdef", "ifndef")
_BRANCHES = ("elif", "elifdef", "elifndef", "else")
_OTHERS = ("endif", "include", "define", "undef", "error", "warning", "pragma", "line")
_FILE_NAME = re.compile(r'"([^"\n]+)"|<([^>\n]+)>')


@dataclass(slots=True, eq=False)
class _Conditional:
    span: Span
    is_active: bool
    is_decided: bool  # No later branch may be taken.
    has_else: bool = False


class Preprocessor:
    def __init__(self, options: ParseOptions) -> None:
        self.output = Tokens([], [])
        self.warnings: list[Diagnostic] = []
        # For each place in `output` where the program includes a library, lines that do so again.
        self.library_includes: list[tuple[int, list[str]]] = []
        self._user_macros: set[str] = set()
        self._macros = Macros()
        self._includes = Includes(options)
        # Text waits here until the macros change, so a call's arguments may hold an `#if`.
        self._unexpanded = Tokens([], [])
        self._open_files: list[File] = []
        self._once_only: set[str] = set()
        self._include_count = 0
        self._token_count = 0
        for name, value in options.defines.items():
            self._predefine(name, value)

    def run(self, source: Source) -> Tokens:
        if len(source.text) > limits.MAX_FILE_BYTES:
            span = Span(source, 0, 0)
            raise limits.exceeded("this file has too many bytes", limits.MAX_FILE_BYTES, span)
        self._file(lex_file(source, os.path.realpath(source.name)))
        return self.output

    def _predefine(self, name: str, value: str) -> None:
        if not lexer.is_word(name.partition("(")[0]):
            raise InputError.of("bad-macro", f"`{name}` cannot be the name of a macro")
        text = f"#{name} {value}".replace("\n", " ")
        span = Span(Source("<command line>", text), 0, len(text))
        self._define(lexer.tokenize_directive(text, span))

    def _define(self, tokens: Tokens) -> None:
        self._macros.define(tokens)
        if not tokens.spans[0].source.is_library:
            self._user_macros.add(tokens.texts[0])

    def _file(self, file: File) -> None:
        self._open_files.append(file)
        conditionals: list[_Conditional] = []
        done = 0
        for index in file.directives:
            if not conditionals or conditionals[-1].is_active:
                self._unexpanded.extend(file.tokens.part(done, index))
            line = lexer.tokenize_directive(file.tokens.texts[index], file.tokens.spans[index])
            if line.texts:
                self._directive(line, conditionals)
            done = index + 1
        if conditionals:
            raise _bad_directive("this conditional has no `#endif`", conditionals[-1].span)
        self._unexpanded.extend(file.tokens.part(done))
        self._flush()
        self._open_files.pop()

    def _flush(self) -> None:
        self.output.extend(self._macros.expand(self._unexpanded))
        self._unexpanded = Tokens([], [])

    def _directive(self, line: Tokens, conditionals: list[_Conditional]) -> None:
        name, rest, span = line.texts[0], line.part(1), line.spans[0].to(line.spans[-1])
        is_active = not conditionals or conditionals[-1].is_active
        if name in _OPENERS:
            is_taken = is_active and self._test(name, rest, span)
            conditionals.append(_Conditional(span, is_taken, is_taken or not is_active))
        elif name in _BRANCHES or name == "endif":
            if not conditionals:
                raise _bad_directive(f"`#{name}` without `#if`", span)
            if name == "endif":
                conditionals.pop()
            else:
                self._branch(name, rest, span, conditionals[-1])
        elif is_active:
            self._command(name, rest, span)

    def _branch(self, name: str, rest: Tokens, span: Span, conditional: _Conditional) -> None:
        if conditional.has_else:
            raise _bad_directive(f"`#{name}` after `#else`", span)
        conditional.has_else = name == "else"
        conditional.is_active = not conditional.is_decided and (
            name == "else" or self._test(name, rest, span)
        )
        conditional.is_decided |= conditional.is_active

    def _test(self, name: str, rest: Tokens, span: Span) -> bool:
        if span.source.is_library:
            self._note_settings(rest)
        if name.endswith("def"):
            return (_macro_name(name, rest, span) in self._macros) != name.endswith("ndef")
        return holds(rest, self._macros, span)

    def _note_settings(self, condition: Tokens) -> None:
        """A macro of the program's that a library tests, such as `V1MODEL_VERSION`."""
        for index, name in enumerate(condition.texts):
            if name in self._user_macros and name in self._macros and self.library_includes:
                value = self._macros.expand(condition.part(index, index + 1)).texts
                line = " ".join(["#define", name, *value])
                if line not in (lines := self.library_includes[-1][1]):
                    lines.insert(-1, line)

    def _command(self, name: str, rest: Tokens, span: Span) -> None:
        self._flush()
        match name:
            case "include":
                self._include(rest, span)
            case "define":
                _macro_name(name, rest, span)
                self._define(rest)
            case "undef":
                self._macros.undefine(_macro_name(name, rest, span))
            case "error":
                raise P4Error.of("error-directive", f"#{span.text}", span)
            case "warning":
                self._warn("warning-directive", f"#{span.text}", span)
            case "pragma" if rest.texts == ["once"]:
                self._once_only.add(self._open_files[-1].identity)
            case _ if name not in _OTHERS and not name.isdigit():
                # p4c passes over such a line, so it cannot be an error.
                hint = did_you_mean(name, _OPENERS + _BRANCHES + _OTHERS)
                self._warn("unknown-directive", f"`#{name}` is no directive", span, hint)

    def _warn(self, code: str, message: str, span: Span, hint: str | None = None) -> None:
        self.warnings.append(Diagnostic(code, message, span, hint, severity="warning"))

    def _include(self, rest: Tokens, span: Span) -> None:
        if rest.texts:
            span = rest.spans[0].to(rest.spans[-1])
        found = _FILE_NAME.match(span.text) or _FILE_NAME.match(
            "".join(self._macros.expand(rest).texts)
        )
        if not found:
            raise _bad_directive('`#include` needs a "file" or a <file>', span)
        name = found[1] or found[2]
        file = self._includes.find(name, quoted=bool(found[1]), span=span)
        if file.source.is_library and not span.source.is_library:
            self.library_includes.append((len(self.output.texts), [f"#include <{name}>"]))
        if file.identity not in self._once_only:
            self._admit(file, span)
            self._file(file)

    def _admit(self, file: File, span: Span) -> None:
        entries = [at for at, each in enumerate(self._open_files) if each.identity == file.identity]
        # A file may meet itself once, and be stopped by its guard.
        if len(entries) > 1:
            cycle = [each.source.name for each in (*self._open_files[entries[-1] :], file)]
            raise P4Error.of(
                "include-cycle",
                f"these files include each other without end: {' -> '.join(cycle)}",
                span,
                "guard them with `#ifndef` or `#pragma once`",
            )
        self._include_count += 1
        self._token_count += len(file.tokens.texts)
        if len(self._open_files) > limits.MAX_INCLUDE_DEPTH:
            raise limits.exceeded("includes nest too deeply", limits.MAX_INCLUDE_DEPTH, span)
        if self._include_count > limits.MAX_INCLUDES:
            raise limits.exceeded("too many files are included", limits.MAX_INCLUDES, span)
        if self._token_count > limits.MAX_TOKENS:
            raise limits.exceeded("too many tokens are included", limits.MAX_TOKENS, span)


def _macro_name(directive: str, rest: Tokens, span: Span) -> str:
    if not rest.texts or not lexer.is_word(rest.texts[0]):
        raise _bad_directive(f"`#{directive}` needs a macro's name", span)
    return rest.texts[0]


def _bad_directive(message: str, span: Span) -> P4Error:
    return P4Error.of("bad-directive", message, span)
