"""Pushing, fetching and reloading the program."""

import grpc
import pytest
from helpers.captures import v1model
from helpers.controllers import KITCHEN, Bench, failure, forward, packet, plain

from p4interp.loading import ProgramOptions
from p4interp.servers.p4runtime import messages
from p4interp.support.reading import text_source

TO_4 = v1model("std.egress_spec = 4;").encode()
WRAPPED_JSON = b"\x08\x01\x1a\x02{}"  # A `P4DeviceConfig`, as the tutorials send it.


def config(client, response_type="ALL"):
    return client.call("GetForwardingPipelineConfig", response_type=response_type).config


def test_p4_source_replaces_the_program(bench, client):
    client.push(p4_device_config=TO_4, cookie={"cookie": 7})
    assert bench.exits(1) == [4]
    assert (config(client).p4_device_config, config(client).p4info.pkg_info.arch) == (
        TO_4,
        "v1model",
    )
    assert config(client, "COOKIE_ONLY") == messages.ForwardingPipelineConfig(cookie={"cookie": 7})


@pytest.mark.parametrize("device_config", [b'\n {"header_types": []}', WRAPPED_JSON])
def test_bmv2_json_restarts_the_loaded_program_and_the_log_says_so(bench, client, device_config):
    client.must("INSERT", plain(1, 1))
    client.push(p4info=client.p4info(), p4_device_config=device_config)
    assert bench.exits(1, 1) == []
    assert "BMv2 JSON" in bench.logged[-1]
    client.must("INSERT", plain(1, 2))
    assert bench.exits(1, 1) == [2]


def test_the_ids_of_a_pushed_p4info_hold(bench, client):
    p4info = client.p4info()
    p4info.tables[0].preamble.id, p4info.tables[0].match_fields[0].id = 0x02000001, 42
    client.push(p4info=p4info, p4_device_config=b"{}")
    client.must("INSERT", plain(1, 2).replace("field_id: 1", "field_id: 42"))
    assert (
        client.read("table_entry { table_id: 0x02000001 }")[0].table_entry.match[0].field_id == 42
    )
    assert bench.exits(1, 1) == [2]


@pytest.mark.parametrize(
    "spoil",
    [
        lambda p4info: p4info.tables.pop(),
        lambda p4info: p4info.actions.pop(),
        lambda p4info: setattr(p4info.tables[0].preamble, "name", "other"),
        lambda p4info: setattr(p4info.tables[0].match_fields[0], "bitwidth", 9),
        lambda p4info: setattr(p4info.tables[0].preamble, "id", p4info.tables[1].preamble.id),
        lambda p4info: setattr(p4info.counters[0], "size", 5),
        lambda p4info: p4info.type_info.structs["seen_t"].members.pop(),
    ],
)
def test_a_p4info_for_another_program_is_refused(client, spoil):
    spoil(p4info := client.p4info())
    assert failure(client.push, p4info=p4info, p4_device_config=b"{}") == "INVALID_ARGUMENT"


@pytest.mark.parametrize("device_config", [b"control {", b"\x00\x01\x02", b"\x08\xff", b"{}"])
def test_a_bad_push_leaves_the_switch_as_it_was(bench, client, device_config):
    client.must("INSERT", plain(1, 1))
    assert failure(client.push, p4_device_config=device_config) == "INVALID_ARGUMENT"
    assert bench.exits(1, 1) == [1]


def test_pushed_source_includes_only_from_the_include_folders(tmp_path):
    (tmp_path / "open").mkdir()
    for path in ("open/port.p4", "private.p4"):
        (tmp_path / path).write_text("const bit<9> PORT = 6;")

    def including(name):
        return f'#include "{name}"\n{v1model("std.egress_spec = PORT;")}'.encode()

    with Bench(options=ProgramOptions([tmp_path / "open"])) as bench:
        client = bench.client()
        for name in (tmp_path / "private.p4", "../private.p4"):
            with pytest.raises(grpc.RpcError, match=r"pushed\.p4:1.*include-not-found"):
                client.push(p4_device_config=including(name))
        client.push(p4_device_config=including("port.p4"))
        assert bench.exits(1) == [6]


