"""The shape that the checkers rely on. The evaluator's tests hold the flat form to its meaning."""

import pytest
from helpers.rules import link

from p4interp import P4Error
from p4interp.midend.flat import statements as flat
from p4interp.midend.flat import walk
from p4interp.midend.flat.flatten import flatten, flatten_blocks
from p4interp.midend.flat.printer import format_program


def found(kind, *code, for_checking=True, **parts):
    (body,) = flatten(link(*code, **parts), for_checking).stages.values()
    return [statement for statement in walk.statements(body) if isinstance(statement, kind)]


def jumps_backwards(machine):
    rank = {state.label: position for position, state in enumerate(machine.states)}
    return any(
        isinstance(statement, flat.Jump) and rank[statement.label] <= rank[state.label]
        for state in machine.states
        for statement in walk.statements(state.body)
    )


def test_a_loop_over_a_stack_is_unrolled():
    states = """state start { packet.extract(hdr.s.next);
        transition select(hdr.s.last.a) { 0: accept; default: start; } }"""
    (machine,) = found(flat.StateMachine, states=states)
    assert not jumps_backwards(machine)
    taken = [take.targets[0].name for take in found(flat.Extract, states=states)]
    assert taken == ["hdr.s[0].a", "hdr.s[1].a", "hdr.s[2].a"]


@pytest.mark.parametrize(("bound", "remains"), [("4", False), ("hdr.g.c", True), ("5000", True)])
def test_only_a_short_counted_loop_is_unrolled(bound, remains):
    _, loop = found(flat.StateMachine, f"for (bit<16> i = 0; i < {bound}; i += 1) {{ show(i); }}")
    assert jumps_backwards(loop) == remains


def test_a_checker_hears_of_each_computed_index():
    code = "hdr.s[hdr.h.a].a = hdr.s[1].a;"
    [bounds] = found(flat.Bounds, code)
    assert (bounds.array, bounds.span.text) == ("hdr.s", "hdr.s[hdr.h.a]")
    assert found(flat.Bounds, code, for_checking=False) == []


def test_accesses_are_for_checkers_only():
    code = "hdr.h.a = (bit<8>) hdr.g.c;"
    accesses = [(a.header, a.valid.name, a.is_write, a.span.text) for a in found(flat.Access, code)]
    assert accesses == [
        ("hdr.g", "hdr.g.$valid", False, "hdr.g.c"),
        ("hdr.h", "hdr.h.$valid", True, "hdr.h.a"),
    ]
    assert found(flat.Access, code, for_checking=False) == []


def test_a_parameter_that_nothing_else_reaches_is_not_copied():
    top = "control Inner(inout Headers all) { apply { all.h.a = 1; } }"
    assigned = found(flat.Assign, "Inner.apply(hdr);", top=top)
    assert not [each for each in assigned if each.target.name.startswith("all")]


def test_blocks_on_their_own_share_their_headers():
    pipeline = link("hdr.h.a = 1;", parse="packet.extract(hdr.h);")
    program = flatten_blocks(pipeline, [pipeline.target.block(0), pipeline.target.block(1)])
    (access,) = [s for s in walk.statements(program.stages["blocks"]) if isinstance(s, flat.Access)]
    assert access.valid is program.variables["hdr"].leaves[0]


def test_inlining_that_explodes_is_refused_before_it_starts(monkeypatch):
    monkeypatch.setattr(flat, "Scope", lambda *_, **__: pytest.fail("it inlined a call"))
    doubling = "".join(f"void f{n + 1}() {{ f{n}(); f{n}(); }}" for n in range(40))
    pipeline = link("f40();", top="void f0() {}" + doubling)
    with pytest.raises(P4Error, match="limit-flat-size"):
        flatten_blocks(pipeline, [pipeline.target.block(1)])


def test_a_program_that_outgrows_the_limit_is_refused(monkeypatch):
    monkeypatch.setattr("p4interp.midend.flat.lowering.context.MAX_STATEMENTS", 5_000)
    with pytest.raises(P4Error, match="limit-flat-size"):
        flatten(link("H[2000] many;"))


@pytest.mark.parametrize(("for_checking", "havoc"), [(True, "target"), (False, "trap")])
def test_a_chain_of_conditions_grows_with_its_length(for_checking, havoc):
    def size(length):
        chain = " && ".join(f"hdr.g.c != {n}" for n in range(length))
        return len(format_program(flatten(link(f"show({chain});", havoc=havoc), for_checking)))

    assert size(400) < 2.2 * size(200)


def test_the_printer_tells_namesakes_apart():
    code = "{ bit<8> x = hdr.h.a; } bit<8> x = 1; if (x[0:0] == 1) hdr.h.b = x + 255; else exit;"
    text = format_program(flatten(link(code)))
    assert (
        """
      x = hdr.h.a
      x#2 = 8w1
      if x#2[0:0]:
        hdr.h.b = add(x#2, 8w255)
      else:
        leave C.end
"""
        in text
    )
