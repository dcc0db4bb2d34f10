"""An editor, as far as `p4interp lsp` can tell: pygls's client, with the server as its process."""

import asyncio
import json
import sys
from collections import defaultdict
from concurrent.futures import Future
from contextlib import asynccontextmanager

from lsprotocol import types
from pygls.lsp.client import LanguageClient

PATIENCE = 120  # Seconds, so that a test fails rather than hangs.


class Editor(LanguageClient):
    def __init__(self):
        super().__init__("tests", "1")
        self.texts, self.versions = {}, defaultdict(int)
        self.published = defaultdict(list)
        self._news = asyncio.Event()

        @self.feature(types.TEXT_DOCUMENT_PUBLISH_DIAGNOSTICS)
        def _(params):
            self.published[params.uri].append(params)
            self._news.set()

    @property
    def pid(self):
        return self._server.pid

    def send_raw(self, body):
        self._server.stdin.write(b"Content-Length: %d\r\n\r\n%s" % (len(body), body))

    def ask_raw(self, method, params):
        """A request that the client itself would refuse to send."""
        answer = self.protocol._request_futures["raw"] = Future()
        request = {"jsonrpc": "2.0", "id": "raw", "method": method, "params": params}
        self.send_raw(json.dumps(request).encode())
        return asyncio.wrap_future(answer)

    def open(self, path, text=None):
        self.texts[path] = path.read_text() if text is None else text
        self.versions[path] += 1
        item = types.TextDocumentItem(path.as_uri(), "p4", self.versions[path], self.texts[path])
        self.text_document_did_open(types.DidOpenTextDocumentParams(item))

    def edit(self, path, text):
        self.texts[path] = text
        self.versions[path] += 1
        document = types.VersionedTextDocumentIdentifier(self.versions[path], path.as_uri())
        change = types.TextDocumentContentChangeWholeDocument(text)
        self.text_document_did_change(types.DidChangeTextDocumentParams(document, [change]))

    def save(self, path):
        path.write_text(self.texts[path])
        self.text_document_did_save(types.DidSaveTextDocumentParams(identifier(path)))

    def close(self, path):
        self.text_document_did_close(types.DidCloseTextDocumentParams(identifier(path)))

    async def diagnostics(self, path, until=lambda _: True):
        """Those of the file's newest version, once they pass the test."""
        while True:
            last = self.published[path.as_uri()][-1:]
            is_new = last and last[0].version in (None, self.versions[path])
            if is_new and until(last[0].diagnostics):
                return list(last[0].diagnostics)
            self._news.clear()
            await asyncio.wait_for(self._news.wait(), PATIENCE)

    def at(self, path, text):
        """The document and the position of the `|` in a piece of its text."""
        before = self.texts[path][: self.texts[path].index(text.replace("|", "")) + text.index("|")]
        *lines, last = before.split("\n")
        position = types.Position(len(lines), len(last.encode("utf-16-le")) // 2)
        return {"text_document": identifier(path), "position": position}

    async def complete(self, path, text):
        params = types.CompletionParams(**self.at(path, text))
        return [item.label for item in await self.text_document_completion_async(params)]


def identifier(path):
    return types.TextDocumentIdentifier(path.as_uri())


@asynccontextmanager
async def started(settings=None, *, initializes=True, cwd=None):
    editor = Editor()
    await editor.start_io(sys.executable, "-P", "-m", "p4interp", "lsp", cwd=cwd)
    errors = asyncio.ensure_future(editor._server.stderr.read())  # A full pipe would block it.
    try:
        if initializes:
            await initialize(editor, settings)
        yield editor
        await asyncio.wait_for(editor.shutdown_async(None), PATIENCE)
        editor.exit(None)
        assert await asyncio.wait_for(editor._server.wait(), PATIENCE) == 0, await errors
    finally:
        if editor._server.returncode is None:
            editor._server.kill()
        editor.errors = (await errors).decode()
        await editor.stop()


async def initialize(editor, settings=None):
    hover = types.HoverClientCapabilities(content_format=[types.MarkupKind.Markdown])
    documents = types.TextDocumentClientCapabilities(hover=hover)
    capabilities = types.ClientCapabilities(text_document=documents)
    await editor.initialize_async(
        types.InitializeParams(capabilities, initialization_options=settings)
    )
    editor.initialized(types.InitializedParams())
