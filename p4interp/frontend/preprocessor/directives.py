"""Obeys the lines that begin with `#`."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import partial

from p4interp.frontend.preprocessor import target_macros
from p4interp.frontend.preprocessor.conditionals import (
    CONDITIONAL_DIRECTIVES,
    Conditionals,
    bad_directive,
)
from p4interp.frontend.preprocessor.conditions import INCLUDE_TESTS, holds
from p4interp.frontend.preprocessor.expansion import Computed, Expander
from p4interp.frontend.preprocessor.includes import File, Includes, Request
from p4interp.frontend.preprocessor.long_strings import LongStrings
from p4interp.frontend.preprocessor.macros import Macro, read_definition
from p4interp.frontend.preprocessor.predefined import predefined_macros
from p4interp.frontend.preprocessor.sections import Section
from p4interp.frontend.syntax import lexer, limits
from p4interp.frontend.syntax.lexer import Tokens
from p4interp.frontend.syntax.options import ParseOptions
from p4interp.support.diagnostics import Diagnostic, FileLine, Label, P4Error, Source, Span
from p4interp.support.diagnostics.suggest import did_you_mean

_INCLUDES = ("include", "include_next", "import")
_IGNORED = ("ident", "sccs", "assert", "unassert")
_DIRECTIVES = (
    *CONDITIONAL_DIRECTIVES, *_INCLUDES, *_IGNORED,
    "define", "undef", "error", "warning", "pragma", "line",
)  # fmt: skip
_FATAL = ("limit-exceeded", "include-cycle")
_FILE_NAME = re.compile(r'"([^"\n]+)"|<([^>\n]+)>')
_LINE_NUMBER = re.compile(r"[0-9]{1,10}")


class _StartAgain(Exception):
    """The architecture defines a macro that the program has already tested."""


class Preprocessor:
    def __init__(self, options: ParseOptions, *, goes_on: bool = False) -> None:
        """With `goes_on`, a faulty directive is noted in `errors` and passed over."""
        self._goes_on = goes_on
        self._options = options
        self._includes = Includes(options)
        self._target_macros: dict[str, Macro] = {}  # Those that a library has defined.
        self._start()

    def _start(self) -> None:
        self.output = Tokens([], [])
        self.errors: list[Diagnostic] = []
        self.warnings: list[Diagnostic] = []
        # For each place in `output` where the program includes a library, lines that do so again.
        self.library_includes: list[tuple[int, list[str]]] = []
        self.included: dict[Span, Source] = {}  # By the place where a directive names the file.
        self.definitions: list[Macro] = []
        self._macros: dict[str, Macro | Computed] = {}
        self._pushed: dict[str, list[Macro | Computed | None]] = {}
        self._tested: set[str] = set()  # Names that the program's own conditions have mentioned.
        self._undefined: set[str] = set()  # Names that a condition has taken as zero.
        self._expander = Expander(self._macros)
        self._strings = LongStrings(self._expander)
        self._open_files: list[File] = []
        self._once_only: set[str] = set()
        self._include_count = 0
        self._token_count = 0

    @property
    def macro_uses(self) -> dict[Span, Macro]:
        return self._expander.uses

    def run(self, source: Source) -> Tokens:
        if len(source.text) > limits.MAX_FILE_BYTES:
            span = Span(source, 0, 0)
            raise limits.exceeded("this file has too many bytes", limits.MAX_FILE_BYTES, span)
        file = File.of(source)
        failure = self._attempt(file, {})
        libraries = [] if failure or self.errors else self.included.values()
        guesses = list(target_macros.guesses(self._undefined, libraries, self._options))
        for macros in [*guesses, {}] if guesses else []:
            failure = self._attempt(file, macros)
            # A program says with `#error` that it is not for this target.
            errors = [*self.errors, *(failure.diagnostics if failure else ())]
            if not errors or errors[0].code != "error-directive":
                break
        if failure:
            raise failure
        return self.output

    def _attempt(self, file: File, guessed: Mapping[str, str]) -> P4Error | None:
        self._target_macros = {}
        while True:
            self._start()
            try:
                self._read(file, {**guessed, **self._options.defines})
            except _StartAgain:
                continue
            except P4Error as error:
                return error
            return None

    def _read(self, file: File, defines: Mapping[str, str]) -> None:
        self._macros |= self._target_macros
        self._macros |= predefined_macros(file.source, defines, lambda: len(self._open_files) - 1)
        text = self._text(file)
        for tokens in text:
            self.output.extend(self._expander.expand(tokens, more=text))
        self.output.extend(self._strings.finish())

    def _text(self, file: File) -> Iterator[Tokens]:
        """Each stretch of text that is left in. A directive is obeyed when the reader passes it."""
        self._open_files.append(file)
        file.source.line_marks.clear()
        conditionals = Conditionals()
        for section in file.sections:
            if section.is_directive:
                with self._noting_errors():
                    yield from self._directive(section, conditionals)
            elif conditionals.is_active:
                tokens = self._strings.tokens(section)
                self._token_count += len(tokens.texts)
                yield tokens
        self._open_files.pop()
        conditionals.require_closed()

    @contextmanager
    def _noting_errors(self) -> Iterator[None]:
        try:
            yield
        except P4Error as error:
            if not self._goes_on or error.diagnostics[0].code in _FATAL:
                raise
            self.errors += error.diagnostics

    def _directive(self, section: Section, conditionals: Conditionals) -> Iterator[Tokens]:
        line = section.tokens
        self._token_count += len(line.texts) + 1
        if not line.texts:
            return
        name, rest, span = line.texts[0], line.part(1), line.spans[0].to(line.spans[-1])
        if name in CONDITIONAL_DIRECTIVES:
            conditionals.obey(name, partial(self._test, name, rest, span), span)
        elif not conditionals.is_active:
            return
        elif name not in _DIRECTIVES and self._strings.is_open:
            yield self._strings.tokens(section)
        elif name in _INCLUDES:
            yield from self._include(name, rest, span)
        elif name == "line" or name.isdigit():
            self._mark_line(self._expander.expand(rest) if name == "line" else line, section)
        else:
            self._command(name, rest, span)

    def _command(self, name: str, rest: Tokens, span: Span) -> None:
        match name, rest.texts:
            case "define", _:
                _macro_name(name, rest, span)
                self._define(read_definition(rest))
            case "undef", _:
                if self.is_defined(_macro_name(name, rest, span), rest.spans[0]):
                    self._macros.pop(rest.texts[0], None)
            case ("error", _) | ("pragma", ["GCC", "error", *_]):
                raise P4Error.of("error-directive", f"#{span.text}", span)
            case ("warning", _) | ("pragma", ["GCC", "warning", *_]):
                self._warn("warning-directive", f"#{span.text}", span)
            case "pragma", ["once"]:
                self._once_only.add(self._open_files[-1].identity)
            case "pragma", ["push_macro", "(", quoted, ")"]:
                self._pushed.setdefault(quoted, []).append(self._macros.get(quoted[1:-1]))
            case "pragma", ["pop_macro", "(", quoted, ")"] if self._pushed.get(quoted):
                self._macros.pop(quoted[1:-1], None)
                if (pushed := self._pushed[quoted].pop()) is not None:
                    self._macros[quoted[1:-1]] = pushed
            case _ if name not in _DIRECTIVES:
                # p4c passes over such a line, so it cannot be an error.
                hint = did_you_mean(name, _DIRECTIVES)
                self._warn("unknown-directive", f"`#{name}` is no directive", span, hint)

    def _warn(
        self, code: str, message: str, span: Span, hint: str | None = None, *labels: Label
    ) -> None:
        self.warnings.append(Diagnostic(code, message, span, hint, labels, "warning"))

    # Macros

    def _define(self, macro: Macro) -> None:
        name, earlier = macro.name, self._macros.get(macro.name)
        if macro.span.source.is_library:
            if target_macros.names_a_target(name) and name not in self._target_macros:
                self._target_macros[name] = macro
                if earlier is None and name in self._tested:
                    raise _StartAgain
        elif isinstance(earlier, Macro) and macro.differs_from(earlier):
            message = f"`{name}` is defined again, as something else"
            label = Label(earlier.span, "the earlier definition")
            self._warn("redefined-macro", message, macro.span, "`#undef` it first", label)
        self._macros[name] = macro
        self.definitions.append(macro)

    # Conditions

    def _test(self, name: str, rest: Tokens, span: Span) -> bool:
        if span.source.is_library:
            self._note_settings(rest)
        if name in ("if", "elif"):
            rest = self._expander.expand_condition(rest)
            result = holds(rest, self, span)
        else:
            is_defined = self.is_defined(_macro_name(name, rest, span), rest.spans[0])
            result = not is_defined if name.endswith("ndef") else is_defined
        if not span.source.is_library:
            self._tested.update(rest.texts)
        return result

    def is_defined(self, name: str, span: Span) -> bool:
        if isinstance(macro := self._macros.get(name), Macro):
            self.macro_uses[span.spelling] = macro
        return macro is not None or name in INCLUDE_TESTS

    def note_undefined(self, name: str) -> None:
        self._undefined.add(name)

    def has_include(self, operand: Tokens, span: Span, *, is_next: bool) -> bool:
        return self._includes.exists(_request("".join(operand.texts), is_next, span))

    def _note_settings(self, condition: Tokens) -> None:
        """Keeps a macro of the program's that a library tests, such as `V1MODEL_VERSION`."""
        for index, name in enumerate(condition.texts):
            macro = self._macros.get(name)
            is_own = isinstance(macro, Macro) and not macro.span.source.is_library
            if is_own and self.library_includes:
                value = self._expander.expand(condition.part(index, index + 1)).texts
                line = " ".join(["#define", name, *value])
                if line not in (lines := self.library_includes[-1][1]):
                    lines.insert(-1, line)

    # Files and lines

    def _mark_line(self, operands: Tokens, section: Section) -> None:
        """Obeys `#line 7 "file"`, and the `# 7 "file"` that `cpp` itself writes."""
        source, _, end = section.span
        match operands.texts:
            case [number] if _LINE_NUMBER.fullmatch(number):
                file = section.span.presumed.file
            case [number, name, *_] if _LINE_NUMBER.fullmatch(number) and name[0] == '"':
                file = re.sub(r"\\(.)", r"\1", name[1:-1])
            case _ if section.tokens.texts[0] == "line":
                raise bad_directive('`#line` needs a number, and may take a "file"', section.span)
            case _:
                return
        source.line_marks.append((source.position(end)[0] + 1, FileLine(file, int(number))))

    def _include(self, directive: str, rest: Tokens, span: Span) -> Iterator[Tokens]:
        if rest.texts:
            span = rest.spans[0].to(rest.spans[-1])
        written = span.text.replace("\\\n", "")
        if not _FILE_NAME.match(written):
            written = "".join(self._expander.expand(rest).texts)
        request = _request(written, directive == "include_next", span)
        file = self._includes.find(request)
        self.included[span] = file.source
        if file.source.is_library and not span.source.is_library:
            self.library_includes.append((len(self.output.texts), [f"#include <{request.name}>"]))
        if file.identity not in self._once_only:
            if directive == "import":
                self._once_only.add(file.identity)
            self._admit(file, span)
            yield from self._text(file)

    def _admit(self, file: File, span: Span) -> None:
        self._include_count += 1
        if len(self._open_files) > limits.MAX_INCLUDE_DEPTH:
            raise self._too_deep(file, span)
        if self._include_count > limits.MAX_INCLUDES:
            raise limits.exceeded("too many files are included", limits.MAX_INCLUDES, span)
        if self._token_count > limits.MAX_TOKENS:
            raise limits.exceeded("too many tokens are included", limits.MAX_TOKENS, span)

    def _too_deep(self, file: File, span: Span) -> P4Error:
        """Only now is a cycle an error, since a file may include itself until a condition fails."""
        entries = [at for at, each in enumerate(self._open_files) if each.identity == file.identity]
        if not entries:
            return limits.exceeded("includes nest too deeply", limits.MAX_INCLUDE_DEPTH, span)
        cycle = " -> ".join(each.source.name for each in (*self._open_files[entries[-1] :], file))
        message = f"these files include each other without end: {cycle}"
        return P4Error.of(
            "include-cycle", message, span, "guard them with `#ifndef` or `#pragma once`"
        )


def _macro_name(directive: str, rest: Tokens, span: Span) -> str:
    if not rest.texts or not lexer.is_word(rest.texts[0]):
        raise bad_directive(f"`#{directive}` needs a macro's name", span)
    return rest.texts[0]


def _request(written: str, is_next: bool, span: Span) -> Request:
    found = _FILE_NAME.match(written)
    if not found:
        raise bad_directive('a file is named as "file" or as <file>', span)
    return Request(found[1] or found[2], found[1] is not None, is_next, span)
