"""The requests that the controllers of two exercises make, on the exercises' programs."""

import socket

from helpers.controllers import Bench
from helpers.corpus import corpus_path
from helpers.waiting import PATIENCE
from scapy.layers.inet import IP, UDP
from scapy.layers.l2 import Ether

TUTORIALS = corpus_path("corpus/tutorials")
WRAPPED_JSON = b"\x08\x01\x1a\x02{}"
MACS = {"src": "08:00:00:00:01:11", "dst": "08:00:00:00:01:00"}
FRAME = bytes(Ether(**MACS) / IP(src="10.0.1.1", dst="10.0.2.2") / UDP())


def escaped(data):
    return "'" + "".join(f"\\x{byte:02x}" for byte in data) + "'"


def action(name, *values):
    numbered = enumerate(values, 1)
    listed = "".join(f"params {{ param_id: {at} value: {escaped(v)} }}" for at, v in numbered)
    return f"action {{ action {{ action_id: ${name} {listed} }} }}"


def exact(*values):
    numbered = enumerate(values, 1)
    return "".join(
        f"match {{ field_id: {i} exact {{ value: {escaped(v)} }} }}" for i, v in numbered
    )


def connect(bench):
    client = bench.client()
    client.push(p4info=client.p4info(), p4_device_config=WRAPPED_JSON)
    return client


def test_a_tunnel_is_programmed_and_counted():
    with Bench(TUTORIALS / "p4runtime/advanced_tunnel.p4") as bench:
        client, tunnel = connect(bench), b"\x00\x64"
        host = escaped(socket.inet_aton("10.0.2.2"))
        match = f"match {{ field_id: 1 lpm {{ value: {host} prefix_len: 32 }} }}"
        transit = action("myTunnel_forward", b"\x00\x02")
        client.must(
            "INSERT",
            f"table_entry {{ table_id: $ipv4_lpm {match} {action('myTunnel_ingress', tunnel)} }}",
            f"table_entry {{ table_id: $myTunnel_exact {exact(tunnel)} {transit} }}",
        )
        assert [port for port, _ in bench.send(FRAME, 1)] == [2]
        assert len(client.read("table_entry {}")) == 2
        query = "counter_entry { counter_id: $ingressTunnelCounter index { index: 100 } }"
        assert client.read(query)[0].counter_entry.data.packet_count == 1


def test_a_flow_is_cached_until_it_is_idle():
    with Bench(TUTORIALS / "flowcache/solution/flowcache.p4") as bench:
        client = connect(bench)
        reasons = client.p4info().type_info.serializable_enums["PuntReason_t"].members
        session = "session_id: 57 replicas { egress_port: 510 instance: 1 }"
        client.must(
            "INSERT", f"packet_replication_engine_entry {{ clone_session_entry {{ {session} }} }}"
        )
        assert bench.send(FRAME, 1) == []
        punted = client.hear().packet
        assert punted.payload == FRAME
        assert [each.value for each in punted.metadata] == [b"\x01", reasons[0].value, b"\x00"]

        # The tutorials' library writes a byte for each bit of a field.
        values = enumerate([(1).to_bytes(8), bytes(8), (2).to_bytes(32)], 1)
        metadata = "".join(
            f"metadata {{ metadata_id: {i} value: {escaped(v)} }}" for i, v in values
        )
        client.tell(f"packet {{ payload: {escaped(FRAME)} {metadata} }}")
        assert bench.injected.get(timeout=PATIENCE) == [(2, FRAME)]

        key = f"table_id: $flow_cache {exact(FRAME[23:24], FRAME[26:30], FRAME[30:34])}"
        cached = action("cached_action", b"\x00\x02", b"\x01", b"\x05", bytes(6))
        client.must("INSERT", f"table_entry {{ {key} {cached} idle_timeout_ns: 3000000000 }}")
        assert [port for port, _ in bench.send(FRAME, 1)] == [2]
        bench.now = 3 * 10**9
        (idle,) = client.hear().idle_timeout_notification.table_entry
        assert b"".join(each.exact.value for each in idle.match) == FRAME[23:24] + FRAME[26:34]
        client.must("DELETE", f"table_entry {{ {key} }}")
        assert bench.send(FRAME, 1) == []
