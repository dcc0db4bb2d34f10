"""Additions to P4. Each is defined by its translation into the standard language."""

from p4interp.frontend.syntax import ast

__all__ = ["desugar"]


def desugar(program: ast.Program) -> ast.Program:
    """Rewrites a tree, in place, as standard P4. Raises `P4Error` if it misuses an extension."""
    if any(
        isinstance(each, ast.Record) and each.keyword == "union" for each in program.declarations
    ):
        from p4interp.frontend.extensions.unions import desugar_unions

        desugar_unions(program)
    return program
