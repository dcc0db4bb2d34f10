"""What is refused, and what is only warned of."""

import pytest
from helpers import fuzz
from helpers.corpus import corpus_path
from helpers.p4_14 import HEADERS, PARSER, diagnostics, with_action

CALCULATION = "field_list_calculation c { input { l; } algorithm : %s; output_width : 8; }"
HASH = "modify_field_with_hash_based_offset(h.a, 0, c, 4);"


@pytest.mark.parametrize(
    ("body", "declarations", "code", "text", "words"),
    [
        ("modify_feild(h.a, 1);", "", "unknown-name", "modify_feild", "mean `modify_field`"),
        ("modify_field(h.aa, 1);", "", "unknown-member", "aa", "`h` has no field `aa`"),
        ("modify_field(h.a);", "", "argument-count", "modify_field(h.a);", "2 or 3 arguments"),
        ("modify_field(h.a, port);", "", "unknown-name", "port", "no value `port`"),
        ("modify_field(1, h.a);", "", "type-mismatch", "1", "not a field"),
        ("modify_field(h.a, 1 / 0);", "", "division-by-zero", "1 / 0", "divides by zero"),
        ("modify_field(h.a, current(0, 8));", "", "not-allowed-here", "current(0, 8)", "parser"),
        ("add_header(m);", "", "type-mismatch", "m", "metadata, not a header"),
        ("add_header(s);", "header h_t s[2];", "type-mismatch", "s", "`s[0]`"),
        ("add_header(s[2]);", "header h_t s[2];", "out-of-range", "2", "at most 1"),
        ("push(h);", "", "type-mismatch", "h", "not a stack"),
        ("copy_header(h, m);", "", "type-mismatch", "copy_header(h, m);", "different header types"),
        ("count(run, 0);", "", "type-mismatch", "run", "is a table, not a counter"),
        ("count(c, 0);", "counter c { type : packets; }", "missing-attribute", "c", "instance_"),
        ("count(c, 0);", "counter c { type : bytes; direct : run; }",
         "not-allowed-here", "c", "direct"),
        ("register_write(r, 0, 0);", "register r { width : 8; direct : run; }",
         "unsupported", "run", "direct register"),
        ("again();", "action again() { act(); }", "recursion", "again", "calls itself"),
        ("one();", "action one(x) { }", "argument-count", "one();", "1 argument, not 0"),
        ("resubmit(l);", "field_list l { l; }", "recursion", "l", "contains itself"),
        (HASH, "field_list l { h.a; }" + CALCULATION % "md5", "unknown-name", "md5", "`crc16`"),
        (HASH, "field_list l { payload; }" + CALCULATION % "crc16",
         "not-allowed-here", "payload", "calculated field"),
        ("", "header h_t h;", "duplicate-name", "h", "declared twice"),
        ("", "header_type t { fields { a : 0; } } header t x;", "out-of-range", "0", "at least 1"),
        ("", "header_type t { fields { a : *; } } header t x;",
         "missing-attribute", "t", "`length`"),
        ("", "header_type t { fields { a : *; } } metadata t x;", "invalid-type", "t", "metadata"),
        ("", "control egress { apply(run); }", "invalid-table", "apply(run)", "two control"),
        ("", "table t { actoins { } }", "syntax", "actoins", "mean `actions`"),
        ("", "parser p { return ingress; extract(h); }",
         "syntax", "return ingress;", "then `return`"),
        ("", "parser p { extract(h); }", "syntax", "}", "where to go next"),
        ("", "action a(in bit<8> x) { }", "syntax", "in", "version 1.1"),
    ],
)  # fmt: skip
def test_an_error_points_at_its_cause(body, declarations, code, text, words):
    first = diagnostics(with_action(body, declarations))[0]
    assert (first.severity, first.code, first.span.text) == ("error", code, text)
    assert words in f"{first.message} {first.hint}"


def test_checking_goes_on_after_an_error():
    of_syntax = "action a() {\n drop(;\n count(1 1);\n}\ntable t {\n size 3;\n}\nheadr h_t g;"
    assert [each.span.line for each in diagnostics(with_action("", of_syntax))] == [8, 9, 12, 14]
    of_meaning = with_action("h.p = 1; h.q = 2;", "control egress { apply(none); }")
    assert sorted(each.span.text for each in diagnostics(of_meaning)) == ["none", "p", "q"]


