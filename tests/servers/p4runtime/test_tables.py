"""Table entries, their actions and their direct resources."""

import pytest
from helpers.controllers import Bench, failure, forward, packet, plain
from helpers.corpus import ROOT

from p4interp.loading import RunOptions
from p4interp.support.reading import text_source

TO_1 = f"action {{ {forward(1)} }}"
ALL = "table_entry {}"
RATES = "{ cir: 1 cburst: 1 pir: 1 pburst: 2 }"


def entry(table, rest):
    return f"table_entry {{ table_id: ${table} {rest} }}"


def route(value, length, more=""):
    match = f"match {{ field_id: 1 lpm {{ value: '{value}' prefix_len: {length} }} }}"
    return entry("routes", f"{match} action {{ {forward(3, 'metered')} }} {more}")


def acl(match, priority=1, port=1):
    return entry("acl", f"{match} priority: {priority} action {{ {forward(port)} }}")


def test_insert_modify_delete(bench, client):
    client.must("INSERT", plain(7, 3))
    assert bench.exits(1, 7) == [3]
    client.must("MODIFY", plain(7, 4, "metadata: 'mine' controller_metadata: 9"))
    assert bench.exits(1, 7) == [4]
    client.must("MODIFY", plain(7, None, "metadata: 'new'"))
    assert client.read(entry("plain", "")) == client.entities(plain(7, 4, "metadata: 'new'"))
    client.must("DELETE", plain(7, None, "action { action { action_id: 1 } }"))
    assert bench.exits(1, 7) == []


def test_every_kind_of_match_works_and_reads_back(bench, client):
    written = [
        route(r"\x12\x00", 8),
        acl(r"match { field_id: 1 ternary { value: '\x10' mask: '\xf0' } }", 5, port=5),
        acl(r"match { field_id: 2 range { low: '\x02' high: '\x01\x00' } }", 6, port=6),
        acl(r"match { field_id: 3 optional { value: '\x00' } }", 7, port=7),
        acl("", 1),
    ]
    client.must("INSERT", *written)
    assert client.read(entry("routes", ""), entry("acl", "")) == client.entities(*written)
    assert bench.exits(2, b=0x1234) == [3]
    packets = [(0x11, 2, 0), (0x11, 2, 1), (0x11, 1, 1), (0x21, 257, 1)]
    assert [bench.exits(3, *each) for each in packets] == [[7], [6], [5], [1]]


def test_byte_strings_are_read_at_any_length_and_written_at_the_shortest(client):
    client.must("INSERT", plain(7, 0).replace(r"'\x", r"'\x00\x00\x00\x"))
    assert client.read(entry("plain", "")) == client.entities(plain(7, 0))


@pytest.mark.parametrize(
    ("change", "entity", "status"),
    [
        ("INSERT", plain(1, 2), "ALREADY_EXISTS"),
        ("MODIFY", plain(2, 2), "NOT_FOUND"),
        ("DELETE", plain(2), "NOT_FOUND"),
        ("UNSPECIFIED", plain(2, 2), "INVALID_ARGUMENT"),
        ("INSERT", "", "INVALID_ARGUMENT"),
        ("INSERT", "extern_entry {}", "UNIMPLEMENTED"),
        ("INSERT", "table_entry { table_id: 5 }", "INVALID_ARGUMENT"),
        ("INSERT", plain(2), "INVALID_ARGUMENT"),
        ("INSERT", entry("plain", TO_1), "INVALID_ARGUMENT"),
        ("INSERT", plain(2, 1).replace(r"\x02", ""), "OUT_OF_RANGE"),
        ("INSERT", plain(2, 1).replace(r"\x02", r"\x01\x00"), "OUT_OF_RANGE"),
        ("INSERT", plain(2, 1).replace(r"\x01", r"\x02\x00"), "INVALID_ARGUMENT"),
        ("INSERT", plain(2, 1).replace("exact", "optional"), "INVALID_ARGUMENT"),
        ("INSERT", plain(2, 1).replace("field_id: 1", "field_id: 2"), "INVALID_ARGUMENT"),
        ("INSERT", plain(2, 1).replace("param_id: 1", "param_id: 2"), "INVALID_ARGUMENT"),
        ("INSERT", plain(2, 1).replace("$forward", "$metered"), "INVALID_ARGUMENT"),
        ("INSERT", plain(2, 1, "match { field_id: 1 exact { value: 'a' } }"), "INVALID_ARGUMENT"),
        ("INSERT", plain(2, 1, "priority: 1"), "INVALID_ARGUMENT"),
        ("INSERT", plain(2, 1, "is_const: true"), "INVALID_ARGUMENT"),
        ("INSERT", plain(2, 1, "time_since_last_hit {}"), "INVALID_ARGUMENT"),
        ("INSERT", plain(2, 1, f"meter_config {RATES}"), "INVALID_ARGUMENT"),
        ("INSERT", plain(2, 1, "counter_data { byte_count: -1 }"), "INVALID_ARGUMENT"),
        ("INSERT", plain(2, None, "action { action_profile_member_id: 1 }"), "INVALID_ARGUMENT"),
        ("INSERT", plain(2, None, "action { action { action_id: $drop } }"), "PERMISSION_DENIED"),
        ("INSERT", route(r"\x12\x01", 8), "INVALID_ARGUMENT"),
        ("INSERT", route(r"\x00", 0), "INVALID_ARGUMENT"),
        ("INSERT", route(r"\x00", 17), "INVALID_ARGUMENT"),
        ("INSERT", route(r"\x00", 1, "idle_timeout_ns: 1"), "INVALID_ARGUMENT"),
        ("INSERT", route(r"\x00", 1, "meter_counter_data {}"), "UNIMPLEMENTED"),
        ("INSERT", acl("", priority=0), "INVALID_ARGUMENT"),
        (
            "INSERT",
            acl("match { field_id: 1 ternary { value: 'c' mask: 'a' } }"),
            "INVALID_ARGUMENT",
        ),
        ("INSERT", acl("match { field_id: 2 range { low: 'b' high: 'a' } }"), "INVALID_ARGUMENT"),
        ("INSERT", entry("plain", f"is_default_action: true {TO_1}"), "INVALID_ARGUMENT"),
        ("DELETE", entry("plain", "is_default_action: true"), "INVALID_ARGUMENT"),
        ("MODIFY", plain(1, 1, "is_default_action: true"), "INVALID_ARGUMENT"),
        ("MODIFY", entry("fixed", f"is_default_action: true {TO_1}"), "PERMISSION_DENIED"),
        ("MODIFY", entry("fixed", f"priority: 1 {TO_1}"), "PERMISSION_DENIED"),
        ("INSERT", entry("fixed", f"priority: 9 {TO_1}"), "PERMISSION_DENIED"),
        ("DELETE", entry("fixed", "priority: 1"), "PERMISSION_DENIED"),
    ],
)
def test_a_bad_update_gets_its_status_and_changes_nothing(client, change, entity, status):
    client.must("INSERT", plain(1, 1))
    before = client.read(ALL)
    assert client.write(change, entity) == [status]
    assert client.read(ALL) == before


