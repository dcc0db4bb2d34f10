"""Warnings about programs that are valid, but probably not what was meant."""

from p4interp import ir
from p4interp.frontend.elaboration import Index
from p4interp.frontend.lint import slips
from p4interp.frontend.lint.restrictions import broken_restrictions
from p4interp.frontend.lint.silencing import without_silenced
from p4interp.frontend.lint.unemitted import unemitted_headers
from p4interp.frontend.lint.uninitialised import uninitialised_reads
from p4interp.frontend.lint.unreachable import unreachable_code
from p4interp.frontend.lint.unused import unused_declarations
from p4interp.frontend.lint.usage import Usage
from p4interp.frontend.syntax import ast
from p4interp.frontend.syntax.walk import outline
from p4interp.support.diagnostics import Diagnostic

__all__ = ["lint"]


def lint(
    tree: ast.Program, program: ir.Program, index: Index, restrictions: ir.Restrictions
) -> list[Diagnostic]:
    """All the warnings, the type checker's included, in the order of the text.

    What folding erases is looked for in the tree, and what needs types in the IR.
    """
    own = [each for each in tree.declarations if not each.span.source.is_library]
    written = [node for declaration in own for node in outline(declaration)]
    usage = Usage(program)
    instances = [*usage.nodes, *program.unused_blocks]
    found = [
        *program.warnings,
        *unused_declarations(written, set(own), index),
        *slips.in_text(written),
        *slips.in_code(usage),
        *unreachable_code(instances),
        *uninitialised_reads(instances),
        *unemitted_headers(usage),
        *broken_restrictions(written, usage, restrictions),
    ]
    # Each instance of a block has its own copy of the code, and so of the warning.
    unique = {(each.span, each.code): each for each in reversed(found) if each.span}
    order = sorted(unique, key=lambda key: (key[0].file, key[0].start))
    warnings = [unique[span, code] for span, code in order if not span.source.is_library]
    return without_silenced(warnings, written)
