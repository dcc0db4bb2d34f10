"""The installed stand-ins, as scripts use them."""

import os
import re
import subprocess
import sys
import tempfile
from contextlib import contextmanager
from pathlib import Path

import pytest
from helpers.captures import tool
from helpers.corpus import ROOT
from helpers.lab import LAB, refused
from helpers.namespaces import Place, Running, require_privilege
from helpers.stand_ins import stand_in
from helpers.waiting import PATIENCE, eventually

from p4interp.bmv2.install import install
from p4interp.dataplane.packets.frames import make_record
from p4interp.dataplane.packets.reading import open_capture
from p4interp.dataplane.packets.writing import CaptureWriter

if sys.platform != "linux":
    pytest.skip("a live switch needs Linux", allow_module_level=True)

REAL_CLI = [sys.executable, str(Path(sys.executable).with_name("simple_switch_CLI"))]
# Its `mc_dump` prints a node's ports for each LAG, and its `pvs_add` fails, so those are left out.
SCRIPT = (LAB.parent / "lab.cli").read_text().partition("\n")[2].replace("0x0102", "258")
SCRIPT = re.sub(r"pvs_add.*\n|table_indirect_create_member balance", "", SCRIPT)
SCRIPT = SCRIPT.replace("\n forward 2", "\nact_prof_create_member paths forward 2")
SCRIPT += """\
table_add routes forward 10.0.0.0/8 => 1
table_modify routes forward 0 => 5
table_delete routes 1
table_add routes forward 10.2.0.0/16 => 511
table_dump routes
table_dump balance
table_dump kinds
table_dump Lab.fixed
table_dump_entry routes 16777217
table_dump_entry_from_key routes 10.0.0.0/8
table_num_entries acl
table_info routes
show_tables
show_actions
show_pvs
counter_write seen 1 2 3
counter_read seen 1
counter_read routed 0
counter_read seen 4
meter_get_rates limit 2
register_read memory
register_read pairs 3
mc_node_update 0 4 5
mc_dump
mirroring_get 5
mirroring_get 9
act_prof_dump_group paths 0
act_prof_delete_member paths 0
set_queue_rate 100 1
show_ports
reset_state
table_num_entries routes
"""


@pytest.fixture(scope="module")
def bin_():
    with tempfile.TemporaryDirectory(suffix=" it's") as name:
        install(Path(name))
        stand_in("p4c", "--Wdisable", LAB, "-o", name)
        yield Path(name)


@contextmanager
def switch(bin_, *arguments, prefix=(), **more):
    """In an empty environment, as under `sudo`."""
    flags = "--thrift-port", 0, "--notifications-addr", f"ipc://{bin_}/notices"
    with Running([*prefix, bin_ / "simple_switch", *flags, *arguments], env={}, **more) as running:
        yield running


def thrift_port(said):
    return eventually(lambda: re.search(r"Thrift at 127.0.0.1:(\d+)", said()), said)[1]


