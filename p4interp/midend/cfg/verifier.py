"""Checks all that a graph promises to the back ends. The tests run this on each one."""

from typing import assert_never

from p4interp.midend.cfg import nodes
from p4interp.midend.cfg.graph import Block, Procedure, Program, reverse_postorder
from p4interp.midend.cfg.nodes import DATA, OUTPUT, Instruction
from p4interp.midend.cfg.printer import Printer
from p4interp.midend.flat.expressions import Expr, Var
from p4interp.midend.flat.verifier import Malformed

_ENDINGS = nodes.Send | nodes.Drop | nodes.Fail | nodes.Finish


def verify(program: Program) -> None:
    for procedure in program.procedures:
        _verify_assignments(procedure)
        for block in reverse_postorder(procedure.entry):
            _verify_end(block)
            for instruction in block.all_instructions():
                _require(_has_right_shape(instruction, program), instruction, "its shape is wrong")


def _verify_end(block: Block) -> None:
    for instruction in block.instructions:
        is_end = isinstance(instruction.operation, _ENDINGS | nodes.Branch)
        _require(not is_end, instruction, "it can only end a block")
    if block.end is None:
        if len(block.successors) != 1:
            raise Malformed("a block with no end needs one successor")
    elif isinstance(block.end.operation, nodes.Branch):
        _require(len(block.successors) == 2, block.end, "it needs two successors")
    else:
        is_last = isinstance(block.end.operation, _ENDINGS) and not block.successors
        _require(is_last, block.end, "it must be a branch, or else the last")


def _verify_assignments(procedure: Procedure) -> None:
    """Whatever is read has a value: it is given at the start, or else some instruction sets it."""
    instructions = [i for b in reverse_postorder(procedure.entry) for i in b.all_instructions()]
    known = {*procedure.parameters, *procedure.initial}
    known.update(target for each in instructions for target in each.targets if target)
    for instruction in instructions:
        for variable in nodes.reads(instruction.operands):
            _require(variable in known, instruction, f"nothing gives {variable.name} a value")


def _has_right_shape(instruction: Instruction, program: Program) -> bool:
    operation, targets, operands, _ = instruction
    match operation:
        case nodes.Move():
            return len(targets) == len(operands) == 1 and _fits(targets[0], operands[0])
        case nodes.Load():
            return isinstance(targets[0], nodes.Window) and operands[0] is DATA
        case nodes.Perform(_, arguments) | nodes.ListCopies(_, arguments):
            return sum(count for _, count in arguments) == len(operands)
        case nodes.TableLookup(table):
            return len(targets) == 3 and len(operands) >= len(table.keys)
        case nodes.ReadActionData(table, action):
            return len(operands) == 1 and any(each.action is action for each in table.actions)
        case nodes.Contains(value_set):
            return [each.width for each in operands] == [f.type.width for f in value_set.fields]
        case nodes.Enqueue(stage):
            return _are_parameters(operands, stage, program)
        case nodes.EnqueueCopies(stage):
            return _are_parameters(operands[1:], stage, program)
        case nodes.Branch():
            return [each.width for each in operands] == [1]
        case nodes.Send():
            return len(operands) in (2, 3) and _fits(DATA, operands[1])
        case nodes.Drop():
            return len(operands) == 1
        case nodes.Fail():
            return not targets
        case nodes.Finish():
            return not operands
        case _:
            assert_never(operation)


def _are_parameters(operands: tuple[Expr, ...], stage: str, program: Program) -> bool:
    return any(
        len(operands) == len(each.parameters) and all(map(_fits, each.parameters, operands))
        for each in program.procedures
        if each.stage == stage
    )


def _fits(target: Var | None, value: Expr) -> bool:
    if target is DATA:
        return value is DATA or isinstance(value, nodes.Padded | nodes.Truncated)
    if target is OUTPUT:
        parts = nodes.join([value]).operands
        return (value is OUTPUT or isinstance(value, nodes.BitString)) and OUTPUT not in parts[1:]
    return target is not None and target.width == value.width


def _require(holds: bool, instruction: Instruction, complaint: str) -> None:
    if not holds:
        raise Malformed(f"{instruction.span}: `{Printer().instruction(instruction)}`: {complaint}")
