"""P4 programs: annotations, contracts, tables, loops, and what the paper leaves out."""

import pytest
from helpers.corpus import corpus_path
from helpers.proofs import PATIENT, Checked, codes, program

from p4interp.analysis import pi4
from p4interp.control import ControlPlane
from p4interp.support.diagnostics import P4Error
from p4interp.support.reading import text_source

ROOM = "{y: ε | y.pkt_in.length > 200}"
INVALID, OUTPUT = ["pi4-invalid-header"], ["pi4-output-type"]
USE = "action use() { meta.x = hdr.ipv4.g; }"


def errors(*arguments, **parts):
    return Checked(program(*arguments, **parts)).errors


def assert_traps(*arguments, **parts):
    """The one finding comes with a packet that the evaluator stops at the same place."""
    checked = Checked(program(*arguments, **parts))
    [(diagnostic, counterexample)] = checked.findings
    trap = checked.trap(counterexample)
    assert counterexample.is_confirmed
    assert (trap.code, trap.span.line) == ("havoc-invalid-header", diagnostic.span.line)
    return counterexample


def test_a_value_guards_an_access_unless_the_packet_is_short():
    checked = Checked(program("if (hdr.eth.f == 4) { meta.x = hdr.ipv4.g; }"))
    assert (checked.errors, checked.warnings) == ([], ["pi4-assumption"])
    assert Checked(program("if (hdr.ipv4.isValid()) { meta.x = hdr.ipv4.g; }")).findings == []
    assert assert_traps("if (hdr.eth.f >= 4) { meta.x = hdr.ipv4.g; }").data[0] > 4


@pytest.mark.parametrize(
    ("parts", "command"),
    [
        (
            {
                "declare": USE + "table t { key = { hdr.eth.g: ternary; meta.flag: exact;"
                " hdr.stack[0].isValid(): exact; } actions = { use; } }",
                "ingress": "t.apply();",
            },
            "add",
        ),
        (
            {"declare": USE + "table t { actions = { use; } }", "ingress": "t.apply();"},
            "setdefault",
        ),
        (
            {
                "declare": "register<bit<8>>(4) r;",
                "ingress": "r.read(meta.x, 2); if (meta.x == 7) { hdr.ipv4.g = 1; }",
            },
            "register_write",
        ),
        (
            {
                "ingress": "std.mcast_grp = 3;",
                "egress": "if (std.egress_port == 5) { hdr.ipv4.g = 1; }",
            },
            "mc_node_create",
        ),
        (
            {
                "ingress": "clone(CloneType.I2E, 9);",
                "egress": "if (std.instance_type == 1) { hdr.ipv4.g = 1; }",
            },
            "mirroring_add",
        ),
        (
            {
                "parser": "value_set<bit<8>>(2) s; state start { packet.extract(hdr.eth);"
                " transition select(hdr.eth.f) { s: accept; default: more; } }"
                " state more { packet.extract(hdr.ipv4); transition accept; }",
                "ingress": "hdr.ipv4.g = 1;",
            },
            "pvs_add",
        ),
    ],
)
def test_a_counterexample_sets_the_switch_up(parts, command):
    assert command in assert_traps(**parts).entries.split()


def test_a_counterexample_has_the_right_hash():
    hash_ = "hash(meta.x, HashAlgorithm.crc16, 8w0, {hdr.eth.g}, 8w2);"
    assert_traps(hash_ + " if (meta.x == 1) { hdr.ipv4.g = 1; }")


def test_a_counterexample_reaches_egress():
    counterexample = assert_traps(
        "mark_to_drop(std); if (hdr.eth.g == 9) { std.egress_spec = 1; }",
        egress="hdr.ipv4.g = 1;",
        typed={"P": f"(P; I; E) as (x: {ROOM}) -> ⊤"},
    )
    assert counterexample.data[1] == 9


def table(properties, actions="use; NoAction;"):
    declare = f"{USE} table t {{ key = {{ hdr.eth.f: ternary; }} actions = {{ {actions} }}"
    return Checked(program("t.apply();", declare=f"{declare} {properties} }}", typed=WHOLE))


WHOLE = {"P": f"(P; I) as (x: {ROOM}) -> ⊤"}
FIXED_DEFAULT = "const default_action = NoAction();"


