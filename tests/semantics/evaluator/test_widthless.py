"""Values that have no width: each engine gives the same answer, or the program is refused."""

import pytest
from helpers.rules import link

from p4interp import P4Error, ir

TABLE = "table t { key = { hdr.h.a: exact; } actions = { a; } }"


@pytest.mark.parametrize(
    ("code", "parts", "complaint"),
    [
        ("match_kind k = exact; if (hdr.h.a == 1) k = lpm;", {}, "be assigned"),
        ("list<bit<8>> l = {1}; l = {1, 2};", {}, "be assigned"),
        ("tuple<int> t = {1}; t = {(int) hdr.h.a};", {}, "be assigned"),
        ("match_kind k; show(k);", {}, "be left without an initialiser"),
        ("show(hdr.h.a == 1 ? exact : lpm);", {}, "be chosen at run time"),
        ("show(hdr.h.a == 1 ? (list<bool>) {true} : (list<bool>) {});", {}, "be chosen at run"),
        ("match_kind[2] k = {exact, lpm}; show(k[hdr.h.a]);", {}, "be chosen at run time"),
        ("t.apply();", {"members": "action a(string s) {}" + TABLE}, "be the data of a table"),
        ("t.apply();", {"members": "action a(list<bool> l) {}" + TABLE}, "be the data of a table"),
        ("show(f());", {"top": "extern list<bit<8>> f();"}, "be the result of an extern"),
        (
            "match_kind k = exact; f(k);",
            {"top": "void f(inout match_kind k) {}"},
            "be an `inout` argument",
        ),
        (
            "show(f(hdr.h.a) == 1);",
            {"top": "int f(in bit<8> x) { if (x == 1) return 1; return 2; }"},
            "depend on which `return` is reached",
        ),
    ],
)
def test_one_that_varies_is_refused(code, parts, complaint):
    with pytest.raises(P4Error, match=f"has no width, so it cannot {complaint}"):
        link(code, **parts)


def test_a_tuple_holds_an_int(run):
    code = """bit<8> x = 200; tuple<int, bit<8>> t = {(int) x * 1000, x};
        show((bit<32>) t[0]); show(t == {200000, 200}); show(t == {64, 200}); show(t);"""
    assert run(code).shown == [200000, True, False, (200000, 200)]


def test_a_list_holds_lists_and_ints(run):
    code = """bit<8> x = 3; list<list<int>> l = {{1, -(int) x}, {}, {1 << 70}}; x = 4;
        for (list<int> inner in l) for (bit<80> n in inner) show(n);
        show(l);"""
    assert run(code).shown == [1, 2**80 - 3, 2**70, ((1, -3), (), (2**70,))]


@pytest.mark.parametrize("havoc", ["target", "trap"])
def test_a_list_hides_nothing_of_its_elements(run, havoc):
    code = "H h = {1, 2}; h.setInvalid(); show((list<H>) {h});"
    assert run(code, havoc=havoc).shown == [(ir.Header(False, {"a": 0, "b": 0}),)]


def test_a_switch_on_an_int_takes_no_label_that_only_wraps_to_it(run):
    top = """void f(int n) {
        switch (n) { 513: { show(8w1); } -1: { show(8w2); } 1: { show(8w3); } } }"""
    members = "action a(bit<8> n) { f((int) n); }"
    assert run("a(1); a(255);", top=top, members=members).shown == [3]


def test_a_function_returns_what_its_constants_select(run):
    top = """int f(bool big) { if (big) { return 1 << 5000; } return 2; }
        string g(bool first) { if (first) return "a"; else return "b"; }"""
    code = "show((bit<8>) (f(true) >> 4999)); show((bit<8>) f(false)); show({g(false)});"
    assert run(code, top=top).shown == [2, 2, ("b",)]


def test_an_action_that_is_called_directly_takes_strings_and_lists(run):
    members = """action a(string s, list<bit<8>> l) {
        show({s ++ "!"}); for (bit<8> n in l) show(n); }"""
    assert run('a("x", {1, 2}); a("y", {});', members=members).shown == [("x!",), 1, 2, ("y!",)]
