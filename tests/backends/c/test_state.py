"""One state: the control plane, a traced packet and native code all see the same."""

import gc

import pytest
from helpers.captures import v1model

from p4interp import P4Error, Switch
from p4interp.ir.hashes import Crc
from p4interp.loading import ProgramOptions, RunOptions
from p4interp.support.diagnostics import Source
from p4interp.switch import open_switch


@pytest.fixture
def load(tmp_path):
    def load(ingress, declarations="", engine="native", top="", **options):
        (tmp_path / "p.p4").write_text(v1model(ingress, declarations=declarations, top=top))
        return Switch.load(tmp_path / "p.p4", engine=engine, **options)

    return load


def second_byte(switch, first=0, **options):
    return switch.send(bytes([first, 0]), **options).outputs[0].data[1]


@pytest.mark.parametrize("size", [4, 2**31], ids=["dense", "sparse"])
def test_registers_and_counters(load, size):
    switch = load(
        """bit<32> at = (bit<32>) hdr.h.a;
        r.read(hdr.h.b, at); r.write(at, hdr.h.b + 1); c.count(at);""",
        f"register<bit<8>>({size}) r; counter({size}, CounterType.packets_and_bytes) c;",
    )
    switch.registers["r"][3] = 40
    assert [second_byte(switch, 3, trace=trace) for trace in (False, True, False)] == [40, 41, 42]
    assert list(switch.registers["r"].items()) == [(3, 43)]
    assert list(switch.counters["c"].items()) == [(3, (3, 6))]
    with pytest.raises(ZeroDivisionError), switch.batch():
        switch.registers["r"][1] = 0
        switch.registers["r"].reset()
        switch.counters["c"][3] = 0, 0
        assert list(switch.counters["c"].items()) == []
        raise ZeroDivisionError
    assert (second_byte(switch, 3), switch.counters["c"][3]) == (43, (4, 8))


def test_a_view_keeps_the_memory_that_it_shows(load):
    switch = load("r.write(1, hdr.h.a);", "register<bit<8>>(2) r;")
    switch.send(b"\x07\x00")
    register = switch.registers["r"]
    del switch
    gc.collect()
    assert list(register) == [0, 7]


@pytest.mark.parametrize("rates", [(2.5, 2, 5.25, 3), (2**63, 2**63, 2**63, 2**63)])
def test_a_meter_gives_the_evaluators_colours_even_between_traced_packets(load, rates):
    parts = "limit.execute_meter((bit<32>) hdr.h.a, hdr.h.b);", "meter(3, MeterType.packets) limit;"
    colours = []
    for engine in "reference", "native":
        switch = load(*parts, engine)
        switch.meters["limit"].set_all(rates)
        switch.meters["limit"][1] = None
        times = [0.03 * n if n != 50 else 0.2 for n in range(200)]
        sent = enumerate(times)
        colours.append([second_byte(switch, n % 4, time=t, trace=n % 5 == 0) for n, t in sent])
        assert (switch.meters["limit"][0], switch.meters["limit"][1]) == (rates, None)
    assert colours[0] == colours[1]
    assert len({colour for n, colour in enumerate(colours[0]) if n % 4 == 0}) == (
        3 if rates[0] < 10 else 1
    )


def test_members_and_groups_change_under_their_entries(load):
    switch = load(
        "t.apply();",
        """action say(bit<8> n) { hdr.h.b = n; }
        action_selector(HashAlgorithm.identity, 16, 8) spread;
        table t { key = { std.ingress_port: exact; hdr.h.a: selector; } actions = { say; NoAction; }
                  implementation = spread; }""",
    )
    profile, table = switch.profiles["spread"], switch.tables["t"]

    def said():
        return [second_byte(switch, first) for first in range(4)]

    for number in 1, 2, 3:
        profile.set_member(number, "say", n=number)
    table.add([0], profile.set_group(1, {1: 1, 2: 3}))
    assert said() == [1, 2, 2, 2]
    profile.set_member(2, "say", n=9)
    assert said() == [1, 9, 9, 9]
    profile.set_group(1, [3, 1])
    assert said() == [3, 1, 3, 1]
    profile.set_group(1, [])
    assert said() == [0, 0, 0, 0]
    table.modify([0], profile.set_member(4, "say", n=4))
    assert said() == [4, 4, 4, 4]


def test_a_clone_session_follows_its_multicast_group(load):
    switch = load("clone(CloneType.I2E, 5); mark_to_drop(std);")

    def ports():
        return [output.port for output in switch.send(b"ab").outputs]

    assert ports() == []
    switch.clone_sessions[5] = [7]
    switch.clone_sessions[5] = switch.clone_sessions[5]._replace(group=2)
    assert ports() == [7]
    switch.multicast_groups[2] = [3, 4]
    assert ports() == [7, 3, 4]
    del switch.clone_sessions[5]
    assert ports() == []


