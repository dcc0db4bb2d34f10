"""Types that a controller spells otherwise than the program."""

import pytest
from helpers.captures import v1model
from helpers.controllers import CPU_PORT, Bench

from p4interp.support.diagnostics import Source

TYPES = """
@p4runtime_translation("", string) @p4runtime_translation_mappings({{"", 0}}) type bit<2> vrf_t;
@p4runtime_translation("", string) type bit<9> port_name_t;
@p4runtime_translation("p4.org/psa/v1/PortId_t", 32) type bit<9> PortId_t;
struct seen_t { vrf_t vrf; }
"""
TABLES = """
vrf_t vrf = (vrf_t) 2w0; PortId_t arrival = (PortId_t) std.ingress_port;
action enter(vrf_t which) { vrf = which; digest<seen_t>(1, { vrf }); }
action leave(port_name_t port) { std.egress_spec = (bit<9>) port; }
table classify { key = { arrival: ternary; } actions = { enter; } }
table route { key = { vrf: exact; } actions = { leave; } }
"""


@pytest.fixture
def bench():
    text = v1model("classify.apply(); route.apply();", declarations=TABLES, top=TYPES)
    with Bench(Source("translated.p4", text)) as made:
        yield made


def entry(table, match, action, value, more=""):
    action = (
        f"action {{ action {{ action_id: ${action} params {{ param_id: 1 value: '{value}' }} }} }}"
    )
    return f"table_entry {{ table_id: ${table} match {{ field_id: 1 {match} }} {action} {more} }}"


def classify(port, vrf):
    match = rf"ternary {{ value: '{port}' mask: '\xff\xff\xff\xff' }}"
    return entry("classify", match, "enter", vrf, "priority: 1")


def route(vrf, port):
    return entry("route", f"exact {{ value: '{vrf}' }}", "leave", port)


def test_strings_and_wide_numbers_are_translated_both_ways(bench, client):
    written = classify(r"\1", "red"), classify(r"\xff\xff\xff\xfd", "blue")
    written += route("red", "veth3"), route("blue", "300"), route("", "4")
    client.must("INSERT", *written, "digest_entry { digest_id: $seen_t config {} }")
    assert [bench.send(b"ab", port)[0][0] for port in (1, CPU_PORT, 2)] == [3, 300, 4]
    assert client.read("table_entry {}") == client.entities(*written)
    assert client.hear().digest.data[0].struct.members[0].bitstring == b"red"


def test_a_refused_update_uses_up_no_name(client):
    refused = route("a", "nowhere"), route("b", "512")
    assert client.write("INSERT", *refused) == ["NOT_FOUND", "INVALID_ARGUMENT"]
    outcomes = client.write("INSERT", *(route(name, "1") for name in "cdef"))
    assert outcomes == ["OK", "OK", "OK", "RESOURCE_EXHAUSTED"]
