"""From a name to its declaration, and to its other uses."""

from p4interp.frontend.elaboration.index import Symbol
from p4interp.servers.editing.snapshot import Occurrence, Snapshot
from p4interp.support.diagnostics import Source, Span


def definition(snapshot: Snapshot, source: Source, offset: int) -> Span | None:
    """Where the name there is declared. For an `#include`, that is the start of its file."""
    for directive, file in snapshot.included.items():
        if directive.source is source and directive.start <= offset <= directive.end:
            return Span(file, 0, 0)
    occurrence = snapshot.occurrence_at(source, offset)
    return occurrence.symbol.span.spelling if occurrence else None


def references(snapshot: Snapshot, source: Source, offset: int) -> list[Occurrence]:
    """Every occurrence of the name there, its declaration included, in the order of the text."""
    occurrence = snapshot.occurrence_at(source, offset)
    return occurrences_of(occurrence.symbol, snapshot) if occurrence else []


def occurrences_of(symbol: Symbol, snapshot: Snapshot) -> list[Occurrence]:
    """A declaration in a macro's body is one name, however many times the macro is used."""
    written = symbol.name, symbol.span.spelling
    found = {
        each.span: each
        for in_file in snapshot.occurrences.values()
        for each in in_file
        if (each.symbol.name, each.symbol.span.spelling) == written
    }
    return sorted(found.values(), key=lambda each: (each.span.file, each.span.start))
