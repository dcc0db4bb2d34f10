import gzip
import json
import os
import pty
import resource
import signal
import struct
import subprocess
import sys
import time
from pathlib import Path

import pytest
from helpers.captures import (
    ROUTER,
    ROUTER_PCAP,
    ROUTES,
    command,
    outputs,
    pcap,
    read_with_scapy,
    tool,
    v1model,
)

OUT = Path("out")
P4INTERP = [sys.executable, "-m", "p4interp"]
ECHO = ["replay", "echo.p4", "--out", "out", "-i"]


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("echo.p4").write_text(v1model("hdr.h.b = (bit<8>)std.ingress_port; std.egress_spec = 1;"))


def route(*arguments, out=OUT):
    return command("replay", ROUTER, "--entries", ROUTES, "--out", out, "-i", *arguments)


def capture(name, *packets, **form):
    Path(name).write_bytes(pcap(packets, **form))
    return name


@pytest.mark.parametrize("engine", ["reference", "compiled"])
def test_the_summary_counts_ports_drops_and_tables(engine):
    done = route(f"1@{ROUTER_PCAP}", "--format", "json", "--engine", engine)
    summary = json.loads(done.out)
    assert (done.status, done.err) == (0, "")
    assert [summary[key] for key in ("packets_in", "packets_out", "dropped")] == [9, 4, 5]
    assert summary["ports"] == {"1": 1, "3": 2, "4": 1}
    assert summary["tables"] == {"Route.routes": {"hits": 5, "misses": 1}}
    lines = ROUTER.read_text().splitlines()
    causes = {lines[d["line"] - 1].split("// ")[1]: d["packets"] for d in summary["drops"]}
    assert causes == {
        "No route, or a route to nowhere.": 2,
        "Not IPv4, or damaged.": 2,
        "Expired.": 1,
    }


def test_tshark_reads_what_we_write():
    route(ROUTER_PCAP)
    fields = "frame.time_epoch", "eth.dst", "ip.ttl", "ip.checksum.status"
    arguments = ["-o", "ip.check_checksum:TRUE", "-T", "fields", *(f"-e{f}" for f in fields)]
    shown = subprocess.check_output([tool("tshark"), "-n", "-r", "out/port3.pcap", *arguments])
    assert shown.decode().splitlines() == [
        f"1700000000.00{at}000000\t02:00:00:00:00:03\t63\t1" for at in (0, 4)
    ]


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
@pytest.mark.parametrize("form", ["pcap", "nsecpcap", "modpcap", "pcapng"])
def test_what_editcap_writes_replays_to_the_same_result(form, pack):
    subprocess.run([tool("editcap"), "-F", form, ROUTER_PCAP, "converted"], check=True)
    Path("converted").write_bytes(pack(Path("converted").read_bytes()))
    assert route("converted").status == route(ROUTER_PCAP, out="plain").status == 0
    assert outputs(OUT) == outputs(Path("plain")) != {}


def test_gzip_from_standard_input():
    data = gzip.compress(pcap([(5000, b"a_")]))
    subprocess.run([*P4INTERP, *ECHO, "7@-"], input=data, check=True)
    assert outputs(OUT) == {"port1.pcap": [(5000, b"a\x07")]}


def test_inputs_merge_by_time_and_keep_the_finest_resolution():
    first = capture("1.pcap", (1000, b"a_"), (3000, b"c_"), (3000, b"d_"))
    second = capture("2.pcap", (1001, b"b_"), (3000, b"e_"), nano=True, order=">")
    assert command(*ECHO, f"1@{first}", "-i", f"2@{second}").status == 0
    expected = [(1000, b"a\1"), (1001, b"b\2"), (3000, b"c\1"), (3000, b"d\1"), (3000, b"e\2")]
    assert outputs(OUT) == {"port1.pcap": expected}


def test_the_capture_drives_the_clock_and_lengths_may_change():
    stamp = "hdr.extra = { 0, (bit<8>)std.ingress_global_timestamp };"
    Path("echo.p4").write_text(v1model(stamp))
    command(*ECHO, capture("a.pcap", (7000, b"ab"), (9000, b"ab")))
    assert outputs(OUT) == {"port0.pcap": [(7000, b"ab\0\7"), (9000, b"ab\0\x09")]}


