"""Reading a program that asks, by a macro, which target it is compiled for, when nobody has said.

Such a program starts with `#if __TARGET_TOFINO__ == 1`, before any include file could define that.
"""

from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from pathlib import Path

from p4interp.frontend.syntax import ast
from p4interp.frontend.syntax.options import ParseOptions
from p4interp.frontend.syntax.program import parse
from p4interp.support.diagnostics import P4Error, Source

# Each target's macros, with the folder of its include files, the likeliest first.
Defaults = Callable[[], Iterable[tuple[Mapping[str, str], Path]]]


def parse_with_defaults(source: Source, options: ParseOptions, defaults: Defaults) -> ast.Program:
    """If a condition took one of a target's macros as zero, it tries again with that target's.

    A program that came out as one for another architecture stays so.
    """
    undefined: set[str] = set()
    outcome: ast.Program | P4Error
    try:
        outcome = parse(source, options._replace(on_undefined=undefined.add))
    except P4Error as error:
        outcome = error
    for macros, folder in defaults() if undefined else ():
        if undefined & macros.keys() and not _is_for_another(outcome, folder):
            with suppress(P4Error):
                return parse(source, options._replace(defines={**macros, **options.defines}))
    if isinstance(outcome, P4Error):
        raise outcome
    return outcome


def _is_for_another(outcome: ast.Program | P4Error, folder: Path) -> bool:
    return isinstance(outcome, ast.Program) and any(
        each.keyword == "package" and not Path(each.span.file).is_relative_to(folder)
        for each in outcome.declarations
        if isinstance(each, ast.BlockType)
    )
