"""`p4interp switch`: forwarding, faults and wrong usage."""

import signal
import socket
import struct
import subprocess

import pytest
from helpers.captures import ROUTER, command, pcap, read_with_scapy, tool, v1model
from helpers.hosts import CROSS, ETHER, TwoHosts, frame
from helpers.namespaces import P4INTERP, Running, require_privilege
from helpers.waiting import eventually
from scapy.layers.inet import IP, TCP, UDP
from scapy.layers.l2 import Dot1AD, Dot1Q, Ether
from scapy.utils import checksum

require_privilege()


@pytest.fixture(params=["compiled", "native"])
def bench(tmp_path, request):
    with TwoHosts(tmp_path, request.param) as made:
        yield made


def test_tcp_crosses_with_the_offloads_that_veth_has(bench):
    bench.address_hosts()
    for n, host in enumerate(bench.hosts, 1):
        host.ip(
            f"link add tunnel up type vxlan id 1 remote 10.0.0.{3 - n} dstport 4789 udpcsum",
            f"address add 10.9.0.{n}/24 dev tunnel",
        )
    switch = bench.start()
    for address in "10.0.0.2", "fd00::2", "10.9.0.2":
        bench.transfer(address, 3_000_000)
    counts = switch.counts()
    assert counts["ports"]["1"]["packets_in"] > 9_000_000 // 1448
    assert counts["ports"]["1"]["jumbos"] == 0 and set(counts["drops"]) <= {"port 1: overload"}


def test_ping_and_iperf3_cross_the_router(bench):
    bench.address_hosts()
    bench.start_router()
    one, two = (host.prefix for host in bench.hosts)
    answer = subprocess.check_output([*one, tool("ping"), "-c1", "-W30", "10.0.0.2"], text=True)
    assert "ttl=63" in answer
    with Running([*two, tool("iperf3"), "-s", "-1", "--forceflush"]) as server:
        server.wait_for("listening")
        subprocess.run([*one, "iperf3", "-c", "10.0.0.2", "-n", "8M"], check=True, timeout=60)


def test_captures_hold_what_a_wire_would_have_carried(bench):
    bench.address_hosts()
    switch = bench.start_router("--pcap", bench.folder / "out")
    bench.transfer("10.0.0.2", 60_000)
    client, server = (host.socket(socket.AF_INET, socket.SOCK_DGRAM) for host in bench.hosts)
    server.bind(("10.0.0.2", 5000))
    client.setsockopt(socket.IPPROTO_UDP, 103, 1000)  # UDP_SEGMENT
    client.sendto(b"a" * 1000 + b"b" * 1000 + b"c", ("10.0.0.2", 5000))
    assert [server.recv(5000) for _ in range(3)] == [b"a" * 1000, b"b" * 1000, b"c"]
    counts = switch.counts()
    arrived, left = (read_with_scapy(bench.folder / f"out/port{n}.pcap") for n in ("1_in", "2"))
    assert len(arrived) == counts["ports"]["1"]["packets_in"]
    assert len(left) == counts["ports"]["2"]["packets_out"] > 40
    for _, data in left:
        packet = Ether(data)
        del packet[IP].chksum, packet[2].chksum
        assert len(data) <= 1514 and packet[IP].ttl == 63 and bytes(packet) == data


def test_vlan_tags_are_put_back_and_nothing_comes_twice(bench):
    switch = bench.start()
    one, two = bench.taps()
    inner = IP(src="10.0.0.1", dst="10.0.0.2") / UDP(sport=1, dport=1) / bytes(30)
    tags = Dot1Q(vlan=7, prio=5), Dot1Q(vlan=0), Dot1AD(vlan=8) / Dot1Q(vlan=9)
    frames = [*(bytes(ETHER / tag / inner) for tag in tags), bytes(ETHER / inner)]
    bench.middle.tap("port1").send(frame())  # What the machine itself sends is not an arrival.
    for each in frames:
        one.send(each)
    assert [two.receive() for _ in frames] == frames
    assert switch.counts()["packets_in"] == len(frames)


def test_a_large_segment_in_a_vlan(bench):
    bench.start()
    one, two = bench.taps()

    def segment(number, size):
        network = IP(src="10.0.0.1", dst="10.0.0.2", id=number)
        return bytes(
            ETHER / Dot1Q(vlan=7) / network / TCP(seq=1000 * number, flags="A") / bytes(size)
        )

    whole = bytearray(segment(0, 5000))
    whole[54:56] = checksum(bytes(whole[38:])).to_bytes(2)
    one.send(whole, struct.pack("=BBHHHH", 1, 1, 58, 1000, 38, 16))
    assert [two.receive() for _ in range(5)] == [segment(number, 1000) for number in range(5)]