def test_a_trace_shares_the_compiled_engines_state_which_is_then_saved():
    count = "bit<8> n; r.read(n, 0); r.write(0, n + 1); hdr.h.a = n;"
    Path("echo.p4").write_text(v1model(count, declarations="register<bit<8>>(1) r;"))
    packets = [(0, b"__")] * 1500
    done = command(*ECHO, capture("a.pcap", *packets), "--trace", 1001, "--state", "s/state.json")
    assert "packet 1001\n" in done.out and f"hdr.h.a = {1000 % 256} (was 95)" in done.out
    assert [frame[0] for _, frame in outputs(OUT)["port0.pcap"]] == [n % 256 for n in range(1500)]
    state = json.loads(Path("s/state.json").read_text())
    assert state["registers"] == {"I.r": [{"index": 0, "value": 1500 % 256}]}


def test_packets_are_numbered_as_wireshark_numbers_them():
    subprocess.run([tool("editcap"), "-F", "pcapng", capture("a", (0, b"ab")), "b"], check=True)
    data, custom = Path("b").read_bytes(), struct.pack("<IIII", 0xBAD, 16, 32473, 16)
    Path("b").write_bytes(data[:-36] + custom + data[-36:])
    listed = subprocess.check_output(
        [tool("tshark"), "-n", "-r", "b", "-Tfields", "-eframe.number"]
    )
    assert listed.split() == [b"1", b"2"]
    assert "a=97 b=98" in command(*ECHO, "b", "--trace", 2).out


def test_a_trace_past_the_end_fails():
    done = route(ROUTER_PCAP, "--trace", 10)
    assert done.status == 2 and "no packet 10 to trace: the input has 9" in done.err


@pytest.mark.parametrize("others", [[], ["whole.pcap"]])
def test_all_before_a_cut_is_written(others):
    Path("cut.pcap").write_bytes(pcap([(0, b"a_"), (0, b"b_")])[:-1])
    capture("whole.pcap", (5000, b"c_"))
    done = command(*ECHO, "cut.pcap", *others)
    assert done.status == 2 and "cut.pcap: packet 2, at offset 42" in done.err
    assert outputs(OUT)["port1.pcap"] == [(0, b"a\0"), (5000, b"c\0")][: 1 + len(others)]


def test_shortened_frames_are_reported():
    done = command(*ECHO, capture("a.pcap", (0, b"a_", 60), (0, b"b_")), "--format", "json")
    assert (done.status, json.loads(done.out)["shortened"]) == (0, 1)
    assert "1 frame was shortened by a snap length" in done.err


@pytest.mark.parametrize("engine", ["reference", "compiled"])
def test_an_error_in_the_program_names_its_packet(engine):
    Path("echo.p4").write_text(v1model("if (hdr.h.a == 1) { hdr.h.b = hdr.extra.a; }"))
    name = capture("a.pcap", (0, b"\0\0"), (0, b"\1\0"), (0, b"\0\0"))
    done = command(*ECHO, name, "--havoc", "trap", "--engine", engine)
    assert done.status == 1 and "packet 2: read of a field of `hdr.extra`" in done.err
    assert outputs(OUT) == {"port0.pcap": [(0, b"\0\0")]}


def test_an_earlier_runs_captures_go_and_other_files_stay():
    route(ROUTER_PCAP)
    (OUT / "portrait.pcap").write_text("mine")
    command(*ECHO, capture("a.pcap", (0, b"a_")))
    assert sorted(path.name for path in OUT.iterdir()) == ["port1.pcap", "portrait.pcap"]
    assert read_with_scapy(OUT / "port1.pcap") == [(0, b"a\0")]


def test_a_run_that_sends_nothing_and_fails_leaves_the_earlier_output():
    command(*ECHO, capture("a.pcap", (0, b"a_")), "--state", "state.json")
    before = outputs(OUT), Path("state.json").stat().st_ino
    Path("cut.pcap").write_bytes(pcap([(0, b"b_")])[:-1])
    done = command(*ECHO, "cut.pcap", "--state", "state.json")
    assert done.status == 2 and "are an earlier run's" in done.err
    assert (outputs(OUT), Path("state.json").stat().st_ino) == before


def test_an_included_file_is_an_input_too():
    Path("main.p4").write_text('#include "echo.p4"\n')
    done = command("replay", "main.p4", "-i", ROUTER_PCAP, "--out", OUT, "--state", "echo.p4")
    assert done.status == 2 and "echo.p4 is an input" in done.err


