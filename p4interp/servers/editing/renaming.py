"""Giving a declaration another name, everywhere, without changing what the program means."""

from collections import Counter

from p4interp.frontend.syntax.parser.cursor import is_name
from p4interp.servers.editing.navigation import occurrences_of
from p4interp.servers.editing.snapshot import Occurrence, Snapshot, take_snapshot
from p4interp.support.diagnostics import P4Error, Source, Span
from p4interp.support.diagnostics.fixes import Edit, edited


def renamed_span(snapshot: Snapshot, source: Source, offset: int) -> Span:
    """The name at a place. Raises `P4Error`, with the reason, if it cannot be renamed."""
    return _renamable(snapshot, source, offset)[0].span


def rename(snapshot: Snapshot, source: Source, offset: int, name: str) -> list[Edit]:
    """Raises `P4Error` unless the edited program checks, and each name still means the same."""
    if not is_name(name):
        raise _refusal(f"`{name}` cannot be a name in P4")
    _, occurrences = _renamable(snapshot, source, offset)
    edits = [Edit(each.span, name) for each in occurrences]
    buffers = {path: edited(each, edits) for path, each in snapshot.sources.items()}
    after = take_snapshot(edited(snapshot.root, edits), snapshot.options, buffers)
    if errors := [each for each in after.diagnostics if each.severity == "error"]:
        raise _refusal(f"with that name, {errors[0].message}")
    if _uses_per_symbol(after) != _uses_per_symbol(snapshot):
        raise _refusal(f"`{name}` would hide another declaration, or be hidden by one")
    return edits


def _renamable(
    snapshot: Snapshot, source: Source, offset: int
) -> tuple[Occurrence, list[Occurrence]]:
    chosen = snapshot.occurrence_at(source, offset)
    if chosen is None:
        raise _refusal("there is no declared name here")
    name, declared = chosen.symbol.name, chosen.symbol.span.spelling
    if declared.source.is_library or declared.source not in snapshot.sources.values():
        raise _refusal(f"`{name}` is not declared in the program's own files")
    if snapshot.root.is_p4_14:
        raise _refusal("names can be changed only in P4_16")
    if name == "main":
        raise _refusal("the architecture looks for `main` by that name")
    if snapshot.program is None:
        raise _refusal("mend the program's errors first, since they may hide uses of the name")
    occurrences = occurrences_of(chosen.symbol, snapshot)
    for each in occurrences:
        if each.span.source.is_library:
            raise _refusal(f"`{name}` is used in {each.span.file}, which is not the program's own")
        if not each.is_spelt_out:
            raise _refusal(f"a macro puts `{name}` together from parts, at {each.span}")
    return chosen, occurrences


def _uses_per_symbol(snapshot: Snapshot) -> list[int]:
    """In the order of the declarations, which a renaming keeps."""
    uses = Counter(snapshot.index.uses.values())
    return [uses[symbol] for symbol in snapshot.index.meanings]


def _refusal(reason: str) -> P4Error:
    return P4Error.of("cannot-rename", reason)
