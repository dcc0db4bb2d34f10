"""From structured flat statements to control-flow graphs."""

from collections.abc import Sequence
from typing import assert_never

from p4interp import ir
from p4interp.ir.target_nodes import BYTES
from p4interp.midend.cfg import nodes
from p4interp.midend.cfg.graph import Block, Procedure
from p4interp.midend.cfg.nodes import DATA, OUTPUT, Instruction, Position
from p4interp.midend.cfg.packet import Packet, move
from p4interp.midend.cfg.usage import Usage
from p4interp.midend.flat import build
from p4interp.midend.flat import statements as flat
from p4interp.midend.flat.expressions import Const, Expr, Value, Var
from p4interp.support.diagnostics import NOWHERE, Span

MAX_CHAIN = 6  # More actions than this are told apart by halving.


class Construction:
    """What the procedures of one program share."""

    def __init__(self, program: flat.Program, parses_whole_bytes: bool) -> None:
        self.program = program
        self._usage = Usage(program, parses_whole_bytes)
        self.is_aligned = self._usage.is_aligned
        self.packet = Packet(self.is_aligned)
        self.lines: dict[Span | None, int] = {None: 0}  # The values of `blame`.
        self.blame = Var("blame", 32)
        self.stages_run = Position("stages_run", Position.WIDTH)
        self.guards = _validity_bits(program)
        self._parameters: dict[str, tuple[Var, ...]] = {}

    def parameters(self, stage: str) -> tuple[Var, ...]:
        """What waits in the queue for this stage. The first is always `stages_run`."""
        if stage not in self._parameters:
            read = self._usage.read_from(stage)
            carried = [variable for variable in self.program.carried if variable in read]
            self._parameters[stage] = self.stages_run, self.blame, *self.packet.variables, *carried
        return self._parameters[stage]

    def arrival(self) -> Procedure:
        """It runs on into later stages for as long as no other packet is waiting."""
        builder = _Builder(self, inlines=True)
        entry = builder.stage(next(iter(self.program.stages)))
        given = Var("in_port", 64)
        wrap = move(self.program.port, build.resize(given, self.program.port.width), NOWHERE)
        entry.instructions[:0] = wrap, self.packet.measure(NOWHERE)
        cleared = (*self.program.carried, self.blame, self.packet.cursor, builder.has_queued)
        initial: dict[Var, Expr] = {variable: Const(0, variable.width) for variable in cleared}
        initial |= {OUTPUT: nodes.join(()), self.stages_run: Const(1, Position.WIDTH)}
        return Procedure(None, (DATA, given), initial, entry)

    def stage(self, name: str) -> Procedure:
        entry = _Builder(self, inlines=False).stage(name)
        return Procedure(name, self.parameters(name), {}, entry)


def _validity_bits(program: flat.Program) -> dict[Var, Var]:
    """For each of the target's variables, the last validity bit before it."""
    guards: dict[Var, Var] = {}
    for value in program.variables.values():
        guard = None
        for leaf in _variables(value):
            if leaf.role == "validity":
                guard = leaf
            elif guard:
                guards[leaf] = guard
    return guards


def _variables(*values: Value) -> tuple[Var, ...]:
    """A leaf that is no variable gets one that nothing reads."""
    leaves = [leaf for value in values for leaf in value.leaves]
    return tuple(leaf if isinstance(leaf, Var) else Var("unused", leaf.width) for leaf in leaves)


