"""What each role sees and may do."""

import pytest
from finsy.proto import stratum
from helpers.controllers import code_name, failure, packet, plain

GROUP = "packet_replication_engine_entry { multicast_group_entry { multicast_group_id: 1 } }"


def seen_by(client, role, query):
    responses = client.call("Read", f"entities {{ {query} }}", role=role)
    return [entity for response in responses for entity in response.entities]


def configured(bench, name, **config):
    client = bench.client(None, role=name)
    value = "".join(f"\\{byte:03o}" for byte in stratum.P4RoleConfig(**config).SerializeToString())
    any_ = f"config {{ type_url: 'type.googleapis.com/stratum.P4RoleConfig' value: '{value}' }}"
    client.election_id = 1
    client.tell(
        f"arbitration {{ device_id: 1 role {{ name: '{name}' {any_} }} election_id {{ low: 1 }} }}"
    )
    return client


def id_of(client, table):
    return client.entities(f"table_entry {{ table_id: ${table} }}")[0].table_entry.table_id


def test_a_role_reads_what_it_has_inserted(bench, client):
    red, blue = bench.client(role="red"), bench.client(role="blue")
    red.must("INSERT", plain(1, 1), GROUP)
    blue.must("INSERT", plain(2, 2))
    client.must("INSERT", plain(3, 3))
    assert seen_by(red, "red", "table_entry {}") == client.entities(plain(1, 1))
    assert len(seen_by(red, "red", "direct_counter_entry {}")) == 1
    assert len(seen_by(red, "red", "counter_entry {}")) == 4
    assert [len(seen_by(red, role, GROUP)) for role in ("red", "blue", "")] == [1, 0, 1]
    assert len(client.read("table_entry { table_id: $plain }")) == 3
    client.must("DELETE", plain(1))
    client.must("INSERT", plain(1, 4))
    assert seen_by(red, "red", "table_entry {}") == []


def test_a_configuration_limits_a_role(bench, client):
    client.must("INSERT", plain(1, 1))
    guest = configured(bench, "guest", exclusive_p4_ids=[id_of(client, "plain")])
    assert guest.hear().arbitration.role.config.type_url.endswith("P4RoleConfig")
    other = "register_entry { register_id: $cells index {} data { bitstring: 'a' } }"
    assert guest.write("MODIFY", plain(1, 2), other) == ["OK", "PERMISSION_DENIED"]
    assert seen_by(guest, "guest", "table_entry {}") == client.entities(plain(1, 2))
    assert failure(guest.push, p4info=client.p4info()) == "PERMISSION_DENIED"
    rival = configured(bench, "rival", shared_p4_ids=[id_of(client, "plain")])
    assert failure(rival.hear) == "INVALID_ARGUMENT"


@pytest.mark.parametrize(
    ("config", "ports"),
    [
        ({}, []),
        ({"receives_packet_ins": True}, [1, 2]),
        (
            {"receives_packet_ins": True, "packet_in_filter": {"metadata_id": 1, "value": b"\2"}},
            [2],
        ),
    ],
)
def test_a_role_gets_the_packets_that_it_asks_for(bench, config, ports):
    guest = configured(bench, "guest", **config)
    assert code_name(guest.hear().arbitration.status.code) == "OK"
    for port in 1, 2:
        bench.send(packet(10), port)
    assert [guest.hear().packet.metadata[0].value[0] for _ in ports] == ports
    assert guest.heard_nothing()


def test_an_idle_entry_is_reported_to_its_own_role(bench):
    red, blue = bench.client(role="red"), bench.client(role="blue")
    red.must("INSERT", plain(1, 1, "idle_timeout_ns: 5"))
    bench.now = 10
    assert red.hear().HasField("idle_timeout_notification")
    assert blue.heard_nothing()
