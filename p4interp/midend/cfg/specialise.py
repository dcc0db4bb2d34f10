"""Constant and copy propagation, with a copy of the program for each path through its parser.

On one such path every header's place and validity are constants, and most tests fold away.
"""

from collections import defaultdict
from collections.abc import Mapping
from typing import NamedTuple, TypeAlias

from p4interp.midend.cfg import nodes
from p4interp.midend.cfg.facts import Facts
from p4interp.midend.cfg.graph import Block, Component, Procedure, components
from p4interp.midend.cfg.nodes import Instruction
from p4interp.midend.flat.expressions import Const, Expr, Var

MAX_INSTRUCTIONS = (
    24_000  # Instructions in all copies together: it bounds the time and the size of the result.
)
MAX_COPIES = 64
MAX_LOOKAHEAD = 200  # Instructions within which a drop counts as imminent.

# The headers extracted so far and where, or None for paths that are no longer told apart.
_Path: TypeAlias = tuple[object, ...] | None


class _Arrival(NamedTuple):
    tail: Block  # The new block that is being filled.
    facts: Facts
    path: _Path


def specialise(procedure: Procedure, guards: Mapping[Var, Var]) -> Procedure:
    order = components(procedure.entry)
    size = sum(len(block.instructions) + 1 for component in order for block in component.blocks)
    specialiser = _Specialiser(max_copies=min(MAX_INSTRUCTIONS // size, MAX_COPIES))
    entry, facts = Block(), Facts(procedure.initial, guards)
    specialiser.arrivals[procedure.entry].append(_Arrival(entry, facts, ()))
    for component in order:
        specialiser.visit(component)
    return procedure._replace(entry=entry)


class _Specialiser:
    def __init__(self, max_copies: int) -> None:
        self.max_copies = max_copies
        self.arrivals: defaultdict[Block, list[_Arrival]] = defaultdict(list)

    def visit(self, component: Component) -> None:
        heads = self._enter_loop(component) if component.heads else {}
        for block in component.blocks:
            for arrival in [heads[block]] if block in heads else self._copies(block):
                self._run(block, arrival)
        for block, head in heads.items():
            for arrival in self.arrivals.pop(block, ()):
                arrival.tail.successors = [head.tail]

    def _enter_loop(self, loop: Component) -> dict[Block, _Arrival]:
        """Each head has one copy, which knows what holds on entry and is never changed."""
        entering = [each for block in loop.blocks for each in self.arrivals.get(block, ())]
        if not entering:
            return {}
        invariant = entering[0].facts.copy()
        for arrival in entering[1:]:
            invariant.merge(arrival.facts)
        for block in loop.blocks:
            for instruction in block.instructions:
                for target in filter(None, instruction.targets):
                    invariant.forget(target)
        return {head: _Arrival(Block(), invariant.copy(), None) for head in loop.heads}

    def _copies(self, block: Block) -> list[_Arrival]:
        arrivals = self.arrivals.pop(block, [])
        if len(arrivals) <= 1:
            return arrivals
        groups: dict[_Path, list[_Arrival]] = {}
        for arrival in arrivals:
            groups.setdefault(arrival.path, []).append(arrival)
        if len(groups) > self.max_copies:
            groups = {None: arrivals}
        copies = []
        for path, group in groups.items():
            if len(group) > 1 and self.max_copies > 1:
                # Merging with a packet that is being dropped would cost the others their facts.
                group = [arrival for arrival in group if not _drop_at_once(block, arrival)]
            if group:
                copies.append(_merge(group, path))
        return copies

    def _run(self, block: Block, arrival: _Arrival) -> None:
        tail, facts, path = arrival
        for instruction in block.instructions:
            if residue := _propagate(instruction, facts):
                tail.instructions.append(residue)
                if path is not None and isinstance(instruction.operation, nodes.Load):
                    path += (*residue.targets, *residue.operands)
        successor, end = _decide(block, facts)
        if successor:
            self.arrivals[successor].append(_Arrival(tail, facts, path))
            return
        tail.end = end
        if end and block.successors:
            tail.successors = [Block(), Block()]
            for side, known in enumerate([facts.copy(), facts]):
                known.assume(end.operands[0], side == 0)
                self.arrivals[block.successors[side]].append(
                    _Arrival(tail.successors[side], known, path)
                )


def _merge(group: list[_Arrival], path: _Path) -> _Arrival:
    first, *others = group
    if not others:
        return first._replace(path=path)
    merged = Block()
    for arrival in group:
        arrival.tail.successors = [merged]
    for arrival in others:
        first.facts.merge(arrival.facts)
    return _Arrival(merged, first.facts, path)


def _drop_at_once(block: Block, arrival: _Arrival) -> bool:
    """Completes the arrival's block if known values alone lead from here to a drop."""
    facts = arrival.facts.copy()
    instructions: list[Instruction] = []
    budget = MAX_LOOKAHEAD
    while (budget := budget - len(block.instructions) - 1) > 0:
        for instruction in block.instructions:
            if not instruction.is_removable:
                return False
            if residue := _propagate(instruction, facts):
                instructions.append(residue)
        successor, end = _decide(block, facts)
        if successor:
            block = successor
        elif end and isinstance(end.operation, nodes.Drop):
            arrival.tail.instructions += instructions
            arrival.tail.end = end
            return True
        else:
            break
    return False


def _decide(block: Block, facts: Facts) -> tuple[Block | None, Instruction | None]:
    """The block that is sure to come next, or else how this one ends."""
    if block.end is None:
        return block.successors[0], None
    operands = tuple([facts.simplify(operand) for operand in block.end.operands])
    if block.successors and isinstance(condition := operands[0], Const):
        return block.successors[0 if condition.value else 1], None
    return None, block.end._replace(operands=operands)


def _propagate(instruction: Instruction, facts: Facts) -> Instruction | None:
    """What is left of the instruction. `facts` moves past it."""
    operation, targets, operands, span = instruction
    if isinstance(operation, nodes.Move) and (target := targets[0]):
        value = facts.simplify(operands[0])
        if facts.holds(target, value):
            return None
        facts.assign(target, value)
        return Instruction(operation, targets, (value,), span)
    simplified: list[Expr] = [facts.simplify(operand) for operand in operands]
    if isinstance(operation, nodes.Load) and not isinstance(simplified[1], Const):
        simplified[1] = operands[1]  # Its fields will be found by this variable anyway.
    for target in filter(None, targets):
        facts.forget(target)
    return Instruction(operation, targets, tuple(simplified), span)
