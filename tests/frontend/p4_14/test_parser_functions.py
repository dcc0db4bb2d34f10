"""Parser functions, their exceptions, and the deparser that follows from them."""

import pytest
from helpers.p4_14 import HEADERS, answer, every_way, outputs, switch_for, with_action

SHOW = "modify_field(standard_metadata.egress_spec, m.x);"


@every_way
def test_select_joins_its_fields_and_takes_the_first_match(way, tmp_path):
    parser = """
    parser_value_set special;
    parser start {
        extract(h);
        return select(latest.a, current(4, 4), h.b) {
            0x01203, 0x01204 : one;
            0x00200 mask 0x00f00 : two;
            special : three;
            default : again;
        }
    }
    parser again { return select(current(0, 20)) { special : three; default : ingress; } }
    parser one { set_metadata(m.x, 1); return ingress; }
    parser two { m.x = current(0, 4); return ingress; }
    parser three { set_metadata(m.x, 3); return ingress; }
    """
    switch = switch_for(with_action(SHOW, parser=parser), way, tmp_path, "pvs_add special 0xaabcc")
    ports = {"0103000092": 1, "0104000092": 1, "0105000092": 9, "aacc00000b": 3}
    ports |= {"00000000aabcc0": 3, "00000000aabdc0": 0}
    assert {packet: outputs(switch, packet)[0][0] for packet in ports} == ports


EXCEPTIONS = """
header_type v_t { fields { size : 8; kind : 8; rest : *; } length : size; max_length : 4; }
header v_t v;
header h_t s[1];
parser start {
    extract(h);
    return select(h.a) {
        0 : ingress; 1 : parse_error odd; 2 : fail; 3 : sized; 4 : stack; 5 : side;
    }
}
parser fail { parse_error unwanted; }
parser sized { extract(v); return ingress; }
parser stack { extract(s[next]); return stack; }
field_list body { h.a; h.b; }
field_list_calculation sum { input { body; } algorithm : csum16; output_width : 16; }
calculated_field h.c { verify sum if (h.b == 1); }
action to_side() { modify_field(standard_metadata.egress_spec, 100 + m.x); }
table aside { actions { to_side; } default_action : to_side; }
control side { apply(aside); }
"""
HANDLERS = """
parser_exception odd { set_metadata(m.x, 1); return side; }
parser_exception unwanted { parser_drop; }
parser_exception p4_pe_out_of_packet { set_metadata(m.x, 2); return ingress; }
parser_exception p4_pe_header_too_long { set_metadata(m.x, 3); return ingress; }
parser_exception p4_pe_header_too_short { set_metadata(m.x, 4); return ingress; }
parser_exception p4_pe_index_out_of_bounds { set_metadata(m.x, 5); return ingress; }
parser_exception p4_pe_unhandled_select { set_metadata(m.x, 6); return ingress; }
parser_exception p4_pe_checksum { set_metadata(m.x, 7); return ingress; }
"""
DEFAULT = "parser_exception p4_pe_default { set_metadata(m.x, 9); return ingress; }"
DROP = None
# A packet, and its port with each handler, with only the default one, and with none.
CASES = [
    ("00000000", 0, 0, 0),
    ("05000000", 100, 100, 100),
    ("01000000", 101, 9, DROP),
    ("02000000", DROP, 9, DROP),
    ("00", 2, 9, 0),
    ("030000000400aabb", 0, 0, 0),
    ("030000000500aabbcc", 3, 9, 0),
    ("030000000100aabb", 4, 9, 0),
    ("04000000" + "00" * 8, 5, 9, 0),
    ("09000000", 6, 9, 0),
    ("0001fffe", 0, 0, 0),
    ("00010000", 7, 9, 0),
]


@every_way
@pytest.mark.parametrize(
    ("column", "handlers"), [(1, HANDLERS), (2, DEFAULT), (3, "")], ids=["each", "default", "none"]
)
def test_exceptions(column, handlers, way, tmp_path):
    switch = switch_for(with_action(SHOW, handlers, EXCEPTIONS), way, tmp_path)
    ports = [[port for port, _ in outputs(switch, case[0])] for case in CASES]
    assert ports == [[] if case[column] is DROP else [case[column]] for case in CASES]


def test_the_status_says_whether_parsing_failed(tmp_path):
    text = with_action("standard_metadata.egress_spec = standard_metadata.parser_status;")
    switch = switch_for(text, "reference", tmp_path)
    assert [outputs(switch, packet)[0][0] for packet in ("00000000", "00")] == [0, 1]


@pytest.mark.parametrize("way", ["reference", "lowered"])
def test_a_variable_field_without_a_maximum_takes_what_its_length_allows(way, tmp_path):
    parser = """
    header_type v_t { fields { kind : 4; words : 4; rest : *; } length : (words << 2) + 1; }
    header v_t v;
    parser start { extract(v); extract(h); return ingress; }
    """
    switch = switch_for(with_action("remove_header(v);", parser=parser), way, tmp_path)
    assert answer(switch, "0f" + "aa" * 60 + "01020304") == "01020304"


@pytest.mark.parametrize("way", ["reference", "lowered"])
def test_metadata_starts_with_its_initial_values_once(way, tmp_path):
    parser = """
    metadata m_t n { x : 5; };
    header h_t s[2];
    parser start {
        extract(s[next]);
        set_metadata(n.x, n.x + 1);
        return select(latest.a) { 1 : start; default : ingress; }
    }
    """
    switch = switch_for(with_action("s[0].b = n.x;", parser=parser), way, tmp_path)
    assert answer(switch, "01000000" + "00000000") == "01070000" + "00000000"


LOOP = """header h_t p; header h_t q;
parser start { extract(h); return next; }
%s
parser next { return select(current(0, 8)) { 1 : first; 2 : second; default : ingress; } }
parser first { extract(p); return next; }
parser second { extract(q); return next; }
"""


@pytest.mark.parametrize(
    ("pragma", "expected"),
    [("", "01aaaaaa02bbbbbb"), ("@pragma header_ordering h q p", "02bbbbbb01aaaaaa")],
)
def test_the_order_of_headers_in_a_loop(pragma, expected, tmp_path):
    switch = switch_for(with_action("", parser=LOOP % pragma), "reference", tmp_path)
    for packet in "01aaaaaa02bbbbbb", "02bbbbbb01aaaaaa":
        assert answer(switch, f"00000000{packet}00") == f"00000000{expected}00"


def test_a_stack_is_emitted_once_however_it_is_filled(tmp_path):
    text = f"""{HEADERS} header h_t s[2];
    parser start {{ extract(s[0]); extract(s[next]); return ingress; }}
    control ingress {{ }}"""
    assert answer(switch_for(text, "reference", tmp_path), "1111111122222222") == "22222222"