class _Builder:
    def __init__(self, construction: Construction, inlines: bool) -> None:
        self._construction, self._packet, self._inlines = construction, construction.packet, inlines
        self.has_queued = Var("has_queued", 1, "flag")
        self._block = Block()
        self._labels: dict[flat.Label, Block] = {}
        self._stages: dict[str, Block] = {}
        self._later_stages: list[str] = []

    def stage(self, name: str) -> Block:
        stages = self._construction.program.stages
        self._stages[name] = Block()
        self._later_stages = list(stages)
        for stage, body in stages.items():
            self._later_stages.remove(stage)
            if stage in self._stages:
                self._block = self._stages[stage]
                self._body(body)
                self._end(nodes.Finish(), (), NOWHERE)
        return self._stages[name]

    def _body(self, body: flat.Body) -> None:
        for statement in body:
            self._statement(statement)

    def _statement(self, statement: flat.Statement) -> None:
        packet, instructions, span = self._packet, self._block.instructions, statement.span
        match statement:
            case flat.Assign(target, value):
                instructions.append(move(target, packet.resolve(value), span))
            case flat.If(condition, then, otherwise):
                self._either(packet.resolve(condition), then, otherwise, span)
            case flat.Scope(label, body):
                after = self._labels[label] = Block()
                self._body(body)
                self._jump(after, then=after)
            case flat.Leave(label) | flat.Jump(label):
                self._jump(self._labels[label])
            case flat.StateMachine(states):
                self._machine(states)
            case flat.Fail(explain, arguments):
                self._end(nodes.Fail(explain), arguments, span)
            case flat.Apply():
                self._apply(statement)
            case flat.InValueSet(target, value_set, keys):
                self._instruction(nodes.Contains(value_set), (target,), keys, span)
            case flat.Perform():
                self._perform(statement)
            case flat.Extract():
                instructions += packet.extract(statement)
            case flat.ExtractVarbit():
                instructions += packet.extract_varbit(statement)
            case flat.Emit(values):
                instructions.append(packet.emit([value for value in values if value.width], span))
            case flat.EmitVarbit(value, bits):
                instructions.append(packet.emit([nodes.LowBits((value, bits))], span))
            case flat.Rewind():
                instructions += packet.rewind(span)
            case flat.Reload(max_bytes):
                data = packet.bytes_of("output")
                if max_bytes:
                    data = nodes.Truncated((data, packet.resolve(max_bytes)))
                instructions += move(DATA, data, span), packet.measure(span), *packet.rewind(span)
            case flat.Blame(line):
                lines = self._construction.lines
                number = Const(lines.setdefault(line, len(lines)), 32)
                instructions.append(move(self._construction.blame, number, span))
            case flat.Replicate():
                self._replicate(statement)
            case flat.Goto(stage):
                self._goto(stage, span)
            case flat.Send(port, max_bytes):
                limit = () if max_bytes is None else (max_bytes,)
                self._end(nodes.Send(), (port, packet.bytes_of("output"), *limit), span)
            case flat.Drop(reason):
                self._end(nodes.Drop(reason), (self._construction.blame,), span)
            case flat.Finish():
                self._end(nodes.Finish(), (), span)
            case flat.Access() | flat.Bounds() | flat.Reach() | flat.ForeignStatement():
                raise AssertionError(f"only a checker can take {statement}")
            case _:
                assert_never(statement)

    def _either(self, condition: Expr, then: flat.Body, otherwise: flat.Body, span: Span) -> None:
        after, second = Block(), self._branch(condition, span)
        self._body(then)
        self._jump(after, then=second)
        self._body(otherwise)
        self._jump(after, then=after)

    def _machine(self, states: Sequence[flat.State]) -> None:
        after = Block()
        blocks = [Block() for _ in states]
        self._labels.update(zip([state.label for state in states], blocks, strict=True))
        self._jump(blocks[0])
        for state, block in zip(states, blocks, strict=True):
            self._block = block
            self._body(state.body)
            self._jump(after, then=after)

    def _apply(self, apply: flat.Apply) -> None:
        outcome, after, span = Var("entry", nodes.HANDLE_WIDTH), Block(), apply.span
        self._instruction(
            nodes.TableLookup(apply.table), (outcome, apply.hit, apply.action), apply.keys, span
        )
        if apply.on_hit:
            self._either(apply.hit, apply.on_hit, (), span)

        def choose(first: int, count: int) -> None:
            if count == 1:
                arm, action = apply.arms[first], apply.table.actions[first].action
                self._instruction(
                    nodes.ReadActionData(apply.table, action),
                    _variables(*arm.data),
                    (outcome,),
                    action.span,
                )
                self._body(arm.body)
                self._jump(after, then=after)
                return
            if count > MAX_CHAIN:
                some = count // 2
                test = build.binary("ult", apply.action, Const(first + some, apply.action.width))
            else:
                some, test = 1, build.equals(apply.action, first)
            others = self._branch(test, span)
            choose(first, some)
            self._block = others
            choose(first + some, count - some)

        choose(0, len(apply.arms))

    def _arguments(self, call: flat.Perform) -> tuple[tuple[tuple[ir.Type, int], ...], list[Expr]]:
        """Each one's type and number of leaves, and all the leaves."""
        values = [
            each if isinstance(each, Value) else Value(BYTES, (self._packet.bytes_of(each.part),))
            for each in call.arguments
        ]
        shapes = tuple((value.type, len(value.leaves)) for value in values)
        return shapes, [leaf for value in values for leaf in value.leaves]

    def _perform(self, call: flat.Perform) -> None:
        (shapes, leaves), result = self._arguments(call), call.result
        operation = nodes.Perform(call.operation, shapes, result.type if result else None)
        self._instruction(operation, _variables(result) if result else (), leaves, call.span)

    def _replicate(self, replicate: flat.Replicate) -> None:
        copies, made_any = Var("copies", nodes.HANDLE_WIDTH), Var("made_any", 1, "flag")
        stage, span = replicate.stage, replicate.span
        widths = tuple(target.leaves[0].width for target in replicate.targets)
        shapes, leaves = self._arguments(replicate.copies)
        listing = nodes.ListCopies(replicate.copies.operation, shapes, widths)
        self._instruction(listing, (copies,), leaves, span)
        differing: dict[Expr, Expr] = {}
        for position, (_, (value, *shadows)) in enumerate(replicate.targets):
            differing[value] = nodes.Copied(position, value.width)
            differing |= {shadow: Const(0, shadow.width) for shadow in shadows}
        carried = [differing.get(each, each) for each in self._construction.parameters(stage)]
        self._instruction(nodes.EnqueueCopies(stage, widths), (made_any,), (copies, *carried), span)
        note = flat.Assign(self.has_queued, build.TRUE, span=span)
        self._either(made_any, (note,), replicate.if_none, span)

    def _goto(self, stage: str, span: Span) -> None:
        if self._inlines and stage in self._later_stages:
            waiting = self._branch(build.not_(self.has_queued), span)
            count = self._construction.stages_run
            one_more = build.binary("add", count, Const(1, count.width))
            self._block.instructions.append(move(count, one_more, span))
            self._jump(self._stages.setdefault(stage, Block()), then=waiting)
        self._instruction(nodes.Enqueue(stage), (), self._construction.parameters(stage), span)
        self._end(nodes.Finish(), (), span)

    def _instruction(
        self,
        operation: nodes.Operation,
        targets: tuple[Var, ...],
        operands: Sequence[Expr],
        span: Span,
    ) -> None:
        resolved = tuple(map(self._packet.resolve, operands))
        self._block.instructions.append(Instruction(operation, targets, resolved, span))

    def _end(self, operation: nodes.Operation, operands: Sequence[Expr], span: Span) -> None:
        self._block.end = Instruction(
            operation, (), tuple(map(self._packet.resolve, operands)), span
        )
        self._block = Block()

    def _branch(self, condition: Expr, span: Span) -> Block:
        """Goes on where the condition holds, and returns the block for when it does not."""
        block, otherwise = self._block, Block()
        block.end = Instruction(nodes.Branch(), (), (condition,), span)
        self._block = Block()
        block.successors = [self._block, otherwise]
        return otherwise

    def _jump(self, target: Block, then: Block | None = None) -> None:
        self._block.successors = [target]
        self._block = then or Block()
