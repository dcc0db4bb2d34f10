"""What STF cannot show of Tofino: loading, refusals, YAML, Python and the other commands."""

import sys
import time
from contextlib import closing
from pathlib import Path

import pytest
from helpers.captures import command, outputs
from helpers.controllers import Bench
from helpers.corpus import ROOT
from helpers.stf_cases import ENGINES

from p4interp import P4Error, Switch
from p4interp.loading import ProgramOptions, RunOptions
from p4interp.support.diagnostics import Source
from p4interp.switch import open_switch

HERE = Path(__file__).parent
FRAME = (HERE / "frame.p4").read_text()
SEND = "tm.ucast_egress_port = 2;"
FLOOD = """
    tm.mcast_grp_a = 1;
    tm.level1_mcast_hash = (bit<13>) h.data.value;
    tm.level2_mcast_hash = (bit<13>) h.data.value >> 4;
    tm.level1_exclusion_id = (bit<16>) h.data.value;
"""


def program(apply=SEND, locals_="", *, top="#include <tna.p4>", egress="", main="MAIN;"):
    return f"""{top}
header data_t {{ bit<8> value; }}
{FRAME}
INGRESS {{ {locals_} apply {{ {apply} }} }}
EGRESS {{ apply {{ {egress} }} }}
{main}
"""


def ports(switch, value, port=1):
    return [output.port for output in switch.send(bytes([value]), port).outputs]


def refusal(text, entries=None):
    with pytest.raises(P4Error) as caught:
        Switch.load(text, entries)
    return caught.value.diagnostics[0]


@pytest.mark.parametrize(
    ("first", "options", "cpu_port"),
    [
        ("#include <tna.p4>", {}, 64),
        ("#include <tna.p4>", {"target": "t2na"}, 2),
        ("#include <tna.p4>", {"defines": {"__TARGET_TOFINO__": 2}}, 2),
        ("#error not for Tofino 1", {}, 2),
    ],
)
def test_a_program_that_asks_for_its_chip_gets_the_first_that_it_can_be_read_for(
    first, options, cpu_port
):
    top = f"#if __TARGET_TOFINO__ == 1\n{first}\n"
    top += "#elif __TARGET_TOFINO__ == 2\n#include <t2na.p4>\n#endif"
    assert ports(Switch.load(program("tm.copy_to_cpu = 1;", top=top), **options), 0) == [cpu_port]


def test_an_index_type_that_is_left_open_gets_a_warning():
    switch = Switch.load(program("cells.write(8w1, 7);", "Register<bit<8>, _>(2) cells;"))
    assert [each.code for each in switch.warnings] == ["untyped-index"]
    switch.send(b"x")
    assert list(switch.registers["cells"]) == [0, 7]


def test_a_flexible_header_is_filled_up_to_whole_bytes():
    text = program().replace("{ bit<8> value; }", "{ @flexible bit<3> value; }")
    assert Switch.load(text).send(b"\xa0\x77").outputs == [(2, b"\xa0\x77")]


@pytest.mark.parametrize("havoc", ["trap", "ones"])
def test_the_padding_of_a_new_flexible_header_is_zero(havoc):
    renew = f"{SEND} h.data.setInvalid(); h.data.setValid(); h.data.value = 7;"
    text = program(renew).replace("{ bit<8> value; }", "{ @flexible bit<3> value; }")
    assert Switch.load(text, havoc=havoc).send(b"\x1f").outputs == [(2, b"\xe0")]


def test_a_table_that_is_never_applied_leaves_its_name_to_another():
    table = '@name("t") table {} {{ key = {{ h.data.value: exact; }} actions = {{ NoAction; }} }}'
    either = f"control Either(in headers_t h)(bool is_a) {{ {table.format('a')} {table.format('b')}"
    either += " apply { if (is_a) a.apply(); else b.apply(); } }"
    text = program("either.apply(h);", "Either(false) either;")
    switch = Switch.load(text.replace("INGRESS {", f"{either} INGRESS {{"))
    assert switch.tables["t"].name == "In.either.t"


