import pytest

from p4interp import P4Error

INVALID = "hdr.h = {7, 7}; hdr.h.setInvalid();"
READS = {
    "invalid header": (f"{INVALID} show(hdr.h.a);", 7, "havoc-invalid-header"),
    "written while invalid": ("hdr.h.a = 5; show(hdr.h.a);", 5, "havoc-invalid-header"),
    "newly valid": (f"{INVALID} hdr.h.setValid(); show(hdr.h.a);", 7, "havoc-undefined-value"),
    "variable": ("bit<8> x; show(x);", 0, "havoc-undefined-value"),
    "output": ("bit<8> x = 3; leave(x); show(x);", 0, "havoc-undefined-value"),
    "index": ("bit<8> i = 3; show(hdr.s[i].a);", 0, "havoc-undefined-value"),
    "division": ("bit<8> z = 0; show(8w4 / z);", 0, "havoc-undefined-value"),
}
TOP = "void leave(out bit<8> x) {} void set(inout bit<8> x) { x = 1; }"


@pytest.mark.parametrize(("code", "stale", "trap"), READS.values(), ids=READS)
def test_every_undefined_read_follows_the_policy(run, code, stale, trap):
    results = [run(code, top=TOP, havoc=policy).shown for policy in ("zero", "ones", "stale")]
    assert results == [[0], [255], [stale]]
    with pytest.raises(P4Error, match=trap):
        run(code, top=TOP, havoc="trap")


def test_random_varies_and_repeats(run):
    code = "bit<64> x; bit<64> y; show(x); show(y);"
    first, second = run(code, havoc="random").shown, run(code, havoc="random").shown
    assert first == second and first[0] != first[1]


def test_emitting_reads_every_field(run):
    code = "hdr.h.setValid(); hdr.h.a = 1;"
    assert run(code, havoc="ones").output == "01ff"
    with pytest.raises(P4Error, match="since its header became valid"):
        run(code, havoc="trap")


def test_to_move_an_undefined_value_is_not_to_read_it(run):
    code = "bit<8> x; set(x); H p; H q = p; hdr.h = q; show(x); show(p == q);"
    assert run(code, top=TOP, havoc="trap").shown == [1, True]


def test_trap_names_the_header_and_where_it_became_invalid(run):
    code = "hdr.h = {1, 2};\nhdr.h.setInvalid();\nhdr.s[1] = hdr.h;\nhdr.s[1].b = 1;"
    with pytest.raises(P4Error) as raised:
        run(code, havoc="trap")
    (diagnostic,) = raised.value.diagnostics
    assert diagnostic.message == "write to a field of `hdr.s[1]`, which is invalid"
    assert diagnostic.span.text == "hdr.s[1].b"
    assert diagnostic.labels[0].span.line == diagnostic.span.line - 2


@pytest.mark.parametrize("havoc", ["zero", "ones", "stale", "random"])
def test_an_int_divided_by_zero_is_zero(run, havoc):
    assert run("bit<8> z = 0; show((bit<16>) (7 / (int) z));", havoc=havoc).shown == [0]


def test_a_key_set_is_read_whole_even_if_its_first_part_does_not_match(run):
    states = """state start {
        packet.extract(hdr.h);
        transition select(hdr.h.a, hdr.h.b) { (1, hdr.s[0].a): accept; default: accept; } }"""
    with pytest.raises(P4Error, match="havoc-invalid-header"):
        run(states=states, packet="0000", havoc="trap")
