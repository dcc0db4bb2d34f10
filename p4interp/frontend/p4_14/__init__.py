"""P4_14, which is read by translating it to P4_16 for V1Model. See docs/p4_14.md."""

from typing import NamedTuple

from p4interp.frontend.p4_14 import printing, recognition, tree
from p4interp.frontend.p4_14.grammar.declarations import ProgramParser
from p4interp.frontend.p4_14.translation.library import PRELUDE, Library
from p4interp.frontend.p4_14.translation.program import translate
from p4interp.frontend.preprocessor import Preprocessor
from p4interp.frontend.syntax import ParseOptions, ast
from p4interp.frontend.syntax import parse as parse_p4_16
from p4interp.frontend.syntax.lexer import Tokens
from p4interp.support.diagnostics import Diagnostic, P4Error, Source, Span

__all__ = ["Program", "parse", "parse_if_recognised"]


class Program(NamedTuple):
    """A P4_14 program that has parsed."""

    declarations: list[tree.Declaration]
    tokens: Tokens
    warnings: list[Diagnostic]  # From the preprocessor.
    options: ParseOptions
    span: Span

    def translate(self, *, is_printed: bool = False) -> ast.Program:
        """Its spans are those of the P4_14 text. Raises `P4Error` if the program has mistakes."""
        ours = ParseOptions(library_dirs=self.options.library_dirs)
        library = Library(parse_p4_16(Source("<built-in>", PRELUDE), ours))
        try:
            return translate(
                self.declarations, library, self.warnings, self.span, is_printed=is_printed
            )
        except RecursionError:
            message = "this program is nested too deeply to be translated"
            raise P4Error.of("limit-exceeded", message, self.span._replace(end=0)) from None

    def as_written(self) -> str:
        """With its macros expanded and its includes in place."""
        return printing.lay_out(self.tokens)

    def as_p4_16(self) -> tuple[str, list[Diagnostic]]:
        """The text, and the warnings of the translation."""
        translated = self.translate(is_printed=True)
        return printing.show(translated), translated.warnings


def parse(source: Source, options: ParseOptions) -> Program:
    """Raises `P4Error` if the program has a mistake of syntax, or is for Tofino."""
    return _parse(source, options, *_preprocess(source, options))


def parse_if_recognised(source: Source, options: ParseOptions) -> Program | None:
    """For a program that does not parse as P4_16. None if it does not look like P4_14 either."""
    try:
        tokens, warnings = _preprocess(source, options)
    except P4Error as error:
        if error.diagnostics[0].code == recognition.TOFINO_DIALECT:
            raise
        return None
    return _parse(source, options, tokens, warnings) if recognition.is_p4_14(tokens.texts) else None


def _preprocess(source: Source, options: ParseOptions) -> tuple[Tokens, list[Diagnostic]]:
    preprocessor = Preprocessor(options)
    try:
        return preprocessor.run(source), preprocessor.warnings
    except P4Error as error:
        recognition.refuse_tofino_include(error.diagnostics[0])
        raise


def _parse(
    source: Source, options: ParseOptions, tokens: Tokens, warnings: list[Diagnostic]
) -> Program:
    for each in {source, *(span.source for span in tokens.spans)}:
        each.is_p4_14 = not each.is_library
    recognition.refuse_tofino_blackboxes(tokens)
    end = len(source.text.rstrip())
    declarations = ProgramParser(tokens, Span(source, end, end)).declarations()
    recognition.refuse_tofino_names(tokens, declarations)
    return Program(declarations, tokens, warnings, options, Span(source, 0, end))