def test_two_pipelines_take_turns_and_have_tables_of_their_own():
    table = "action to(PortId_t p) { tm.ucast_egress_port = p; } table t { actions = { to; } }"
    main = "PIPELINE(ParseIn) even; PIPELINE(ParseIn) odd; Switch(even, odd) main;"
    switch = Switch.load(program("t.apply();", table, main=main))
    switch.tables["even.In.t"].set_default("to", p=4)
    switch.tables["odd.In.t"].set_default("to", p=5)
    assert [ports(switch, 0, 128 * pipe) for pipe in range(4)] == [[4], [5], [4], [5]]


@pytest.mark.parametrize(
    ("parts", "name"),
    [
        ({"egress": "oport.update_delay_on_tx = 1;"}, "update_delay_on_tx"),
        ({"top": "#include <t2na.p4>", "apply": "dprsr.mirror_hash = 1;"}, "mirror_hash"),
        (
            {
                "top": "#include <t2na.p4>",
                "main": "control Ghost(in ghost_intrinsic_metadata_t g) { apply {} }"
                " Pipeline(ParseIn(), In(), DeparseIn(), ParseOut(), Out(), DeparseOut(), Ghost())"
                " pipe; Switch(pipe) main;",
            },
            "ghost",
        ),
        (
            {
                "top": "#include <t2na.p4>",
                "locals_": "Register<bit<8>, bit<8>>(2) r; RegisterAction<bit<8>, _, bit<8>>(r)"
                " a = { void apply(inout bit<8> v) {} };",
                "apply": "a.sweep();",
            },
            "sweep",
        ),
        (
            {
                "locals_": "Hash<bit<16>>(HashAlgorithm_t.CRC16) hash; ActionSelector(4, hash,"
                " SelectorMode_t.FAIR) s; SelectorAction(s) a = { void apply(inout bit<1> v) {} };",
                "apply": "a.execute();",
            },
            "SelectorAction",
        ),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_not_modelled_is_refused_by_name(parts, name):
    assert name in refusal(program(**parts)).message


@pytest.mark.parametrize("engine", ENGINES)
def test_yaml_builds_a_group_that_prunes_and_picks(engine, tmp_path):
    (entries := tmp_path / "entries.yaml").write_text(
        "multicast_groups:\n"
        "  1: [1, {port: 2, exclusion_id: 0x11}, {ecmp: [[5, 6], {lag: [7, 8]}]}]\n"
    )
    switch = Switch.load(program(FLOOD), entries, engine=engine)
    assert [ports(switch, each) for each in (0x00, 0x01, 0x11)] == [[1, 2, 5, 6], [1, 2, 7], [1, 8]]
    switch.multicast_groups[1] = [{"lag": [3, 4], "instance": 1}]
    assert ports(switch, 0x10) == [4]


@pytest.mark.parametrize(
    ("replica", "message"),
    [
        ({"port": 1, "lag": [2]}, "exactly one of"),
        ({"lag": []}, "not empty"),
        ({"lag": [512]}, "from 0 to 511"),
        ({"ecmp": [{"ecmp": [1, 2]}]}, "cannot hold"),
        ({"port": 1, "exclusion_id": 65536}, "from 0 to 65535"),
    ],
)
def test_a_bad_replica_is_refused(replica, message):
    assert message in refusal(program(), {"multicast_groups": {1: [replica]}}).message


SEEING = """
    DirectRegister<bit<8>>() seen;
    action see() { seen.write(seen.read() + 1); tm.ucast_egress_port = 2; }
    table t { key = { h.data.value: exact; } actions = { see; } registers = seen; }
"""


def test_p4runtime_serves_a_table_that_has_a_direct_register():
    match = r"match { field_id: 1 exact { value: '\x01' } }"
    entry = f"table_entry {{ table_id: $t {match} action {{ action {{ action_id: $see }} }} }}"
    with Bench(Source("seeing.p4", program("t.apply();", SEEING))) as bench:
        client = bench.client()
        client.must("INSERT", entry)
        assert client.read("table_entry {}", "register_entry {}") == client.entities(entry)
        assert bench.send(b"\1") == [(2, b"\1")]


def test_a_direct_register_has_a_cell_for_each_entry_in_each_pipe():
    row = {"match": {"value": 1}, "action": "see", "registers": {"seen": 5}}
    switch = Switch.load(program("t.apply();", SEEING), {"tables": {"t": [row]}})
    switch.send(b"\1", port=128)
    [entry] = table = switch.tables["t"]
    assert (switch.registers["seen"][entry], list(switch.registers["seen.pipe1"])) == (5, [6])
    table.delete(entry)
    assert switch.registers["seen.pipe1"][table.add([1], "see")] == 0


def generator(**app):
    settings = {"buffer": "c0ffee", "app": app, "trigger": "PERIODIC"}
    return {"registers": {f"tna.pktgen_{name}": {0: value} for name, value in settings.items()}}


def test_generated_packets_come_while_python_waits():
    switch = Switch.load(program(), generator(timer_ns=10**9, packets_per_batch=2))
    assert switch.wait(0.5) == []
    assert [each.data.hex() for each in switch.wait(1)] == [f"00000000000{n}c0ffee" for n in (0, 1)]
    assert len(switch.send(b"x", time=2).outputs) == 3


def test_a_generator_that_would_never_finish_is_stopped():
    with pytest.raises(P4Error, match="more than 1,000,000 packets"):
        Switch.load(program(), generator(timer_ns=100)).wait(1)


def test_a_replay_has_the_generated_packets_at_their_times(tmp_path):
    (source := tmp_path / "generating.p4").write_text(program())
    (entries := tmp_path / "entries.cli").write_text(
        "register_write tna.pktgen_app 0 timer_ns=2200000\n"
        "register_write tna.pktgen_trigger 0 PERIODIC\n"
    )
    capture, out = ROOT / "pcaps/heavy_hitters.pcap", tmp_path / "out"
    assert command("replay", source, "--entries", entries, "-i", capture, "--out", out).status == 0
    microseconds = [stamp // 1000 % 10**6 for stamp, _ in outputs(out)["port2.pcap"]]
    assert microseconds == [0, 1000, 2000, 2200, 3000, 4000, 4400, 5000]


@pytest.mark.parametrize("checker", ["--safep4", "--pi4"])
def test_the_checkers_follow_a_packet_into_egress(checker, tmp_path):
    (source := tmp_path / "egress.p4").write_text(
        program(egress="if (intr.egress_port == 2) h.data.setInvalid(); h.data.value = 1;")
    )
    result = command("check", checker, source)
    assert result.status == 1
    assert "h.data" in result.err


@pytest.mark.skipif(sys.platform != "linux", reason="the live switch needs Linux")
def test_a_live_switch_generates_with_no_packet_coming_in():
    from p4interp.dataplane.live.console import Console  # These can be imported only on Linux.
    from p4interp.dataplane.live.settings import Settings
    from p4interp.dataplane.live.switch import LiveSwitch

    settings = Settings("generating.p4", ProgramOptions(), RunOptions(), (), {}, cpu_port=2)
    source, frames = Source("generating.p4", program()), []
    opened = open_switch(source, settings.options, settings.run, [generator(timer_ns=10**6)])
    with closing(Console()) as console:
        switch = LiveSwitch(settings, console)
        switch.replace(opened)
        switch.connect_controller(2, frames.append)
        deadline = time.monotonic() + 30
        switch.loop.run(lambda: (frames or time.monotonic() > deadline) and switch.loop.stop())
    assert frames[0].hex() == "000000000000c0ffee"
