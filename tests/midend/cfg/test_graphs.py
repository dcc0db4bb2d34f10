"""What the passes leave of a program, and what the verifier refuses."""

import pytest
from helpers.captures import v1model

from p4interp.loading import ProgramOptions, RunOptions, link, load_program
from p4interp.midend.cfg import build_program, nodes
from p4interp.midend.cfg.graph import reverse_postorder
from p4interp.midend.cfg.printer import format_program
from p4interp.midend.cfg.verifier import verify
from p4interp.midend.flat.expressions import Const, Var
from p4interp.midend.flat.verifier import Malformed
from p4interp.support.diagnostics import Source


def graphs(ingress, **parts):
    program = load_program(Source("p.p4", v1model(ingress, **parts)), ProgramOptions())
    return build_program(link(program, ProgramOptions(), RunOptions()))


def test_a_field_that_is_not_changed_never_becomes_a_variable():
    text = format_program(graphs("hdr.h.b = 7; std.egress_spec = 2;"))
    assert "send(32w2, Padded(BitString(hdr.h@0[0 +: 8], 8w7, Payload(data, 64w2))))" in text
    assert "hdr.h.a =" not in text


def test_what_nothing_reads_is_removed_but_a_write_stays():
    ingress = "bit<8> x; r.read(x, 0); r.write(1, 5);"
    text = format_program(graphs(ingress, declarations="register<bit<8>>(2) r;"))
    assert "register.write(32w1, 8w5)" in text
    assert "register.read" not in text


def test_a_stage_has_a_procedure_only_if_a_packet_can_wait_for_it():
    assert [each.stage for each in graphs("std.egress_spec = 1;").procedures] == [None]
    assert [each.stage for each in graphs("std.mcast_grp = 1;").procedures] == [None, "egress"]


def narrower(block):
    block.instructions[0] = block.instructions[0]._replace(operands=(Const(0, 3),))


def unknown_variable(block):
    block.end = block.end._replace(operands=(Var("stray", 1),))


def one_successor(block):
    block.successors.pop()


def early_end(block):
    block.instructions.append(block.end._replace(operation=nodes.Finish(), operands=()))


@pytest.mark.parametrize(
    ("damage", "complaint"),
    [
        (narrower, "its shape is wrong"),
        (unknown_variable, "nothing gives stray a value"),
        (one_successor, "it needs two successors"),
        (early_end, "it can only end a block"),
    ],
)
def test_the_verifier_refuses(damage, complaint):
    program = graphs("std.egress_spec = 1;")
    damage(reverse_postorder(program.procedures[0].entry)[0])
    with pytest.raises(Malformed, match=complaint):
        verify(program)