def test_a_table_holds_no_more_than_its_stated_size(client):
    routes = [route(r"\x00", length) for length in (1, 2, 3, 1)]
    assert client.write("INSERT", *routes) == ["OK", "OK", "RESOURCE_EXHAUSTED", "ALREADY_EXISTS"]
    assert len(client.read(entry("routes", ""))) == 2


def test_each_update_has_its_own_outcome(bench, client):
    updates = [plain(number % 40, 1) for number in range(42)]
    assert client.write("INSERT", *updates) == ["OK"] * 40 + ["ALREADY_EXISTS"] * 2
    assert bench.exits(1, 39) == [1]


@pytest.mark.parametrize("atomicity", ["ROLLBACK_ON_ERROR", "DATAPLANE_ATOMIC"])
def test_an_atomic_batch_is_all_or_nothing(client, atomicity):
    digest = "digest_entry { digest_id: $seen_t config {} }"
    batch = plain(1, 1), digest, plain(1, 2), plain(2, 2)
    statuses = client.write("INSERT", *batch, atomicity=atomicity)
    assert statuses == ["ABORTED", "ABORTED", "ALREADY_EXISTS", "ABORTED"]
    assert client.read(entry("plain", ""), "digest_entry {}") == []
    assert client.write("INSERT", *batch[:2], atomicity=atomicity) == ["OK", "OK"]


def test_the_default_is_set_read_and_reset(bench, client):
    query = entry("plain", "is_default_action: true")
    default = entry("plain", f"is_default_action: true {TO_1} metadata: 'x'")
    client.must("MODIFY", default)
    assert bench.exits(1, 9) == [1]
    assert client.read(query) == client.entities(default)
    client.must("MODIFY", query)
    assert bench.exits(1, 9) == []


def test_constant_entries_read_with_falling_priorities(client):
    found = [each.table_entry for each in client.read(entry("fixed", ""))]
    assert [(each.priority, len(each.match), each.is_const) for each in found] == [
        (2, 1, True),
        (1, 0, True),
    ]


def test_reads_filter(client):
    marked = plain(2, 2, "metadata: 'x'")
    client.must("INSERT", plain(1, 1), marked, acl("", 3), acl("", 4))
    assert len(client.read(ALL)) == 6
    assert client.read(plain(2)) == client.entities(marked)
    assert client.read(plain(3)) == []
    assert client.read(entry("plain", "metadata: 'x'")) == client.entities(marked)
    assert client.read(entry("acl", "priority: 4")) == client.entities(acl("", 4))
    assert client.read(entry("plain", "action { action { action_id: $drop } }")) == []
    assert failure(client.read, ALL, "", "table_entry { table_id: 9 }") == [
        "OK",
        "INVALID_ARGUMENT",
        "INVALID_ARGUMENT",
    ]


