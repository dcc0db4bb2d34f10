"""Operations on headers, header unions and header stacks."""

from dataclasses import replace

from p4interp import ir
from p4interp.semantics.evaluator import undefined
from p4interp.semantics.evaluator.frame import Frame
from p4interp.support.diagnostics import Span


def is_valid(value: ir.Value) -> bool:
    """`isValid`. A union is valid if one of its members is."""
    if isinstance(value, ir.Header):
        return value.valid
    return any(map(is_valid, ir.components(value)))


def validated(header: ir.Value, type_: ir.Type, frame: Frame) -> ir.Value:
    """`setValid`. The fields of a header that was invalid are undefined."""
    if is_valid(header):
        return header
    return ir.assemble(type_, ir.components(undefined.newly_valid(header, type_, frame)))


def invalidated(value: ir.Value, span: Span) -> ir.Value:
    """`setInvalid`, of a header or of all members of a union."""
    match value:
        case ir.Header(valid=True):
            return replace(value, valid=False, invalid_since=span)
        case ir.HeaderUnion(members):
            return ir.HeaderUnion({name: invalidated(m, span) for name, m in members.items()})
        case _:
            return value


def pushed(stack: ir.Stack, count: int, span: Span) -> ir.Stack:
    """`push_front`. The elements that it frees keep their fields, and become invalid."""
    elements, size = stack.elements, len(stack.elements)
    return ir.Stack(
        tuple(
            elements[i - count] if i >= count else invalidated(elements[i], span)
            for i in range(size)
        ),
        next_index=min(stack.next_index + count, size),
    )


def popped(stack: ir.Stack, count: int, span: Span) -> ir.Stack:
    """`pop_front`. The elements that it frees keep their fields, and become invalid."""
    elements, size = stack.elements, len(stack.elements)
    return ir.Stack(
        tuple(
            elements[i + count] if i + count < size else invalidated(elements[i], span)
            for i in range(size)
        ),
        next_index=max(stack.next_index - count, 0),
    )