def test_a_mistake_in_what_never_runs_is_a_warning():
    declarations = """action broken() { modify_field(h.none, 1); }
    table over_broken { actions { broken; } }
    action spare() { }
    table idle { actions { act; } }"""
    found = diagnostics(with_action("", declarations))
    assert {(each.severity, each.code, each.span.text) for each in found} == {
        ("warning", "unknown-member", "none"),
        ("warning", "unused", "spare"),
        ("warning", "unused", "idle"),
    }


def test_the_translation_causes_no_warning_of_its_own():
    declarations = """field_list all { standard_metadata; }
    register r { width : 4; instance_count : 2; }"""
    body = "resubmit(all); register_read(h.c, r, h.a); add_header(h); h.c = h.c << h.b;"
    assert diagnostics(with_action(body, declarations)) == []


@pytest.mark.parametrize(
    ("text", "evidence"),
    [
        ("#include <tofino/intrinsic_metadata.p4>\n" + with_action(""), "tofino/intrinsic"),
        (with_action("", "blackbox stateful_alu a { update_lo_1_value : register_lo + 1; }"),
         "blackbox stateful_alu"),
        (with_action("modify_field(ig_intr_md_for_tm.ucast_egress_port, 1);"), "ig_intr_md_for_tm"),
        (with_action("bypass_egress();"), "bypass_egress"),
    ],
)  # fmt: skip
def test_tofino_s_dialect_is_refused_in_one_message(text, evidence):
    [error] = diagnostics(text)
    assert error.code == "tofino-p4-14"
    assert evidence in error.message
    assert "Tofino's dialect of P4_14" in error.message


def test_a_program_may_declare_tofino_s_names_itself():
    assert diagnostics(with_action("ig_intr_md.x = 1;", "metadata m_t ig_intr_md;")) == []


def test_std_overrides_what_the_text_suggests():
    assert diagnostics(with_action(""), std="p4-14") == []
    assert diagnostics(with_action(""), std="p4-16")[0].code == "syntax"
    assert diagnostics("const bit<8> a = 1;", std="p4-14")[0].code == "syntax"
    assert "`start`" in diagnostics("", std="p4-14")[0].message
    # A P4_16 program with a mistake is still told about P4_16.
    broken = "control c() { table t { actions { a; } } apply { } }"
    assert "expected `=`" in diagnostics(broken)[0].message


def doubling(template, count):
    return "\n".join(template.format(n=n, before=n - 1) for n in range(1, count))


@pytest.mark.parametrize(
    "text",
    [
        with_action(f"h.a = {'(' * 600}1{')' * 600};"),
        with_action(f"h.a = h.b{' + 1' * 6000};"),
        with_action("h.a = 1 << (1 << 40);"),
        with_action("h.a = 99999999999'1;"),
        with_action("", "control c { " + "if (h.a) { " * 600 + "}" * 601),
        with_action("", "control c { " + "if (h.a) { } else " * 6000 + "{ } }"),
        with_action(
            "resubmit(l59);",
            "field_list l0 { }" + doubling("field_list l{n} {{ l{before}; l{before}; }}", 60),
        ),
        with_action(
            "a59(h.a);",
            "action a0(f) { modify_field(f, 1); }"
            + doubling("action a{n}(f) {{ a{before}(f); a{before}(f); }}", 60),
        ),
        with_action(
            "a59(h.a, h.a);",
            "action a0(f, v) { modify_field(f, v); }"
            + doubling("action a{n}(f, v) {{ a{before}(f, v + v); }}", 60),
        ),
    ],
    ids=["nesting", "chain", "shift", "width", "blocks", "else-if", "lists", "calls", "arguments"],
)
def test_a_limit_refuses_what_would_take_too_long(text):
    assert [each.code for each in diagnostics(text)] == ["limit-exceeded"]


def test_long_chains_below_the_limits_are_read():
    states = doubling("parser p{n} {{ return p{before}; }}", 2000) + "parser p0 { return ingress; }"
    chain = "if (h.a == 1) { } else " * 1000
    text = (
        f"{HEADERS}{PARSER.replace('ingress', 'p1999')}{states} control ingress {{ {chain} {{ }} }}"
    )
    assert diagnostics(text) == []


def test_no_mutant_crashes_check(tmp_path):
    folders = [corpus_path(f"corpus/p4c/p4_14_{kind}") for kind in ("samples", "errors")]
    verdicts, crashes = fuzz.fuzz(fuzz.load_seeds(folders), range(300), tmp_path, fuzz.P4_14)
    assert crashes == {}
    assert verdicts["ok"] > 20
    assert verdicts["syntax"] < 150
    assert len(verdicts) > 8
