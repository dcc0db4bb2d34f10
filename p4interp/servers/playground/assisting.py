"""Completion and hover. The answers are the language server's."""

from p4interp.explain.trace.steps import source_as_json
from p4interp.servers import editing
from p4interp.servers.playground.requests import Cursor, Json


def complete(request: Cursor) -> Json:
    found = editing.completions(_snapshot(request), request.source, request.offset)
    return {"findings": [], "completions": [each._asdict() for each in found]}


def hover(request: Cursor) -> Json:
    snapshot = _snapshot(request)
    source = snapshot.version_of(request.source) or request.source
    found = editing.hover(snapshot, source, request.offset)
    if found is None:
        return {"findings": []}
    return {"findings": [], "markdown": found.as_markdown(), "place": source_as_json(found.span)}


def _snapshot(request: Cursor) -> editing.Snapshot:
    source, options = request.program
    return editing.take_snapshot(source, options, options.buffers)
