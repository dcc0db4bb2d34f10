"""What STF cannot see or set: digests, logs, errors, the clock and clone sessions."""

from pathlib import Path

import pytest
from helpers.stf_cases import ENGINES

from p4interp import Switch, ir
from p4interp.loading import ProgramOptions, RunOptions, link, load_program, start_engine
from p4interp.semantics.runtime.replication import CloneSession, Replica
from p4interp.support.diagnostics import P4Error

HERE = Path(__file__).parent


@pytest.fixture(params=ENGINES)
def start(request):
    def start(program, **options):
        source = HERE / program if isinstance(program, str) else program
        pipeline = link(
            load_program(source, ProgramOptions()), ProgramOptions(), RunOptions(**options)
        )
        engine = start_engine(pipeline, request.param)

        def send(text, port=0):
            return [(out, data.hex()) for out, data in engine.process(bytes.fromhex(text), port)]

        return pipeline.runtime, send

    return start


def digests(runtime):
    return [(each.digest.name, each.value) for each in runtime.digest_queue.messages]


def line_of(program, text):
    lines = (HERE / program).read_text().splitlines()
    return next(number for number, line in enumerate(lines, 1) if text in line)


def test_v1model_digests_are_known_before_any_packet(start):
    runtime, send = start("v1model/reports.p4")
    assert list(runtime.digests) == ["learnt_t", "digest_0"]
    send("01 000000000005", port=3)
    send("02 000000000000")
    learnt = ir.Struct({"address": 5, "port": 3})
    assert digests(runtime) == [("learnt_t", learnt), ("digest_0", (2,))]


def test_v1model_sends_the_last_digest_as_it_was_given(start):
    runtime, send = start("v1model/reports.p4")
    send("0e 000000000005")
    assert digests(runtime) == [("learnt_t", ir.Struct({"address": 5, "port": 2}))]


def test_log_msg(start):
    runtime, send = start("v1model/reports.p4")
    send("03 00000000000a")
    assert list(runtime.log_messages) == ["plain", "3 and 1 in (kind:3,value:10)"]


@pytest.mark.parametrize(
    ("kind", "code", "call"),
    [("04", "assertion-failed", "assert("), ("05", "assumption-failed", "assume(")],
)
def test_a_false_check_stops_at_its_line(start, kind, code, call):
    _, send = start("v1model/reports.p4")
    assert send(f"{kind} 000000000000")
    with pytest.raises(P4Error) as raised:
        send(f"{kind} 000000000001")
    (diagnostic,) = raised.value.diagnostics
    assert (diagnostic.code, diagnostic.span.line) == (code, line_of("v1model/reports.p4", call))


@pytest.mark.parametrize(
    ("program", "packet", "expected"),
    [
        ("v1model/reports.p4", "06" + "00" * 6, 7),
        ("v1model/reports.p4", "0c" + "00" * 6, 14),
        ("psa/externs.p4", "10" + "00" * 14, 7),
        ("ubpf/externs.p4", "0a" + "00" * 4, 7_001),
        ("xdp/actions.p4", "07" + "00" * 4, 7_001),
    ],
)
def test_timestamps_come_from_the_clock(start, program, packet, expected):
    runtime, send = start(program)
    runtime.clock.now = 7_001
    ((_, output),) = send(packet)
    assert int(output[-8:], 16) == expected


@pytest.mark.parametrize("kind", ["07", "08"])
def test_random_values_cover_their_range_and_repeat(start, kind):
    def draw(seed):
        _, send = start("v1model/reports.p4", seed=seed)
        return [int(send(f"{kind} 000000000000")[0][1][2:], 16) for _ in range(30)]

    assert set(draw(1)) == {10, 11, 12}
    assert draw(1) == draw(1) != draw(2)


