"""Arbitration, packets, digests and idle timeouts."""

import pytest
from helpers.controllers import code_name, failure, packet, plain
from helpers.waiting import eventually

from p4interp.servers.p4runtime import server

SECOND = 10**9


def standing(advisory):
    return code_name(advisory.status.code), advisory.election_id.low


def test_the_highest_election_id_is_primary(bench):
    first, lower = bench.client(5), bench.client(3)
    assert standing(first.advisory) == ("OK", 5)
    assert standing(lower.advisory) == ("ALREADY_EXISTS", 5)
    assert failure(lower.write, "INSERT", plain(1, 1)) == "PERMISSION_DENIED"
    assert failure(lower.push, p4_device_config=b"{}") == "PERMISSION_DENIED"
    assert lower.read(plain(1)) == []

    higher = bench.client(9)
    assert standing(higher.advisory) == ("OK", 9)
    assert standing(first.hear().arbitration) == ("ALREADY_EXISTS", 9)
    assert failure(first.write, "INSERT", plain(1, 1)) == "PERMISSION_DENIED"

    higher.close()
    assert standing(first.hear().arbitration) == ("NOT_FOUND", 9)
    assert failure(first.write, "INSERT", plain(1, 1)) == "PERMISSION_DENIED"
    assert standing(first.arbitrate(9)) == ("OK", 9)
    first.must("INSERT", plain(1, 1))
    assert standing(first.arbitrate(4)) == ("NOT_FOUND", 9)


def test_a_controller_without_an_election_id_stands_by(bench):
    standby = bench.client(None)
    standby.tell("arbitration { device_id: 1 }")
    advisory = standby.hear().arbitration
    assert code_name(advisory.status.code) == "NOT_FOUND" and not advisory.HasField("election_id")


def test_each_role_has_its_own_primary(bench, client):
    other = bench.client(1, role="audit")
    assert (standing(other.advisory), other.advisory.role.name) == (("OK", 1), "audit")
    other.must("INSERT", plain(1, 1))
    assert failure(client.write, "INSERT", plain(2, 1), role="unheard") == "NOT_FOUND"


def test_bad_arbitration_ends_the_stream(bench, client):
    assert failure(bench.client(None).arbitrate, 1) == "INVALID_ARGUMENT"
    assert failure(bench.client(None).arbitrate, 2, device_id=7) == "NOT_FOUND"
    assert failure(client.arbitrate, 1, device_id=7) == "FAILED_PRECONDITION"


def test_streams_are_limited_and_given_back(bench):
    clients = [bench.client(server.MAX_STREAMS - number) for number in range(server.MAX_STREAMS)]
    assert failure(bench.client(None).arbitrate, 99) == "RESOURCE_EXHAUSTED"
    clients[0].must("INSERT", plain(1, 1))
    assert failure(clients[1].arbitrate, 1, device_id=7) == "FAILED_PRECONDITION"
    assert standing(bench.client(99).advisory) == ("OK", 99)


def test_packets_go_to_the_primary_alone(bench):
    primary, backup = bench.client(2), bench.client(1)
    bench.send(packet(10), 300)
    received = primary.hear().packet
    assert received.payload == packet(10)
    assert [(m.metadata_id, m.value) for m in received.metadata] == [(1, b"\x01\x2c"), (2, b"\0")]
    backup.tell("packet { payload: 'hello' }")
    assert code_name(backup.hear().error.canonical_code) == "PERMISSION_DENIED"


def test_packet_out(bench, client):
    client.tell(r"packet { payload: 'hello' metadata { metadata_id: 1 value: '\x01\x01' } }")
    assert bench.injected.get(timeout=60) == [(257, b"hello")]
    client.tell("packet { payload: 'hello' }")  # What is left out is zero.
    assert bench.injected.get(timeout=60) == [(0, b"hello")]


@pytest.mark.parametrize(
    "metadata",
    [
        "metadata { metadata_id: 3 value: 'a' }",
        "metadata { metadata_id: 1 value: 'aa' }",
        "metadata { metadata_id: 1 value: 'a' }" * 2,
    ],
)
def test_a_bad_packet_out_is_dropped_and_reported(bench, client, metadata):
    client.tell(f"packet {{ payload: 'hello' {metadata} }}")
    error = client.hear().error
    assert code_name(error.canonical_code) == "INVALID_ARGUMENT"
    assert error.packet_out.packet_out.payload == b"hello"
    assert bench.injected.empty()