def converse(command, port, text, **more):
    command = [*command, "--thrift-port", port]
    done = subprocess.run(
        command, input=text, text=True, capture_output=True, timeout=PATIENCE, **more
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_the_real_cli_programs_a_switch_and_ours_prints_the_same(bin_):
    with switch(bin_, bin_ / "lab.json") as running:
        port = thrift_port(lambda: running.said)
        assert Path(f"/proc/{running.process.pid}/comm").read_text() == "simple_switch\n"
        real = converse(REAL_CLI, port, SCRIPT)
        ours = converse([bin_ / "simple_switch_CLI"], port, SCRIPT.replace("\n", "\r\n"))
        with_our_modules = converse(REAL_CLI, port, SCRIPT, env={"PYTHONPATH": bin_ / "python"})
    assert "* probe.address       : LPM       0a020000/16\nAction entry: Lab.forward - 01ff" in real
    assert with_our_modules == real
    # Ours explains a refusal, and does not first say that it adds an entry which is refused.
    real = re.sub(r"Adding entry.*\n(.*\n){3}(?=Invalid)", "", real)
    assert re.sub(r"(?<=\)\n)  [`a-z].*\n", "", ours) == real


def test_our_cli_swaps_programs_and_reports_trouble(bin_, tmp_path):
    stand_in("p4c", ROOT / "examples/router/router.p4", "-o", tmp_path)
    lines = "show_tables\nload_new_config_file router.json\nswap_configs\nswap_configs\n# Note\n"
    lines += "\ntabel_dump\ntable_info routes\nwrite_config_to_file copy.json\nswitch_info"
    with switch(bin_, "--no-p4") as running:
        port = thrift_port(lambda: running.said)
        said = converse([bin_ / "simple_switch_CLI"], port, lines, cwd=tmp_path)
    for phrase in "Error: the switch has no program", "(NO_ONGOING_SWAP)", "Route.routes ":
        assert phrase in said
    assert "*** Unknown syntax: tabel_dump" in said and f"thrift_port              : {port}" in said
    assert (tmp_path / "copy.json").read_text() == (tmp_path / "router.json").read_text()


def probe(test, address=0):
    return bytes([test]) + address.to_bytes(4) + bytes(55)


def frames_in(path):
    with open_capture(path) as capture:
        return [frame.data for frame in capture]


def test_ports_may_be_files(bin_, tmp_path):
    for name, times in ("a", (1, 3)), ("b", (2,)):
        writer = CaptureWriter(tmp_path / f"{name}_in.pcap")
        for second in times:
            writer.write(second * 10**9, probe(0, second))
    arguments = "--use-files", 0, "-i", "0@a", "-i", "1@b", bin_ / "lab.json"
    with switch(bin_, *arguments, cwd=tmp_path) as running:
        running.wait_for("ready")
        eventually(lambda: len(frames_in(tmp_path / "a_out.pcap")) == 3)
    assert frames_in(tmp_path / "a_out.pcap") == [probe(0, second) for second in (1, 2, 3)]


def test_a_port_may_be_a_pipe_that_waits_for_the_entries(bin_, tmp_path):
    writer, count = CaptureWriter(tmp_path / "whole.pcap"), 5_000  # More than a port lets wait.
    writer.drain([make_record(0, 1_000, probe(1))] * count)
    data = writer.path.read_bytes()
    os.mkfifo(tmp_path / "a_in.pcap")
    with (
        switch(bin_, "--use-files", 0, "-i", "1@a", bin_ / "lab.json", cwd=tmp_path) as running,
        (tmp_path / "a_in.pcap").open("wb") as pipe,
    ):
        pipe.write(data[:24])
        pipe.flush()
        port = thrift_port(lambda: running.said)
        converse([bin_ / "simple_switch_CLI"], port, "table_set_default routes forward 1")
        pipe.write(data[24:])
        pipe.flush()
        eventually(lambda: (tmp_path / "a_out.pcap").stat().st_size == len(data))
        assert running.stop() == 0


def test_a_link_that_tc_limits_fills_the_queue(bin_, tmp_path):
    """The link lets the first frames through at once, and then next to nothing."""
    require_privilege()
    egress = (
        "apply { fixed.apply(); }",
        "apply { hdr.probe.result = (bit<8>) standard.enq_qdepth; }",
    )
    (tmp_path / "depth.p4").write_text(LAB.read_text().replace(*egress))
    with Place.new() as place:
        place.ip("link add name a1 type veth peer a0", "link set dev a1 up", "link set dev a0 up")
        shaper = "qdisc", "add", "dev", "a0", "root", "tbf", "rate", "8bit", "burst", "600"
        subprocess.run([*place.prefix, tool("tc"), *shaper, "limit", "99999"], check=True)
        flags = "-i", "0@a0", "--pcap", tmp_path, tmp_path / "depth.p4"
        with switch(bin_, *flags, prefix=place.prefix) as running:
            running.wait_for("ready")
            sender = place.tap("a1")
            for _ in range(100):
                sender.send(probe(0))
            eventually(lambda: len(frames_in(tmp_path / "a0_in.pcap")) == 100)
            assert running.stop() == 0 and "the link's queue is full" in running.said
    depths = [frame[7] for frame in frames_in(tmp_path / "a0_out.pcap")]
    assert depths == sorted(depths) and set(depths) == set(range(64))


def test_interfaces_captures_the_log_and_the_drop_port(bin_, tmp_path):
    require_privilege()
    with Place.new() as place:
        for end in "ab":
            place.ip(f"link add name {end}1 type veth peer {end}0", f"link set dev {end}1 up")
            place.ip(f"link set dev {end}0 up")
        flags = "-i", "1@a0", "--pcap", bin_ / "lab.json", "--log-file", "log", "--nanolog", "x"
        flags += "--", "--drop-port", "100"
        with switch(bin_, *flags, prefix=place.prefix, cwd=tmp_path) as running:
            log = tmp_path / "log.txt"
            port = thrift_port(lambda: log.read_text() if log.exists() else "")
            lines = "port_add b0 511\ntable_add routes forward 1/32 => 511\nshow_ports"
            said = converse([*place.prefix, bin_ / "simple_switch_CLI"], port, lines)
            assert re.search(r"511 +b0 +UP", said)
            sender, receiver = place.tap("a1"), place.tap("b1")
            sender.send(probe(1, 2))
            eventually(lambda: frames_in(tmp_path / "a0_in.pcap"))
            place.tap("a0").send(probe(1, 1))  # BMv2 also takes what others send on its side.
            assert receiver.receive() == probe(1, 1)
            assert running.stop() == 0 and "has no use for `--nanolog`" in running.said
    assert "routes" in log.read_text()
    assert frames_in(tmp_path / "a0_in.pcap") == [probe(1, 2), probe(1, 1)]


def test_each_stand_in_says_what_it_is(bin_):
    for name in "p4c", "p4c-bm2-ss", "p4test", "simple_switch_grpc", "simple_switch_CLI":
        hostile = {"PYTHONHOME": "/nowhere", "PYTHONPATH": "/nowhere"}
        said = subprocess.check_output([bin_ / name, "--version"], env=hostile, text=True)
        assert said.startswith(f"{name}: a stand-in, from p4interp")


def test_an_install_replaces_only_its_own_files(tmp_path):
    install(tmp_path)
    install(tmp_path)
    (tmp_path / "p4c").unlink()
    (tmp_path / "simple_switch").write_bytes(b"\x7fELF")
    with refused("would-overwrite", "simple_switch"):
        install(tmp_path)
    assert (tmp_path / "simple_switch").read_bytes() == b"\x7fELF"
    assert not os.path.lexists(tmp_path / "p4c")


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        ([], "give a JSON file"),
        (["--no-p4", "-i", "eth0"], "port_at_interface"),
        (["--no-p4", "-i", "1@a", "-i", "1@b"], "bound twice"),
        (["--no-p4", "--", "--cpu-port", "1"], "--cpu-port"),
    ],
)
def test_bad_flags(arguments, complaint):
    with refused("bad-option", complaint):
        stand_in("simple_switch", *arguments)


def test_switches_that_start_together_do_not_fight_over_the_usual_thrift_port(bin_):
    require_privilege()
    with Place.new() as place:
        command = *place.prefix, bin_ / "simple_switch_grpc", "--no-p4", "--grpc-server-addr=0"
        with Running(command) as one, Running(command) as other:
            for each in one, other:
                each.wait_for("ready: ")
            assert sorted("Thrift" in each.said for each in (one, other)) == [False, True]
