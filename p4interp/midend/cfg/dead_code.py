"""Removes the instructions whose results nothing reads, and the branches that are then empty."""

from collections import defaultdict
from collections.abc import Iterable

from p4interp.midend.cfg import nodes
from p4interp.midend.cfg.graph import Block, Component, Procedure, components
from p4interp.midend.cfg.nodes import Instruction
from p4interp.midend.flat.expressions import Const, Var


def remove_dead_code(procedure: Procedure) -> Procedure:
    """Changes the blocks in place. The result lists just the initial values that are read."""
    liveness = _Liveness()
    for component in reversed(components(procedure.entry)):
        if component.heads:
            liveness.settle(component)
        for block in reversed(component.blocks):
            _skip_empty_successors(block)
            block.instructions = liveness.sweep(block)
    initial = {
        variable: procedure.initial.get(variable, Const(0, variable.width))
        for variable in liveness.at_start_of(procedure.entry)
        if variable not in procedure.parameters and not isinstance(variable, nodes.Window)
    }
    return procedure._replace(initial=initial)


def _skip_empty_successors(block: Block) -> None:
    block.successors = [
        each if each.instructions or each.end else each.successors[0] for each in block.successors
    ]
    if len(block.successors) == 2 and block.successors[0] is block.successors[1]:
        block.end, block.successors = None, block.successors[:1]


class _Liveness:
    """A set of variables is an integer, with one bit for each."""

    def __init__(self) -> None:
        self._positions: defaultdict[Var, int] = defaultdict(lambda: len(self._positions))
        self._live: defaultdict[Block, int] = defaultdict(int)  # At the start of each block.

    def at_start_of(self, block: Block) -> list[Var]:
        live = self._live[block]
        return [
            variable for variable, position in self._positions.items() if (live >> position) & 1
        ]

    def settle(self, loop: Component) -> None:
        while True:
            before = [self._live[head] for head in loop.heads]
            for block in reversed(loop.blocks):
                self.sweep(block)
            if before == [self._live[head] for head in loop.heads]:
                return

    def sweep(self, block: Block) -> list[Instruction]:
        """Works out what is live at a block's start, and returns the instructions that matter."""
        live = self._bits(nodes.reads(block.end.operands)) if block.end else 0
        for successor in block.successors:
            live |= self._live[successor]
        kept = []
        for instruction in reversed(block.instructions):
            assigned = self._bits(filter(None, instruction.targets))
            if assigned & live or not instruction.is_removable:
                if (assigned & live) != assigned:
                    wanted = [
                        t if t and (live >> self._positions[t]) & 1 else None
                        for t in instruction.targets
                    ]
                    instruction = instruction._replace(targets=tuple(wanted))
                kept.append(instruction)
                live = (live & ~assigned) | self._bits(nodes.reads(instruction.operands))
        self._live[block] = live
        return kept[::-1]

    def _bits(self, variables: Iterable[Var]) -> int:
        bits = 0
        for variable in variables:
            bits |= 1 << self._positions[variable]
        return bits
