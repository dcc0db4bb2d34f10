import random
import struct
from contextlib import suppress

import pytest
from helpers import lab as tests


def call(name, body=b"\0"):
    return struct.pack(">Ii", 0x8001_0001, len(name)) + name + bytes(4) + body


def is_cut_off(client):
    with suppress(ConnectionError):
        return client.recv(1) == b""
    return True


ADD = b"standard:bm_mt_add_entry"
BAD_MESSAGES = {
    "not Thrift": b"GET / HTTP/1.1\r\n\r\n",
    "a huge name": struct.pack(">Ii", 0x8001_0001, 2**31 - 1),
    "a negative length": call(ADD, b"\x0b\0\2\xff\xff\xff\xf0"),
    "a huge list": call(ADD, b"\x0f\0\3\x0c\x7f\xff\xff\xff"),
    "deep nesting": call(b"x:y", b"\x0c\0\1" * 5_000),
    "too many fields": call(ADD, b"\x02\0\x63\0" * 70_000),
    "a name that is no text": call(b"\xff\xfe"),
}


def test_a_bad_message_ends_its_own_connection_only(lab):
    for name, message in BAD_MESSAGES.items():
        client = lab.raw()
        with suppress(ConnectionError):
            client.sendall(message)
        assert is_cut_off(client), name
    assert lab.standard.bm_mt_get_num_entries(0, "routes") == 0
    assert lab.send(tests.READ) == [(0, 0)]


@pytest.mark.parametrize("name", [b"standard:nothing", b"../idl/standard:bm_get_config", b"plain"])
def test_an_unknown_method_gets_an_error(lab, name):
    (client := lab.raw()).sendall(call(name))
    assert b"there is no method" in client.recv(1000)


def test_a_stalled_client_holds_nobody_up(lab):
    lab.raw().sendall(call(ADD, b"\x0b\0\2\0\0\1\0half"))
    assert lab.connect()[0].bm_register_read(0, "memory", 0) == 0


def test_no_call_with_odd_arguments_meets_a_bug(lab):
    from thrift.protocol.TBinaryProtocol import TBinaryProtocol
    from thrift.protocol.TMultiplexedProtocol import TMultiplexedProtocol
    from thrift.Thrift import TApplicationException, TType

    from p4interp.servers.thrift import idl

    draw = random.Random(1)
    names = [
        "",
        "routes",
        "acl",
        "balance",
        "policed",
        "paths",
        "forward",
        "mark",
        "seen",
        "routed",
    ]
    names += ["limit", "policer", "memory", "pairs", "tagged", "101", "table_dump acl", "help x"]

    def value(ttype, details):
        if draw.random() < 0.1:
            return None
        if ttype == TType.STRUCT:
            return details[0](*arguments(details[1]))
        if ttype == TType.LIST:
            items = (value(*details[:2]) for _ in range(draw.randrange(3)))
            return [item for item in items if item is not None]
        if ttype == TType.STRING:
            return draw.randbytes(draw.randrange(5)) if details == "BINARY" else draw.choice(names)
        return draw.choice([0, 0, 0, 1, 2, -1, 30_000])

    def arguments(spec):
        return [0 if f.name == "cxt_id" else value(f.ttype, f.details) for f in spec if f]

    done = 0
    for service in "standard", "simple_pre_lag", "simple_switch", "prompt":
        interface = idl.load(service)
        client = interface.Client(
            TMultiplexedProtocol(TBinaryProtocol(lab.standard._oprot.trans), service)
        )
        # These two would reach beyond the switch, and have tests of their own.
        for name in sorted(
            interface.methods.keys() - {"bm_dev_mgr_add_port", "bm_load_new_config"}
        ):
            for _ in range(25):
                try:
                    getattr(client, name)(*arguments(interface.methods[name].arguments.thrift_spec))
                    done += 1
                except TApplicationException as error:
                    assert error.type != TApplicationException.INTERNAL_ERROR, (name, error)
                except idl.Failure:
                    pass
    assert done > 300
