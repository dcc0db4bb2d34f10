import pytest
from helpers.validity import PARSER, assert_marked, program

STACK_PARSER = """
    state start {
        packet.extract(hdr.stack.next);
        transition select(hdr.stack.last.f) { 1: start; default: accept; }
    }"""
UNION_PARSER = """
    state start { transition select(packet.lookahead<bit<8>>()) { 1: a; 2: b; _: accept; } }
    state a { packet.extract(hdr.u.a); transition accept; }
    state b { packet.extract(hdr.u.b); transition accept; }"""

CASES = {
    "reads and writes": {
        "ingress": """
        meta.x = hdr.ipv4.f; // bad
        hdr.ipv4.f = 1; // bad
        hdr.ipv4.f[3:0] = 1; // bad
        hdr.ipv4.g += 1; // bad
        hdr.eth.f = 1; // bad
        """
    },
    "implied validity": {
        "ingress": """
        if (hdr.tcp.isValid()) { hdr.tcp.f = hdr.ipv4.f + hdr.eth.f; }
        if (hdr.ipv4.isValid()) { hdr.tcp.f = 1; } // bad
        if (hdr.ipv4.isValid() && hdr.ipv6.isValid()) { hdr.vlan.f = 1; }
        """
    },
    "boolean operators": {
        "ingress": """
        if (hdr.ipv4.isValid() && hdr.ipv4.f == 1) { hdr.ipv4.g = 1; }
        if (!hdr.ipv4.isValid() || hdr.ipv4.f == 1) {} else { hdr.ipv4.g = 1; }
        if (hdr.ipv4.f == 1 && hdr.ipv4.isValid()) {} // bad
        if (hdr.ipv4.isValid() || hdr.ipv6.isValid()) {
            hdr.eth.f = 1;
            hdr.ipv4.f = 1; // bad
            if (!hdr.ipv4.isValid()) { hdr.ipv6.f = 1; }
        }
        if (hdr.ipv4.isValid() == true) { hdr.ipv4.f = 1; }
        if (hdr.ipv4.isValid() != false) { hdr.ipv4.f = 1; }
        if (hdr.ipv4.isValid() == hdr.tcp.isValid()) { hdr.tcp.f = 1; } // bad
        if ((bit<1>) hdr.ipv4.isValid() == 1) { hdr.ipv4.f = 1; }
        if ((bit<8>) (bit<1>) hdr.ipv4.isValid() > 0) { hdr.ipv4.f = 1; }
        meta.x = hdr.ipv4.isValid() ? hdr.ipv4.f : 0;
        meta.x = hdr.ipv4.isValid() ? 0 : hdr.ipv4.f; // bad
        switch ((bit<1>) hdr.ipv4.isValid() ++ (bit<1>) hdr.ipv6.isValid()) {
            2: { hdr.ipv4.f = 1; }
            1: { hdr.ipv6.f = 1; }
            default: { hdr.ipv6.f = 1; } // bad
        }
        """
    },
    "boolean locals": {
        "ingress": """
        bool was = hdr.ipv4.isValid();
        if (was) { hdr.ipv4.f = 1; }
        bool both = was && hdr.ipv4.f > 1;
        if (both) { hdr.ipv4.f = 1; }
        bool wanted = std.ingress_port == 3;
        if (wanted) { hdr.vlan.setValid(); }
        if (wanted) { hdr.vlan.f = 1; }
        hdr.ipv4.setInvalid();
        if (was) { hdr.ipv4.f = 1; } // bad
        """
    },
    "metadata": {
        "parser": PARSER.replace("(hdr.ipv6);", "(hdr.ipv6); meta.x = 6; meta.flag = true;"),
        "ingress": """
        if (meta.x == 6) { hdr.ipv6.f = 1; }
        if (meta.x != 0) { hdr.ipv6.f = 1; }
        if (meta.x < 7) { hdr.ipv6.f = 1; } // bad
        if (meta.bit1 == 1) { hdr.ipv6.f = 1; } // bad
        """,
        "egress": "if (meta.flag) { hdr.ipv6.f = 1; }",
    },
    "a field's value proves nothing": {
        "ingress": """
        if (std.parser_error != error.NoError) { exit; }
        if (hdr.eth.f == 4) { hdr.ipv4.f = 1; } // bad
        """
    },
    "assigning headers": {
        "ingress": """
        hdr.vlan = hdr.ipv4;
        hdr.vlan.f = 1; // bad
        if (hdr.ipv4.isValid()) { hdr.vlan.f = 1; }
        hdr.vlan = { 1, 2 };
        hdr.vlan.f = 1;
        hdr.vlan = {#};
        hdr.vlan.f = 1; // bad
        h_t local;
        local.f = 1; // bad
        local.setValid();
        local.f = 1;
        headers_t saved = hdr;
        if (saved.tcp.isValid()) { hdr.ipv4.f = saved.ipv4.f; }
        if (hdr.ipv4 == hdr.ipv6) { meta.x = 1; }
        """
    },
    "copy-in and copy-out": {
        "top": """
        void lose(out h_t h) {
            h.f = 1; // bad
        }
        void add(inout h_t h) { h.setValid(); }
        bit<8> first(in h_t h) { if (!h.isValid()) { return 0; } return h.f; }
        bit<8> second(in h_t h) { return h.g; }
        bool has(in h_t h) { return h.isValid(); }
        void set(out bit<8> x) { x = 1; }
        """,
        "declare": """
        action undone(inout h_t h) { hdr.vlan.setValid(); hdr.vlan.f = 1; }
        action drop_it(inout bit<8> x) { hdr.tcp.setInvalid(); }
        """,
        "ingress": """
        meta.x = first(hdr.ipv4);
        if (has(hdr.ipv4)) { meta.x = second(hdr.ipv4); }
        set(hdr.ipv6.f); // bad
        add(hdr.ipv6);
        hdr.ipv6.f = 1;
        lose(hdr.ipv6);
        hdr.ipv6.f = 1; // bad
        undone(hdr.vlan);
        hdr.vlan.f = 1; // bad
        if (hdr.tcp.isValid()) { drop_it(hdr.tcp.f); } // bad
        """,
    },
    "exit and return": {
        "top": """
        control Sub(inout headers_t hdr) { apply {
            if (!hdr.tcp.isValid()) { return; }
            hdr.tcp.f = 1;
        } }""",
        "declare": "action stop() { exit; }",
        "ingress": """
        Sub.apply(hdr);
        hdr.tcp.f = 1; // bad
        if (!hdr.ipv4.isValid()) { stop(); }
        hdr.ipv4.f = 1;
        """,
        "egress": "hdr.ipv4.f = 1; // bad",
    },
    "dropped packets skip egress": {
        "ingress": "if (!hdr.ipv4.isValid()) { mark_to_drop(std); exit; }",
        "egress": "hdr.ipv4.f = 1;",
    },
    "a drop can be undone": {
        "ingress": "if (!hdr.ipv4.isValid()) { mark_to_drop(std); } std.egress_spec = 1;",
        "egress": "hdr.ipv4.f = 1; // bad",
    },
    "ingress reaches egress and the deparser": {
        "ingress": "hdr.vlan.setValid(); hdr.tcp.setInvalid();",
        "egress": "hdr.vlan.f = 1; if (hdr.tcp.isValid()) { hdr.ipv6.f = 1; }",
        "deparser": "packet.emit(hdr.tcp); packet.emit<h_t>({ hdr.tcp.f, 1 }); // bad",
    },
    "a clone starts from the parser's headers": {
        "ingress": "hdr.vlan.setValid(); clone(CloneType.I2E, 1);",
        "egress": "hdr.vlan.f = 1; // bad",
    },
    "parser errors": {
        "ingress": """
        if (std.parser_error == error.NoError) { hdr.eth.f = 1; }
        if (std.parser_error == error.PacketTooShort) { hdr.eth.f = 1; } // bad
        """
    },
    "in the parser": {
        "parser": """
        state start {
            packet.extract(hdr.eth);
            transition select(hdr.eth.f) { 1: vlan; default: join; }
        }
        state vlan { packet.extract(hdr.vlan); transition join; }
        state join {
            meta.x = hdr.vlan.f; // bad
            verify(hdr.vlan.isValid(), error.NoMatch);
            hdr.ipv4 = packet.lookahead<h_t>();
            transition select(hdr.vlan.g, hdr.ipv4.f, packet.lookahead<h_t>().f) { _: accept; }
        }"""
    },
    "stacks": {
        "parser": STACK_PARSER,
        "ingress": """
        if (hdr.stack[2].isValid()) { hdr.stack[0].f = hdr.stack[1].f; }
        if (hdr.stack[0].isValid()) { hdr.stack[1].f = 1; } // bad
        if (hdr.stack[1].isValid()) {
            hdr.stack.pop_front(1);
            hdr.stack[0].f = 1;
            hdr.stack[1].f = 1; // bad
            hdr.stack.push_front(1);
            hdr.stack[1].f = 1;
            hdr.stack[0].f = 1; // bad
        }
        """,
    },
    "last of a stack": {
        "parser": """
        state start {
            packet.extract(hdr.stack.next);
            meta.x = hdr.stack.last.f;
            hdr.stack[0].setInvalid();
            meta.x = hdr.stack.last.f; // bad
            transition accept;
        }"""
    },
    "computed indices": {
        "parser": STACK_PARSER,
        "ingress": """
        bit<9> i = std.ingress_port;
        if (hdr.stack[i].isValid()) { hdr.stack[i].f = hdr.stack[0].f; }
        if (hdr.stack[1].isValid() && i < 2) { hdr.stack[i].f = 1; }
        if (hdr.stack[1].isValid() && i < 3) { hdr.stack[i].f = 1; } // bad
        if (hdr.stack[0].isValid() && hdr.stack[hdr.stack[0].g].isValid()) {
            meta.x = hdr.stack[hdr.stack[0].g].f;
        }
        if (i < 3) { hdr.stack[i].setValid(); hdr.stack[i].f = 1; }
        """,
    },
    "loops": {
        "parser": STACK_PARSER,
        "ingress": """
        for (bit<8> i = 0; i < 3; i = i + 1) {
            if (!hdr.stack[i].isValid()) { break; }
            hdr.stack[i].f = i;
        }
        for (h_t h in hdr.stack) { if (h.isValid()) { meta.x = h.f; } }
        for (h_t h in hdr.stack) { meta.x = h.f; } // bad
        hdr.vlan.setValid();
        for (bit<9> i = 0; i < std.ingress_port; i = i + 1) {
            hdr.vlan.f = 1; // bad
            hdr.vlan.setInvalid();
        }
        """,
    },
    "unions": {
        "parser": UNION_PARSER,
        "ingress": """
        if (hdr.u.isValid()) {
            hdr.u.a.f = 1; // bad
            if (!hdr.u.a.isValid()) { hdr.u.b.f = 1; }
        }
        hdr.u.a.setValid();
        hdr.u.a.f = 1;
        hdr.u.b = { 1, 2 };
        hdr.u.b.f = 1;
        hdr.u.a.f = 1; // bad
        """,
    },
    "externs": {
        "declare": "register<bit<8>>(4) r;",
        "ingress": """
        r.write(0, hdr.ipv4.f); // bad
        r.read(hdr.ipv4.f, 0); // bad
        hash(meta.x, HashAlgorithm.crc16, 8w0, { hdr.tcp.f }, 8w4); // bad
        """,
        "compute": """
        bit<16> sum = 0;
        update_checksum(hdr.tcp.isValid(), { hdr.ipv4.f, hdr.tcp.f }, sum, HashAlgorithm.csum16);
        update_checksum(hdr.ipv4.isValid(), { hdr.ipv4.f }, hdr.ipv4.g, HashAlgorithm.csum16);
        update_checksum(hdr.ipv4.isValid(), { hdr.tcp.f }, sum, HashAlgorithm.csum16); // bad
        update_checksum(true, { hdr.ipv4.f }, sum, HashAlgorithm.csum16); // bad
        """,
    },
    "an unknown extern may change what it is given": {
        "top": "extern void look(in h_t h); extern void change(inout h_t h);",
        "ingress": """
        hdr.vlan.setValid();
        look(hdr.vlan);
        hdr.vlan.f = 1;
        change(hdr.vlan);
        hdr.vlan.f = 1; // bad
        """,
    },
    "ignoring": {
        "declare": """
        @safep4_ignore("a") action silent() { hdr.ipv4.f = 1; }
        action loud() { hdr.ipv4.f = 1; } // bad
        action in_table() { hdr.ipv4.f = 1; }
        @safep4_ignore("b") table t { key = { hdr.ipv4.f: exact; } actions = { in_table; } }
        table u {
            key = {
                hdr.ipv4.f: exact @safep4_ignore("c");
                hdr.ipv4.g: exact; // bad
            }
            actions = { loud; @safep4_ignore("d") in_table; }
        }""",
        "ingress": """
        silent(); t.apply(); u.apply();
        @safep4_ignore("e") { hdr.ipv4.f = 1; }
        @safep4_ignore("g") for (bit<8> i in 1 .. 2) { hdr.ipv4.f = i; }
        @safep4_ignore("f") bit<8> x = hdr.ipv4.f;
        hdr.ipv4.f = x; // bad
        """,
    },
}


@pytest.mark.parametrize("name", CASES)
def test_exactly_the_marked_lines(name):
    assert_marked(program(**CASES[name]))
