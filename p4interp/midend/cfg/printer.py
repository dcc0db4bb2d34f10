"""Control-flow graphs as text, for people who work on the passes or on a back end."""

from collections.abc import Iterable, Iterator
from typing import assert_never

from p4interp.midend.cfg import nodes
from p4interp.midend.cfg.graph import Procedure, Program, reverse_postorder
from p4interp.midend.flat import printer
from p4interp.midend.flat.expressions import Expr, ForeignExpr
from p4interp.midend.flat.statements import ForeignStatement


def format_program(program: Program) -> str:
    return "".join(f"{line}\n" for each in program.procedures for line in Printer().procedure(each))


class Printer(printer.Printer):
    def procedure(self, procedure: Procedure) -> Iterator[str]:
        heading = "arrival" if procedure.stage is None else f"stage {procedure.stage}"
        yield f"{heading}({self._operands(procedure.parameters)}):"
        for variable, value in procedure.initial.items():
            yield f"  {self.name(variable)} starts as {self.expression(value)}"
        numbers = {block: at for at, block in enumerate(reverse_postorder(procedure.entry))}
        for block, number in numbers.items():
            yield f"  block {number}:"
            yield from (f"    {self.instruction(each)}" for each in block.all_instructions())
            if block.successors:
                yield f"    to {' else '.join(str(numbers[each]) for each in block.successors)}"

    def instruction(self, instruction: nodes.Instruction) -> str:
        operation, targets, operands, _ = instruction
        text = self._operands(operands)
        if not isinstance(operation, nodes.Move):
            text = f"{_name_of(operation)}({text})"
        if not targets:
            return text
        return f"{', '.join(self.name(each) if each else '_' for each in targets)} = {text}"

    def foreign(self, node: ForeignExpr | ForeignStatement) -> str:
        match node:
            case nodes.Input(window, offset, width, _, start):
                place = self.name(window) if start is None else f"{self.name(window)}@{start}"
                return f"{place}[{offset} +: {width}]"
            case nodes.Copied(position):
                return f"copy[{position}]"
            case nodes.Derived(operands):
                return f"{type(node).__name__}({self._operands(operands)})"
        return super().foreign(node)

    def _operands(self, expressions: Iterable[Expr]) -> str:
        return ", ".join([self.expression(each) for each in expressions])


def _name_of(operation: nodes.Operation) -> str:
    match operation:
        case nodes.Perform(intrinsic) | nodes.ListCopies(intrinsic):
            return intrinsic.name
        case nodes.TableLookup(table):
            return f"look up {table.name}"
        case nodes.ReadActionData(_, action):
            return f"data of {action.name}"
        case nodes.Contains(value_set):
            return f"{value_set.name} contains"
        case nodes.Enqueue(stage):
            return f"enqueue for {stage}"
        case nodes.EnqueueCopies(stage):
            return f"enqueue copies for {stage}"
        case nodes.Drop(reason):
            return f"drop {reason!r}"
        case (
            nodes.Move() | nodes.Load() | nodes.Branch() | nodes.Send() | nodes.Fail()
            | nodes.Finish()
        ):  # fmt: skip
            return type(operation).__name__.lower()
        case _:
            assert_never(operation)
