"""A baseline: the findings that a project has accepted, so that only new ones fail a check.

A finding is known by what it says and by the declarations around it, and never by its line.
"""

from __future__ import annotations

import json
import os
from collections import Counter
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

from p4interp.frontend.syntax import ast, walk
from p4interp.support.diagnostics import Diagnostic, InputError, Span
from p4interp.support.reading import read_source
from p4interp.support.writing import write_file

VERSION = 1
_NAMED = ast.Parser | ast.State | ast.Control | ast.Table | ast.Action | ast.Function


class Fingerprint(NamedTuple):
    program: str  # From the baseline's folder, as is `file`.
    checker: str
    code: str  # Empty for SafeP4, whose codes are guesses at a cause.
    file: str
    within: str  # Such as `Ingress.forward`.
    text: str


Counts = Mapping[Fingerprint, int]


def read_baseline(path: str) -> Counts:
    text = read_source(path).text
    try:
        document = json.loads(text)
        if (version := document["version"]) != VERSION:
            message = f"{path}: this baseline has version {version}, and only {VERSION} is known"
            raise InputError.of("bad-baseline", message, hint="a newer p4interp may read it")
        counts: Counter[Fingerprint] = Counter()
        for finding in document["findings"]:
            parts = [finding[name] for name in Fingerprint._fields]
            if not all(isinstance(part, str) for part in parts) or finding["count"] < 0:
                raise ValueError("a finding has a value of the wrong kind")
            counts[Fingerprint(*parts)] += int(finding["count"])
    except (ValueError, KeyError, TypeError, OverflowError, RecursionError) as error:
        cause = f"it lacks {error}" if isinstance(error, KeyError) else error
        hint = "delete it, and write a new one with --update-baseline"
        raise InputError.of("bad-baseline", f"{path} is no baseline: {cause}", hint=hint) from None
    return counts


def write_baseline(path: str, counts: Counts) -> None:
    """In order, so that the file changes only where the findings do."""
    findings = [{**each._asdict(), "count": counts[each]} for each in sorted(counts)]
    write_file(path, json.dumps({"version": VERSION, "findings": findings}, indent=2) + "\n")


def relative_name(file: str, baseline: str) -> str:
    return Path(os.path.relpath(os.path.realpath(file), Path(baseline).resolve().parent)).as_posix()


class Sieve:
    """Sorts one program's errors into old and new. With no counts, it accepts them all."""

    def __init__(self, baseline: str, counts: Counts | None, program: str) -> None:
        self._baseline, self._counts = baseline, counts
        self.program = relative_name(program, baseline)
        self.accepted: Counter[Fingerprint] = Counter()
        self._verdicts: dict[Diagnostic, bool] = {}
        self._declarations: list[tuple[Span, str]] = []

    def learn(self, tree: ast.Program) -> None:
        nodes = (node for each in tree.declarations for node in walk.outline(each))
        self._declarations = [
            (node.span, _name(node)) for node in nodes if isinstance(node, _NAMED)
        ]

    def accepts(self, finding: Diagnostic) -> bool:
        if finding.span is None or finding.severity != "error":
            return False
        if finding not in self._verdicts:
            mark = self._fingerprint(finding.code, finding.span)
            is_old = self._counts is None or self.accepted[mark] < self._counts.get(mark, 0)
            self._verdicts[finding] = is_old
            if is_old:
                self.accepted[mark] += 1
        return self._verdicts[finding]

    def _fingerprint(self, code: str, span: Span) -> Fingerprint:
        checker = code.partition("-")[0]
        within = ".".join(
            name
            for outer, name in self._declarations
            if outer.source is span.source and outer.start <= span.start < outer.end
        )
        file = relative_name(span.file, self._baseline)
        if span.source.is_library:
            file = Path(span.file).name
        text = "".join(span.text.split())
        return Fingerprint(
            self.program, checker, code if checker == "pi4" else "", file, within, text
        )


def _name(node: _NAMED) -> str:
    match node:
        case ast.Parser() | ast.Control():
            return node.head.name.text
        case ast.Function():
            return node.prototype.name.text
    return node.name.text
