"""Tables, control flow, state, calculated fields and copies of a packet."""

import pytest
from helpers.p4_14 import HEADERS, PARSER, answer, every_way, outputs, switch_for, with_action

MARK = "action mark(value) { modify_field(h.c, (h.c << 4) | value); }"


def marks(*numbers):
    tables = "table t%d { actions { mark; } default_action : mark(%d); }\n"
    return MARK + "".join(tables % (number, number) for number in numbers)


@every_way
def test_control_flow(way, tmp_path):
    text = f"""{HEADERS}{PARSER}{marks(1, 2, 3, 4, 5, 6, 7)}
    action left() {{ }} action right() {{ }} action middle() {{ }}
    table choose {{ reads {{ h.a : exact; }} actions {{ left; right; middle; no_op; }} }}
    table probe {{ reads {{ h.b mask 0x30 : exact; h : valid; }} actions {{ no_op; }} }}
    control inner {{ apply(t7); }}
    control ingress {{
        apply(choose) {{ default {{ apply(t1); }} left, right {{ apply(t2); }} middle {{ }} }}
        apply(probe) {{ miss {{ apply(t3); }} hit {{ apply(t4); }} }}
        if (h.a == 1) apply(t5); else if (h.a) {{ apply(t6); inner(); }} else {{ inner(); }}
    }}"""
    commands = """table_add choose left 1 =>
    table_add choose right 2 =>
    table_add choose middle 3 =>
    table_add probe no_op 2 1 =>"""
    switch = switch_for(text, way, tmp_path, commands)
    found = [answer(switch, f"{packet}0000")[4:] for packet in ("0000", "01ef", "0200", "0320")]
    assert found == ["0137", "0245", "2367", "0467"]


@pytest.mark.parametrize(
    ("default", "is_final"),
    [
        ("default_action : a;", False),
        ("default_action : a();", True),
        ("const default_action : a;", True),
    ],
)
def test_a_default_action_is_final_as_in_p4c(default, is_final, tmp_path):
    text = f"""{HEADERS}{PARSER} action a() {{ }}
    table t {{ actions {{ a; }} {default} }} control ingress {{ apply(t); }}"""
    [table] = switch_for(text, "reference", tmp_path)._opened.pipeline.runtime.tables
    assert table.has_constant_default == is_final


@every_way
def test_state_has_the_names_that_were_written(way, tmp_path):
    """Here one name serves for a table, an action, a counter, a meter and a header type."""
    text = f"""{HEADERS}{PARSER}
    header_type hash {{ fields {{ error : 8; }} }} metadata hash switch;
    counter hash {{ type : packets; direct : hash; }}
    counter octets {{ type : bytes; direct : hash; }}
    meter hash {{ type : packets; direct : hash; result : h.b; }}
    register main {{ width : 8; instance_count : 2; }}
    action hash(out) {{ register_write(main, 1, out); }}
    table hash {{ reads {{ switch.error : exact; }} actions {{ hash; }} }}
    control ingress {{ apply(hash); }}"""
    commands = "table_add hash hash 0 => 9\nmeter_set_rates hash 0 0.000001:1 0.000001:2"
    switch = switch_for(text, way, tmp_path, commands)
    assert [answer(switch, "00ff0000")[2:4] for _ in range(3)] == ["00", "01", "02"]
    assert switch.registers["main"][1] == 9
    [entry] = switch.tables["hash"]
    assert (entry.match, entry.arguments) == ({"switch.error": 0}, {"out": 9})
    assert (switch.counters["hash"][entry].packets, switch.counters["octets"][entry].bytes) == (
        3,
        12,
    )


@every_way
def test_a_selector_hashes_its_field_list(way, tmp_path):
    text = f"""{HEADERS}{PARSER}{MARK}
    field_list flow {{ h.b; }}
    field_list_calculation same {{ input {{ flow; }} algorithm : identity; output_width : 8; }}
    action_selector by_flow {{ selection_key : same; }}
    action_profile ways {{ actions {{ mark; }} size : 8; dynamic_action_selection : by_flow; }}
    table t {{ reads {{ h.a : exact; }} action_profile : ways; }}
    control ingress {{ apply(t); }}"""
    commands = """act_prof_create_member ways mark 4
    act_prof_create_member ways mark 5
    act_prof_create_group ways
    act_prof_add_member_to_group ways 0 0
    act_prof_add_member_to_group ways 1 0
    table_indirect_add_with_group t 0 => 0"""
    switch = switch_for(text, way, tmp_path, commands)
    assert [answer(switch, f"000{flow}0000")[-1] for flow in (0, 1, 2)] == ["4", "5", "4"]


