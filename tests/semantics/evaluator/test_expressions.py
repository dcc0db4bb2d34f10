import pytest
from helpers.rules import ENGINES, link
from hypothesis import given, settings
from hypothesis import strategies as st

from p4interp import P4Error
from p4interp.loading import start_engine

# The operands come from the packet, so that nothing is folded.
OPERANDS = "bit<8> x = hdr.h.a; bit<8> y = hdr.h.b; int<8> i = (int<8>) x; int<8> j = (int<8>) y;"


@pytest.mark.parametrize(
    ("expression", "packet", "expected"),
    [
        ("x + y", "f020", 0x10),
        ("x - y", "0102", 0xFF),
        ("x * y", "1011", 0x10),
        ("x / y", "0702", 3),
        ("x % y", "0704", 3),
        ("i + j", "7f01", -128),
        ("i * j", "ff02", -2),
        ("x |+| y", "f020", 255),
        ("x |+| y", "1020", 0x30),
        ("x |-| y", "0102", 0),
        ("i |+| j", "7f01", 127),
        ("i |+| j", "80ff", -128),
        ("i |-| j", "7fff", 127),
        ("i |-| j", "fe01", -3),
        ("-x", "0100", 255),
        ("-i", "8000", -128),
        ("~x", "0f00", 0xF0),
        ("~i", "0000", -1),
        ("x & y | 1 ^ y", "0c0a", 0x0B),
        ("x << y", "8101", 2),
        ("x << y", "01ff", 0),
        ("x >> y", "8007", 1),
        ("i >> y", "8007", -1),
        ("i >> y", "80ff", -1),
        ("i << y", "4001", -128),
        ("i >> 1", "fc00", -2),
        ("x ++ y", "1234", 0x1234),
        ("i ++ j", "ff80", -128),
        ("x ++ j", "01ff", 0x1FF),
        ("x[6:3]", "5a00", 0b1011),
        ("i[7:4]", "f000", 15),
        ("x[y +: 4]", "5a03", 0b1011),
        ("x < y", "ff01", False),
        ("i < j", "ff01", True),
        ("i >= j", "8080", True),
        ("x <= y && x != y", "0102", True),
        ("x > y || !(x == y)", "0202", False),
        ("(bit<4>) x", "ab00", 0xB),
        ("(bit<16>) x", "ab00", 0xAB),
        ("(int<16>) i", "8000", -128),
        ("(int<4>) i", "0c00", -4),
        ("(bool) x[0:0]", "0100", True),
        ("(bit<1>) (x == 1)", "0100", 1),
        ("x == 1 ? y : x", "0109", 9),
        ("x == 1 ? y : x", "0209", 2),
    ],
)
def test_operator(run, expression, packet, expected):
    ran = run(f"{OPERANDS} show({expression});", parse="packet.extract(hdr.h);", packet=packet)
    assert ran.shown == [expected]


@pytest.fixture(scope="module", params=ENGINES)
def signed_arithmetic(request):
    shows = "show(i + j); show(i - j); show(i * j); show(i |+| j); show(i |-| j); show(i < j);"
    pipeline = link(OPERANDS + shows, parse="packet.extract(hdr.h);")
    return pipeline.target, start_engine(pipeline, request.param)


@given(st.integers(-128, 127), st.integers(-128, 127))
@settings(max_examples=100)
def test_signed_arithmetic_is_that_of_the_integers(signed_arithmetic, i, j):
    target, engine = signed_arithmetic
    target.shown.clear()
    engine.process(bytes([i % 256, j % 256]), 0)
    wrapped = [(n + 128) % 256 - 128 for n in (i + j, i - j, i * j)]
    clamped = [min(127, max(-128, n)) for n in (i + j, i - j)]
    assert target.shown == [*wrapped, *clamped, i < j]


BUMP = "bit<8> bump(inout bit<8> n) { n = n + 1; return n; }"


def test_operands_are_evaluated_from_left_to_right(run):
    assert run("bit<8> n = 1; show(n + bump(n) * 10 + n);", top=BUMP).shown == [23]


