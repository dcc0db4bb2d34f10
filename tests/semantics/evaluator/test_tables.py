import pytest


def table(key, entries, extra=""):
    return f"""action say(bit<8> n) {{ show(n); }} action other() {{}}
        table t {{ key = {{ {key} }} actions = {{ say; other; }} default_action = say(0);
            {extra} entries = {{ {entries} }} }}"""


def looked_up(run, members, packets, apply="t.apply();"):
    parse = "packet.extract(hdr.h);"
    return [run(apply, members=members, parse=parse, packet=packet).shown for packet in packets]


@pytest.mark.parametrize(
    ("key", "entries", "packets", "expected"),
    [
        ("hdr.h.a: exact; hdr.h.b: exact;", "(1, 2): say(1);", ["0102", "0103"], [1, 0]),
        (
            "hdr.h.a: lpm;",
            "0x10 &&& 0xf0: say(1); 0x18 &&& 0xf8: say(2);",
            ["1100", "1900", "2000"],
            [1, 2, 0],
        ),
        ("hdr.h.a: ternary;", "1 &&& 1: say(1); 3: say(2); _: say(3);", ["0300", "0200"], [1, 3]),
        (
            'hdr.h.isValid(): exact; (int<8>) hdr.h.a: exact @name("a");',
            "(true, -1): say(1);",
            ["ff00"],
            [1],
        ),
    ],
)
def test_match_kinds(run, key, entries, packets, expected):
    assert looked_up(run, table(key, entries, "const"), packets) == [[n] for n in expected]


@pytest.mark.parametrize(("largest_wins", "expected"), [("true", 2), ("false", 1)])
def test_priorities(run, largest_wins, expected):
    entries = "priority = 1: 1 &&& 1: say(1); priority = 5: 3: say(2);"
    members = table("hdr.h.a: ternary;", entries, f"largest_priority_wins = {largest_wins};")
    assert looked_up(run, members, ["0300"]) == [[expected]]


def test_hit_miss_and_action_run(run):
    members = table("hdr.h.a: exact;", "1: other();", "const")
    apply = """show(t.apply().hit); show(t.apply().miss);
        switch (t.apply().action_run) { other: { show(8w7); } say: { show(8w8); } }"""
    assert looked_up(run, members, ["0100", "0200"], apply) == [
        [True, False, 7],
        [0, False, 0, True, 0, 8],
    ]


def test_arguments_in_the_action_list_are_copied_in_and_out(run):
    members = """action add(inout bit<8> x, bit<8> n) { x = x + n; }
        table t { actions = { add(hdr.h.b); } default_action = add(hdr.h.b, 3); }"""
    assert run("hdr.h = {0, 1}; t.apply(); t.apply();", members=members).output == "0007"


def test_an_exit_in_the_action_skips_both_branches(run):
    members = "action stop() { exit; } table t { actions = { stop; } default_action = stop; }"
    assert (
        run("if (t.apply().hit) { show(true); } else { show(false); }", members=members).shown == []
    )