def test_constant_entries_are_followed_in_their_order():
    assert table("const entries = { 4: use(); }" + FIXED_DEFAULT).findings == []
    assert table("const entries = { 4 &&& 0xfe: use(); }" + FIXED_DEFAULT).errors == INVALID
    shadowed = "const entries = { 5: NoAction(); 4 &&& 0xfe: use(); }"
    assert table(shadowed + FIXED_DEFAULT).findings == []
    assert table("entries = { 4: use(); }" + FIXED_DEFAULT).errors == INVALID


def test_a_default_that_can_change_is_an_assumption_only_beside_constant_entries():
    checked = table("const entries = { 4: use(); }")
    assert (checked.errors, checked.warnings) == ([], ["pi4-assumption"])
    assert table("", "@defaultonly use;").errors == INVALID
    assert table(FIXED_DEFAULT, "@defaultonly use; NoAction;").findings == []


STACK = """
    state start { packet.extract(hdr.stack.next);
                  transition select(hdr.stack.last.f) { 0: accept; default: start; } }"""
UNION = "state start { packet.extract(hdr.u.a); packet.extract(hdr.u.b); transition accept; }"
VARBIT = """
    state start { packet.extract(hdr.eth); packet.extract(hdr.var, (bit<32>) hdr.eth.f[1:0] * 8);
                  packet.extract(hdr.ipv4); transition accept; }"""


@pytest.mark.parametrize(
    ("parser", "true", "false"),
    [
        (STACK, "y.stack[1].valid => y.stack_0.f != 0", "y.stack[0].f != 0"),
        (UNION, "y.u.b.valid && !y.hdr.u.a.valid", "y.u.a.valid"),
        (VARBIT, "y.eth @ y.var @ y.ipv4 @ y.pkt_in == x.pkt_in", "y.ipv4 == x.pkt_in[16:32]"),
        (VARBIT, "y.var.data.length <= 24", "y.var.data.length < 24"),
    ],
)
def test_stacks_unions_and_varbits(parser, true, false):
    for formula, expected in (true, []), (false, OUTPUT):
        typed = {"P": f"(x: {ROOM}) -> {{y: ⊤ | {formula}}}"}
        assert errors(parser=parser, typed=typed) == expected


@pytest.mark.parametrize(
    ("ingress", "given", "true", "false"),
    [
        ("hdr.eth.f = hdr.eth.f + 1;", "eth", "y.eth.f - 1 == x.eth.f", "y.eth.f > x.eth.f"),
        ("hdr.eth.f = hdr.eth.f |+| 1;", "eth", "y.eth.f >= x.eth.f", "y.eth.f != x.eth.f"),
        ("hdr.stack.push_front(1);", "stack[0]", "y.stack[1] == x.stack[0]", "y.stack[0].valid"),
        ("hdr.eth.setValid();", "ε", "y.eth.f == 0", "y.eth.f == 1"),
        ("random(meta.x, 0, 3); meta.flag = true;", "⊤", "y.meta.flag", "y.meta.x == 0"),
        ("if (meta.flag) exit; meta.x = 1;", "meta", "y.meta.flag || y.meta.x > 0", "y.meta.x > 0"),
        ("", "u.a~", "!y.u.b.valid", "y.eth.valid"),
        ("std.egress_spec = 1;", "⊤", "y.standard_metadata.egress_spec == 1", "x =i= y"),
        ("meta.x = 0; for (bit<8> i in 1..5) { meta.x += i; }", "⊤", "y.meta.x == 15", "false"),
    ],
)  # fmt: skip
def test_controls(ingress, given, true, false):
    for formula, expected in (true, []), (false, OUTPUT):
        assert errors(ingress, typed={"I": f"(x: {given}) -> {{y: ⊤ | {formula}}}"}) == expected


def test_an_annotated_parser_needs_enough_input():
    assert errors(typed={"P": "(x: {y: ε | y.pkt_in.length >= 32}) -> eth~"}) == []
    short = errors(typed={"P": "(x: {y: ε | y.pkt_in.length > 30}) -> eth~"})
    assert short == ["pi4-short-packet"] * 2


ENDLESS = """
    state start { packet.extract(hdr.eth); meta.x = meta.x + 1;
                  transition select(hdr.eth.f) { 0: accept; 4: ipv4; default: start; } }
    state ipv4 { packet.extract(hdr.ipv4); transition accept; }"""


