import pytest
from helpers.validity import assert_marked, program, report

from p4interp.support.diagnostics import P4Error

ADD = "action add() { hdr.vlan.setValid(); }\n"

CASES = {
    "maskable kinds": """
        table t {
            key = {
                hdr.ipv4.isValid(): exact;
                hdr.tcp.isValid(): ternary;
                hdr.ipv4.f: lpm; // assumed
                hdr.ipv4.g: ternary; // assumed
                hdr.tcp.f: range; // assumed
                hdr.tcp.g: optional; // assumed
                hdr.ipv4.f[3:0]: exact @name("low"); // bad
                hdr.vlan.f: ternary; // bad
            }
            actions = { NoAction; }
        }""",
    "other spellings of validity": """
        bool has_vlan = hdr.vlan.isValid();
        table t {
            key = {
                (bit<1>) hdr.ipv4.isValid(): exact @name("a");
                !hdr.ipv6.isValid(): exact @name("b");
                has_vlan: exact;
                (hdr.tcp.isValid() ? 8w1 : 8w0): exact @name("c");
                hdr.ipv4.f: ternary; // assumed
                hdr.ipv6.f: ternary; // assumed
                hdr.vlan.f: ternary; // assumed
                hdr.tcp.f: ternary; // assumed
            }
            actions = { NoAction; }
        }""",
    "a key that tests its own header": """
        table t {
            key = { hdr.ipv4.isValid() ? hdr.ipv4.f : 0: exact @name("f"); }
            actions = { NoAction; }
        }""",
    "actions assume what is matched": """
        action four() { hdr.ipv4.f = hdr.eth.f; } // assumed
        action six() { hdr.ipv6.f = 1; } // assumed
        action copied(inout h_t h) { h.f = hdr.ipv4.g; } // assumed
        action unmatched() { hdr.tcp.f = 1; } // bad
        action neither() { hdr.eth.f = 1; } // bad
        action careful() { if (hdr.ipv4.isValid()) { hdr.ipv4.f = 1; } }
        action careless() { hdr.ipv4.setInvalid(); hdr.ipv4.f = 1; } // bad
        table t {
            key = { hdr.ipv4.isValid(): exact; hdr.ipv6.isValid(): exact; }
            actions = { four; six; copied(hdr.ipv4); unmatched; neither; careful; careless; }
        }""",
    "a match implies the headers below": """
        action a() { hdr.ipv4.f = 1; } // assumed
        table t { key = { hdr.tcp.isValid(): exact; } actions = { a; } }""",
    "a field is no validity match": """
        action a() { hdr.ipv4.f = 1; } // bad
        table t {
            key = { hdr.ipv4.f: ternary; } // bad
            actions = { a; }
        }""",
    "a default action assumes nothing": """
        action a() { hdr.ipv4.f = 1; } // bad
        table t { key = { hdr.ipv4.isValid(): exact; } actions = { a; } default_action = a; }""",
    "actions that can only be made the default": """
        action a() { hdr.ipv4.f = 1; } // bad
        table t { actions = { a; NoAction; } default_action = NoAction; }""",
    "good constant entries": """
        action a() { hdr.ipv4.f = 1; }
        action b() { hdr.ipv6.f = 1; }
        table t {
            key = {
                hdr.ipv4.isValid(): ternary;
                hdr.ipv6.isValid(): ternary;
                hdr.ipv4.f: ternary; // strict
            }
            actions = { a; b; NoAction; }
            const default_action = NoAction;
            const entries = { (true, _, 1): a; (_, false, _): NoAction; (_, _, _): b; }
        }""",
    "bad constant entries": """
        action a() { hdr.ipv4.f = 1; } // bad
        table t {
            key = {
                hdr.ipv4.isValid(): exact;
                hdr.ipv4.f: ternary; // bad
            }
            actions = { a; }
            const entries = { (true, 1): a; (false, 2): a; }
        }""",
    "constant entries and a default that can change": """
        action a() { hdr.ipv4.f = 1; } // assumed
        table t {
            key = { hdr.ipv4.isValid(): exact; }
            actions = { a; }
            const entries = { true: a; }
        }""",
    "initial entries are checked too": """
        action a() { hdr.ipv4.f = 1; } // bad
        table t { key = { hdr.ipv4.isValid(): exact; } actions = { a; } entries = { false: a; } }
        """,
}