def test_packets_that_no_controller_takes_are_counted(bench):
    bench.send(packet(10))
    bench.packet_in(b"\x01")
    assert bench.drops == {
        "packet-in with no controller": 1,
        "packet-in shorter than its header": 1,
    }


def test_a_controller_that_does_not_read_holds_up_nothing(bench, client):
    count = 2_000
    for _ in range(count):
        bench.send(packet(10) + bytes(60_000))
    assert 0 < bench.drops["packet-in for a slow controller"] < count
    client.must("INSERT", plain(1, 1))
    assert bench.exits(1, 1) == [1]


def enable_digests(client, config):
    entry = f"digest_entry {{ digest_id: $seen_t config {{ {config} }} }}"
    client.must("INSERT", entry)
    assert client.read("digest_entry {}") == client.entities(entry)


def seen(response):
    return [data.struct.members[0].bitstring[0] for data in response.digest.data]


def test_digests_are_off_until_they_are_configured(bench, client):
    bench.exits(9, 1)
    enable_digests(client, "")
    bench.exits(9, 2)
    bench.exits(9, 2)
    assert [seen(client.hear()), seen(client.hear())] == [[2], [2]]
    client.must("DELETE", "digest_entry { digest_id: $seen_t }")
    bench.exits(9, 3)
    assert client.heard_nothing()


def test_digests_gather_until_the_list_is_full_or_old(bench, client):
    enable_digests(client, f"max_list_size: 3 max_timeout_ns: {SECOND}")
    for value in (1, 1, 2, 3, 4):
        bench.exits(9, value)
    assert seen(client.hear()) == [1, 2, 3]
    assert client.heard_nothing()
    bench.now = SECOND
    assert seen(client.hear()) == [4]


def test_a_digest_is_repeated_only_after_an_acknowledgement_or_its_timeout(bench, client):
    enable_digests(client, f"ack_timeout_ns: {SECOND}")
    bench.exits(9, 1)
    first = client.hear().digest
    bench.exits(9, 1)
    client.tell(f"digest_ack {{ digest_id: $seen_t list_id: {first.list_id} }}")
    assert client.heard_nothing()
    bench.exits(9, 1)
    assert seen(client.hear()) == [1]
    bench.exits(9, 1)
    assert client.heard_nothing()
    bench.now = SECOND
    bench.exits(9, 1)
    assert seen(client.hear()) == [1]
    client.tell("digest_ack { digest_id: 3 }")
    assert client.hear().error.digest_list_ack.digest_list_ack.digest_id == 3


def test_a_new_primary_hears_the_digests_that_the_old_one_left_unacknowledged(bench, client):
    client.must("INSERT", "digest_entry { digest_id: $seen_t config { ack_timeout_ns: 1000 } }")
    bench.send(packet(9))
    lost = client.hear().digest.data
    successor = bench.client(2)
    bench.send(packet(9))
    successor.tell("")
    assert successor.hear().digest.data == lost


def test_idle_entries_are_reported_once_for_each_timeout(bench, client):
    def next_idle():
        return list(client.hear().idle_timeout_notification.table_entry)

    timeout = f"idle_timeout_ns: {2 * SECOND} metadata: 'm'"
    idle = [
        each.table_entry for each in client.entities(*(plain(a, None, timeout) for a in (1, 2)))
    ]
    client.must("INSERT", plain(1, 1, timeout), plain(2, 1, timeout), plain(3, 1))
    bench.now = SECOND
    bench.exits(1, 2)
    for seconds, entry in ((2, idle[0]), (3, idle[1]), (4, idle[0])):
        bench.now = seconds * SECOND
        assert next_idle() == [entry]
    (read,) = client.read(plain(2, None, "time_since_last_hit {}"))
    assert read.table_entry.time_since_last_hit.elapsed_ns == 3 * SECOND


def test_a_vanished_controller_is_forgotten(bench, client):
    client.close()
    eventually(lambda: bench.exits(10) or bench.drops["packet-in with no controller"])
    assert standing(bench.client(1).advisory) == ("OK", 1)
