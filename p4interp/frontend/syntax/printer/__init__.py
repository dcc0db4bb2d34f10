"""Prints a syntax tree as P4 that parses to the same tree."""

from p4interp.frontend.syntax import ast
from p4interp.frontend.syntax.printer.declarations import Printer
from p4interp.frontend.syntax.printer.expressions import Phrase, phrase
from p4interp.support.recursion import deep_recursion

__all__ = ["show"]


@deep_recursion
def show(node: Phrase | ast.Statement | ast.Declaration | ast.Program) -> str:
    if isinstance(node, Phrase):
        return phrase(node)
    printer = Printer()
    if isinstance(node, ast.Program):
        printer.program(node)
    elif isinstance(node, ast.Statement):
        printer.statement(node)
    else:
        printer.declaration(node)
    return printer.text()
