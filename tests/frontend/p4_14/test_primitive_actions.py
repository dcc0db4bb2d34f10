"""The primitive actions and their arithmetic, each against a value worked out from the spec."""

import pytest
from helpers.p4_14 import answer, every_way, outputs, switch_for, with_action

WIDE = """
header_type w_t { fields {
    u : 8 (saturating); s : 8 (signed); t : 8 (signed, saturating); narrow : 4; rest : 4; out : 16;
} }
header w_t w;
"""
# The packet has h.a = 0xf0, h.b = 0x3c, h.c = 0x1234, w.u = 250, w.s = -2, w.t = 120, w.narrow = 9.
PACKET = "f03c1234" "fafe7890" "0000"  # fmt: skip
RESULTS = {
    "modify_field(w.out, h.a)": 0x00F0,
    "w.out = h.c": 0x1234,
    "modify_field(w.out, w.s)": 0xFFFE,
    "modify_field(w.out, -1)": 0xFFFF,
    "modify_field(w.out, 8'0x12)": 0x0012,
    "modify_field(w.out, valid(h))": 1,
    "modify_field(h.a, h.c); modify_field(w.out, h.a)": 0x0034,
    "modify_field(w.out, h.c); modify_field(w.out, 0xabcd, 0x0ff0)": 0x1BC4,
    "modify_field(w.out, w.narrow * 4 - 20)": 16,
    "modify_field(w.out, h.a + h.b + 1)": 0x012D,
    "modify_field(w.out, (h.a << 8) | h.b)": 0xF03C,
    "modify_field(w.out, 1 << w.narrow)": 0x0200,
    "modify_field(w.out, h.c / 16 % 7)": 4,
    "modify_field(w.out, h.a == 0x1f0)": 0,
    "modify_field(w.out, h.a > h.b and not h.c == 0 or false)": 1,
    "modify_field(w.out, w.s < 0)": 1,
    "modify_field_conditionally(w.out, h.a, 7)": 7,
    "modify_field_conditionally(w.out, m.x, 7)": 0,
    "modify_field_with_shift(w.out, h.c, 4, 0x00ff)": 0x0023,
    "add(w.out, h.a, h.b)": 0x012C,
    "add(h.a, h.a, h.b); modify_field(w.out, h.a)": 0x002C,
    "subtract(w.out, h.b, h.a)": 0xFF4C,
    "add_to_field(w.u, 10); modify_field(w.out, w.u)": 255,
    "add_to_field(w.u, -10); modify_field(w.out, w.u)": 240,
    "subtract_from_field(w.u, 251); modify_field(w.out, w.u)": 0,
    "add_to_field(w.t, 10); modify_field(w.out, w.t)": 127,
    "bit_and(w.out, h.a, h.b)": 0x0030,
    "bit_or(w.out, h.a, h.b)": 0x00FC,
    "bit_xor(w.out, h.a, h.b)": 0x00CC,
    "bit_nand(w.out, h.a, h.b)": 0xFFCF,
    "bit_nor(w.out, h.a, h.b)": 0xFF03,
    "bit_xnor(w.out, h.a, h.b)": 0xFF33,
    "bit_andca(w.out, h.a, h.b)": 0x000C,
    "bit_andcb(w.out, h.a, h.b)": 0x00C0,
    "bit_orca(w.out, h.a, h.b)": 0xFF3F,
    "bit_orcb(w.out, h.a, h.b)": 0xFFF3,
    "bit_not(w.out, h.c)": 0xEDCB,
    "min(w.out, h.a, h.b)": 0x003C,
    "max(w.out, 5, h.b)": 0x003C,
    "shift_left(w.out, h.a, 4)": 0x0F00,
    "shift_right(h.a, h.c, 8); modify_field(w.out, h.a)": 0x0012,
    "shift_right(w.out, w.s, 1)": 0xFFFF,
    "funnel_shift_right(w.out, h.a, h.c, 4)": 0x0123,
    "modify_field_rng_uniform(w.out, 9, 9)": 9,
    "modify_field(w.out, h.c); modify_field_from_rng(w.out, 0, 0x00ff)": 0x1200,
    "modify_field_with_hash_based_offset(w.out, 1000, same, 0x100)": 1000 + 0x3C,
    "register_write(cells, 3, h.c); register_read(h.a, cells, 3); modify_field(w.out, h.a)": 0x34,
    "no_op(); modify_field(w.out, 1); exit(); modify_field(w.out, 2)": 1,
}


