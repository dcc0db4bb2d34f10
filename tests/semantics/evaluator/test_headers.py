import pytest

FULL = "hdr.s = {{1, 1}, {2, 2}, {3, 3}};"


def test_set_valid_keeps_a_valid_header_as_it_is(run):
    assert run("hdr.h = {1, 2}; hdr.h.setValid();", havoc="ones").output == "0102"


def test_assignment_copies_validity(run):
    assert run("hdr.h = {1, 2}; hdr.s[0] = hdr.h; hdr.h = hdr.s[1];").output == "0102"


def test_a_write_to_a_field_does_not_make_its_header_valid(run):
    assert run("hdr.h.a = 1; show(hdr.h.isValid());")[::2] == ([False], "")


@pytest.mark.parametrize(
    ("code", "output"),
    [
        ("hdr.u.g = {3};", "0003"),
        ("hdr.u.g.setValid(); hdr.u.g.c = 4;", "0004"),
        ("hdr.u.g.setInvalid();", ""),
        ("hdr.u.g = hdr.g;", ""),
        ("hdr.u.g.c = 9;", "0102"),
        ("hdr.u.g = {hdr.u.h.b ++ hdr.u.h.a};", "0201"),
    ],
)
def test_at_most_one_member_of_a_union_is_valid(run, code, output):
    ran = run(f"hdr.u.h = {{1, 2}}; {code} show(hdr.u.isValid());", havoc="zero")
    assert ran[::2] == ([bool(output)], output)


@pytest.mark.parametrize(
    ("code", "valid", "output"),
    [
        ("push_front(1)", [False, True, True], "01010202"),
        ("push_front(2)", [False, False, True], "0101"),
        ("pop_front(1)", [True, True, False], "02020303"),
        ("pop_front(5)", [False, False, False], ""),
    ],
)
def test_push_and_pop(run, code, valid, output):
    ran = run(f"{FULL} hdr.s.{code}; for (H each in hdr.s) {{ show(each.isValid()); }}")
    assert ran[::2] == (valid, output)


def test_push_and_pop_move_the_next_index(run):
    moves = ["push_front(1)", "push_front(3)", "pop_front(2)", "pop_front(2)"]
    code = "".join(f"hdr.s.{move}; show(hdr.s);" for move in moves)
    ran = run(code, parse="packet.extract(hdr.s.next);", packet="0102")
    assert [stack.next_index for stack in ran.shown] == [2, 3, 1, 0]


@pytest.mark.parametrize(
    ("index", "output"), [("00", "090102020303"), ("02", "010102020903"), ("03", "010102020303")]
)
def test_an_index_from_the_packet(run, index, output):
    code = f"{FULL} hdr.s[hdr.h.a].a = 9; hdr.h.setInvalid();"
    assert run(code, parse="packet.extract(hdr.h);", packet=index + "00").output == output
