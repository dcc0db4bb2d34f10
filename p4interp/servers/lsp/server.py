"""A handler for each message of the Language Server Protocol that we answer."""

import gc
import os
import sys
from collections.abc import Iterator
from importlib.metadata import version
from typing import Any, NamedTuple

from lsprotocol import types
from pygls.exceptions import JsonRpcException
from pygls.lsp.server import LanguageServer
from pygls.protocol import LanguageServerProtocol

from p4interp.servers import editing
from p4interp.servers.editing.snapshot import real_path
from p4interp.servers.lsp.messages import Translator, completion_item, file_name
from p4interp.servers.lsp.session import Session
from p4interp.support.diagnostics import Diagnostic, P4Error, Source
from p4interp.support.reading import text_source

# How long the thread that checks programs may keep an answer waiting.
_THREAD_SWITCH_SECONDS = 0.001


class _Cursor(NamedTuple):
    snapshot: editing.Snapshot
    source: Source
    offset: int


class _Protocol(LanguageServerProtocol):
    def structure_message(self, data: dict[str, Any]) -> Any:
        """pygls would leave a malformed request without an answer, and the editor waiting."""
        try:
            return super().structure_message(data)
        except JsonRpcException as error:
            if isinstance(data.get("id"), int | str) and "method" in data:
                self._send_response(data["id"], error=error.to_response_error())
            raise

    def handle_message(self, message: Any) -> None:
        """pygls would keep the future of each notification for good, and so grow with each edit."""
        super().handle_message(message)
        for key in [key for key, future in self._request_futures.items() if future.done()]:
            del self._request_futures[key]


class _Server(LanguageServer):
    def __init__(self) -> None:
        super().__init__(
            "p4interp",
            version("p4interp"),
            text_document_sync_kind=types.TextDocumentSyncKind.Full,
            protocol_cls=_Protocol,
        )
        self.translator = Translator()
        self.session = Session(self._publish)
        self.versions: dict[str, int] = {}
        self.checks_on_save = True
        self.shows_markdown = False
        self.was_shut_down = False

    def report_server_error(self, error: Exception, source: object) -> None:
        """A faulty message is not worth a window of its own."""
        print(f"p4interp lsp: {error}", file=sys.stderr)

    def _publish(self, path: str, diagnostics: list[Diagnostic]) -> None:
        found = list(map(self.translator.diagnostic, diagnostics))
        uri = self.translator.uri(path)
        self.text_document_publish_diagnostics(
            types.PublishDiagnosticsParams(uri, found, self.versions.get(path))
        )

    def put(self, uri: str, number: int, text: str) -> None:
        path = _path(uri)
        self.translator.uris[path], self.versions[path] = uri, number
        self.session.put(path, text_source(file_name(uri), text))

    async def document(self, uri: str) -> tuple[editing.Snapshot, Source] | None:
        snapshot = await self.session.snapshot_of(_path(uri))
        source = snapshot.sources.get(_path(uri)) if snapshot else None
        return (snapshot, source) if snapshot and source else None

    async def cursor(
        self, document: types.TextDocumentIdentifier, position: types.Position
    ) -> _Cursor | None:
        found = await self.document(document.uri)
        return found and _Cursor(*found, self.translator.offset(found[1], position))

    def in_each_program(self, cursor: _Cursor) -> Iterator[_Cursor]:
        """The cursor, and its name's declaration in each other open program that includes it."""
        yield cursor
        if declared := editing.definition(*cursor):
            for other in (each.snapshot for each in self.session.workspace.programs.values()):
                source = other.version_of(declared.source)
                if source and other is not cursor.snapshot:
                    yield _Cursor(other, source, declared.start)


server = _Server()


def serve() -> int:
    """Returns the exit status that the protocol asks for."""
    sys.setswitchinterval(_THREAD_SWITCH_SECONDS)
    gc.freeze()  # What has been imported need not be searched for garbage.
    # The protocol gets standard output to itself, so a stray `print` cannot corrupt it.
    channel = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
    try:
        server.start_io(stdout=channel)
    finally:
        server.session.stop()
    return 0 if server.was_shut_down else 1


def _path(uri: str) -> str:
    return real_path(file_name(uri))


def _refusal(error: P4Error) -> JsonRpcException:
    return JsonRpcException(error.diagnostics[0].message, types.LSPErrorCodes.RequestFailed)


# The life of a session and of its documents


@server.feature(types.INITIALIZE)
def initialize(params: types.InitializeParams) -> None:
    encoding = server.workspace.position_encoding or types.PositionEncodingKind.Utf16
    server.translator.encoding = types.PositionEncodingKind(encoding).value
    settings, documents = params.initialization_options, params.capabilities.text_document
    server.checks_on_save = (
        not isinstance(settings, dict) or settings.get("checkOnSave") is not False
    )
    formats = documents.hover.content_format if documents and documents.hover else None
    server.shows_markdown = types.MarkupKind.Markdown in (formats or ())


@server.feature(types.SHUTDOWN)
def shutdown(_: None) -> None:
    server.was_shut_down = True


@server.feature(types.TEXT_DOCUMENT_DID_OPEN)
def did_open(params: types.DidOpenTextDocumentParams) -> None:
    document = params.text_document
    server.put(document.uri, document.version, document.text)
    server.session.refresh(searches=True)


@server.feature(types.TEXT_DOCUMENT_DID_CHANGE)
def did_change(params: types.DidChangeTextDocumentParams) -> None:
    document = params.text_document
    if _path(document.uri) in server.session.buffers and params.content_changes:
        server.put(document.uri, document.version, params.content_changes[-1].text)


