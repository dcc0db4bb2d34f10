"""Addresses, TLS, and requests that make no sense."""

import sys

import grpc
import pytest
from helpers.controllers import Bench, certify, failure, outcomes, plain
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from p4interp.servers.p4runtime import Tls, messages, serve
from p4interp.support.diagnostics import InputError


def test_a_bare_port_is_on_loopback(bench, client):
    assert bench.server.address.startswith("127.0.0.1:") and not bench.logged
    assert client.call("Capabilities").p4runtime_api_version.startswith("1.")


def test_a_busy_or_malformed_address_is_refused(bench):
    for address in (bench.server.address, "localhost", "70000", "unix:"):
        with pytest.raises(InputError, match=f"bad-address.*{address}"):
            serve(bench, address)


def test_a_missing_extra_is_named(bench, monkeypatch):
    monkeypatch.delitem(sys.modules, "p4interp.servers.p4runtime.server")
    monkeypatch.setitem(sys.modules, "grpc", None)
    with pytest.raises(InputError, match=r"p4interp\[grpc\]"):
        serve(bench, "0")


def test_another_device_is_not_found(client):
    for method in ("Write", "Read", "GetForwardingPipelineConfig", "SetForwardingPipelineConfig"):
        assert failure(client.call, method, device_id=2) == "NOT_FOUND"


def test_bytes_that_are_no_request(client):
    write = client.channel.unary_unary("/p4.v1.P4Runtime/Write")
    assert failure(write, b"\xff\xff\xff") == "INVALID_ARGUMENT"


def test_tls_with_and_without_client_certificates(tmp_path):
    (ours, our_key), (theirs, their_key) = certify(tmp_path, "switch"), certify(tmp_path, "client")
    anonymous = grpc.ssl_channel_credentials(ours.read_bytes())
    known = grpc.ssl_channel_credentials(*(p.read_bytes() for p in (ours, their_key, theirs)))
    with Bench(tls=Tls(ours, our_key)) as bench:
        bench.client(credentials=anonymous).must("INSERT", plain(1, 1))
        assert failure(bench.client(None).p4info) == "UNAVAILABLE"
    with Bench(tls=Tls(ours, our_key, theirs)) as bench:
        bench.client(credentials=known).must("INSERT", plain(1, 1))
        assert failure(bench.client(None, credentials=anonymous).p4info) == "UNAVAILABLE"
        for tls in (Tls(ours, their_key), Tls(ours, our_key, our_key), Tls(ours, tmp_path / "no")):
            with pytest.raises(InputError, match=str(tmp_path)):
                serve(bench, "0", tls=tls)


def arbitrary(descriptor, ids, depth=0):
    """Messages of any shape, whose numbers are often ids that exist."""

    def values(field):
        if field.message_type:
            return st.deferred(lambda: arbitrary(field.message_type, ids, depth + 1))
        if field.type == field.TYPE_UINT32:
            return st.sampled_from(ids.get(field.name, [0, 1, 2, 2**32 - 1]))
        simple = {
            field.TYPE_BYTES: st.binary(max_size=3),
            field.TYPE_STRING: st.sampled_from(["", "one"]),
            field.TYPE_BOOL: st.booleans(),
            field.TYPE_UINT64: st.integers(0, 2),
        }
        return simple.get(field.type, st.sampled_from([0, 1, 2, -1, 2**31 - 1]))

    fields = [f for f in descriptor.fields if depth < 6 or not f.message_type]
    shapes = {
        f.name: st.lists(values(f), max_size=2) if f.is_repeated else values(f) for f in fields
    }
    required = {name: shapes.pop(name) for name in list(shapes) if name in ids}
    return st.fixed_dictionaries(required, optional=shapes)


@pytest.mark.parametrize("kind", [field.name for field in messages.Entity.DESCRIPTOR.fields])
def test_no_entity_hits_a_bug(bench, client, kind):
    p4info = client.p4info()
    nouns = (
        "table",
        "action",
        "action_profile",
        "counter",
        "meter",
        "register",
        "value_set",
        "digest",
    )
    ids = {f"{n}_id": [each.preamble.id for each in getattr(p4info, f"{n}s")] for n in nouns}
    shapes = arbitrary(messages.Entity.DESCRIPTOR.fields_by_name[kind].message_type, ids)

    @settings(max_examples=40, suppress_health_check=list(HealthCheck))
    @given(shapes)
    def check(shape):
        entity = {kind: shape}
        updates = [{"type": change, "entity": entity} for change in (1, 2, 3)]
        for request in (
            lambda: client.as_primary("Write", updates=updates),
            lambda: client.call("Read", entities=[entity]),
        ):
            try:
                request()
            except grpc.RpcError as error:
                assert "INTERNAL" not in outcomes(error)

    check()
    assert not bench.logged
