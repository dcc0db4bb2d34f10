"""conftest.py runs the verifier on every flat program. These show that it can fail."""

import pytest

from p4interp.midend.flat import expressions as e
from p4interp.midend.flat import statements as flat
from p4interp.midend.flat.verifier import Malformed, verify
from p4interp.support.diagnostics import NOWHERE

BYTE, LABEL = e.Var("byte", 8), flat.Label("elsewhere")


def make(kind, *operands):
    return kind(*operands, span=NOWHERE)


def assign(value):
    return make(flat.Assign, BYTE, value)


@pytest.mark.parametrize(
    ("body", "complaint"),
    [
        ([assign(e.Const(1, 7))], r"`byte = 7w1`: the widths are \[7\], and should be \[8\]"),
        ([assign(e.Const(256, 8))], "a constant does not fit"),
        ([assign(e.Binary("add", BYTE, e.Const(1, 1), 8))], "the widths are"),
        ([assign(e.Slice(BYTE, 1, 8))], "a slice is out of range"),
        ([assign(e.Var("other", 8))], "the stage never assigns it"),
        ([make(flat.Emit, (e.Static("text"),))], "only an argument can be static"),
        ([make(flat.If, BYTE, ())], "the widths are"),
        ([make(flat.Scope, LABEL, ()), make(flat.Leave, LABEL)], "no enclosing scope"),
        ([make(flat.Scope, LABEL, (make(flat.Jump, LABEL),))], "no enclosing machine"),
        ([make(flat.Goto, "egress")], "there is no such stage"),
        ([make(flat.Finish), assign(BYTE)], "it follows a statement that ends the body"),
        ([make(flat.Access, "h", e.Const(1, 1), False)], "only for checkers"),
    ],
)
def test_a_broken_promise_is_named(body, complaint):
    program = flat.Program({"only": tuple(body)}, {}, (BYTE,), BYTE)
    with pytest.raises(Malformed, match=complaint):
        verify(program, for_checking=False)