@server.feature(types.TEXT_DOCUMENT_DID_SAVE)
async def did_save(params: types.DidSaveTextDocumentParams) -> None:
    server.session.refresh(searches=True)
    if server.checks_on_save:
        await server.session.start_checkers(_path(params.text_document.uri))


@server.feature(types.TEXT_DOCUMENT_DID_CLOSE)
async def did_close(params: types.DidCloseTextDocumentParams) -> None:
    path = _path(params.text_document.uri)
    server.versions.pop(path, None)
    server.session.close(path)
    await server.session.snapshot_of(path)  # Its diagnostics are cleared under the editor's name.
    if path not in server.session.buffers:
        server.translator.uris.pop(path, None)


@server.feature(types.WORKSPACE_DID_CHANGE_WATCHED_FILES)
def did_change_watched_files(_: types.DidChangeWatchedFilesParams) -> None:
    server.session.refresh(searches=True)


# Questions


@server.feature(
    types.TEXT_DOCUMENT_COMPLETION, types.CompletionOptions(trigger_characters=[".", "@"])
)
async def completion(params: types.CompletionParams) -> list[types.CompletionItem]:
    path = _path(params.text_document.uri)
    source = server.session.buffers.get(path)
    snapshot = await server.session.recent_snapshot_of(path)
    if snapshot is None or source is None:
        return []
    found = editing.completions(snapshot, source, server.translator.offset(source, params.position))
    return [completion_item(rank, each) for rank, each in enumerate(found)]


@server.feature(types.TEXT_DOCUMENT_HOVER)
async def hover(params: types.HoverParams) -> types.Hover | None:
    cursor = await server.cursor(params.text_document, params.position)
    found = editing.hover(*cursor) if cursor else None
    if found is None:
        return None
    if server.shows_markdown:
        content = types.MarkupContent(types.MarkupKind.Markdown, found.as_markdown())
    else:
        content = types.MarkupContent(types.MarkupKind.PlainText, found.as_text())
    return types.Hover(content, server.translator.range(found.span))


@server.feature(types.TEXT_DOCUMENT_DEFINITION)
async def definition(params: types.DefinitionParams) -> types.Location | None:
    cursor = await server.cursor(params.text_document, params.position)
    span = editing.definition(*cursor) if cursor else None
    is_in_a_file = cursor and span and cursor.snapshot.version_of(span.source)
    return server.translator.location(span) if span and is_in_a_file else None


@server.feature(types.TEXT_DOCUMENT_REFERENCES)
async def references(params: types.ReferenceParams) -> list[types.Location]:
    cursor = await server.cursor(params.text_document, params.position)
    found = {
        (real_path(each.span.file), each.span.start): each.span
        for place in (server.in_each_program(cursor) if cursor else ())
        for each in editing.references(*place)
        if params.context.include_declaration or not each.is_declaration
    }
    return list(map(server.translator.location, found.values()))


@server.feature(types.TEXT_DOCUMENT_DOCUMENT_HIGHLIGHT)
async def highlights(params: types.DocumentHighlightParams) -> list[types.DocumentHighlight]:
    cursor = await server.cursor(params.text_document, params.position)
    if cursor is None:
        return []
    spans = (each.span for each in editing.references(*cursor) if each.span.source is cursor.source)
    return [types.DocumentHighlight(server.translator.range(span)) for span in spans]


@server.feature(types.TEXT_DOCUMENT_DOCUMENT_SYMBOL)
async def outline(params: types.DocumentSymbolParams) -> list[types.DocumentSymbol]:
    found = await server.document(params.text_document.uri)
    return list(map(server.translator.symbol, editing.outline(*found))) if found else []


# Changes to the text


@server.feature(types.TEXT_DOCUMENT_PREPARE_RENAME)
async def prepare_rename(params: types.PrepareRenameParams) -> types.Range | None:
    cursor = await server.cursor(params.text_document, params.position)
    try:
        return cursor and server.translator.range(editing.renamed_span(*cursor))
    except P4Error as error:
        raise _refusal(error) from None


@server.feature(types.TEXT_DOCUMENT_RENAME)
async def rename(params: types.RenameParams) -> types.WorkspaceEdit | None:
    cursor = await server.cursor(params.text_document, params.position)
    if cursor is None:
        return None
    try:
        places = server.in_each_program(cursor)
        edits = [edit for place in places for edit in editing.rename(*place, params.new_name)]
    except P4Error as error:
        raise _refusal(error) from None
    return server.translator.edit(edits)


@server.feature(
    types.TEXT_DOCUMENT_CODE_ACTION,
    types.CodeActionOptions(code_action_kinds=[types.CodeActionKind.QuickFix]),
)
async def quick_fixes(params: types.CodeActionParams) -> list[types.CodeAction]:
    path, lines = _path(params.text_document.uri), params.range
    await server.session.snapshot_of(path)
    actions = []
    for diagnostic in server.session.diagnostics.get(path, ()):
        shown = server.translator.diagnostic(diagnostic)
        is_near = (
            shown.range.start.line <= lines.end.line and lines.start.line <= shown.range.end.line
        )
        if is_near and (fix := editing.quick_fix(diagnostic)):
            edit, kind = server.translator.edit(fix.edits), types.CodeActionKind.QuickFix
            actions.append(types.CodeAction(fix.title, kind, [shown], edit=edit))
    return actions
