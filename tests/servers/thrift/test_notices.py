"""The subscriber is nng's, which speaks nanomsg's protocol."""

import socket
import struct
from contextlib import contextmanager, suppress

import pynng
import pytest
from helpers import lab as tests
from helpers.lab import refused
from helpers.stand_ins import ThriftSwitch
from helpers.waiting import PATIENCE, eventually

from p4interp.servers import commands
from p4interp.servers.thrift import nanomsg


def publisher_of(lab):
    return lab.switch.servers[0]._device.notices.publisher


@contextmanager
def subscribed(lab, address=None):
    address = address or lab.standard.bm_mgmt_get_info().notifications_socket
    with pynng.Sub0(topics=b"", recv_timeout=int(PATIENCE * 1000)) as subscriber:
        subscriber.dial(address, block=True)
        eventually(lambda: publisher_of(lab).has_subscribers)
        yield subscriber


def learned(subscriber):
    """The buffer's id, and the addresses in it."""
    message = subscriber.recv()
    topic, device, context, list_id, buffer, count = struct.unpack("=4sQiiQI", message[:32])
    assert (topic, device, context, list_id) == (b"LEA|", 7, 0, 1)
    return buffer, list(struct.unpack(f">{count}I", message[32:]))


def test_a_sample_comes_again_only_when_it_is_acknowledged(lab):
    lab.send(tests.DIGEST, 1)  # Nobody hears this one, so it holds nothing back.
    with subscribed(lab) as subscriber:
        for address in 1, 1, 2:
            lab.send(tests.DIGEST, address)
        assert [learned(subscriber), learned(subscriber)] == [(0, [1]), (1, [2])]
        lab.standard.bm_learning_ack_buffer(0, 1, 0)
        for address in 2, 1:
            lab.send(tests.DIGEST, address)
        assert learned(subscriber) == (2, [1])


def test_samples_wait_until_their_buffer_is_full_or_old(lab):
    lab.standard.bm_learning_set_buffer_size(0, 1, 2)
    lab.standard.bm_learning_set_timeout(0, 1, 0)
    with subscribed(lab) as subscriber:
        for address in 1, 2, 3:
            lab.send(tests.DIGEST, address)
        assert learned(subscriber) == (0, [1, 2])
        lab.standard.bm_learning_ack(0, 1, 0, [1, 1, 9])
        lab.standard.bm_learning_set_timeout(0, 1, 1)
        assert learned(subscriber) == (1, [3])
        for address in 1, 2:
            lab.send(tests.DIGEST, address)
        assert learned(subscriber) == (2, [2])


def test_idle_entries_are_reported_over_tcp(folder):
    with socket.create_server(("127.0.0.1", 0)) as spare:
        address = f"tcp://127.0.0.1:{spare.getsockname()[1]}"
    with ThriftSwitch(folder, notifications=address) as lab, subscribed(lab) as subscriber:
        for priority in 1, 2:
            commands.answer(lab.switch, f"table_add acl mark 0&&&0 0->9 => 1 {priority}")
        lab.standard.bm_mt_set_entry_ttl(0, "Lab.acl", 1, 1)
        message = subscriber.recv()
    assert struct.unpack("=4sQiQiII", message) == (b"AGE|", 0, 0, 0, 1, 1, 1)


def raw_subscriber(lab, greeting):
    client = lab.enter_context(socket.socket(socket.AF_UNIX))
    client.settimeout(PATIENCE)
    client.connect(lab.notifications.removeprefix("ipc://"))
    client.sendall(greeting)
    assert client.recv(8) == b"\0SP\0\0\x20\0\0"
    return client


@pytest.mark.parametrize("greeting", [b"GET / HT", b"\0SP\0\0\x21\0\0\x01"], ids=["other", "talks"])
def test_a_peer_that_is_no_subscriber_is_cut_off(lab, greeting):
    client = raw_subscriber(lab, greeting)
    with suppress(ConnectionResetError):  # That is the end too, if some bytes were left unread.
        assert client.recv(1) == b""


def test_a_stalled_subscriber_loses_notices_and_holds_nobody_up(lab, monkeypatch):
    monkeypatch.setattr(nanomsg, "MAX_WAITING_NOTICES", 4)
    raw_subscriber(lab, b"\0SP\0\0\x21\0\0")
    eventually(lambda: publisher_of(lab).has_subscribers)
    for _ in range(20):
        publisher_of(lab).publish(bytes(2**20))
    assert lab.switch.counts().drops["a subscriber to notices is too slow"] >= 10
    assert lab.send(tests.DIGEST, 1) == [(0, 0)]


def test_an_address_in_use_is_left_to_its_owner(lab, folder):
    with refused("bad-address", "cannot listen"):
        ThriftSwitch(folder)
    with subscribed(lab):
        pass