def test_odd_frames_are_counted_and_the_switch_goes_on(bench):
    bench.middle.ip("link set port1 mtu 9000")
    bench.hosts[0].ip("link set eth0 mtu 9000")
    switch = bench.start(
        ingress=CROSS
        + """if (hdr.h.a == 4) { truncate(5); }
             if (hdr.h.a == 6) { std.egress_spec = 7; }
             if (hdr.h.a == 8) { mark_to_drop(std); }""",
        parser="transition select(hdr.h.a) { 10: spin; default: accept; } } "
        "state spin { transition spin;",
    )
    one, two = bench.taps()
    for each in frame(2, 9000), *map(frame, (4, 6, 8, 10, 10)), frame(2, 14):
        one.send(each)
    assert two.receive() == frame(2, 14)
    counts = switch.counts()
    assert {reason.partition(" at ")[0]: n for reason, n in counts["drops"].items()} == {
        "port 2: too large for the MTU": 1,
        "port 2: too short for Ethernet": 1,
        "sent to port 7, which has no interface": 1,
        "marked to drop in ingress": 1,
        "stopped by limit-parser": 2,
    }
    assert [counts["ports"]["1"][name] for name in ("packets_in", "runts", "jumbos")] == [7, 1, 1]
    assert switch.said.count("error[limit-parser]") == 1


def test_a_link_may_go_down_or_vanish_and_come_back(bench):
    switch = bench.start(
        ingress=f'{CROSS} if (hdr.h.a == 4) {{ log_msg("seen"); std.egress_spec = 9; }}'
    )
    one = bench.hosts[0].tap()
    faults = [
        (
            lambda: bench.middle.ip("link set port2 down"),
            lambda: bench.middle.ip("link set port2 up"),
        ),
        (
            lambda: bench.hosts[1].ip("link set eth0 down"),
            lambda: bench.hosts[1].ip("link set eth0 up"),
        ),
        (lambda: bench.middle.ip("link delete port2"), lambda: bench.plug(2)),
    ]
    for times, (cut, mend) in enumerate(faults, 1):
        cut()
        switch.wait_for("port 2 (port2) is down", times)
        one.send(frame())
        one.send(frame(4))
        switch.wait_for("seen", times)
        mend()
        switch.wait_for("port 2 (port2) is up", times)
        two = bench.hosts[1].tap()
        for sender, receiver in (one, two), (two, one):
            sender.send(frame())
            assert receiver.receive() == frame()
    counts = switch.counts()
    assert counts["ports"]["2"]["link_downs"] == counts["drops"]["port 2: the link is down"] == 3


def test_overload_is_dropped_and_counted(bench):
    switch = bench.start(ingress=f"{CROSS} if (hdr.h.a == 4) {{ mark_to_drop(std); }}")
    one, two = bench.taps()
    switch.process.send_signal(signal.SIGSTOP)
    for _ in range(sent := 10_000):
        one.send(frame(4, 1500))
    switch.process.send_signal(signal.SIGCONT)
    two.socket.settimeout(0.2)
    for number in range(250):  # Until the latest has crossed, and so nothing waits.
        one.send(last := frame(2, 60 + number))
        sent += 1
        with pytest.raises(TimeoutError):
            while True:
                last = None if two.receive() == last else last
        if last is None:
            break
    counts = switch.counts()
    assert counts["drops"]["port 1: overload"] > 5_000
    assert counts["packets_out"] + counts["dropped"] == sent


def test_only_matching_packets_are_traced(bench):
    switch = bench.start_router("--trace", "udp dst port 7")
    one, two = bench.taps()
    for port in 6, 7, 8:
        one.send(ETHER / IP(src="10.0.0.1", dst="10.0.0.2") / UDP(sport=1, dport=port))
    assert [Ether(two.receive()).dport for _ in range(3)] == [6, 7, 8]
    assert switch.stop(signal.SIGINT) == 0
    assert switch.said.count("packet at") == 1 and "10.0.0.2/32" in switch.said


