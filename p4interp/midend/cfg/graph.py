"""Control-flow graphs, and the order in which the passes visit them."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import field
from typing import NamedTuple

from p4interp.midend.cfg.nodes import Instruction
from p4interp.midend.flat.expressions import Expr, Var
from p4interp.support.diagnostics import Span
from p4interp.support.trees import node


@node
class Block:
    """It has two successors after a `Branch`, none after any other `end`, and else one."""

    instructions: list[Instruction] = field(default_factory=list)
    end: Instruction | None = None
    successors: list[Block] = field(default_factory=list)

    def all_instructions(self) -> list[Instruction]:
        return [*self.instructions, self.end] if self.end else self.instructions


class Procedure(NamedTuple):
    stage: str | None  # None for the one that takes an arriving packet.
    parameters: tuple[Var, ...]
    initial: Mapping[Var, Expr]  # What other variables start as. The rest start at zero.
    entry: Block

    def instructions(self) -> Iterator[Instruction]:
        for block in reverse_postorder(self.entry):
            yield from block.instructions


class Program(NamedTuple):
    # First the one for an arriving packet, then one for each stage that a packet may wait for.
    procedures: list[Procedure]
    is_aligned: bool  # Positions count bytes if so, and bits if not.
    blamed_lines: list[Span | None]


class Component(NamedTuple):
    """One block, or all those of a loop and the loops inside it."""

    blocks: list[Block]
    heads: list[Block]  # Those that a jump goes back to. Only a loop has any.


def reverse_postorder(entry: Block) -> list[Block]:
    """In this order, only a jump that closes a loop goes backwards."""
    finished: list[Block] = []
    seen = {entry}
    path = [(entry, reversed(entry.successors))]
    while path:
        for successor in path[-1][1]:
            if successor not in seen:
                seen.add(successor)
                path.append((successor, reversed(successor.successors)))
                break
        else:
            finished.append(path.pop()[0])
    return finished[::-1]


def components(entry: Block) -> list[Component]:
    """The strongly connected components, each before those that it leads to (after Kosaraju)."""
    order = {block: position for position, block in enumerate(reverse_postorder(entry))}
    predecessors: dict[Block, list[Block]] = {block: [] for block in order}
    for block in order:
        for successor in block.successors:
            predecessors[successor].append(block)
    found: list[Component] = []
    placed: set[Block] = set()
    for first in order:
        if first in placed:
            continue
        placed.add(first)
        blocks, heads, pending = [], [], [first]
        while pending:
            blocks.append(block := pending.pop())
            for predecessor in predecessors[block]:
                if order[predecessor] >= order[block] and block not in heads:
                    heads.append(block)
                if predecessor not in placed:
                    placed.add(predecessor)
                    pending.append(predecessor)
        found.append(Component(sorted(blocks, key=order.__getitem__), heads))
    return found
