"""Selectors, arrays, value sets and replication."""

import pytest
from helpers.captures import v1model
from helpers.controllers import Bench, failure, forward, packet

from p4interp.servers.p4runtime import messages
from p4interp.support.reading import text_source

MEMBERS, GROUPS = "action_profile_member {}", "action_profile_group {}"


def member(id_, port=1):
    return f"action_profile_member {{ action_profile_id: $paths member_id: {id_} {forward(port)} }}"


def group(id_, *weights, more=""):
    members = "".join(f"members {{ member_id: {m} weight: {w} }}" for m, w in weights)
    return f"action_profile_group {{ action_profile_id: $paths group_id: {id_} {members} {more} }}"


def spread(action):
    match = r"match { field_id: 1 exact { value: '\x00' } }"
    return f"table_entry {{ table_id: $spread {match} action {{ {action} }} }}"


def one_shot(*weights):
    choices = "".join(
        f"action_profile_actions {{ {forward(port)} weight: {weight} watch_port: '\\{port}' }}"
        for port, weight in weights
    )
    return spread(f"action_profile_action_set {{ {choices} }}")


def cell(kind, name, index, rest=""):
    where = "" if index is None else f"index {{ index: {index} }}"
    return f"{kind}_entry {{ {kind}_id: ${name} {where} {rest} }}"


def kinds(*values):
    members = "".join(
        f"members {{ match {{ field_id: 1 exact {{ value: '{each}' }} }} }}" for each in values
    )
    return f"value_set_entry {{ value_set_id: $kinds {members} }}"


def multicast(id_, rest=""):
    entry = f"multicast_group_entry {{ multicast_group_id: {id_} {rest} }}"
    return f"packet_replication_engine_entry {{ {entry} }}"


def session(id_, rest=""):
    entry = f"clone_session_entry {{ session_id: {id_} {rest} }}"
    return f"packet_replication_engine_entry {{ {entry} }}"


def chosen_ports(bench):
    return [bench.exits(4, c=number)[0] for number in range(3)]


def test_members_and_groups(bench, client):
    written = member(1, 1), member(2, 2), group(1, (1, 2), (2, 1), more="max_size: 3")
    entry = spread("action_profile_group_id: 1")
    client.must("INSERT", *written, entry)
    assert chosen_ports(bench) == [1, 1, 2]
    assert client.read(MEMBERS, GROUPS, entry) == client.entities(*written, entry)
    client.must("MODIFY", member(1, 7))
    assert chosen_ports(bench) == [7, 7, 2]
    assert client.write("DELETE", *written) == ["FAILED_PRECONDITION"] * 3
    client.must("MODIFY", spread("action_profile_member_id: 2"))
    assert chosen_ports(bench) == [2, 2, 2]
    client.must("DELETE", entry, *reversed(written))
    assert client.read(MEMBERS, GROUPS) == []


def test_a_set_of_actions_in_one_shot(bench, client):
    entry = one_shot((4, 1), (3, 2))
    client.must("INSERT", entry)
    assert chosen_ports(bench) == [4, 3, 3]
    assert client.read(entry, MEMBERS, GROUPS) == client.entities(entry)