@every_way
def test_each_primitive_gives_its_value(way, tmp_path):
    actions = "\n".join(f"action a{n}() {{ {body}; }}" for n, body in enumerate(RESULTS))
    text = with_action(
        "",
        f"""{WIDE} {actions}
        field_list pair {{ h.a; h.b; }}
        field_list_calculation same {{ input {{ pair; }} algorithm : identity; output_width : 16; }}
        register cells {{ width : 32; instance_count : 4; }}
        table pick {{
            reads {{ standard_metadata.ingress_port : exact; }}
            actions {{ {" ".join(f"a{n};" for n in range(len(RESULTS)))} }}
        }}""",
        parser="parser start { extract(h); extract(w); return ingress; }",
    ).replace("apply(run)", "apply(pick)")
    commands = "\n".join(f"table_add pick a{n} {n} =>" for n in range(len(RESULTS)))
    switch = switch_for(text, way, tmp_path, commands)
    found = {body: int(outputs(switch, PACKET, n)[0][1][-4:], 16) for n, body in enumerate(RESULTS)}
    assert found == RESULTS


STACK = """parser start { extract(h); return select(h.a) { 1 : more; 2 : other; 0 : ingress; } }
parser more { extract(s[next]); return select(latest.a) { 1 : more; default : ingress; } }
parser other { extract(g); return more; }
"""


@pytest.mark.parametrize(
    ("body", "packet", "expected"),
    [
        ("add_header(g); add_header(h); g.b = 7;", "00112233", "00112233" + "00070000"),
        ("copy_header(g, h); remove_header(h);", "00112233ff", "00112233ff"),
        ("copy_header(h, g);", "00112233ff", "ff"),
        ("push(s, 2); s[1].a = 5;", "01000000" + "00aabbcc", "01000000000000000500000000aabbcc"),
        ("pop(s, 1);", "01000000" + "01aabbcc" + "00ddeeff", "0100000000ddeeff"),
        ("truncate(3);", "00112233ff", "001122"),
    ],
)
@pytest.mark.parametrize("way", ["reference", "lowered"])
def test_headers(body, packet, expected, way, tmp_path):
    text = with_action(body, "header h_t g; header h_t s[3];", STACK)
    assert answer(switch_for(text, way, tmp_path), packet) == expected


def test_a_new_header_is_zero_under_any_policy(tmp_path):
    text = with_action("add_header(g); push(s);", "header h_t g; header h_t s[3];", STACK)
    switch = switch_for(text, "reference", tmp_path, havoc="trap")
    assert answer(switch, "00112233") == "00112233" + "00" * 8


@every_way
def test_an_action_takes_fields_headers_and_counters_as_themselves(way, tmp_path):
    declarations = """
    counter seen { type : packets; instance_count : 4; }
    action bump(field, amount) { add_to_field(field, amount); }
    action twice(field) { bump(field, 1); bump(field, field); }
    action clear_then_copy(value) { modify_field(h.b, 0); modify_field(m.x, value); }
    action tally(array, header) { count(array, header.b); }
    """
    body = "twice(h.a); clear_then_copy(h.b); modify_field(h.c, m.x); tally(seen, h);"
    switch = switch_for(with_action(body, declarations), way, tmp_path)
    assert answer(switch, "0209ffff") == "06000000"
    assert switch.counters["seen"][0].packets == 1


def test_a_parameter_is_as_wide_as_its_widest_use(tmp_path):
    text = with_action(
        "",
        """register cells { width : 24; instance_count : 1000; }
        action inner(value) { modify_field(m.y, value); }
        action outer(port, passed, both, index, stored, idle, hash) {
            modify_field(standard_metadata.egress_spec, port);
            inner(passed);
            modify_field(h.a, both);
            add(h.c, h.a, both);
            register_write(cells, index, stored);
            modify_field_with_hash_based_offset(h.b, 0, sum, 4);
            modify_field(h.b, hash);
        }
        field_list one { h.a; }
        field_list_calculation sum { input { one; } algorithm : crc16; output_width : 16; }
        table t { reads { h.a : exact; } actions { outer; } }""",
    ).replace("apply(run)", "apply(t)")
    pipeline = switch_for(text, "reference", tmp_path)._opened.pipeline
    [table] = pipeline.runtime.tables
    widths = {each.name: each.type.width for each in table.actions[0].action.data}
    assert widths == {
        "port": 9, "passed": 16, "both": 16, "index": 10, "stored": 24, "idle": 8, "hash": 8,
    }  # fmt: skip