@every_way
def test_the_first_update_whose_condition_holds_counts(way, tmp_path):
    declarations = """
    field_list inner { h.a; 8'0; }
    field_list outer { inner; payload; }
    field_list_calculation head { input { inner; } algorithm : csum16; output_width : 16; }
    field_list_calculation all { input { outer; } algorithm : csum16; output_width : 16; }
    calculated_field h.c { update all if (h.b == 1); update head if (h.b < 2); }
    """
    switch = switch_for(with_action("", declarations), way, tmp_path)
    found = [answer(switch, f"120{b}00000034")[4:8] for b in (0, 1, 2)]
    assert found == ["edff", "edcb", "0000"]


COPIES = """
metadata m_t n;
field_list own { m.x; }
field_list with_port { own; standard_metadata; }
action first() { m.x = 1; m.y = 2; n.x = 3; %s }
action report() {
    h.a = m.x | m.y | n.x;
    h.b = standard_metadata.ingress_port;
    h.c = standard_metadata.instance_type;
}
table ask { actions { first; } default_action : first; }
table tell { actions { report; } default_action : report; }
"""
ORIGINAL = (0, "03070000")


@pytest.mark.parametrize("way", ["reference", "lowered"])
@pytest.mark.parametrize(
    ("place", "call", "expected"),
    [
        ("ingress", "clone_ingress_pkt_to_egress(5, own)", [(2, "01000001"), ORIGINAL]),
        ("ingress", "clone_i2e(5, with_port)", [(2, "01070001"), ORIGINAL]),
        ("ingress", "clone_i2e(5)", [(2, "00000001"), ORIGINAL]),
        ("egress", "clone_egress_pkt_to_egress(5, own)", [(2, "01000002"), ORIGINAL]),
        ("ingress", "clone_ingress_pkt_to_ingress(5, own)", [(0, "01000000"), ORIGINAL]),
        ("egress", "clone_e2i(5, with_port)", [(0, "01070000"), ORIGINAL]),
        ("ingress", "resubmit(own)", [(0, "01000000")]),
        ("ingress", "resubmit(with_port)", [(0, "01070000")]),
        ("ingress", "resubmit()", [(0, "00000000")]),
        ("egress", "recirculate(own)", [(0, "01000000")]),
        ("ingress", "drop()", []),
    ],
)
def test_a_copy_keeps_just_the_fields_of_its_list(place, call, expected, way, tmp_path):
    """A packet is new if `h.a` is 0xff and it has not come round, which sets the last byte."""
    ask = "if (standard_metadata.instance_type == 0 and h.a == 0xff) { apply(ask); }"
    text = f"""{HEADERS}{PARSER}{COPIES % f"{call};"}
    control ingress {{ {ask if place == "ingress" else ""} }}
    control egress {{ {ask if place == "egress" else ""} apply(tell); }}"""
    switch = switch_for(text, way, tmp_path, "mirroring_add 5 2")
    assert sorted(outputs(switch, "ff000000", 7)) == sorted(expected)


@every_way
def test_intrinsic_metadata_is_v1model_s_at_the_declared_width(way, tmp_path):
    declarations = """
    header_type intrinsic_t { fields { mcast_grp : 4; egress_rid : 4; lf_field_list : 32; } }
    metadata intrinsic_t intrinsic_metadata;
    action number() {
        h.a = intrinsic_metadata.egress_rid;
        h.b = standard_metadata.egress_instance;
        h.c = intrinsic_metadata.lf_field_list;
    }
    table copies { actions { number; } default_action : number; }
    control egress { apply(copies); }
    """
    body = "intrinsic_metadata.mcast_grp = h.a; intrinsic_metadata.lf_field_list = 6;"
    commands = "mc_mgrp_create 1\nmc_node_create 0x23 4 5\nmc_node_associate 1 0"
    switch = switch_for(with_action(body, declarations), way, tmp_path, commands)
    assert outputs(switch, "f1000000") == [(4, "03230006"), (5, "03230006")]


@pytest.mark.parametrize("way", ["reference", "lowered"])
def test_a_digest_has_the_name_of_its_list(way, tmp_path):
    declarations = "metadata m_t n; field_list h_t { h.a; m.x; n.x; }"
    switch = switch_for(
        with_action("n.x = 2; generate_digest(1, h_t);", declarations), way, tmp_path
    )
    outputs(switch, "01000000")
    [digest] = switch.take_digests()
    assert (digest.name, digest.value) == ("h_t", {"a": 1, "x": 0, "x_0": 2})


def test_a_plug_in_implements_an_extern(tmp_path):
    (tmp_path / "plugin.py").write_text(
        "class adder:\n    def add_one(self, value, result):\n        result.value = value + 1\n"
    )
    declarations = """
    extern_type adder {
        attribute step { type : int; }
        method add_one(in bit<8> value, out bit<8> result);
    }
    extern adder unit { step : 1; }
    """
    text = with_action("unit.add_one(h.a, h.b);", declarations)
    switch = switch_for(text, "reference", tmp_path, plugins=tmp_path / "plugin.py")
    assert answer(switch, "04000000") == "04050000"
