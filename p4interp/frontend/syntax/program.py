"""Runs the preprocessor and the parser over a program."""

from bisect import bisect_left
from operator import itemgetter

from p4interp.frontend import preprocessor as cpp  # As a module, because it imports the lexer.
from p4interp.frontend.syntax import ast
from p4interp.frontend.syntax.options import EXTENSIONS, ParseOptions
from p4interp.frontend.syntax.parser.declarations import ProgramParser
from p4interp.support.diagnostics import InputError, Source, Span
from p4interp.support.diagnostics.suggest import suggest
from p4interp.support.recursion import deep_recursion


@deep_recursion
def parse(source: Source, options: ParseOptions | None = None) -> ast.Program:
    """The tree of a program and all that it includes. Raises `P4Error` if it has mistakes."""
    options = options or ParseOptions()
    for name in options.extensions:
        if name not in EXTENSIONS:
            hint = suggest(name, EXTENSIONS, "extensions")
            raise InputError.of("unknown-extension", f"there is no extension `{name}`", hint=hint)
    preprocessor = cpp.Preprocessor(options)
    end = len(source.text.rstrip())
    parser = ProgramParser(preprocessor.run(source), Span(source, end, end))
    parsed = list(parser.declarations(options.extensions))
    includes = [
        ast.LibraryInclude(bisect_left(parsed, position, key=itemgetter(0)), lines)
        for position, lines in preprocessor.library_includes
    ]
    declarations = [declaration for _, declaration in parsed]
    return ast.Program(declarations, preprocessor.warnings, includes, Span(source, 0, end))
