"""What is known of a call's arguments, and the order in which they are evaluated."""

import pytest
from helpers.rules import ENGINES, run_on

from p4interp.support.diagnostics import P4Error

pytestmark = pytest.mark.parametrize("engine", ENGINES)

PUSH = """control Push(inout H[3] s, int count) {
    apply { const int twice = count + count; s.push_front(twice / 2); }
}"""
FIRST = "hdr.s[0] = { 1, 2 };"
VALIDITY = "show(hdr.s[1].isValid()); show(hdr.s[2].isValid());"


def test_a_control_knows_its_parameter_without_a_direction(engine):
    code = f"{FIRST} push.apply(hdr.s, 2); {VALIDITY}"
    assert run_on(engine, code, top=PUSH, members="Push() push;").shown == [False, True]


def test_each_application_has_its_own_constants(engine):
    code = f"{FIRST} push.apply(hdr.s, 0); push.apply(hdr.s, 1); {VALIDITY}"
    assert run_on(engine, code, top=PUSH, members="Push() push;").shown == [True, False]


def test_a_constant_passes_through_controls_and_functions(engine):
    top = f"""{PUSH}
        void pop(inout H[3] s, int count) {{ s.pop_front(count); }}
        control Both(inout H[3] s, int n) {{ apply {{ Push.apply(s, n + 1); pop(s, n); }} }}"""
    code = f"{FIRST} Both.apply(hdr.s, 1); {VALIDITY}"
    assert run_on(engine, code, top=top).shown == [True, False]


def test_an_instance_with_a_table_has_one_body(engine):
    top = """control Tell(bit<8> level) {
        action tell(bit<8> told) { show(told); }
        table t { actions = { tell; } default_action = tell(level); }
        apply { t.apply(); }
    }"""
    parts = {"top": top, "members": "Tell() tell;"}
    assert run_on(engine, "tell.apply(7); tell.apply(7);", **parts).shown == [7, 7]
    with pytest.raises(P4Error, match="applied with other constants before"):
        run_on(engine, "tell.apply(7); tell.apply(8);", **parts)


def test_a_struct_without_a_direction_is_known(engine):
    top = "struct N { bit<8> n; } void push(inout H[3] s, N by) { s.push_front(by.n); }"
    code = f"{FIRST} push(hdr.s, {{ 0 }}); push(hdr.s, {{ 2 }}); {VALIDITY}"
    assert run_on(engine, code, top=top).shown == [False, True]


def test_the_variable_of_a_loop_hides_nothing_from_its_range(engine):
    top = "void count(in bit<8> n) { for (bit<8> n in 1 .. n) { show(n); } }"
    assert run_on(engine, "count(2);", top=top).shown == [1, 2]


def test_verify_evaluates_named_arguments_as_written(engine):
    top = "error spoil(out bit<8> n) { n = 9; return error.NoMatch; }"
    parse = "bit<8> n = 0; verify(toSignal = spoil(n), check = n == 9);"
    assert run_on(engine, top=top, parse=parse).error == "NoError"


def test_extract_evaluates_named_arguments_as_written(engine):
    top = "bit<32> size(out bit<8> n) { n = 1; return 8; }"
    parse = """V[2] vs; bit<8> n = 0;
        packet.extract(variableFieldSizeInBits = size(n), variableSizeHeader = vs[n]);
        show(vs[1].isValid());"""
    assert run_on(engine, top=top, parse=parse, packet="0102").shown == [True]


def test_a_listed_action_evaluates_named_arguments_as_written(engine):
    top = "bit<8> step(inout bit<8> n) { n = n + 1; return n; }"
    members = """bit<8> n = 0;
        action a(in bit<8> x, in bit<8> y) { show(x); show(y); }
        table t {
            actions = { a(y = step(n), x = step(n)); }
            default_action = a(y = step(n), x = step(n));
        }"""
    assert run_on(engine, "t.apply();", top=top, members=members).shown == [2, 1]
