import json
import subprocess
import sys
from pathlib import Path

import pytest

from p4interp.loading import ProgramOptions, load_program
from p4interp.support.diagnostics import P4Error, Source

PROGRAM = Path(__file__).with_name("unions.p4")
STF = PROGRAM.with_suffix(".stf")
PRELUDE = """
struct P { bit<8> x; } union U { bit<8> n; P p; } typedef U Alias; struct Box<T> { T item; }
extern void set(out bit<8> x); extern T same<T>(in T x); U make() { U made; return made; }
"""


def p4interp(*arguments):
    command = [sys.executable, "-m", "p4interp", *arguments]
    return subprocess.run(command, capture_output=True, text=True)


def load(body, declarations=""):
    text = f"{PRELUDE}{declarations} void f(inout U u, inout Box<Alias>[2] boxes) {{ {body} }}"
    return load_program(Source("a.p4", text), ProgramOptions(extensions=["unions"]))


def test_unions_run():
    run = p4interp("test", "--extension", "unions", "--format", "json", STF)
    assert json.loads(run.stdout)["status"] == "pass"


def test_the_lowered_program_is_standard_and_does_the_same(tmp_path):
    lowered = tmp_path / "lowered.p4"
    lowered.write_text(p4interp("parse", "--extension", "unions", "--lower", PROGRAM).stdout)
    run = p4interp("test", "--program", lowered, "--format", "json", STF)
    assert json.loads(run.stdout)["status"] == "pass"


def test_unions_need_their_flag():
    with pytest.raises(P4Error, match="extension-disabled"):
        load_program(PROGRAM, ProgramOptions())


@pytest.mark.parametrize(
    "body",
    [
        "boxes[1].item.n = 1; switch (boxes[0].item) { p: { u.n = p.x; } }",
        "switch (make()) { n: { switch (u) { p: { u.n = n + p.x; } } } }",
        "if (true) switch (u) { default: {} } else switch (u) {}",
        "bit<8> subject = 1; bit<8> tag = 2; switch (u) { n: { u.n = subject + tag; } }",
        "switch (same(u)) { n: { switch (u) { n: { u.n = n; } } u.n = n; } }",
        "U w; { P w; w.x = 1; } w.n = 1;",
    ],
)
def test_safe_uses_are_accepted(body):
    assert load(body).types["U"].name == "U"


@pytest.mark.parametrize(
    ("body", "code"),
    [
        ("bit<8> x = u.n;", "unsafe-union-access"),
        ("u.p.x = 1;", "unsafe-union-access"),
        ("u.n += 1;", "unsafe-union-access"),
        ("set(boxes[0].item.n);", "unsafe-union-access"),
        ("u.tag = 1;", "unknown-member"),
        ("switch (u) { q: {} }", "unknown-member"),
        ("switch (u) { n: p: {} }", "bad-union-switch"),
        ("switch (u) { n: {} n: {} }", "bad-union-switch"),
        ("switch (u) { default: {} n: {} }", "bad-union-switch"),
        ("switch (u) { 1: {} }", "bad-union-switch"),
    ],
)
def test_unsafe_uses_are_refused(body, code):
    with pytest.raises(P4Error) as raised:
        load(body)
    assert [each.code for each in raised.value.diagnostics] == [code]


@pytest.mark.parametrize(
    "body",
    [
        "u.n = true;",
        "switch (u) { n: { u.p = p; } }",
        "u = { tag = U_tag.n, ... };",
        "u = { 0, 1, { 2 } };",
        "bit<8> x = same(u).n;",
        "bit<8> x = same(u).as_n;",
    ],
)
def test_the_representation_cannot_be_reached(body):
    with pytest.raises(P4Error):
        load(body)


def test_a_case_may_hide_a_parameter():
    function = "bit<8> g(in U u, in bool p) { switch (u) { p: { return p.x; } } return 0; }"
    assert load("", function).warnings == ()


@pytest.mark.parametrize("union", ["union V {}", "union V { bool b; bool b; }"])
def test_bad_declarations(union):
    with pytest.raises(P4Error, match="bad-union"):
        load("", union)
