"""A procedure as C functions: `if` where a block has one way in, and `goto` where it has several.

A C compiler's time grows faster than a function's length. So a long procedure is cut into parts,
between loops. Each part returns the number of the block that comes next, which lies in a later one.
"""

from collections import Counter
from collections.abc import Iterator

from p4interp.backends.c.generation.instructions import Instructions
from p4interp.backends.c.generation.text import braced, indented
from p4interp.backends.c.generation.variables import Variables
from p4interp.midend.cfg import nodes
from p4interp.midend.cfg.graph import Block, Procedure, components
from p4interp.midend.cfg.nodes import DATA, Instruction
from p4interp.midend.flat.expressions import Const, Var
from p4interp.support.diagnostics import NOWHERE

MAX_WHOLE_SIZE = 4_000  # Operands of a procedure that stays one function.
MAX_PART_SIZE = 600
MAX_NESTING = 24
# Of a variable, each from its last value. GCC can take a minute to follow a few hundred.
MAX_FOLLOWED_UPDATES = 64

_FRAME = "struct frame *frame = engine->frame;"
_ARRIVAL = "const u8 *packet, size_t packet_length, u64 port"


class Functions:
    def __init__(
        self, name: str, procedure: Procedure, instructions: Instructions, variables: Variables
    ) -> None:
        self._name, self._procedure = name, procedure
        self._instructions, self._variables = instructions, variables
        self._parts = _cut_into_parts(procedure)
        self._part_of = {block: at for at, part in enumerate(self._parts) for block in part}
        self._numbers = {block: number for number, block in enumerate(self._part_of, 1)}
        self._ways_in = Counter(each for block in self._part_of for each in block.successors)
        self._ways_in[procedure.entry] += 1
        self._entered = {
            successor
            for block, part in self._part_of.items()
            for successor in block.successors
            if self._part_of[successor] != part
        }
        self._mentions = [_variables_of(part) for part in self._parts]
        self._is_mentioned = set().union(*self._mentions)
        self._mentions[0].update(dict.fromkeys(self._given_at_start()))
        parts_using = Counter(variable for part in self._mentions for variable in part)
        variables.shared = {variable for variable, count in parts_using.items() if count > 1}
        variables.opaque = _often_updated(procedure)
        self._jumped_to: set[Block] = set()
        self._too_deep: set[Block] = set()

    def lines(self) -> list[str]:
        parameters = _ARRIVAL if self._procedure.stage is None else "const u64 *waiting"
        heading = f"static void {self._name}(struct engine *engine, {parameters})"
        if len(self._parts) == 1:
            return braced(heading, self._body(0))
        lines: list[str] = []
        calls = []
        for at, part in enumerate(self._parts):
            name, last = f"{self._name}_part{at}", self._numbers[part[-1]]
            if at == 0:
                given = (
                    "packet, packet_length, port" if self._procedure.stage is None else "waiting"
                )
                calls.append(f"unsigned next = {name}(engine, {given});")
            else:
                calls.append(f"if (next <= {last}) next = {name}(engine, next);")
            signature = f"{name}(struct engine *engine, {'unsigned next' if at else parameters})"
            lines += braced(f"PART {signature}", self._body(at))
        return lines + braced(heading, calls)

    def _given_at_start(self) -> Iterator[Var]:
        """A variable that merely starts at zero can do so in the one part that uses it."""
        yield from (each for each in self._procedure.parameters if each in self._is_mentioned)
        for variable, value in self._procedure.initial.items():
            if not (isinstance(value, Const) and value.value == 0):
                yield variable

    def _body(self, at: int) -> list[str]:
        lines = [_FRAME, "bool is_taken;"]
        for variable in self._mentions[at]:
            lines += self._variables.local_declarations(variable)
        lines += self._start() if at == 0 else self._dispatch(at)
        written = [(block, self._code(block, 0)) for block in self._parts[at] if self._heads(block)]
        for position, (block, code) in enumerate(written):
            following = written[position + 1][0] if position + 1 < len(written) else None
            if block in self._jumped_to:
                lines.append(f"block{self._numbers[block]}:;")
            falls_through = following and code[-1] == f"goto block{self._numbers[following]};"
            lines += code[:-1] if falls_through else code
        return lines

    def _start(self) -> list[str]:
        procedure, variables = self._procedure, self._variables
        if procedure.stage is not None:
            lines = self._instructions.take_parameters(procedure.parameters, self._is_mentioned)
        else:
            _, port = procedure.parameters
            lines = [f"{variables.name(port)} = port;"] if port in self._is_mentioned else []
            if DATA in self._is_mentioned:
                lines.append(f"{variables.data} = packet, {variables.data_length} = packet_length;")
        for variable, value in procedure.initial.items():
            is_zero = isinstance(value, Const) and value.value == 0
            if not (is_zero and variables.local_declarations(variable)):
                move = Instruction(nodes.Move(), (variable,), (value,), NOWHERE)
                lines += self._instructions.statements(move)
        return lines

    def _dispatch(self, at: int) -> list[str]:
        entries = [block for block in self._parts[at] if block in self._entered]
        self._jumped_to.update(entries)
        numbers = [self._numbers[block] for block in entries]
        return braced(
            "switch (next)", [f"case {number}: goto block{number};" for number in numbers]
        )

    def _heads(self, block: Block) -> bool:
        """Whether it is written under a label, and not where its one predecessor ends."""
        if block is self._procedure.entry or block in self._entered:
            return True
        return self._ways_in[block] > 1 or block in self._too_deep

    def _code(self, block: Block, depth: int) -> list[str]:
        lines: list[str] = []
        while True:
            for instruction in block.instructions:
                lines += self._instructions.statements(instruction)
            if block.end and not block.successors:
                lines += self._instructions.statements(block.end)
                return [*lines, "return;" if len(self._parts) == 1 else "return DONE;"]
            source, following = block, block.successors[-1]
            if block.end:
                # The arm that ends the procedure goes inside the braces, if just one does.
                then, otherwise = block.successors
                truth = not then.successors or bool(otherwise.successors)
                inner, following = (then, otherwise) if truth else (otherwise, then)
                before, condition = self._instructions.condition(block.end, truth)
                lines += before + self._branch(condition, source, inner, depth)
            if self._heads(following):
                return [*lines, self._jump(source, following)]
            block = following

    def _branch(self, condition: str, source: Block, target: Block, depth: int) -> list[str]:
        if depth >= MAX_NESTING:
            self._too_deep.add(target)
        if self._heads(target):
            return [f"if ({condition}) {self._jump(source, target)}"]
        return [f"if ({condition}) {{", *indented(self._code(target, depth + 1)), "}"]

    def _jump(self, source: Block, target: Block) -> str:
        if self._part_of[target] != self._part_of[source]:
            return f"return {self._numbers[target]};"
        self._jumped_to.add(target)
        return f"goto block{self._numbers[target]};"


