import subprocess
import sys

import pytest
from helpers.captures import ROUTER, ROUTES, v1model
from scapy.layers.inet import IP
from scapy.layers.l2 import Ether

from p4interp import Output, P4Error, Switch


def load(tmp_path, text, **options):
    (tmp_path / "x.p4").write_text(text)
    return Switch.load(tmp_path / "x.p4", **options)


@pytest.mark.parametrize("trace", [False, True])
@pytest.mark.parametrize("engine", ["reference", "compiled"])
def test_add_a_route_and_send(engine, trace):
    switch = Switch.load(str(ROUTER), entries=str(ROUTES), engine=engine)
    packet = Ether() / IP(dst="10.0.2.7")
    assert switch.send(packet, port=1, trace=trace).dropped
    routes = switch.tables["routes"]
    routes.add({"hdr.ipv4.dst": "10.0.2.0/24"}, "forward", mac="02:00:00:00:00:02", port=2)
    result = switch.send(packet, port=1, trace=trace)
    (output,) = result.outputs
    assert (output.port, output.packet.dst, output.packet[IP].ttl) == (2, "02:00:00:00:00:02", 63)
    assert bytes(output) == output.data
    assert (routes.hits, routes.misses) == (1, 1)
    assert ("out on port 2" in str(result.trace)) == trace


def test_time_digests_and_the_log(tmp_path):
    body = 'digest(1, { std.ingress_global_timestamp }); log_msg("a is {}", { hdr.h.a });'
    switch = load(tmp_path, v1model(body))
    switch.send(b"\7\0", time=1.5)
    switch.send(bytearray(b"\6\0"), trace=True)
    assert [digest.value for digest in switch.take_digests()] == [[1_500_000]] * 2
    assert (switch.take_log(), switch.take_log()) == (["a is 7", "a is 6"], [])


def test_defines_and_a_single_include_folder(tmp_path):
    (tmp_path / "lib").mkdir()
    (tmp_path / "lib/port.p4").write_text("const bit<9> OUT = PORT;")
    text = "#include <port.p4>\n" + v1model("std.egress_spec = OUT;")
    switch = load(tmp_path, text, include_dirs=str(tmp_path / "lib"), defines={"PORT": 5})
    assert switch.send(b"ab").outputs == [(5, b"ab")]


def test_an_error_carries_its_trace(tmp_path):
    switch = load(tmp_path, v1model("hdr.h.a = hdr.extra.a;"), havoc="trap")
    with pytest.raises(P4Error, match=r"hdr\.extra") as raised:
        switch.send(b"ab", trace=True)
    assert "extract hdr.h" in raised.value.__notes__[0]


def test_safep4_stops_the_load(tmp_path):
    with pytest.raises(P4Error, match="safep4"):
        load(tmp_path, v1model("hdr.h.a = hdr.extra.a;"), safep4=True)


def test_wrong_arguments_are_named():
    with pytest.raises(P4Error, match="`reference`, `compiled`"):
        Switch.load(ROUTER, engine="fast")
    switch = Switch.load(ROUTER)
    with pytest.raises(P4Error, match="ports are 0 to 511"):
        switch.send(b"", port=512)
    with pytest.raises(TypeError, match="not str"):
        switch.send("0011")


def test_importing_the_package_imports_nothing_else():
    code = (
        "import sys, p4interp; print([m for m in sys.modules if 'p4interp.' in m or 'scapy' in m])"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "[]\n"


@pytest.mark.parametrize(
    "body", [b"\x81\0\0\0" * 16_000, b"\x12\x34" + bytes(20_000)], ids=["tags", "raw"]
)
def test_a_huge_frame_dissects_without_overflowing_the_stack(body):
    frame = bytes(12) + body
    assert bytes(Output(0, frame).packet) == frame


def test_slips_in_a_call_get_a_plain_error():
    switch = Switch.load(ROUTER, extensions="unions")
    with pytest.raises(P4Error, match="there is no port -1"):
        switch.send(b"", port=-1)
    with pytest.raises(TypeError, match="integer"):
        switch.send(b"", port="1")
    with pytest.raises(TypeError, match=r"Switch\.load"):
        Switch(ROUTER)


def test_an_entry_deletes_itself():
    routes = Switch.load(ROUTER, ROUTES).tables["routes"]
    first, *others = routes
    routes.delete(first)
    assert list(routes) == others


COUNTING = v1model(
    "r.read(hdr.h.b, 0); r.write(0, hdr.h.b + STEP); t.apply();",
    declarations="""register<bit<8>>(1) r;
    action drop() { mark_to_drop(std); }
    table t { key = { hdr.h.a: range; } actions = { drop; } }""",
)
DROP_X = {"tables": {"t": [{"match": {"a": (ord("x"), ord("y"))}, "action": "drop"}]}}


@pytest.mark.parametrize("engine", ["reference", "compiled"])
@pytest.mark.parametrize("trace", [False, True])
def test_text_and_a_dictionary_load_and_a_drop_has_its_reason(engine, trace):
    switch = Switch.load(COUNTING, DROP_X, defines=["STEP=2"], engine=engine)
    for _ in range(2):
        dropped = switch.send(b"x_", trace=trace)
        assert dropped.drop_reason == "marked to drop in ingress"
        assert dropped.drop_place == "<program>:7"
    sent = switch.send(b"a_", trace=trace)
    assert (sent.outputs, sent.drop_reason) == ([(0, b"a\4")], None)


@pytest.mark.parametrize("engine", ["reference", "compiled"])
def test_reset_goes_back_to_the_loaded_state_and_old_objects_follow(engine, tmp_path):
    (file := tmp_path / "a.yaml").write_text("registers: {r: {0: 5}}")
    switch = Switch.load(COUNTING, [DROP_X, file], defines="STEP", engine=engine)
    table, register, groups = switch.tables["t"], switch.registers["r"], switch.multicast_groups
    file.unlink()
    for _ in range(2):
        table.add({"a": ord("b")}, "drop")
        groups[1] = [1]
        assert switch.send(b"b_").dropped and register[0] == 6
        switch.reset()
        assert (len(table), table.hits, register[0], dict(groups)) == (1, 0, 5, {})


def test_a_mistake_in_a_dictionary_names_its_path():
    switch = Switch.load(COUNTING, defines={"STEP": 1})
    with pytest.raises(P4Error, match=r"entries\['tables'\]\['t'\]\[0\]\['action'\].*`drop`"):
        switch.load_entries({"tables": {"t": [{"action": "dorp"}]}})


@pytest.mark.parametrize("argument", ["entries", "defines", "include_dirs", "plugins", "target"])
def test_an_argument_of_the_wrong_type_is_named(argument):
    with pytest.raises(TypeError, match=f"`{argument}` takes"):
        Switch.load(COUNTING, **{"defines": "STEP", argument: 7})