def test_a_loop_is_proved_for_all_laps_or_refuted_in_some_or_unknown():
    assert errors("if (hdr.eth.f == 4) { hdr.ipv4.g = 1; }", parser=ENDLESS) == []
    assert_traps("if (meta.x == 6) { hdr.ipv6.g = 1; }", parser=ENDLESS)
    assert errors("if (meta.x == 200) { hdr.ipv6.g = 1; }", parser=ENDLESS) == ["pi4-unknown"]


def test_recirculation_is_followed():
    again = "if (std.instance_type == 0) { hdr.eth.f = 6; recirculate_preserving_field_list(0); }"
    assert errors("if (hdr.eth.f == 6) { hdr.ipv6.g = 1; }", egress=again) == []
    assert_traps("if (std.instance_type == 4) { hdr.ipv4.g = 1; }", egress=again)


def vendor(type_, body="", ingress="if (hdr.ipv4.isValid()) { C.apply(hdr); hdr.ipv4.g = 1; }"):
    top = f'@pi4("{type_}") control C(inout headers_t h) {{ apply {{ {body} }} }}'
    return Checked(program(ingress, top=top))


def test_a_block_is_held_to_its_contract_and_its_user_knows_no_more():
    assert vendor("(x: ipv4~) -> ipv4~").findings == []
    assert vendor("(x: ipv4~) -> ipv4~", "h.ipv4.setInvalid();").errors == OUTPUT
    [weak] = vendor("(x: ipv4~) -> ⊤").findings
    assert (weak.diagnostic.code, weak.counterexample) == (INVALID[0], None)
    assert "only the type is known of `C`" in weak.diagnostic.hint
    [broken] = vendor("(x: ipv4~) -> ⊤", ingress="C.apply(hdr);").findings
    assert (broken.diagnostic.code, broken.counterexample.data[0]) == ("pi4-input-type", 0)


def test_a_contract_leaves_alone_what_the_block_cannot_reach():
    top = '@pi4("(x: ⊤) -> ⊤") control C(in headers_t h, inout bit<8> n) { apply { n = 1; } }'
    typed = {"I": "(x: eth) -> {y: eth | y.pkt_in == x.pkt_in && y.meta.flag == x.meta.flag}"}
    assert errors("C.apply(hdr, meta.x);", top=top, typed=typed) == []


def test_a_contract_may_exit():
    top = '@pi4("(x: ⊤) -> ⊤") control C(in headers_t h) { apply { exit; } }'
    typed = {"I": "(x: ⊤) -> {y: ⊤ | y.meta.x == 1}"}
    assert errors("C.apply(hdr); meta.x = 1;", top=top, typed=typed) == OUTPUT


def test_a_composition_checks_that_contracts_fit():
    def composed(output):
        parser = f'@pi4("(x: {ROOM}) -> {output}") @pi4("P; I as (x: {ROOM}) -> ⊤")'
        return errors(typed={"P": parser, "I": "(x: eth~) -> ⊤"})

    assert (composed("eth~"), composed("⊤")) == ([], ["pi4-input-type"])


def test_a_new_header_is_zero_only_where_the_switch_makes_it_so():
    typed = {"I": "(x: ε) -> {y: eth | y.eth.f != 4}"}
    checked = Checked(program("hdr.eth.setValid();", typed=typed))
    assert (checked.errors, checked.warnings) == ([], ["pi4-assumption"])
    assert codes(pi4.check(checked.pipeline("random"), PATIENT).findings, "error") == OUTPUT
    assert Checked(program("hdr.eth.setValid(); hdr.eth.f = 0;", typed=typed)).findings == []


def test_a_block_may_have_several_types():
    top = (
        '@pi4("(x: eth) -> ipv4") @pi4("(x: ipv6) -> ipv4.ipv6")'
        " control C(inout headers_t h) { apply { h.eth.setInvalid(); h.ipv4.setValid(); } }"
    )
    assert errors("C.apply(hdr);", top=top, typed={"I": "(x: eth + ipv6) -> ipv4~"}) == []
    assert errors("C.apply(hdr);", top=top, typed={"I": "(x: ε) -> ⊤"}) == ["pi4-input-type"]


def test_round_trips():
    def round_trip(type_):
        return Checked(program("hdr.ipv4 = {1, 2};", typed={"D": f'@pi4_roundtrip("{type_}")'}))

    assert round_trip("{y: eth.ipv4 | y.eth.f == 4} + {y: eth | y.eth.f > 6}").findings == []
    [finding] = round_trip("{y: eth.ipv4 | y.eth.f < 5}").findings
    assert "differ in ipv4, pkt_in" in finding.diagnostic.hint
    assert finding.counterexample.data[0] < 4