@pytest.mark.parametrize(
    ("change", "entity", "status"),
    [
        ("INSERT", member(0), "INVALID_ARGUMENT"),
        ("INSERT", member(1), "ALREADY_EXISTS"),
        ("MODIFY", member(9), "NOT_FOUND"),
        ("INSERT", member(5), "RESOURCE_EXHAUSTED"),
        ("INSERT", group(2, (9, 1)), "NOT_FOUND"),
        ("INSERT", group(2, (1, 0)), "INVALID_ARGUMENT"),
        ("INSERT", group(2, (1, 1), (1, 1)), "INVALID_ARGUMENT"),
        ("INSERT", group(2, more="max_size: 9"), "INVALID_ARGUMENT"),
        ("INSERT", group(2, (1, 3), more="max_size: 2"), "RESOURCE_EXHAUSTED"),
        ("MODIFY", group(1, more="max_size: 2"), "INVALID_ARGUMENT"),
        ("INSERT", spread("action_profile_group_id: 2"), "NOT_FOUND"),
        ("INSERT", spread(forward(1)), "INVALID_ARGUMENT"),
        ("INSERT", one_shot((1, 9)), "INVALID_ARGUMENT"),
        ("INSERT", cell("counter", "tally", 0, "data {}"), "INVALID_ARGUMENT"),
        ("MODIFY", cell("counter", "tally", -1, "data {}"), "INVALID_ARGUMENT"),
        ("MODIFY", cell("counter", "tally", 4, "data {}"), "OUT_OF_RANGE"),
        ("MODIFY", cell("counter", "police", 0, "data {}"), "INVALID_ARGUMENT"),
        ("MODIFY", cell("meter", "police", 0, "config { cir: 2 pir: 1 }"), "INVALID_ARGUMENT"),
        ("MODIFY", cell("meter", "police", 0, "config { eburst: 1 }"), "INVALID_ARGUMENT"),
        ("MODIFY", cell("meter", "police", 0, "counter_data {}"), "UNIMPLEMENTED"),
        ("MODIFY", cell("register", "cells", 0, "data { bool: true }"), "INVALID_ARGUMENT"),
        ("MODIFY", cell("register", "cells", 0, "data { bitstring: 'ab' }"), "OUT_OF_RANGE"),
        ("MODIFY", cell("register", "records", 0, "data { struct {} }"), "INVALID_ARGUMENT"),
        ("INSERT", kinds("a"), "INVALID_ARGUMENT"),
        ("MODIFY", kinds("a", "a"), "ALREADY_EXISTS"),
        ("MODIFY", kinds("a", "b", "c"), "RESOURCE_EXHAUSTED"),
        ("INSERT", multicast(0), "INVALID_ARGUMENT"),
        ("INSERT", multicast(1), "ALREADY_EXISTS"),
        ("DELETE", multicast(2), "NOT_FOUND"),
        ("INSERT", multicast(2, "replicas { egress_port: 512 }"), "INVALID_ARGUMENT"),
        ("INSERT", multicast(2, "replicas { egress_port: 1 }" * 2), "INVALID_ARGUMENT"),
        (
            "INSERT",
            multicast(2, r"replicas { backup_replicas { port: '\0' } }"),
            "INVALID_ARGUMENT",
        ),
        ("INSERT", session(1, "packet_length_bytes: -1"), "INVALID_ARGUMENT"),
        ("INSERT", "packet_replication_engine_entry {}", "INVALID_ARGUMENT"),
        ("MODIFY", "digest_entry { digest_id: $seen_t config {} }", "NOT_FOUND"),
        ("INSERT", "digest_entry { digest_id: $seen_t }", "INVALID_ARGUMENT"),
    ],
)
def test_a_bad_update_gets_its_status(client, change, entity, status):
    client.must("INSERT", *map(member, range(1, 5)), group(1), multicast(1))
    assert client.write(change, entity) == [status]


def test_counters(bench, client):
    def packets():
        return [each.counter_entry.data.packet_count for each in client.read("counter_entry {}")]

    client.must("MODIFY", cell("counter", "tally", None, "data { packet_count: 5 }"))
    bench.exits(6, 2)
    assert packets() == [5, 5, 6, 5]
    counted = cell("counter", "tally", 2, "data { packet_count: 6 byte_count: 5 }")
    assert client.read(counted) == client.entities(counted)
    client.must("MODIFY", cell("counter", "tally", None, "data {}"))
    assert packets() == [0, 0, 0, 0]
    assert failure(client.read, cell("counter", "tally", 4)) == ["OUT_OF_RANGE"]


def test_meters(bench, client):
    configured = cell("meter", "police", 1, "config { cir: 1 cburst: 1 pir: 1 pburst: 2 }")
    client.must("MODIFY", configured)
    assert [bench.send(packet(6, 1))[0][1][3] for _ in range(3)] == [0, 1, 2]
    found = client.read("meter_entry {}")
    assert found[:2] == client.entities(cell("meter", "police", 0), configured)
    client.must("MODIFY", cell("meter", "police", None))
    assert client.read(configured) == client.entities(cell("meter", "police", 1))


def test_registers(bench, client):
    def contents():
        found = client.read(cell("register", "cells", None))
        return b"".join(each.register_entry.data.bitstring for each in found)

    client.must("MODIFY", cell("register", "cells", None, "data { bitstring: 'a' }"))
    client.must("MODIFY", cell("register", "cells", 2, "data { bitstring: 'z' }"))
    assert bench.send(packet(6, 2))[0][1][-1:] == b"z"
    assert contents() == b"aaza"
    client.must("MODIFY", cell("register", "cells", None, r"data { bitstring: '\0' }"))
    assert contents() == bytes(4)


def test_a_register_of_any_type_reads_as_it_was_written(bench, client):
    pair = r"{ is_valid: true bitstrings: '\xff' bitstrings: '\xff' }"
    parts = [
        r"bitstring: '\xff\x7f'",
        "bool: true",
        r"enum_value: '\x03'",
        f"header_stack {{ entries {{}} entries {pair} }}",
        f"header_union {{ valid_header_name: 'other' valid_header {pair} }}",
    ]
    members = "".join(f"members {{ {each} }}" for each in parts)
    written = cell("register", "records", 1, f"data {{ struct {{ {members} }} }}")
    client.must("MODIFY", written)
    assert client.read(written) == client.entities(written)
    held = bench.current.control.registers["records"][1]
    assert (held["n"], held["pairs"]) == (-129, [None, {"left": 255, "right": -1}])