def test_logical_operators_and_conditionals_skip_what_they_do_not_need(run):
    code = """bit<8> n = 0;
        show(n == 1 && bump(n) == 9); show(n == 0 || bump(n) == 9); show(n);
        show(n == 0 ? bump(n) : bump(n) + bump(n)); show(n);"""
    assert run(code, top=BUMP).shown == [False, True, 0, 1, 1]


def test_named_fields_are_evaluated_as_written(run):
    code = "bit<8> n = 0; hdr.h = {b = bump(n), a = bump(n)};"
    assert run(code, top=BUMP).output == "0201"


def test_an_aggregate_is_built_before_it_is_assigned(run):
    assert run("hdr.h = {1, 2}; hdr.h = {hdr.h.b, hdr.h.a};").output == "0201"


def test_invalid_headers_are_equal_whatever_they_hold(run):
    code = """H p = {1, 2}; H q = {1, 3}; show(p == q);
        p.setInvalid(); show(p == q); q.setInvalid(); show(p == q);"""
    assert run(code).shown == [False, False, True]


def test_structs_tuples_and_stacks_are_equal_part_by_part(run):
    code = """S p = {1, true}; S q = {1, true}; show(p == q); q.y = false; show(p != q);
        tuple<bit<8>, bool> t = {7, true}; show(t[0]); show(t == {8w7, true});
        H[3] other; show(other == hdr.s); other[2] = {0, 0}; show(other == hdr.s);"""
    ran = run(code, top="struct S { bit<8> x; bool y; }")
    assert ran.shown == [True, True, 7, True, True, False]


def test_enums_and_new_types(run):
    top = "enum bit<8> E { A = 5, B = 9 } enum Plain { X, Y } type bit<8> Id;"
    code = """E e = (E) hdr.h.a; show(e == E.B); show((bit<8>) e + 1);
        Plain p = Plain.Y; show(p == Plain.X); Id id = (Id) hdr.h.b; show((bit<8>) id);"""
    ran = run(code, top=top, parse="packet.extract(hdr.h);", packet="0903")
    assert ran.shown == [True, 10, False, 3]


def test_a_slice_of_an_int_sees_its_sign_at_any_height(run):
    code = "bit<8> x = 1; show(((int) x - 3)[11:0]); show(((int) x - 3)[99:96]);"
    assert run(code).shown == [0xFFE, 0xF]


def test_an_int_that_turns_out_negative_is_divided_towards_zero(run):
    code = "show((int<8>) (-(int) hdr.h.a / 2)); show((int<8>) (-(int) hdr.h.a % 2));"
    assert run(code, parse="packet.extract(hdr.h);", packet="0700").shown == [-3, -1]


def test_a_shift_by_an_int_that_could_be_negative_is_refused(run):
    with pytest.raises(P4Error, match="the amount of a shift must be unsigned"):
        run("int<8> x = -1; show(8w1 << (int) x);")


@pytest.mark.parametrize("havoc", ["target", "trap"])
@pytest.mark.parametrize(
    ("expression", "shown"),
    [
        ("1 << small", 1 << 40),
        ("(1 << small) - 1", (1 << 40) - 1),
        ("(3 << small) >> 39", 6),
        ("(1 << large) - 1", 2**64 - 1),
        ("twice(-0x100000000) + 1", 2**64 - 2**33 + 1),
    ],
)
def test_an_int_that_depends_on_action_data_or_a_call(run, expression, shown, havoc):
    members = f"""
        action a(bit<8> small, bit<32> large) {{ show((bit<64>) ({expression})); }}
        table t {{ actions = {{ a; }} default_action = a(40, 0xffffffff); }}"""
    top = "int twice(int n) { return 2 * n; }"
    assert run("t.apply();", top=top, members=members, havoc=havoc).shown == [shown]


def test_a_shift_by_action_data_that_is_negative_leaves_no_bits(run):
    members = "action a(int<8> amount) { show(8w255 << (int) amount); }"
    assert run("a(-1); a(1);", members=members).shown == [0, 254]