def test_a_long_read_is_whole(client):
    client.must("INSERT", *(plain(number, 1) for number in range(256)))
    assert len(client.read(entry("plain", ""))) == 256


def test_direct_counters(bench, client):
    client.must("INSERT", plain(1, 1, "counter_data { packet_count: 10 }"))
    bench.exits(1, 1)
    client.must("MODIFY", plain(1, 2))
    counts = "{ packet_count: 11 byte_count: 5 }"
    counted = plain(1, 2, f"counter_data {counts}")
    assert client.read(plain(1, None, "counter_data {}")) == client.entities(counted)
    direct = f"direct_counter_entry {{ {plain(1)} data {counts} }}"
    assert client.read("direct_counter_entry {}") == client.entities(direct)
    zeroed = f"direct_counter_entry {{ {plain(1)} data {{}} }}"
    client.must("MODIFY", zeroed)
    assert client.read(direct) == client.entities(zeroed)
    assert client.write("INSERT", zeroed) == ["INVALID_ARGUMENT"]
    assert failure(client.read, f"direct_counter_entry {{ {plain(2)} }}") == ["NOT_FOUND"]


def test_direct_meters(bench, client):
    def colours():
        return [bench.send(packet(2))[0][1][-1] for _ in range(3)]

    client.must("INSERT", route(r"\x00", 1, f"meter_config {RATES}"))
    assert colours() == [0, 1, 2]
    assert client.read(entry("routes", "meter_config {}"))[0].table_entry.meter_config.pburst == 2
    client.must("MODIFY", route(r"\x00", 1))
    assert colours() == [0, 0, 0]
    assert not client.read("direct_meter_entry {}")[0].direct_meter_entry.HasField("config")
    key = route(r"\x00", 1)
    client.must("MODIFY", f"direct_meter_entry {{ {key} config {RATES} }}")
    assert colours() == [0, 1, 2]


def test_the_larger_priority_wins_even_where_the_program_says_otherwise():
    text = (ROOT / "tests/servers/p4runtime/kitchen.p4").read_text()
    text = text.replace(
        "hdr.h.c: optional; }", "hdr.h.c: optional; } largest_priority_wins = false;"
    )
    with Bench(text_source("smallest.p4", text)) as bench:
        client, written = bench.client(), [acl("", 3, port=3), acl("", 4, port=4)]
        client.must("INSERT", *written)
        assert bench.exits(3) == [4]
        assert client.read(entry("acl", "")) == client.entities(*written)


GUARDED = """#include <core.p4>
#include <v1model.p4>
header h_t { bit<8> a; } struct H { h_t h; } struct M {}
parser P(packet_in p, out H hdr, inout M m, inout standard_metadata_t std) {
    state start { transition select(std.ingress_port) { 1: h; default: accept; } }
    state h { p.extract(hdr.h); transition accept; } }
control I(inout H hdr, inout M m, inout standard_metadata_t std) {
    action touch() { hdr.h.a = 1; }
    table t { key = { hdr.h.isValid(): exact; } actions = { touch; } }
    apply { t.apply(); } }
control E(inout H hdr, inout M m, inout standard_metadata_t std) { apply {} }
control N(inout H hdr, inout M m) { apply {} }
control D(packet_out p, in H hdr) { apply { p.emit(hdr); } }
V1Switch(P(), N(), I(), E(), N(), D()) main;
"""


def test_safep4_vetoes_an_entry_also_after_a_push():
    touch = "action { action { action_id: $touch } }"
    entries = [
        entry("t", f"match {{ field_id: 1 exact {{ value: '\\{v}' }} }} {touch}") for v in "01"
    ]
    with Bench(text_source("guarded.p4", GUARDED), run=RunOptions(safep4=True)) as bench:
        client = bench.client()
        assert client.write("INSERT", *entries) == ["INVALID_ARGUMENT", "OK"]
        client.push(p4_device_config=GUARDED.encode())
        assert client.write("INSERT", *entries) == ["INVALID_ARGUMENT", "OK"]


def test_a_change_of_action_keeps_the_time_since_the_last_hit(bench, client):
    client.must("INSERT", plain(1, 1))
    bench.now = 700
    client.must("MODIFY", plain(1, 2))
    [found] = client.read(plain(1, None, "time_since_last_hit {}"))
    assert found.table_entry.time_since_last_hit.elapsed_ns == 700


def test_a_read_without_a_priority_gives_the_match_at_every_priority(client):
    def entry(value, rest=""):
        match = f"match {{ field_id: 3 optional {{ value: '{value}' }} }}"
        return f"table_entry {{ table_id: $acl {match} {rest} }}"

    written = [entry(v, f"priority: {n} action {{ {forward(1)} }}") for n, v in enumerate("aab", 1)]
    client.must("INSERT", *written)
    assert client.read(entry("a")) == client.entities(*written[:2])
