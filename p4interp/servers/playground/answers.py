"""Diagnostics for the page, with the text of the files that they point into."""

from collections.abc import Iterable

from p4interp.explain.trace.steps import source_as_json
from p4interp.servers.playground.limits import MAX_FINDINGS
from p4interp.servers.playground.requests import Json
from p4interp.support.diagnostics import Diagnostic, Source, Span


class Files:
    """Collects the files that an answer speaks of. The page has the text of the `known` ones."""

    def __init__(self, *known: Source) -> None:
        self._known = {source.name for source in known}
        self.texts: dict[str, str] = {}

    def place(self, span: Span | None) -> Json | None:
        if span is None or not span.source.text:
            return None
        if span.file not in self._known:
            self.texts[span.file] = span.source.text
        return source_as_json(span)

    def finding(self, diagnostic: Diagnostic) -> Json:
        labels = diagnostic.labels
        return {
            "severity": diagnostic.severity,
            "code": diagnostic.code,
            "message": diagnostic.message,
            "hint": diagnostic.hint,
            "place": self.place(diagnostic.span),
            "labels": [{"message": text, "place": self.place(span)} for span, text in labels],
        }

    def answer(self, diagnostics: Iterable[Diagnostic], **more: object) -> Json:
        distinct = sorted(dict.fromkeys(diagnostics), key=lambda each: each.severity != "error")
        findings = [self.finding(each) for each in distinct[:MAX_FINDINGS]]
        return {"findings": findings, "files": self.texts, **more}
