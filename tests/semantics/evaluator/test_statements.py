import pytest

from p4interp import P4Error

BUMP = "bit<8> bump(inout bit<8> n) { n = n + 1; return n; }"


def test_assignment_to_a_slice_keeps_the_other_bits(run):
    code = """bit<8> x = 0xff; x[5:2] = 0b0110; show(x); x[7:4][1:0] = 2; show(x);
        int<8> i = 1; i[7:7] = 1; show(i); bit<8> at = 4; x[at +: 2] = 1; show(x);"""
    assert run(code).shown == [0xDB, 0xEB, -127, 0xDB]


def test_the_left_side_is_located_first(run):
    code = "hdr.s[0] = {0, 0}; hdr.s[1] = {0, 0}; bit<8> n = 0; hdr.s[n].a = bump(n);"
    assert run(code, top=BUMP).output == "01000000"


def test_compound_assignment_locates_its_target_once(run):
    code = "hdr.s[1] = {5, 0}; bit<8> n = 0; hdr.s[bump(n)].a += 2; hdr.s[1].a <<= 1; show(n);"
    assert run(code, top=BUMP)[::2] == ([1], "0e00")


@pytest.mark.parametrize(("packet", "expected"), [("01", 1), ("02", 1), ("03", 2), ("09", 3)])
def test_switch_takes_one_case(run, packet, expected):
    code = "switch (hdr.h.a) { 1: 2: { show(8w1); } 3: { show(8w2); } default: { show(8w3); } }"
    assert run(code, parse="packet.extract(hdr.h);", packet=packet + "00").shown == [expected]


def test_for_with_break_and_continue(run):
    code = """for (bit<8> i = 0; i < 9; i = i + 1) {
        if (i == 1) { continue; } if (i == 4) { break; } show(i); }"""
    assert run(code).shown == [0, 2, 3]


def test_for_with_a_bound_from_the_packet(run):
    code = "bit<16> sum = 0; for (bit<16> i = 1; i <= hdr.g.c; i += 1) { sum += i; } show(sum);"
    assert run(code, parse="packet.extract(hdr.g);", packet="0064").shown == [5050]


def test_a_range_includes_both_ends_and_does_not_wrap(run):
    code = """for (bit<8> i in 254 .. 255) { show(i); } for (int<8> j in -1 .. 0) { show(j); }
        bit<8> low = 3; for (bit<8> i in low .. 2) { show(i); }"""
    assert run(code).shown == [254, 255, -1, 0]


def test_a_collection_is_evaluated_once(run):
    code = """hdr.s = {{1, 0}, {2, 0}, {3, 0}};
        for (H each in hdr.s) { hdr.s[2].a = 9; show(each.a); }
        for (bit<8> n in (list<bit<8>>) {hdr.s[2].a, 7}) { show(n); }"""
    assert run(code).shown == [1, 2, 3, 9, 7]


def test_break_leaves_the_inner_loop_only(run):
    code = (
        "for (bit<8> i in 1 .. 2) { for (bit<8> j in 1 .. 3) { if (j == 2) { break; } show(i); } }"
    )
    assert run(code).shown == [1, 2]


def test_an_endless_loop_stops_at_the_limit(run):
    with pytest.raises(P4Error, match="limit-loop"):
        run("for (bit<8> i = 0; i <= 255; i += 1) {}")


def test_return_ends_one_call_and_exit_ends_all(run):
    members = "action back() { return; show(8w1); } action stop() { exit; }"
    ran = run("back(); show(8w2); hdr.g = {7}; stop(); show(8w3);", members=members)
    assert ran[::2] == ([2], "0007")
