"""From a graph to `if` and `while`, since Python has no `goto`.

A block is written as soon as every jump to it has been. Mostly control then simply falls into it.
If jumps to other blocks are still open at that point, they must pass it by, and so it is written
under `if goto == N`. That works at any depth, which is how the nesting stays within CPython's.
"""

from collections import Counter
from dataclasses import dataclass
from typing import TypeAlias

from p4interp.backends.python.instructions import Instructions
from p4interp.backends.python.text import Code, Suite
from p4interp.midend.cfg.graph import Block, Component, components

MAX_DEPTH = 40  # CPython allows 100 levels of indentation.


@dataclass(slots=True)
class _Jump:
    number: int
    is_tested: bool = False

    def __call__(self) -> list[str]:
        return [f"goto = {self.number}"] if self.is_tested else []


_Open: TypeAlias = dict[Block, list[_Jump]]  # Jumps to blocks that are not written yet.


def arrange(entry: Block, instructions: Instructions) -> list[Code]:
    arranger = _Arranger(components(entry), instructions)
    body = arranger.follow({entry: []}, depth=0)
    return ["goto = 0", *body] if arranger.uses_goto else body


class _Arranger:
    def __init__(self, order: list[Component], instructions: Instructions) -> None:
        self._instructions = instructions
        blocks = [block for component in order for block in component.blocks]
        self._numbers = {block: number for number, block in enumerate(blocks, 1)}
        self._loops = {block: loop for loop in order if loop.heads for block in loop.blocks}
        self._running: Component | None = None  # The loop whose body is being written.
        self._jumps_to: Counter[Block] = Counter()  # Forwards only.
        self._entries_to: Counter[Block] = Counter()  # By a loop's first block.
        for block in blocks:
            for target in block.successors:
                if self._numbers[target] > self._numbers[block]:
                    self._jumps_to[target] += 1
                if (loop := self._loops.get(target)) and self._loops.get(block) is not loop:
                    self._entries_to[loop.blocks[0]] += 1
        self.uses_goto = False

    def follow(self, open_: _Open, depth: int) -> list[Code]:
        """Writes all that these jumps alone lead to. `open_` is left with the rest."""
        code: list[Code] = []
        while ready := self._ready(open_):
            entered = {block: open_.pop(block) for block in ready}
            if open_:
                guarded = Suite(f"if {self._test(entered)}", self._write(entered, depth + 1))
                guarded.body.extend(self._nested(entered, depth + 1))
                code.append(guarded)
            else:
                code += self._write(entered, depth)
            _add(open_, entered)
        return code

    def _ready(self, open_: _Open) -> list[Block]:
        """A block that no unwritten one jumps to, or the entries of such a loop."""
        for block in sorted(open_, key=self._numbers.__getitem__):
            loop = self._loops.get(block)
            if loop is None or loop is self._running:
                if len(open_[block]) == self._jumps_to[block]:
                    return [block]
            elif self._running is None:
                entries = [each for each in open_ if self._loops.get(each) is loop]
                if sum(len(open_[each]) for each in entries) == self._entries_to[loop.blocks[0]]:
                    return entries
        return []

    def _test(self, entered: _Open) -> str:
        self.uses_goto = True
        for jumps in entered.values():
            for jump in jumps:
                jump.is_tested = True
        return " or ".join(f"goto == {self._numbers[block]}" for block in entered)

    def _write(self, open_: _Open, depth: int) -> list[Code]:
        """Writes one block or one loop. The jumps that leave it replace those that enter it."""
        first = next(iter(open_))
        if self._running or first not in self._loops:
            open_.clear()
            return self._block(first, open_, depth)
        self._running = self._loops[first]
        for head in self._running.heads:  # The top of the `while` jumps to each.
            open_.setdefault(head, []).append(_Jump(self._numbers[head]))
            self._jumps_to[head] += 1
        body = self.follow(open_, depth + 1)
        self._running = None
        return [Suite("while True", [*body, "break"])]

    def _block(self, block: Block, open_: _Open, depth: int) -> list[Code]:
        code = self._instructions.of(block)
        if len(block.successors) == 1:
            return code + self._jump(block, block.successors[0], open_)
        if not block.successors:
            return code
        first, second = block.successors
        is_reversed = not second.successors and bool(first.successors)
        if is_reversed:
            first, second = second, first
        choice = self._instructions.choice(block, is_reversed, code)
        inner = self._arm(block, first, choice.then, depth)
        if inner:
            _add(open_, inner)
            _add(open_, self._arm(block, second, choice.otherwise, depth))
            return [*code, choice]
        return [*code, choice, *self._jump(block, second, open_)]  # The first arm never comes out.

    def _arm(self, source: Block, target: Block, code: list[Code], depth: int) -> _Open:
        """Fills `code`, and returns the jumps that leave it."""
        open_: _Open = {}
        code += self._jump(source, target, open_)
        code += self._nested(open_, depth + 1)
        return open_

    def _nested(self, open_: _Open, depth: int) -> list[Code]:
        return self.follow(open_, depth) if depth < MAX_DEPTH else []

    def _jump(self, source: Block, target: Block, open_: _Open) -> list[Code]:
        number = self._numbers[target]
        if number <= self._numbers[source]:
            return [f"goto = {number}", "continue"]
        open_.setdefault(target, []).append(jump := _Jump(number))
        return [jump]


def _add(open_: _Open, more: _Open) -> None:
    for block, jumps in more.items():
        open_.setdefault(block, []).extend(jumps)
