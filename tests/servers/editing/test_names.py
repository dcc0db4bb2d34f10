"""Hover, definitions, references, renaming and the outline."""

import pytest
from helpers.drafts import PROGRAM, cursor, pointing, typed

from p4interp.servers import editing
from p4interp.support.diagnostics import P4Error
from p4interp.support.diagnostics.fixes import edited


@pytest.mark.parametrize(
    ("text", "shown"),
    [
        ("= hdr.ipv4.t‸tl", "bit<8> ttl|Type: bit<8>|Width: 8 bits|Hops that are <b>left</b>."),
        ("= p‸ort;", "port_t port|Type: bit<9>|Width: 9 bits"),
        ("{ ipv4‸_t ipv4", "header ipv4_t|Width: 40 bits (5 bytes)|The part of IPv4 that we read."),
        ("IP‸V4 =", "const bit<16> IPV4 = 0x800|Type: bit<16>|Width: 16 bits|Value: 2048 (0x800)"),
        ("rou‸tes.apply", "table routes|Control-plane name: Route.routes"),
        ("{ for‸ward;", "action forward(port_t port)|Control-plane name: Route.forward"),
        (
            "hi‸ts.count",
            "counter(8, CounterType.packets) hits|Type: counter|Control-plane name: Route.hits",
        ),
        (
            "d‸st: lpm",
            "bit<32> dst|Type: bit<32>|Width: 32 bits"
            "|Control-plane key: hdr.ipv4.dst in Route.routes",
        ),
        ("(IS_‸ROUTED", "#define IS_ROUTED hdr.ipv4.isValid()"),
    ],
)
def test_hover(text, shown):
    assert editing.hover(*cursor(pointing(text))).as_text() == shown.replace("|", "\n")


def test_a_comment_stays_text_in_markdown():
    markdown = editing.hover(*cursor(pointing("t‸tl;"))).as_markdown()
    assert markdown.endswith(r"Hops that are \<b\>left\</b\>.")


@pytest.mark.parametrize(
    ("use", "declaration"),
    [
        ("(po‸rt_t)", "typedef bit<9> ‸port_t"),
        ("0: o‸ld", "state ‸old"),
        ("error.Too‸Old", "{ ‸TooOld"),
        ("{ po‸rt = (", "{ port_t ‸port;"),
        ("forward(po‸rt = 1", "forward(port_t ‸port)"),
        ("Rou‸te(),", "control ‸Route"),
        ("(IS_‸ROUTED", "#define ‸IS_ROUTED"),
        ("IS_ROUTED hdr.ip‸v4", "ipv4_t ‸ipv4;"),
    ],
)
def test_definition(use, declaration):
    assert editing.definition(*cursor(pointing(use))).start == pointing(declaration).index("‸")


@pytest.mark.parametrize(
    ("use", "file", "line"),
    [
        ("pkt.ext‸ract", "core.p4", "void extract<T>(out T hdr);"),
        ("dst: l‸pm", "core.p4", "lpm"),
        ("<v1mo‸del", "v1model.p4", "//"),
    ],
)
def test_definition_in_a_library(use, file, line):
    span = editing.definition(*cursor(pointing(use)))
    assert span.file.endswith(file) and span.source.line_text(span.line).strip().startswith(line)


def test_names_are_known_in_broken_text():
    broken = typed("action", "if (port == ) { meta.").replace(
        "struct meta_t", "struct; struct meta_t"
    )
    assert editing.hover(*cursor(pointing("= ho‸ps", broken))).declaration == "bit<8> hops"


def test_references_tell_namesakes_apart():
    found = editing.references(*cursor(pointing("= p‸ort;")))
    assert [(each.span.line, each.is_declaration) for each in found] == [
        (33, True),
        (34, False),
        (50, False),
    ]


def renamed(text, name):
    snapshot, source, offset = cursor(text)
    return edited(source, editing.rename(snapshot, source, offset, name)).text


@pytest.mark.parametrize("text", ["bit<8> t‸tl", "rou‸tes.apply", "po‸rt_t;", "(IS_‸ROUTED"])
def test_rename(text):
    old = editing.renamed_span(*cursor(pointing(text))).text
    assert renamed(pointing(text), "fresh") == PROGRAM.replace(old, "fresh")


def test_rename_reaches_into_a_macro():
    assert "IS_ROUTED hdr.ip.isValid()" in renamed(pointing("ipv4_t ip‸v4;"), "ip")


@pytest.mark.parametrize(
    ("text", "name", "reason"),
    [
        (pointing("bit<8> t‸tl"), "dst", "declared twice"),
        (pointing("bit<8> t‸tl"), "table", "cannot be a name"),
        (pointing("state st‸art"), "begin", "no state `start`"),
        (pointing("egress‸_spec"), "out_port", "not declared in the program's own"),
        (pointing("ma‸in"), "top", "looks for `main`"),
        (
            typed("apply", "bit<8> o‸ne = 1; meta.port = (port_t)(hops + one);"),
            "hops",
            "would hide",
        ),
        (typed("apply", "ho‸ps = missing;"), "n", "errors first"),
        (typed("apply", "\n#define J(a) a##ps\nJ(ho) = ho‸ps;"), "n", "from parts"),
    ],
    ids=lambda each: each[-20:],
)
def test_rename_is_refused(text, name, reason):
    with pytest.raises(P4Error, match=reason):
        renamed(text, name)


def test_outline():
    snapshot, source, _ = cursor(typed("apply", "if ("))
    sections = {each.name: each for each in editing.outline(snapshot, source)}
    assert list(sections)[:7] == ["IS_ROUTED", "IP", "port_t", "IPV4", "Kind", "TooOld", "ipv4_t"]
    children = [(each.name, each.kind) for each in sections["Route"].children]
    assert children == [("hits", "instance"), ("forward", "action"), ("routes", "table")]
    assert [each.name for each in sections["Parse"].children] == ["start", "old"]
    assert "main" in sections


@pytest.mark.parametrize(
    ("place", "wrong", "right"),
    [
        ("apply", "hdr.ipv4.tll = 1;", "hdr.ipv4.ttl = 1;"),
        ("apply", "hosp = 1;", "hops = 1;"),
        ("apply", "retrun;", "return;"),
        ("apply", "prot_t p = 1; meta.port = p;", "port_t p = 1; meta.port = p;"),
        ("action", "meta = { prot = 1 };", "meta = { port = 1 };"),
        ("table", "defualt_action = forward(1);", "default_action = forward(1);"),
        ("key", "hdr.ipv4.ttl: exatc;", "hdr.ipv4.ttl: exact;"),
        ("apply", "bit<8> idle;", "@unused bit<8> idle;"),
    ],
)
def test_quick_fix(place, wrong, right):
    snapshot, source, _ = cursor(typed(place, wrong))
    fix = editing.quick_fix(snapshot.diagnostics[0])
    assert edited(source, fix.edits).text == typed(place, right)
