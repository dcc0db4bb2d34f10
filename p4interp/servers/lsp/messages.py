"""Our places, edits and diagnostics in the terms of the protocol."""

from collections import defaultdict
from collections.abc import Iterable

from lsprotocol import types
from pygls import uris

from p4interp.servers import editing
from p4interp.servers.editing.descriptions import Kind
from p4interp.servers.editing.snapshot import real_path
from p4interp.support.diagnostics import Diagnostic, Source, Span
from p4interp.support.diagnostics.fixes import Edit

_Item, _Symbol = types.CompletionItemKind, types.SymbolKind
_KINDS: dict[Kind, tuple[types.CompletionItemKind, types.SymbolKind]] = {
    "action": (_Item.Function, _Symbol.Function),
    "annotation": (_Item.Keyword, _Symbol.Key),
    "block": (_Item.Class, _Symbol.Class),
    "constant": (_Item.Constant, _Symbol.Constant),
    "enum": (_Item.Enum, _Symbol.Enum),
    "extern": (_Item.Interface, _Symbol.Interface),
    "field": (_Item.Field, _Symbol.Field),
    "file": (_Item.File, _Symbol.File),
    "function": (_Item.Function, _Symbol.Function),
    "instance": (_Item.Variable, _Symbol.Object),
    "keyword": (_Item.Keyword, _Symbol.Key),
    "macro": (_Item.Constant, _Symbol.Constant),
    "member": (_Item.EnumMember, _Symbol.EnumMember),
    "method": (_Item.Method, _Symbol.Method),
    "parameter": (_Item.Variable, _Symbol.Variable),
    "property": (_Item.Property, _Symbol.Property),
    "record": (_Item.Struct, _Symbol.Struct),
    "state": (_Item.Event, _Symbol.Event),
    "table": (_Item.Module, _Symbol.Array),
    "type": (_Item.TypeParameter, _Symbol.TypeParameter),
    "variable": (_Item.Variable, _Symbol.Variable),
}
_SEVERITIES = {"error": types.DiagnosticSeverity.Error, "warning": types.DiagnosticSeverity.Warning}
_DEAD_CODE = ("unused", "unreachable-state", "unreachable-case", "unreachable-entry")
# For each way of counting columns: the encoding, and the bytes in one of its units.
_UNITS = {"utf-8": ("utf-8", 1), "utf-16": ("utf-16-le", 2), "utf-32": ("utf-32-le", 4)}


def file_name(uri: str) -> str:
    """A buffer that is not a file goes by its URI."""
    try:
        name = uris.to_fs_path(uri) or uri
    except ValueError:
        name = uri
    return name.encode(errors="replace").decode().replace("\0", "?")  # No path can hold those.


class Translator:
    def __init__(self) -> None:
        self.encoding = "utf-16"
        # The editor's own name for each open file, which may lead there through a link.
        self.uris: dict[str, str] = {}

    def uri(self, name: str) -> str:
        path = real_path(name)
        return self.uris.get(path) or uris.from_fs_path(path) or name

    def offset(self, source: Source, position: types.Position) -> int:
        """A position past the end of a line, or of the text, stands for that end."""
        if position.line + 1 >= len(source.line_starts):
            return len(source.text)
        codec, size = _UNITS[self.encoding]
        line = source.line_text(position.line + 1).encode(codec, "replace")
        before = line[: position.character * size].decode(codec, "ignore")
        return source.line_starts[position.line] + len(before)

    def position(self, source: Source, offset: int) -> types.Position:
        line, column = source.position(offset)
        codec, size = _UNITS[self.encoding]
        before = source.line_text(line)[: column - 1]
        return types.Position(line - 1, len(before.encode(codec, "replace")) // size)

    def range(self, span: Span) -> types.Range:
        source, start, end = span
        return types.Range(self.position(source, start), self.position(source, end))

    def location(self, span: Span) -> types.Location:
        return types.Location(self.uri(span.file), self.range(span))

    def diagnostic(self, diagnostic: Diagnostic) -> types.Diagnostic:
        assert diagnostic.span is not None
        related = [
            types.DiagnosticRelatedInformation(self.location(span), message)
            for span, message in diagnostic.labels
            if span.source.text
        ]
        return types.Diagnostic(
            self.range(diagnostic.span),
            "\n".join(filter(None, [diagnostic.message, diagnostic.hint])),
            _SEVERITIES[diagnostic.severity],
            code=diagnostic.code,
            source="p4interp",
            tags=[types.DiagnosticTag.Unnecessary] if diagnostic.code in _DEAD_CODE else None,
            related_information=related or None,
        )

    def edit(self, edits: Iterable[Edit]) -> types.WorkspaceEdit:
        """Two programs that include one file may ask for the same edit."""
        distinct = {(self.uri(span.file), span.start): Edit(span, text) for span, text in edits}
        changes: dict[str, list[types.TextEdit]] = defaultdict(list)
        for (uri, _), (span, text) in distinct.items():
            changes[uri].append(types.TextEdit(self.range(span), text))
        return types.WorkspaceEdit(changes=dict(changes))

    def symbol(self, section: editing.Section) -> types.DocumentSymbol:
        return types.DocumentSymbol(
            section.name,
            _KINDS[section.kind][1],
            self.range(section.span),
            self.range(section.name_span),
            detail=section.head or None,
            children=list(map(self.symbol, section.children)),
        )


def completion_item(rank: int, completion: editing.Completion) -> types.CompletionItem:
    name, kind, detail = completion
    return types.CompletionItem(
        name, kind=_KINDS[kind][0], detail=detail or None, sort_text=f"{rank:05}"
    )