def test_a_usage_error_cannot_drive_the_terminal():
    Path("x\033]0;title\007").mkdir()
    assert "x\\x1b]0;title\\x07 is a folder" in command(*ECHO, "x\033]0;title\007").err


def test_a_capture_with_no_ethernet_header_gets_one_and_a_warning():
    Path("raw.pcap").write_bytes(pcap([(0, b"\x45")], link_type=101))
    done = command(*ECHO, "raw.pcap")
    assert done.status == 0 and "raw IP packets have no Ethernet header" in done.err
    assert outputs(OUT) == {"port1.pcap": [(0, bytes(12) + b"\x08\x00\x45")]}


def test_a_capture_that_we_did_not_write_is_kept():
    OUT.mkdir()
    for frame in b"first", b"second":
        capture(OUT / "port1.pcap", (0, frame))
        done = command(*ECHO, capture("a.pcap", (0, b"a_")))
        assert done.status == 0 and "kept as out/port1.pcap.bak" in done.err
    assert {path.name: read_with_scapy(path) for path in OUT.iterdir()} == {
        "port1.pcap": [(0, b"a\0")],
        "port1.pcap.bak": [(0, b"first")],
        "port1.pcap.bak1": [(0, b"second")],
    }


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["out/port3.pcap"], "is an input of this run"),
        (["link.pcap"], "is an input of this run"),
        (["a.pcap", "--state", "a.pcap"], "is an input of this run"),
        (["a.pcap", "--state", "echo.p4"], "is an input of this run"),
        (["a.pcap", "--state", "out/port1.pcap"], "cannot hold the state"),
        (["a.pcap", "--state", "new", "--out", "new"], "cannot hold the state"),
        (["a.pcap", "--entries", "a.pcap"], "binary"),
        (["a.pcap", "--jobs", "2"], "need --each"),
        (["512@a.pcap"], "ports are 0 to 511"),
        (["missing.pcap"], "missing.pcap"),
        (["echo.p4"], "not a pcap"),
        (["out"], "is a folder"),
        (["-", "-"], "only once"),
    ],
)
def test_a_refused_run_touches_nothing(arguments, words):
    route(ROUTER_PCAP)
    capture("a.pcap", (0, b"a_"))
    Path("link.pcap").symlink_to("out/port3.pcap")
    before = {path: path.read_bytes() for path in Path().rglob("*.p*")}
    done = command(*ECHO, *arguments)
    assert done.status == 2 and words in done.err
    assert before == {path: path.read_bytes() for path in Path().rglob("*.p*")}


def test_a_full_disk_leaves_whole_records():
    def limit_file_size():
        resource.setrlimit(resource.RLIMIT_FSIZE, (100_000, 100_000))

    name = capture("a.pcap", *[(0, bytes(60))] * 3000)
    done = subprocess.run(
        [sys.executable, "-B", *P4INTERP[1:], *ECHO, name],
        preexec_fn=limit_file_size,
        capture_output=True,
        text=True,
    )
    whole = (100_000 - 24) // 76
    assert done.returncode == 2 and "cannot write out/port1.pcap" in done.stderr
    assert f"first {whole:,} packets" in done.stderr
    assert len(outputs(OUT)["port1.pcap"]) == whole


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_an_interruption_leaves_whole_records_and_a_summary(stop):
    pipes = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE)
    with subprocess.Popen(
        [*P4INTERP, *ECHO, "-", "--format", "json"],
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
        **pipes,
    ) as process:
        process.stdin.write(pcap([(0, b"a_")] * 1500))
        process.stdin.flush()
        while not (OUT / "port1.pcap").exists() and process.poll() is None:
            time.sleep(0.02)
        process.send_signal(stop)
        assert process.wait(60) == 130 and b"interrupted at packet" in process.stderr.read()
        sent = json.loads(process.stdout.read())["packets_out"]
    assert len(outputs(OUT)["port1.pcap"]) == sent >= 1000


def test_a_terminal_gets_a_progress_bar():
    ours, theirs = pty.openpty()
    name = capture("a.pcap", *[(0, b"a_")] * 1200)
    subprocess.run([*P4INTERP, *ECHO, name], stderr=theirs, env=os.environ | {"TERM": "xterm"})
    os.close(theirs)
    assert b"1,200 packets" in os.read(ours, 65536)
    os.close(ours)