OUTCOMES = {
    "hit and miss": (
        ADD + "table t { key = { meta.x: exact; } actions = { add; } }",
        """
        if (t.apply().hit) { hdr.vlan.f = 1; }
        else { hdr.vlan.f = 1; } // bad
        """,
    ),
    "a miss kept in a local": (
        ADD + "table t { key = { meta.x: exact; } actions = { add; } }",
        """
        bool missed = t.apply().miss;
        if (!missed) { hdr.vlan.f = 1; }
        hdr.vlan.f = 1; // bad
        """,
    ),
    "action_run": (
        ADD + "action b() {} table t { key = { meta.x: exact; } actions = { add; b; } }",
        """
        switch (t.apply().action_run) {
            add: { hdr.vlan.f = 1; }
            b: { hdr.vlan.f = 1; } // bad
            default: { hdr.vlan.f = 1; } // bad
        }""",
    ),
    "an assumption outlives its action": (
        """action a() { hdr.ipv4.f = 1; } // assumed
        table t { key = { hdr.ipv4.isValid(): exact; } actions = { a; } }""",
        "switch (t.apply().action_run) { a: { hdr.ipv4.g = 1; } } // strict",
    ),
    "a constant default": (
        ADD + "table t { actions = { add; NoAction; } const default_action = add; }",
        "t.apply(); hdr.vlan.f = 1;",
    ),
    "a default that could be changed": (
        ADD + "table t { actions = { add; NoAction; } default_action = add; }",
        "t.apply(); hdr.vlan.f = 1; // assumed",
    ),
    "an entry can pick another action": (
        ADD
        + """table t {
            key = { meta.x: exact; } actions = { add; NoAction; } const default_action = add;
        }""",
        "t.apply(); hdr.vlan.f = 1; // bad",
    ),
    "constant entries decide a hit": (
        """table t {
            key = { hdr.ipv4.isValid(): exact; } actions = { NoAction; }
            const entries = { true: NoAction; }
        }""",
        "if (t.apply().hit) { hdr.ipv4.f = 1; }",
    ),
    "an action's flag": (
        """action add(bit<8> x) { hdr.vlan.setValid(); meta.x = x; meta.bit1 = 1; }
        table t { key = { std.ingress_port: exact; } actions = { add; } }""",
        """t.apply();
        if (meta.bit1 == 1) { hdr.vlan.f = 1; }
        if (meta.x != 0) { hdr.vlan.f = 1; }
        if (meta.x == 0) { hdr.vlan.f = 1; } // bad
        """,
    ),
}


@pytest.mark.parametrize("name", CASES)
def test_keys_and_actions(name):
    assert_marked(program("t.apply();", CASES[name]))


@pytest.mark.parametrize("name", OUTCOMES)
def test_what_follows_a_table(name):
    declarations, ingress = OUTCOMES[name]
    assert_marked(program(ingress, declarations))


def test_a_table_that_is_applied_in_a_key_is_no_key_read():
    declare = """
        action touch() { meta.x = hdr.ipv4.g; } // bad
        table inner { actions = { touch; } const default_action = touch(); }
        table outer { actions = { NoAction; } key = {
            hdr.ipv4.isValid(): exact;
            hdr.ipv4.f: ternary; // bad
            inner.apply().hit: ternary @name("hit"); } }"""
    assert_marked(program("outer.apply();", declare))


def test_a_long_stack_is_refused_at_its_computed_index():
    source = program("h_t[257] long; long[0].setValid(); long[meta.x].setValid();")
    with pytest.raises(P4Error, match="safep4-too-large") as refused:
        report(source)
    assert refused.value.diagnostics[0].span.text == "long[meta.x]"