@pytest.mark.parametrize(
    ("type_", "data"),
    [
        ("mood_t", "enum: 'SAD'"),
        ("error", "error: 'NoMatch'"),
        ("id_t", "bitstring: 'a'"),
        ("tuple<bit<8>, bool>", "tuple { members { bitstring: 'a' } members { bool: false } }"),
        ("varbit<32>", "varbit { bitstring: 'a' bitwidth: 16 }"),
    ],
)
def test_registers_of_rarer_types(type_, data):
    top = "enum mood_t { GLAD, SAD } type bit<8> id_t;"
    program = v1model(declarations=f"register<{type_}>(1) r;", top=top)
    with Bench(text_source("rare.p4", program)) as bench:
        client, written = bench.client(), cell("register", "r", 0, f"data {{ {data} }}")
        client.must("MODIFY", written)
        assert client.read(written) == client.entities(written)


def test_value_sets(bench, client):
    client.must("MODIFY", kinds("a", "b"))
    assert [bench.exits(kind) for kind in b"abc"] == [[2], [2], [1]]
    assert client.read("value_set_entry {}") == client.entities(kinds("a", "b"))
    client.must("MODIFY", kinds())
    assert bench.exits(ord("a")) == [1]


def test_multicast_groups(bench, client):
    written = multicast(3, r"replicas { egress_port: 1 } replicas { port: '\x02' } metadata: 'm'")
    client.must("INSERT", written.replace(r"\x02", r"\x00\x02"))
    assert bench.exits(7, b=3) == [1, 2]
    bench.current.control.multicast_groups[4] = [6]
    other = multicast(4, "replicas { egress_port: 6 }")
    assert client.read(multicast(0)) == client.entities(written, other)
    bench.current.control.multicast_groups[3] = [6]
    assert client.read(multicast(3)) == client.entities(other.replace("id: 4", "id: 3"))
    client.must("DELETE", multicast(3))
    assert bench.exits(7, b=3) == []


def test_clone_sessions_reach_the_controller_through_the_portable_cpu_port(bench, client):
    written = session(5, "replicas { egress_port: 0xFFFFFFFD instance: 1 } packet_length_bytes: 5")
    client.must("INSERT", written)
    assert client.read(session(0)) == client.entities(written)
    assert bench.exits(8) == [0]
    assert client.hear().packet.payload.startswith(b"\x08")


def test_a_member_is_left_out_while_its_watch_port_is_down(bench, client):
    members = r"members { member_id: 1 weight: 2 watch_port: '\1' }"
    members += "members { member_id: 2 weight: 1 watch: 2 }"
    watching = group(1, more=members)
    bench.set_link(1, False)
    client.must(
        "INSERT", member(1, 1), member(2, 2), watching, spread("action_profile_group_id: 1")
    )
    assert chosen_ports(bench) == [2, 2, 2]
    assert client.read(GROUPS) == client.entities(watching)
    bench.set_link(1, True)
    assert chosen_ports(bench) == [1, 1, 2]
    client.must("MODIFY", one_shot((2, 1), (3, 2)))
    bench.set_link(3, False)
    assert chosen_ports(bench) == [2, 2, 2]
    assert client.write("MODIFY", one_shot((7, 1))) == ["INVALID_ARGUMENT"]


def test_a_replica_falls_back_to_its_backup(bench, client):
    backups = r"backup_replicas { port: '\2' } backup_replicas { port: '\3' }"
    written = multicast(1, rf"replicas {{ port: '\1' {backups} }}")
    client.must("INSERT", written)
    ports = []
    for port, is_up in (1, False), (2, False), (3, False), (2, True):
        bench.set_link(port, is_up)
        ports += bench.exits(7, b=1)
    assert ports == [2, 3, 1, 2]
    assert client.read("packet_replication_engine_entry {}") == client.entities(written)


def test_replication_takes_only_what_the_target_can_hold(client):
    widest = multicast(65535, "replicas { egress_port: 511 instance: 65535 }"), session(32767)
    client.must("INSERT", *widest)
    too_wide = multicast(65536), multicast(1, "replicas { instance: 65536 }"), session(32768)
    assert client.write("INSERT", *too_wide) == ["INVALID_ARGUMENT"] * 3


def test_minus_one_is_no_limit_to_a_meter(client):
    def rates(*numbers):
        return cell(
            "meter",
            "police",
            0,
            "config {{ cir: {} cburst: {} pir: {} pburst: {} }}".format(*numbers),
        )

    client.must("MODIFY", rates(1, 1, -1, -1))
    assert client.read(cell("meter", "police", 0))[0].meter_entry.config.pir > 2**62
    client.must("MODIFY", rates(-1, -1, -1, -1))
    assert client.read(cell("meter", "police", 0)) == client.entities(cell("meter", "police", 0))


def test_counts_by_colour_are_refused_in_any_read(client):
    queries = ("meter_entry { counter_data {} }", "direct_meter_entry { counter_data {} }")
    queries += ("table_entry { meter_counter_data {} }",)
    assert failure(client.read, *queries) == ["UNIMPLEMENTED"] * 3


def test_the_whole_state_can_be_read_at_once(client):
    kinds = [field.name for field in messages.Entity.DESCRIPTOR.fields]
    found = {each.WhichOneof("entity") for each in client.read(*(f"{k} {{}}" for k in kinds))}
    arrays = {"counter_entry", "meter_entry", "register_entry"}
    assert found == {"table_entry", "value_set_entry", *arrays}