def _cut_into_parts(procedure: Procedure) -> list[list[Block]]:
    order = components(procedure.entry)
    sizes = [sum(map(_size, component.blocks)) for component in order]
    if sum(sizes) <= MAX_WHOLE_SIZE:
        return [[block for component in order for block in component.blocks]]
    parts: list[list[Block]] = [[]]
    filled = 0
    for component, size in zip(order, sizes, strict=True):
        if filled >= MAX_PART_SIZE:
            parts.append([])
            filled = 0
        parts[-1] += component.blocks
        filled += size
    return parts


def _often_updated(procedure: Procedure) -> set[Var]:
    updates = Counter(
        target
        for operation, targets, operands, _ in procedure.instructions()
        if isinstance(operation, nodes.Move)
        and (target := targets[0])
        and target.width
        and target in nodes.reads(operands)
    )
    return {variable for variable, count in updates.items() if count > MAX_FOLLOWED_UPDATES}


def _size(block: Block) -> int:
    return sum(len(each.operands) or 1 for each in block.all_instructions())


def _variables_of(blocks: list[Block]) -> dict[Var, None]:
    """In the order in which they come up, so that the source is the same each time."""
    found: dict[Var, None] = {}
    for block in blocks:
        for instruction in block.all_instructions():
            found.update(dict.fromkeys(nodes.reads(instruction.operands)))
            found.update(dict.fromkeys(filter(None, instruction.targets)))
    return found
