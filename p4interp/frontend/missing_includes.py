"""Names the include file that declares what a program uses and lacks."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import lru_cache
from pathlib import Path

from p4interp.frontend.syntax import ParseOptions, ast, parse
from p4interp.frontend.syntax.walk import name_of
from p4interp.support.diagnostics import Diagnostic, P4Error, Source, Span
from p4interp.support.diagnostics.fixes import Edit, Fix

_CODES = ("unknown-name", "unknown-type")
_CORE = "core.p4"


def with_include_hints(error: P4Error, tree: ast.Program, folders: Sequence[Path]) -> P4Error:
    """Of the files in `folders`, the one that declares most of the unknown names is advised."""
    unknown = {_unknown_name(each) for each in error.diagnostics} - {None}
    if not unknown or _has_architecture(tree):
        return error
    files = sorted({path.name for folder in folders for path in folder.glob("*.p4")})
    declared = {file: _names_in(file, tuple(folders)) for file in files}
    best = max(files, key=lambda file: (len(unknown & declared[file]), file == _CORE))
    rivals = [file for file in files if unknown & declared[file] == unknown & declared[best]]
    hint = Fix.of(
        f"it is declared in {best}: add `#include <{best}>`",
        Edit(_place_for_include(tree), f"#include <{best}>\n"),
    )
    advice = hint if len(rivals) == 1 or best == _CORE else _choice_between(rivals)
    return P4Error(
        *(
            replace(each, hint=advice) if _unknown_name(each) in declared[best] else each
            for each in error.diagnostics
        )
    )


def _choice_between(files: list[str]) -> str:
    return f"include the file of your architecture: it is declared in {', '.join(files)}"


def _unknown_name(diagnostic: Diagnostic) -> str | None:
    is_unknown = diagnostic.code in _CODES and not diagnostic.labels
    return diagnostic.span.spelling.text if is_unknown and diagnostic.span else None


def _has_architecture(tree: ast.Program) -> bool:
    """A second architecture's file would clash with the first."""
    types = (each for each in tree.declarations if isinstance(each, ast.BlockType))
    return any(each.keyword == "package" and each.span.source.is_library for each in types)


def _place_for_include(tree: ast.Program) -> Span:
    """After core.p4, if the program's own file includes it, and otherwise at the top."""
    source = tree.source
    core = source.text.find(f"<{_CORE}>")
    offset = source.text.find("\n", core) + 1 if core >= 0 else 0
    return Span(source, offset, offset)


@lru_cache(maxsize=32)
def _names_in(file: str, folders: tuple[Path, ...]) -> frozenset[str]:
    try:
        tree = parse(Source("<search>", f"#include <{file}>"), ParseOptions(library_dirs=folders))
    except P4Error:
        return frozenset()
    return frozenset(name.text for name in _declared(tree))


def _declared(tree: ast.Program) -> Iterator[ast.Name]:
    for declaration in tree.declarations:
        if isinstance(declaration, ast.MatchKinds):
            yield from declaration.members
        elif name := name_of(declaration):
            yield name