@pytest.mark.parametrize("reflections", range(4))
def test_a_crc_takes_new_parameters(reflections):
    text = v1model(
        """bit<32> h;
        hash(h, HashAlgorithm.crc32_custom, 32w0, { hdr.h, 40w0x0102030405 }, 33w1 << 32);
        hdr.extra = { h[31:24], h[23:16] }; hdr.h = { h[15:8], h[7:0] };"""
    )
    outputs = []
    for engine in "reference", "native":
        switch = open_switch(Source("p.p4", text), ProgramOptions(), RunOptions(engine))
        before = switch.engine.process(b"ab", 0)
        crc = Crc(32, 0x1EDC6F41, 0x1234, 0x5678, bool(reflections & 1), bool(reflections & 2))
        switch.control.set_crc("calc", crc)
        outputs.append([before, switch.engine.process(b"ab", 0)])
    assert outputs[0] == outputs[1]
    assert outputs[0][0] != outputs[0][1]


@pytest.mark.parametrize("width", [1, 8, 32, 64, 65, 128, 200])
def test_random_numbers_are_those_of_the_other_engines(load, width):
    draws = [
        f"random(n, 0, {high}); digest(0, {{ n }});" for high in (1, 2**width - 1, 2**width // 3)
    ]
    ingress = f"bit<{width}> n; " + " else ".join(
        f"if (hdr.h.a == {at}) {{ {draw} }}" for at, draw in enumerate(draws)
    )
    drawn = []
    for engine in "reference", "native":
        switch = load(ingress, engine=engine, seed=5)
        for number in range(400):
            switch.send(bytes([number % 3, 0]), trace=number == 7)
        drawn.append(switch.take_digests())
    assert drawn[0] == drawn[1]
    assert len(drawn[0]) == 400


def test_reports_and_a_plug_ins_calls_keep_their_order(load, tmp_path):
    (tmp_path / "note.py").write_text(
        """from p4interp.plugin import Extern
class Note(Extern):
    def say(self):
        self.runtime.log("from Python")
"""
    )
    switch = load(
        'log_msg("first {}", { hdr.h.a }); note.say(); log_msg("last");',
        "Note() note;",
        top="extern Note { Note(); void say(); }",
        plugins=tmp_path / "note.py",
    )
    switch.send(b"\x05\x00")
    assert switch.take_log() == ["first 5", "from Python", "last"]


def test_a_hash_buffer_that_outlasts_a_packet_is_seen_by_a_traced_one(load, tmp_path):
    (tmp_path / "chain.py").write_text(
        """from p4interp.plugin import CRC32, Extern, HashBuffer, give, inline
class Chain(Extern):
    def setup(self):
        self.buffer = HashBuffer(self.target)
    @inline()
    def add(self, site, data):
        return self.buffer.append(data), give(self.buffer.hash(CRC32).cast(site.method.result))
"""
    )
    parts = "hdr.h.b = chain.add(hdr.h.a[2:0]);", "Chain() chain;"
    top, said = "extern Chain { Chain(); bit<8> add(in bit<3> data); }", []
    for engine in "reference", "native":
        switch = load(*parts, engine, top, plugins=tmp_path / "chain.py")
        said.append([second_byte(switch, n + 1, trace=n % 3 == 2) for n in range(9)])
    assert said[0] == said[1]
    assert len(set(said[0])) > 5


def test_a_plug_in_may_change_a_table_but_not_send_a_packet(load, tmp_path, monkeypatch):
    (tmp_path / "hook.py").write_text("import sys\ndef hook(n):\n    sys.test_hook(n)\n")
    switch = load(
        "hook(hdr.h.a); t.apply();",
        """action say(bit<8> n) { hdr.h.b = n; }
        table t { key = { hdr.h.a: exact; } actions = { say; } default_action = say(0); }""",
        top="extern void hook(in bit<8> n);",
        plugins=tmp_path / "hook.py",
    )
    monkeypatch.setattr(
        "sys.test_hook", lambda n: switch.tables["t"].add([n], "say", n=n), raising=False
    )
    assert [second_byte(switch, first) for first in range(1, 40)] == list(range(1, 40))
    monkeypatch.setattr("sys.test_hook", lambda _: switch.send(b"ab"))
    with pytest.raises(P4Error, match="cannot send a packet into the switch that called it"):
        switch.send(b"ab")
    monkeypatch.setattr("sys.test_hook", lambda _: None)
    assert second_byte(switch, 3) == 3


def test_names_and_strings_from_the_program_stay_text(tmp_path):
    text = v1model(
        'bit<8> engine = hdr.h.a; bit<8> memcpy = engine + 1; t.apply(); log_msg("*/ \\\\");'
        " bit<8> NULL = memcpy; bit<8> data = NULL; if (data != 3) { hdr.h.b = data + hdr.h.b; }",
        declarations="""@name("x\\"); abort(); //") action say(bit<8> frame) { hdr.h.b = frame; }
            @name("*/ \\n#error ??/") table t { actions = { say; } default_action = say(9); }""",
    )
    path = tmp_path / "*\\ ??\n#error .p4"
    path.write_text(text)
    assert second_byte(Switch.load(path, engine="native"), 1) == 11