@pytest.mark.parametrize(
    ("annotation", "code", "text"),
    [
        ("(x: ⊤) -> {y: ⊤ |\n  y.ipv5.valid}", "pi4-unknown-name", "ipv5"),
        ("(x: ⊤ -> ⊤", "pi4-syntax", "->"),
        ("(P; Q) as (x: ⊤) -> ⊤", "pi4-unknown-name", "Q"),
        ("(x: \\\\top) -> stack[3]", "pi4-unknown-name", "stack[3]"),
        ("@pi4(3)", "pi4-annotation", "@pi4(3)"),
        ('@pi4_roundtripp("ε")', "pi4-annotation", '@pi4_roundtripp("ε")'),
    ],
)
def test_a_fault_in_an_annotation_has_its_column(annotation, code, text):
    [diagnostic] = Checked(program(typed={"I": annotation})).diagnostics
    assert (diagnostic.code, diagnostic.span.text) == (code, text)


def test_blocks_need_no_instance_and_no_target():
    def alone(head, body):
        text = f"""#include <core.p4>
            header h_t {{ bit<8> f; }} extern void scramble(inout bit<8> f);
            @pi4("(x: h) -> {{y: h | y.h == x.h}}") control C(inout h_t h){head} {{
                table t {{ actions = {{ NoAction; }} }} apply {{ t.apply(); {body} }} }}"""
        return Checked(text_source("alone.p4", text)).errors

    assert (alone("", ""), alone("", "scramble(h.f);")) == ([], OUTPUT)
    assert alone("(bool parameter)", "") == ["pi4-unchecked"]
    assert Checked(text_source("empty.p4", "#include <core.p4>")).errors == ["pi4-unchecked"]


def test_a_rejected_packet_counts_only_where_the_target_goes_on_with_it():
    states = """state start { packet.extract(hdr.eth); verify(hdr.eth.f == 4, error.NoMatch);
        packet.extract(hdr.ipv4); transition accept; }"""
    type_ = f"(x: {ROOM}) -> ipv4~"
    assert errors(parser=states, typed={"P": type_}) == OUTPUT
    text = f"""#include <core.p4>
        #include <ebpf_model.p4>
        header h_t {{ bit<8> f; }} struct headers_t {{ h_t eth; h_t ipv4; }}
        @pi4("{type_}") @pi4("(P; F) as (x: {ROOM}) -> {{y: ⊤ | y.pass}}")
        parser P(packet_in packet, out headers_t hdr) {{ {states} }}
        control F(inout headers_t hdr, out bool pass) {{ apply {{ pass = hdr.ipv4.f >= 0; }} }}
        ebpfFilter(P(), F()) main;"""
    assert Checked(text_source("filter.p4", text)).findings == []


def test_a_counterexample_passes_through_a_deparser_and_a_second_parser():
    path = corpus_path("corpus/p4c/p4_16_samples/psa-unicast-or-drop-corrected-bmv2.p4")
    annotation = '@pi4("(x: ethernet~) -> {y: ⊤ | y.ethernet.etherType != 7}")'
    text = path.read_text().replace("control cEgress", f"{annotation} control cEgress")
    [(_, counterexample)] = Checked(text_source("psa.p4", text)).findings
    assert [data[12:14] for _, data in counterexample.outputs] == [b"\0\7"]


def test_several_loops_between_the_stages_are_summarised():
    ingress = "if (hdr.eth.f == 1) { resubmit_preserving_field_list(0); }"
    egress = """if (hdr.eth.g == 1) { recirculate_preserving_field_list(0); }
        else { hdr.eth.g = hdr.eth.g + 1; clone(CloneType.E2E, 1); }"""
    assert errors(ingress, egress=egress) == []


def test_no_time_gives_unknown():
    assert Checked(program(), pi4.Limits(timeout=0)).errors == ["pi4-unknown"]


def test_enforce_raises_errors_and_returns_warnings():
    def enforce(ingress):
        pipeline = Checked(program(ingress)).pipeline()
        return pi4.enforce(pipeline, ControlPlane(pipeline))

    [warning] = enforce("meta.x = hdr.eth.f;")
    assert warning.severity == "warning"
    with pytest.raises(P4Error, match="pi4-invalid-header"):
        enforce("meta.x = hdr.ipv4.f;")
