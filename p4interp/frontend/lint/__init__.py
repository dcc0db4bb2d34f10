"""Warnings about programs that are valid, but probably not what was meant."""

from p4interp import ir
from p4interp.frontend.lint.uninitialised import uninitialised_reads
from p4interp.frontend.lint.unreachable import unreachable_cases, unreachable_states
from p4interp.frontend.lint.unused import unused_declarations
from p4interp.frontend.syntax import ast
from p4interp.ir.walk import declarations
from p4interp.support.diagnostics import Diagnostic

__all__ = ["lint"]


def lint(tree: ast.Program, program: ir.Program) -> list[Diagnostic]:
    """What folding erases is looked for in the tree, and what needs types in the IR."""
    instances = [*declarations(program), *program.unused_blocks]
    found = [
        *unused_declarations(tree),
        *unreachable_states(tree),
        *unreachable_cases(instances),
        *uninitialised_reads(instances),
    ]
    # Each instance of a block has its own copy of the code, and so of the warning.
    unique = {(each.span, each.code): each for each in found if each.span}
    places = sorted(unique, key=lambda key: (key[0].file, key[0].start))
    return [unique[span, code] for span, code in places if not span.source.is_library]
