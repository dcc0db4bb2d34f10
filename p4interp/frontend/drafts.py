"""Reads a program that is being typed, and keeps as much of its tree as can be saved."""

from typing import NamedTuple

from p4interp.frontend import p4_14
from p4interp.frontend.p4_14.recognition import is_p4_14
from p4interp.frontend.preprocessor import Preprocessor
from p4interp.frontend.syntax import ParseOptions, ast
from p4interp.frontend.syntax.parser.declarations import ProgramParser
from p4interp.frontend.syntax.parser.recovery import with_matching_braces
from p4interp.support.diagnostics import Diagnostic, P4Error, Source, Span


class Draft(NamedTuple):
    tree: ast.Program  # Whole, unless there are errors.
    errors: list[Diagnostic]  # Those that `parse` would raise.
    preprocessor: Preprocessor  # It knows the files and the macros.


def parse_draft(source: Source, options: ParseOptions) -> Draft:
    preprocessor = Preprocessor(options, goes_on=True)
    try:
        preprocessor.run(source)
    except P4Error as error:
        preprocessor.errors += error.diagnostics
    tokens, errors = preprocessor.output, preprocessor.errors[:1]
    length = len(source.text.rstrip())
    end = Span(source, length, length)
    declarations: list[ast.Declaration] = []
    if not errors:
        declarations, errors = _read(ProgramParser(tokens, end), options)
    if errors and is_p4_14(tokens.texts):
        return _translated(source, options, preprocessor)
    if errors and errors[0].code != "limit-exceeded":
        parser = ProgramParser(with_matching_braces(tokens, end), end, is_draft=True)
        declarations, _ = _read(parser, options)
    tree = ast.Program(declarations, preprocessor.warnings, [], Span(source, 0, length))
    return Draft(tree, errors, preprocessor)


def _translated(source: Source, options: ParseOptions, preprocessor: Preprocessor) -> Draft:
    """Nothing is saved of a P4_14 program that has a mistake."""
    try:
        return Draft(p4_14.parse(source, options).translate(), [], preprocessor)
    except P4Error as error:
        empty = ast.Program([], [], [], Span(source, 0, 0))
        return Draft(empty, list(error.diagnostics), preprocessor)


def _read(
    parser: ProgramParser, options: ParseOptions
) -> tuple[list[ast.Declaration], list[Diagnostic]]:
    declarations = []
    try:
        for _, declaration in parser.declarations(options.extensions):
            declarations.append(declaration)
    except P4Error as error:
        return declarations, list(error.diagnostics)
    return declarations, []