def test_verify_save_and_commit(bench, client):
    assert failure(client.push, "COMMIT") == "NOT_FOUND"
    assert failure(client.push, "VERIFY") == "INVALID_ARGUMENT"
    assert failure(client.push, "UNSPECIFIED", p4_device_config=TO_4) == "INVALID_ARGUMENT"
    client.must("INSERT", plain(1, 1))
    client.push("VERIFY", p4_device_config=TO_4)
    client.push("VERIFY_AND_SAVE", p4_device_config=KITCHEN.read_bytes())
    client.must("INSERT", plain(1, 2))
    assert bench.exits(1, 1) == [1]
    assert failure(client.push, "COMMIT", p4_device_config=TO_4) == "INVALID_ARGUMENT"
    client.push("COMMIT")
    assert bench.exits(1, 1) == [2]


def test_reconciling_keeps_the_state_of_the_same_program(bench, client):
    client.must("INSERT", plain(1, 1))
    client.push("RECONCILE_AND_COMMIT", p4info=client.p4info(), cookie={"cookie": 3})
    assert (bench.exits(1, 1), config(client).cookie.cookie) == ([1], 3)


def test_reconciling_with_another_program_moves_the_state(bench, client):
    written = (
        plain(1, 1, "counter_data { packet_count: 5 }"),
        f"action_profile_member {{ action_profile_id: $paths member_id: 1 {forward(3)} }}",
        "packet_replication_engine_entry { multicast_group_entry { multicast_group_id: 1 } }",
    )
    changed = (
        f"table_entry {{ table_id: $acl is_default_action: true action {{ {forward(2)} }} }}",
        "register_entry { register_id: $cells index { index: 1 } data { bitstring: 'a' } }",
        "counter_entry { counter_id: $tally index { index: 1 } data { byte_count: 9 } }",
        "meter_entry { meter_id: $police index { index: 1 } config { cir: 1 pir: 2 } }",
    )
    client.must("INSERT", *written)
    client.must("MODIFY", *changed)
    assert failure(client.push, "RECONCILE_AND_COMMIT", p4_device_config=TO_4) == "INVALID_ARGUMENT"
    edited = KITCHEN.read_text().replace("std.egress_spec = port", "std.egress_spec = port + 1")
    client.push("RECONCILE_AND_COMMIT", p4_device_config=edited.encode())
    assert client.read(*written, *changed) == client.entities(*written, *changed)
    assert (bench.exits(1, 1), bench.exits(3)) == ([2], [3])


def reload(bench, text):
    bench.replace(bench.prepare(text_source("edited.p4", text), bench.options))


def test_a_reload_keeps_the_configuration_while_it_fits(bench, client):
    client.push(p4info=client.p4info(), cookie={"cookie": 3})
    client.must("INSERT", "digest_entry { digest_id: $seen_t config {} }")
    reload(
        bench, KITCHEN.read_text().replace("std.egress_spec = port", "std.egress_spec = port + 1")
    )
    client.must("INSERT", plain(1, 1))
    assert (bench.exits(1, 1), config(client).cookie.cookie) == ([2], 3)
    bench.send(packet(9))
    assert client.hear().HasField("digest")
    reload(bench, TO_4.decode())
    assert not config(client).HasField("cookie") and not client.p4info().tables


def test_a_program_that_p4info_cannot_describe_still_forwards():
    table = "action a(h_t data) {} table t { actions = { a; } }"
    with Bench(text_source("odd.p4", v1model("t.apply();", declarations=table))) as bench:
        client = bench.client()
        assert "cannot serve" in bench.logged[0] and bench.exits(1) == [0]
        assert failure(client.read, "table_entry {}") == "FAILED_PRECONDITION"
        client.push(p4_device_config=TO_4)
        assert client.read("table_entry {}") == []