def test_a_log_that_nobody_reads_does_not_stall_forwarding(bench):
    bench.program.write_text(v1model(f'{CROSS} log_msg("{"x" * 500}");'))
    arguments = "switch", bench.program, "-i", "1@port1", "-i", "2@port2"
    with Running([*bench.middle.prefix, *P4INTERP, *arguments], stderr=subprocess.PIPE) as switch:
        assert any(line.startswith(b"ready") for line in switch.process.stderr)
        one, two = bench.taps()
        for _ in range(1500):
            one.send(frame())
        assert all(two.receive() == frame() for _ in range(1500))
        assert switch.stop() == 0 and "1,500 in, 1,500 out, 0 dropped" in switch.said


def test_watch_takes_what_is_right_and_keeps_the_old_otherwise(bench):
    entries, included = bench.folder / "entries.txt", bench.folder / "step.p4"
    entries.write_text("table_set_default t put 10\n")
    included.write_text("#define STEP 0\n")
    switch = bench.start(
        *("--watch", "--entries", entries),
        top='\n#include "step.p4"\n',
        declarations="action put(bit<8> b) { hdr.h.b = b + STEP; } table t { actions = { put; } }",
        ingress=f"{CROSS} t.apply();",
    )
    one, two = bench.taps()
    for path, text, sign, times, expected in [
        (entries, "table_set_default t put 20\n", "\nreloaded", 1, 20),
        (entries, "table_set_default t put 300\n", "not reloaded", 1, 20),
        (entries, "table_set_default t put 30\n", "\nreloaded", 2, 30),
        (included, "#define STEP oops\n", "not reloaded", 2, 30),
        (included, "#define STEP 1\n", "\nreloaded", 3, 31),
    ]:
        path.with_suffix(".new").write_text(text)
        path.with_suffix(".new").replace(path)
        switch.wait_for(sign, times)
        one.send(frame())
        assert two.receive()[1] == expected
    assert "`oops`" in switch.said and switch.counts()["packets_out"] == 5


def test_a_capture_from_elsewhere_is_kept_and_a_hang_up_loses_nothing(bench):
    (bench.folder / "port2.pcap").write_bytes(theirs := pcap([(0, frame(6))]))
    switch = bench.start("--pcap", bench.folder)
    one, two = bench.taps()
    one.send(frame())
    assert two.receive() == frame() and switch.stop(signal.SIGHUP) == 0
    assert [data for _, data in read_with_scapy(bench.folder / "port2.pcap")] == [frame()]
    assert (bench.folder / "port2.pcap.bak").read_bytes() == theirs
    assert "warning[output-renamed]" in switch.said


def test_a_capture_that_cannot_be_written_ends_alone(bench):
    switch = bench.start("--pcap", bench.folder)
    (bench.folder / "port2.pcap").unlink()
    one, two = bench.taps()
    one.send(frame())
    switch.wait_for("error[write-failed]")
    one.send(frame(4))
    assert [two.receive(), two.receive()] == [frame(), frame(4)]
    eventually(lambda: (bench.folder / "port1_in.pcap").stat().st_size == 24 + 2 * (16 + 60))


@pytest.mark.parametrize(
    ("wrapper", "arguments", "complaint"),
    [
        ([], ["-i", "1@prot1"], "did you mean `port1`?"),
        ([], ["-i", "1@lo"], "is a loopback"),
        ([], ["-i", "512@port1"], "ports are 0 to 511"),
        (["setpriv", "--bounding-set=-net_raw"], ["-i", "1@port1"], "sudo"),
    ],
)
def test_a_failed_start_names_the_remedy(bench, wrapper, arguments, complaint):
    with Running([*bench.middle.prefix, *wrapper, *P4INTERP, "switch", ROUTER, *arguments]) as run:
        assert run.process.wait(60) == 2 and complaint in run.said


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        ("", "give the switch a port"),
        ("-i none0", "is not PORT@INTERFACE"),
        ("-i 1@none0 -i 1@none1", "port 1 is bound twice"),
        ("-i 1@none0 2@none0", "is bound twice"),
        ("-i 1@none0 --cpu-port 2", "need --grpc"),
        ("-i 1@none0 --grpc 0 --cpu-port 1", "cannot be both"),
        (f"-i 1@none0 --grpc 0 --tls-key {ROUTER}", "needs both"),
    ],
)
def test_wrong_usage(arguments, complaint):
    done = command("switch", ROUTER, *arguments.split())
    assert done.status == 2 and complaint in done.err
