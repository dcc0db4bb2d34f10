"""Diagnostics in SARIF 2.1.0, which code-scanning tools read."""

import os
from pathlib import Path
from urllib.parse import quote

from p4interp.support.diagnostics.diagnostic import Diagnostic
from p4interp.support.diagnostics.source import Span

Json = dict[str, object]


def as_result(diagnostic: Diagnostic, file: str) -> Json:
    """`file` is the place of a diagnostic that has no span."""
    text = diagnostic.message + (f"\nHint: {diagnostic.hint}" if diagnostic.hint else "")
    place = _location(diagnostic.span) if diagnostic.span else _artifact(file)
    return {
        "ruleId": diagnostic.code,
        "level": diagnostic.severity,
        "message": {"text": text},
        "locations": [{"physicalLocation": place}],
        "relatedLocations": [
            {"id": number, "physicalLocation": _location(span), "message": {"text": message}}
            for number, (span, message) in enumerate(diagnostic.labels)
        ],
    }


def as_log(results: list[Json], version: str) -> Json:
    rules = [{"id": code} for code in sorted({str(result["ruleId"]) for result in results})]
    run = {
        "tool": {"driver": {"name": "p4interp", "version": version, "rules": rules}},
        "columnKind": "unicodeCodePoints",
        "results": results,
    }
    return {
        "$schema": "https://json.schemastore.org/sarif-2.1.0.json",
        "version": "2.1.0",
        "runs": [run],
    }


def _artifact(file: str) -> Json:
    path = Path(file)
    uri = path.as_uri() if path.is_absolute() else quote(os.fsencode(path.as_posix()))
    return {"artifactLocation": {"uri": uri}}


def _location(span: Span) -> Json:
    end_line, end_column = span.source.position(span.end)
    region = {
        "startLine": span.line,
        "startColumn": span.column,
        "endLine": end_line,
        "endColumn": end_column,
    }
    return {**_artifact(span.file), "region": region}