@pytest.mark.parametrize(
    ("program", "packet", "reason", "blamed"),
    [
        ("v1model/paths.p4", "01" + "00" * 7, "marked to drop in ingress", "0x01:"),
        ("v1model/paths.p4", "04" + "00" * 7, "the multicast group has no members", "0x04:"),
        ("v1model/paths.p4", "0f" + "00" * 7, "marked to drop in ingress", "0x0f:"),
        ("v1model/paths.p4", "21" + "00" * 7, "marked to drop in egress", "0x21:"),
        ("psa/paths.p4", "08" + "00" * 7, "marked to drop in egress", "egress_drop"),
        ("psa/paths.p4", "07" + "00" * 7, "the multicast group has no members", "7: {"),
        ("ubpf/externs.p4", "01" + "00" * 4, "marked to drop", "1: { mark"),
        ("xdp/actions.p4", "02" + "00" * 4, "marked to drop", "XDP_DROP"),
    ],
)
def test_a_drop_names_its_line(start, program, packet, reason, blamed):
    runtime, send = start(program)
    assert send(packet) == []
    assert [(why, span.line) for why, span in runtime.drops] == [(reason, line_of(program, blamed))]


def test_v1model_clone_session_truncates(start):
    runtime, send = start("v1model/reports.p4")
    runtime.clone_sessions[1] = CloneSession((Replica(4),), packet_length=2)
    assert send("0a 010203040506") == [(4, "0a01"), (0, "0a010203040506")]


def test_psa_clone_session_sets_instance_class_and_length(start):
    runtime, send = start("psa/paths.p4")
    runtime.clone_sessions[5] = CloneSession((Replica(4, 9),), class_of_service=6, packet_length=9)
    assert send("04 00000000000000 aabb") == [(4, "04000001030906c1aa")]


def test_psa_clone_is_cut_before_egress_parses_it(start):
    runtime, send = start("psa/paths.p4")
    runtime.clone_sessions[5] = CloneSession((Replica(4),), packet_length=3)
    assert send("04 00000000000000 aabb") == [(4, "040000")]  # Too short for egress to fill in.


def test_psa_clone_from_egress_stays_cut_when_it_recirculates(start):
    runtime, send = start("psa/paths.p4")
    runtime.clone_sessions[5] = CloneSession((Replica(0xFFFFFFFA),), packet_length=3)
    assert send("09 00000000000000 aabb") == [(9, "090100")]


def test_psa_digest_and_idle_timeout(start):
    runtime, send = start("psa/externs.p4")
    send("0e 2a" + "00" * 13)
    assert digests(runtime) == [("In.learn", 42)]
    assert [
        table.name for table in runtime.tables.values() if table.schema.traits.has_timeouts
    ] == ["In.rules"]


def test_endless_resubmission_stops(start):
    _, send = start("v1model/reports.p4")
    with pytest.raises(P4Error, match="still in the switch"):
        send("0b 000000000000")


@pytest.mark.parametrize(
    ("program", "packet"),
    [("v1model/reports.p4", "0d 000000000000"), ("psa/externs.p4", "06 04" + "00" * 13)],
)
def test_a_register_read_out_of_range_is_havoc(start, program, packet):
    _, send = start(program, havoc="ones")
    assert send(packet)[0][1].endswith("ffffffff")
    _, send = start(program, havoc="trap")
    with pytest.raises(P4Error, match="out of range"):
        send(packet)


@pytest.mark.parametrize("version", ["20170101", "20990101"])
def test_an_unknown_v1model_version_is_refused(version):
    options = ProgramOptions(defines={"V1MODEL_VERSION": version})
    with pytest.raises(P4Error, match="V1MODEL_VERSION must lie between"):
        load_program(HERE / "v1model/paths.p4", options)


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("set_crc16_parameters calc_0 1 0 0 0 0", "a CRC of 32 bits"),
        ("set_crc16_parameters calc_3 0x11021 0 0 0 0", "from 0 to 65535"),
        ("set_crc32_parameters calc 1 0 0 0 0", "no custom CRC"),
    ],
)
def test_bad_crc_parameters_are_refused(tmp_path, command, message):
    (tmp_path / "bad.cli").write_text(command)
    with pytest.raises(P4Error, match=message):
        Switch.load(HERE / "v1model/hashes.p4", entries=tmp_path / "bad.cli")
