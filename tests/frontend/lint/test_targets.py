"""The warnings that come from what a target declares, and those about its headers."""

import pytest

from p4interp.loading import ProgramOptions, check_tree, parse_program
from p4interp.support.diagnostics import Source

PARAMETERS = "inout H h, inout M m, inout standard_metadata_t std"
PROGRAM = """#include <v1model.p4>
header A {{ bit<8> a; {fields} }} struct H {{ A a; A[2] s; }} struct M {{ bit<16> wide; }}
parser P(packet_in p, out H h, inout M m, inout standard_metadata_t std) {{
    state start {{ p.extract(h.a); {parse} }} }}
control V(inout H h, inout M m) {{ apply {{}} }}
control I({parameters}) {{ {members} apply {{ {ingress} }} }}
control E({parameters}) {{ apply {{ {egress} }} }}
control D(packet_out p, in H h) {{ apply {{ {deparse} }} }}
V1Switch(P(), V(), I(), E(), V(), D()) main;
"""
DEFAULTS = {
    **dict.fromkeys(["fields", "members", "ingress", "egress"], ""),
    "parse": "transition accept;",
    "deparse": "p.emit(h);",
}
STACK = "p.extract(h.s.next); transition accept;"


def table(properties, ingress="t.apply();"):
    return {"members": f"table t {{ {properties} actions = {{ NoAction; }} }}", "ingress": ingress}


def warnings(parts):
    text = PROGRAM.format(parameters=PARAMETERS, **(DEFAULTS | parts))
    program = check_tree(parse_program(Source("a.p4", text), ProgramOptions()), ProgramOptions())
    return [(each.code, each.span.text) for each in program.warnings]


@pytest.mark.parametrize(
    ("parts", "code", "text"),
    [
        ({"fields": "bit<7> b;"}, "not-portable", "A"),
        (table("key = { h.a.a: lpm; m.wide: lpm; }"), "not-portable", "m.wide"),
        (table("timeout = true;"), "unknown-property", "timeout"),
        (table("sise = 1;"), "unknown-property", "sise"),
        (table("", "t.apply(); if (t.apply().hit) {}"), "not-portable", "t.apply().hit"),
        ({"ingress": "h.a.a = h.a.a / 3;"}, "not-portable", "h.a.a / 3"),
        ({"ingress": "h.a.a = h.a.a << m.wide;"}, "not-portable", "m.wide"),
        ({"parse": "transition reject;"}, "not-portable", "reject"),
        ({"deparse": "if (h.a.a == 1) { p.emit(h); }"}, "not-portable", "h.a.a == 1"),
        ({"egress": "clone(CloneType.I2E, 1);"}, "not-portable", "clone(CloneType.I2E, 1)"),
        ({"ingress": "std.egress_port = 1;"}, "ignored-write", "std.egress_port"),
        ({"egress": "std.egress_spec = 1;"}, "ignored-write", "std.egress_spec"),
        ({"ingress": "std.egress_spec = std.egress_port;"}, "early-read", "std.egress_port"),
        ({"ingress": "mark_to_drop();"}, "deprecated", "mark_to_drop()"),
        ({"deparse": "p.emit(h.s);"}, "unemitted-header", "h.a"),
        ({"parse": STACK, "deparse": "p.emit(h.a);"}, "unemitted-header", "h.s.next"),
        ({"deparse": ""}, "unemitted-header", "h.a"),
    ],
)
def test_warns(parts, code, text):
    assert warnings(parts) == [(code, text)]


@pytest.mark.parametrize(
    "parts",
    [
        {},
        {"fields": "bit<7> b; bool c;"},
        table("key = { h.a.a: lpm; m.wide: ternary; } support_timeout = true;"),
        table("", "if (h.a.isValid()) { t.apply(); } else { t.apply(); }"),
        {"ingress": "h.a.a = h.a.a / 4 << h.a.a; clone(CloneType.I2E, 1);"},
        {"egress": "if (std.egress_port == 1) { std.egress_spec = 511; }"},
        {"parse": STACK, "deparse": "p.emit(h.a); p.emit(h.s[0]);"},
        {"ingress": "h.a.setInvalid();", "deparse": "p.emit(h.s);"},
    ],
)
def test_is_silent(parts):
    assert warnings(parts) == []
