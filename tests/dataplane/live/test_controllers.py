"""`p4interp switch --grpc`, with controllers and real traffic."""

import asyncio
import re
import signal
import tempfile
from contextlib import closing
from pathlib import Path

import finsy
import grpc
import pytest
from helpers.captures import read_with_scapy, v1model
from helpers.controllers import Client, certify, failure, shell_python
from helpers.corpus import ROOT
from helpers.hosts import CROSS, TwoHosts, frame
from helpers.namespaces import P4INTERP, Running, require_privilege
from helpers.waiting import PATIENCE, eventually

require_privilege()

BRIDGE = ROOT / "tests/servers/p4runtime/bridge.p4"
LEARNING_SHELL = Path(__file__).with_name("learning_shell.py")
ANN, BOB = b"\x02\0\0\0\0\x01", b"\x02\0\0\0\0\x02"
CALL, ANSWER = BOB + ANN + bytes(48), ANN + BOB + bytes(48)
PUNT = "if (hdr.h.a == 4) { std.egress_spec = 510; }"


class Controlled(TwoHosts):
    """Controllers reach into the switch's namespace through a socket file."""

    def __init__(self, folder):
        super().__init__(folder)
        # The path of a socket must be short.
        self.address = f"unix:{self.enter_context(tempfile.TemporaryDirectory())}/socket"

    def start(self, *more, **parts):
        serving = "--grpc", self.address, "--device-id=1", "--cpu-port=510"
        return super().start(*serving, *more, **parts)

    def client(self, election_id=1):
        return self.enter_context(closing(Client(self.address, election_id)))

    def control(self, controller):
        async def session():
            async with finsy.Switch("s1", self.address) as switch:
                await controller(switch)

        asyncio.run(asyncio.wait_for(session(), PATIENCE))


@pytest.fixture
def bench(tmp_path):
    with Controlled(tmp_path) as made:
        yield made


def entry(table, match, action, **more):
    return finsy.P4TableEntry(table, match=finsy.P4TableMatch(match), action=action, **more)


def test_p4runtime_shell_learns_by_packet_in(bench):
    switch = bench.start(program=BRIDGE)
    one, two = bench.taps()
    with Running([shell_python(), LEARNING_SHELL, bench.address]) as shell:
        shell.wait_for("listening")
        for _ in range(2):
            for sender, receiver, data in (one, two, CALL), (two, one, ANSWER):
                sender.send(data)
                assert receiver.receive() == data
        shell.wait_for("learnt 2")
    counts = switch.counts()["ports"]["510"]
    assert counts["packets_in"] == counts["packets_out"] == 2


@pytest.mark.parametrize("options", [[], ["--trace=all"], ["--engine=reference"]])
def test_finsy_learns_by_digest_and_forgets_by_idle_timeout(bench, options):
    timed = BRIDGE.read_text().replace("table sources {", "table sources { support_timeout = true;")
    bench.program.write_text(timed)
    bench.start("-DDIGEST", *options, program=bench.program)
    one, two = bench.taps()

    async def controller(switch):
        flood = finsy.P4MulticastGroupEntry(1, replicas=[1, 2])
        await switch.insert([flood, finsy.P4DigestEntry("station_t", max_timeout_ns=10**7)])
        # finsy keeps only what someone is waiting for.
        arrival = asyncio.ensure_future(anext(switch.read_digests("station_t")))
        notice = asyncio.ensure_future(anext(switch.read_idle_timeouts()))
        await asyncio.sleep(0)
        one.send(CALL)
        assert two.receive() == CALL
        assert list(await arrival) == [{"mac": int.from_bytes(ANN), "port": 1}]
        known = {"src": int.from_bytes(ANN)}, finsy.P4TableAction("NoAction")
        await switch.insert([entry("sources", *known, idle_timeout_ns=3 * 10**8)])
        await switch.delete(list(await notice))
        assert [each async for each in switch.read(finsy.P4TableEntry("sources"))] == []

    bench.control(controller)


def test_a_stopped_and_then_a_vanished_controller_hold_up_nothing(bench):
    switch = bench.start(program=BRIDGE)
    one, two = bench.taps()
    with Running([shell_python(), LEARNING_SHELL, bench.address]) as shell:
        shell.wait_for("listening")
        for sender, receiver, data in (one, two, CALL), (two, one, ANSWER):
            sender.send(data)
            assert receiver.receive() == data
        shell.wait_for("learnt 2")
        shell.process.send_signal(signal.SIGSTOP)
        for _ in range(120):
            for _ in range(100):
                one.send(BOB + bytes(1494))
            one.send(CALL)
            assert two.receive() == CALL
    backup = bench.client(0)
    eventually(lambda: backup.arbitrate(0).status.code == grpc.StatusCode.NOT_FOUND.value[0])
    one.send(BOB + bytes(54))
    one.send(CALL)
    assert two.receive() == CALL
    counts = switch.counts()
    slow = counts["drops"]["packet-in for a slow controller"]
    assert slow > 0 and counts["drops"]["packet-in with no controller"] == 1
    assert counts["ports"]["510"]["packets_out"] == 2 + 12_000 - slow


def test_watch_keeps_the_controller_and_says_what_it_loses(bench):
    table = "action put() { hdr.h.b = 7; } table t { actions = { put; } }"
    switch = bench.start("--watch", declarations=table, ingress=f"{CROSS} t.apply(); {PUNT}")
    (one, two), client = bench.taps(), bench.client()
    default = "table_entry { table_id: $t is_default_action: 1 action { action {action_id:$put} } }"
    client.push(p4info=client.p4info(), p4_device_config=b"{}")
    client.must("MODIFY", default)
    edited = bench.folder / "edited.p4"
    edited.write_text(bench.program.read_text().replace("= 7", "= 8"))
    edited.replace(bench.program)
    switch.wait_for("\nreloaded")
    assert "what controllers wrote is gone" in switch.said
    one.send(frame(4))
    assert client.hear().packet.payload == frame(4)
    client.must("MODIFY", default)
    one.send(frame())
    assert two.receive()[1] == 8


