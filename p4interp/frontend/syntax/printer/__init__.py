"""Prints a syntax tree as P4 that parses to the same tree."""

from p4interp.frontend.syntax import ast
from p4interp.frontend.syntax.printer.declarations import Printer
from p4interp.frontend.syntax.printer.expressions import Phrase, phrase

__all__ = ["show"]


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
