"""Type-checking programs in tests, and checking the IR's own promises on the result."""

from pathlib import Path

import pytest

from p4interp import ir
from p4interp.ir.walk import declarations, nodes
from p4interp.loading import ProgramOptions, load_program
from p4interp.support.diagnostics import P4Error
from p4interp.support.reading import text_source


def elaborated(program):
    """From a path, or from text that may use core.p4 without including it."""
    if not isinstance(program, Path):
        program = text_source("test.p4", f"#include <core.p4>\n{program}")
    result = load_program(program, ProgramOptions())
    assert_well_formed(result)
    return result


def errors_of(program):
    with pytest.raises(P4Error) as caught:
        elaborated(program)
    errors = [each for each in caught.value.diagnostics if each.severity == "error"]
    assert errors, "the program was refused without a word"
    return errors


def named(program, name):
    [found] = [each for each in declarations(program) if each.name == name]
    return found


def assert_well_formed(program):
    for declaration in declarations(program):
        for node in nodes(declaration):
            assert type(node).__module__.startswith("p4interp.ir."), node
            if isinstance(node, ir.Expression):
                _assert_real(node.type, node.span)
            _assert_agreeing(node)


def _assert_real(type_, span):
    assert type(type_).__module__ == "p4interp.ir.types", f"{span}: {type_}"
    if isinstance(type_, ir.OpaqueType):
        assert type_.name in ("int", "string", "match_kind", "void", "_"), f"{span}: {type_}"


def _assert_agreeing(node):
    match node:
        case ir.Assign(target, value):
            pairs = [(target.type, value.type)]
        case ir.Declare(variable, ir.ExpressionNode() as initial):
            pairs = [(variable.type, initial.type)]
        case ir.Binary(operator, left, right) if operator not in ("<<", ">>", "++"):
            pairs = [(left.type, right.type)]
        case ir.Conditional(_, then, otherwise):
            pairs = [(node.type, then.type), (node.type, otherwise.type)]
        case ir.Call(callee, arguments):
            pairs = [(p.type, a.type) for p, a in zip(callee.parameters, arguments, strict=True)]
        case _:
            pairs = []
    for expected, actual in pairs:
        assert expected == actual, f"{node.span}: {actual} stands for {expected}"
