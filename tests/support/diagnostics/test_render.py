import io

import pytest

from p4interp.support.diagnostics import Diagnostic, Label, Source, Span
from p4interp.support.diagnostics.render import as_json, render, report
from p4interp.support.diagnostics.suggest import suggest

SOURCE = Source("a.p4", "bool x;\n\tx = 8w1;\n")
MISMATCH = Diagnostic(
    "mismatch",
    "not a bool",
    Span(SOURCE, 13, 16),
    "compare it",
    (Label(Span(SOURCE, 0, 4), "why"),),
)


def test_text():
    assert render(MISMATCH).splitlines() == [
        "error[mismatch]: not a bool",
        " --> a.p4:2:6",
        "  |",
        "2 |     x = 8w1;",
        "  |         ^^^",
        "  |",
        "1 | bool x;",
        "  | ---- why",
        "  = hint: compare it",
    ]


def test_json():
    assert as_json(MISMATCH) == {
        "severity": "error",
        "code": "mismatch",
        "message": "not a bool",
        "file": "a.p4",
        "line": 2,
        "column": 6,
        "hint": "compare it",
        "labels": [{"message": "why", "file": "a.p4", "line": 1, "column": 1}],
    }


def test_a_users_text_cannot_drive_the_terminal():
    span = Span(Source("\x1b[2J.p4", "\x1b[31m\u202e bad"), 7, 10)
    text = render(Diagnostic("code", "\x07", span, "\x9b", (Label(span, "\r"),)))
    assert text.replace("\n", "").isprintable()
    line, marks = text.splitlines()[3:5]
    assert line.index("bad") == marks.index("^^^")


def test_a_long_line_is_cut_around_the_place():
    span = Span(Source("a.p4", "a" * 5000 + "bad" + "c" * 5000), 5000, 5003)
    line, marks = render(Diagnostic("code", "message", span)).splitlines()[3:]
    assert len(line) < 160
    assert line.index("bad") == marks.index("^^^")


@pytest.mark.parametrize(
    ("terminal", "no_color", "coloured"), [(True, "", True), (True, "1", False), (False, "", False)]
)
def test_colour(terminal, no_color, coloured, monkeypatch):
    monkeypatch.setenv("NO_COLOR", no_color)
    monkeypatch.setenv("TERM", "xterm")
    stream = io.StringIO()
    stream.isatty = lambda: terminal
    report([MISMATCH], stream)
    assert ("\x1b[" in stream.getvalue()) == coloured


@pytest.mark.parametrize(
    ("name", "hint"),
    [
        ("rotues", "did you mean `routes`?"),
        ("ACL", "did you mean `acl`?"),
        ("nat", "valid tables: `routes`, `acl`"),
    ],
)
def test_suggestions(name, hint):
    assert suggest(name, ["routes", "acl"], "tables") == hint
