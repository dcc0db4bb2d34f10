import pytest
from helpers.rules import ENGINES, link

from p4interp import P4Error, ir
from p4interp.control import ControlPlane
from p4interp.loading import start_engine


def select(keys, cases):
    """Shows the position of the case that matches."""
    arms = "".join(f"{case}: s{n};" for n, case in enumerate(cases))
    states = "".join(f"state s{n} {{ show(8w{n}); transition accept; }}" for n in range(len(cases)))
    return (
        f"state start {{ packet.extract(hdr.h); transition select({keys}) {{ {arms} }} }} {states}"
    )


def test_what_is_not_parsed_follows_what_is_emitted(run):
    ran = run("hdr.h.b = 9; hdr.g = {0xabcd};", parse="packet.extract(hdr.h);", packet="0102ff")
    assert ran[1:] == ("NoError", "0109abcdff")


def test_a_short_packet_leaves_the_header_invalid_and_the_cursor_in_place(run):
    parse = "packet.extract(hdr.h); packet.extract(hdr.g);"
    ran = run("show(hdr.h.isValid()); show(hdr.g.isValid());", parse=parse, packet="010203")
    assert ran == ([True, False], "PacketTooShort", "010203")


def test_fields_need_not_be_whole_bytes(run):
    top = "header Odd { bit<3> x; int<4> y; bool z; bit<4> w; }"
    parse = "Odd odd; packet.extract(odd); show(odd); packet.extract(hdr.g);"
    ran = run(top=top, parse=parse, packet="bd912345")
    assert ran.shown == [ir.Header(True, {"x": 5, "y": -2, "z": True, "w": 9})]
    assert ran.output == "123450"


def test_lookahead_advance_and_length(run):
    parse = """show(packet.lookahead<bit<12>>()); show(packet.lookahead<H>().b);
        packet.advance(8); packet.extract<H>(_); show(packet.length());"""
    assert run(parse=parse, packet="12345678")[::2] == ([0x123, 0x34, 4], "78")


@pytest.mark.parametrize(
    ("packet", "error", "shown"),
    [
        ("10aabbcc", "NoError", [ir.Varbit(16, 0xAABB)]),
        ("00aa", "NoError", [ir.Varbit(0, 0)]),
        ("18aabb", "PacketTooShort", []),
        ("28aabbccddeeff", "HeaderTooShort", []),
        ("04aabb", "ParserInvalidArgument", []),
    ],
)
def test_varbit(run, packet, error, shown):
    parse = "packet.extract(hdr.v, (bit<32>) packet.lookahead<bit<8>>()); show(hdr.v.rest);"
    assert run(parse=parse, packet=packet) == (shown, error, packet)


@pytest.mark.parametrize(
    ("packet", "case"),
    [("0100", 0), ("a500", 1), ("0409", 2), ("0609", 2), ("0707", 3), ("0408", 4)],
)
def test_select_takes_the_first_case_that_matches(run, packet, case):
    cases = ["(1, _)", "(0xa0 &&& 0xf0, _)", "(4 .. 6, 9)", "(hdr.h.b, _)", "default"]
    assert run(states=select("hdr.h.a, hdr.h.b", cases), packet=packet).shown == [case]


def test_a_signed_range(run):
    states = select("(int<8>) hdr.h.a", ["-2 .. 1", "default"])
    assert [run(states=states, packet=p).shown for p in ("ff00", "0200")] == [[0], [1]]


def test_no_case_is_no_match(run):
    assert run(states=select("hdr.h.a", ["1"]), packet="0200")[:2] == ([], "NoMatch")


@pytest.mark.parametrize("engine", ENGINES)
def test_a_value_set_is_consulted_for_each_packet(engine):
    pipeline = link(states="value_set<bit<8>>(4) known;" + select("hdr.h.a", ["known", "default"]))
    running = start_engine(pipeline, engine)
    running.process(b"\x07\x00", 0)
    ControlPlane(pipeline).value_sets["known"].add(7)
    running.process(b"\x07\x00", 0)
    assert pipeline.target.shown == [1, 0]


def test_verify(run):
    parse = "packet.extract(hdr.h); verify(hdr.h.a == 1, error.Mine); show(true);"
    results = [run(top="error { Mine }", parse=parse, packet=p)[:2] for p in ("0100", "0200")]
    assert results == [([True], "NoError"), ([], "Mine")]


STACK_LOOP = """state start { packet.extract(hdr.s.next); show(hdr.s.lastIndex);
    transition select(hdr.s.last.a) { 0: accept; default: start; } }"""


def test_next_fills_a_stack(run):
    assert run(states=STACK_LOOP, packet="01010002ff") == ([0, 1], "NoError", "01010002ff")


def test_next_past_the_end_and_last_before_the_start(run):
    assert run(states=STACK_LOOP, packet="01" * 8)[:2] == ([0, 1, 2], "StackOutOfBounds")
    assert run(parse="show(hdr.s.last.a);")[:2] == ([], "StackOutOfBounds")


def test_a_stack_of_unions(run):
    parse = "packet.extract(hdr.us.next.g); packet.extract(hdr.us.next.h);"
    assert run("show(hdr.us[1].h.b);", parse=parse, packet="01020304").shown == [4]


def test_a_sub_parser_shares_the_cursor_and_its_reject_is_the_callers(run):
    top = """parser Sub(packet_in packet, inout Headers hdr) { state start {
        packet.extract(hdr.s.next); transition select(hdr.s.last.a) { 1: accept; } } }"""
    parse = "Sub.apply(packet, hdr); show(8w1); Sub.apply(packet, hdr); show(8w2);"
    ran = run("show(hdr.s[1].b);", top=top, parse=parse, packet="01050206")
    assert ran[:2] == ([1, 6], "NoMatch")


def test_a_loop_that_consumes_the_packet(run):
    states = """bit<16> n = 0; state start { packet.extract(hdr.h); n = n + 1;
        transition select(hdr.h.a) { 0: end; default: start; } }
        state end { show(n); transition accept; }"""
    assert run(states=states, packet="0100" * 700 + "0000").shown == [701]


def test_a_parser_that_never_ends_stops_at_the_limit(run):
    spinning = """state start {
        transition select(packet.lookahead<bit<8>>()) { 0: accept; default: start; } }"""
    with pytest.raises(P4Error, match="limit-parser"):
        run(states=spinning, packet="01")
