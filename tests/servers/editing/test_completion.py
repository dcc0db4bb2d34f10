import pytest
from helpers.drafts import PROGRAM, cursor, pointing, typed

from p4interp.servers.editing import completions
from p4interp.support.diagnostics import Source


def names(text):
    return [each.name for each in completions(*cursor(text))]


@pytest.mark.parametrize(
    ("place", "text", "first"),
    [
        ("apply", "hdr.‸", ["ipv4", "inner"]),
        ("apply", "hdr.ipv4.‸", ["ttl", "dst", "isValid", "setValid"]),
        ("apply", "hdr.ipv4.t‸ = 1;", ["ttl", "dst"]),
        ("apply", "if (hops == 1 && hdr.inner[hops + 1].‸) {", ["ttl", "dst"]),
        ("apply", "if (hops > 1) { hits.count((bit<32>)hdr.ipv4.‸", ["ttl", "dst"]),
        ("apply", "IP.‸", ["ttl", "dst"]),
        ("apply", "hdr.inner.‸", ["size", "push_front"]),
        ("apply", "routes.‸", ["apply"]),
        ("apply", "switch (routes.apply().‸", ["hit", "miss", "action_run"]),
        ("apply", "hits.‸", ["count"]),
        ("apply", "hops = Kind.‸", ["Plain", "Tagged"]),
        ("apply", "ho‸", ["hops", "hdr", "meta", "std", "hits", "forward", "routes"]),
        ("action", "std.‸", ["ingress_port", "egress_spec"]),
        ("action", "meta.port = p‸", ["port", "hdr"]),
        ("parser", "pkt.‸", ["extract", "lookahead"]),
        ("parser", "pkt.extract(hdr.inner.‸", ["next", "last"]),
        ("parser", "meta.port = pkt.lookahead<ipv4_t>().‸", ["ttl", "dst"]),
        ("parser", "verify(true, error.‸", ["NoError"]),
        ("parser", "transition ‸", ["start", "old", "accept", "reject"]),
        ("key", "hdr.ipv4.‸", ["ttl", "dst"]),
        ("key", "hdr.ipv4.ttl: ‸", ["exact", "ternary", "lpm"]),
        ("actions", "‸", ["forward", "NoAction"]),
        ("table", "default_action = ‸", ["forward", "NoAction"]),
        ("table", "si‸", ["key", "actions", "default_action"]),
    ],
)
def test_what_comes_first(place, text, first):
    assert names(typed(place, text))[: len(first)] == first


@pytest.mark.parametrize("text", ["// hdr.‸", "/* hdr.‸ */", 'log_msg("hdr.‸', "hops = 1‸", "no.‸"])
def test_nothing_is_offered(text):
    assert names(typed("apply", text)) == []


def test_only_what_is_in_scope_is_offered():
    offered = set(names(typed("apply", "‸")))
    assert {"IPV4", "IS_ROUTED", "mark_to_drop", "if"} <= offered
    assert offered.isdisjoint({"later", "port", "pkt", "start", "Leave"})


def test_the_target_adds_its_table_properties():
    assert "support_timeout" in names(typed("table", "su‸"))


def test_states_in_a_select_and_files_in_an_include():
    assert names(pointing("0: ‸old"))[:2] == ["start", "old"]
    assert {"core.p4", "psa.p4"} <= set(names("#include <‸"))


def test_a_file_that_ends_at_the_cursor():
    text = typed("apply", "hdr.ipv4.‸")
    assert names(text[: text.index("‸") + 1])[:2] == ["ttl", "dst"]


def test_a_missing_include_hides_nothing_else():
    assert names('#include "absent.p4"\n' + typed("apply", "meta.‸")) == ["port"]


@pytest.mark.parametrize("above", ["", "// A line that moves all the others.\n" * 9])
def test_an_older_snapshot_serves(above):
    snapshot, _, _ = cursor(PROGRAM)
    text = above + PROGRAM.replace("/*action*/", "hdr.ipv4.ttl = 1; p‸/*action*/")
    found = completions(snapshot, Source("a.p4", text.replace("‸", "")), text.index("‸"))
    assert found[0] == ("port", "parameter", "port_t port")