GUARDED = """
    action touch() { hdr.extra.a = 1; }
    table t { key = { hdr.extra.isValid(): exact; } actions = { touch; NoAction; } %s }"""


def guarded(is_valid, action):
    match = f"match {{ field_id: 1 exact {{ value: '\\x0{is_valid}' }} }}"
    return f"table_entry {{ table_id: $t {match} action {{ {action} }} }}"


@pytest.mark.parametrize("kind", ["direct", "member", "one-shot"])
def test_safep4_vetoes_writes_before_and_after_a_push(bench, kind):
    touch = "action { action_id: $touch }"
    selector = "implementation = action_selector(HashAlgorithm.crc16, 32w8, 32w4);"
    action = {
        "direct": touch,
        "member": "action_profile_member_id: 1",
        "one-shot": f"action_profile_action_set {{ action_profile_actions {{ {touch} weight:1}} }}",
    }[kind]
    switch = bench.start(
        "--safep4",
        declarations=GUARDED % ("" if kind == "direct" else f'@name("paths") {selector}'),
        parser="transition select(hdr.h.a) { 1: more; _: accept; } } "
        "state more { p.extract(hdr.extra); transition accept;",
        ingress="t.apply();",
    )
    client = bench.client()
    for times, config in enumerate([bench.program.read_bytes(), b"{}", None], 1):
        if kind == "member":
            member = f"action_profile_member {{ action_profile_id: $paths member_id: 1 {touch} }}"
            client.must("INSERT", member)
        outcomes = client.write("INSERT", guarded(0, action), guarded(1, action))
        assert outcomes == ["INVALID_ARGUMENT", "OK"]
        switch.wait_for("warning[safep4-assumption]", times)
        if kind == "member":
            idle = member.replace("$touch", "$NoAction")
            client.must("MODIFY", idle)
            client.must("INSERT", guarded(0, action))
            assert client.write("MODIFY", member) == ["INVALID_ARGUMENT"]
        if config:
            client.push(p4info=client.p4info(), p4_device_config=config)


@pytest.mark.parametrize("checker", ["--safep4", "--pi4"])
def test_a_pushed_program_must_pass_the_checkers(bench, checker):
    switch = bench.start(checker)
    (one, two), client = bench.taps(), bench.client()
    unsafe = v1model(f"{CROSS} hdr.h.b = hdr.extra.a;").encode()
    assert failure(client.push, p4_device_config=unsafe) == "INVALID_ARGUMENT"
    client.push(p4_device_config=v1model(f"{CROSS} if (hdr.h.isValid()) hdr.h.b = 9;").encode())
    one.send(frame())
    assert two.receive()[1] == 9 and switch.stop(signal.SIGINT) == 0


def test_a_pushed_program_must_have_the_switchs_ports(bench):
    bench.start("--cpu-port=600", program=ROOT / "examples/ebpf_filter/ebpf_filter.p4")
    with pytest.raises(grpc.RpcError, match="there is no port 600"):
        bench.client().push(p4_device_config=BRIDGE.read_bytes())


def test_a_second_start_takes_neither_the_socket_nor_the_captures(bench):
    first = bench.start("--pcap", bench.folder / "out")
    one, two = bench.taps()
    one.send(frame())
    assert two.receive() == frame()
    capture = bench.folder / "out/port2.pcap"
    eventually(lambda: capture.stat().st_size > 24)
    with Running(first.process.args) as second:
        assert second.process.wait(PATIENCE) == 2 and "cannot listen" in second.said
    assert bench.client().advisory.status.code == 0
    assert [data for _, data in read_with_scapy(capture)] == [frame()]
    first.stop(signal.SIGKILL)
    bench.start()


def test_tls_through_the_flags(tmp_path):
    (ours, our_key), (theirs, their_key) = certify(tmp_path, "switch"), certify(tmp_path, "client")
    flags = "--tls-cert", ours, "--tls-key", our_key, "--tls-client-ca", theirs
    with Running([*P4INTERP, "switch", BRIDGE, "--grpc=0", "--device-id=1", *flags]) as switch:
        switch.wait_for("Ctrl-C stops it")
        address = re.search(r"127\.0\.0\.1:\d+", switch.said)[0]
        known = finsy.GRPCCredentialsTLS(cacert=ours, cert=theirs, private_key=their_key)

        async def tables():
            options = finsy.SwitchOptions(channel_credentials=known)
            async with finsy.Switch("s1", address, options) as controller:
                return [table.alias for table in controller.p4info.tables]

        assert asyncio.run(asyncio.wait_for(tables(), PATIENCE)) == ["sources", "stations"]
        for credentials in None, grpc.ssl_channel_credentials(ours.read_bytes()):
            with closing(Client(address, None, credentials=credentials)) as stranger:
                assert failure(stranger.p4info) == "UNAVAILABLE"
        assert switch.stop() == 0


def test_a_switch_without_a_program_waits_for_one(bench):
    bench.start(program="--no-p4")
    client, (one, two) = bench.client(), bench.taps()
    assert failure(client.read, "table_entry {}") == "FAILED_PRECONDITION"
    client.push(p4_device_config=v1model(CROSS).encode())
    one.send(frame())
    assert two.receive() == frame()
