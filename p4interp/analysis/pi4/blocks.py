"""The goals of a P4 program: its contracts, its compositions, or else its whole pipeline."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property, partial
from itertools import pairwise, product
from math import prod
from typing import NamedTuple

from p4interp import ir
from p4interp.analysis.ignoring import Ignoring
from p4interp.analysis.pi4.annotated import Annotations, Block, RoundTrip
from p4interp.analysis.pi4.goals import Goal, PipelineGoal, TypeGoal, validate
from p4interp.analysis.pi4.language import ast
from p4interp.analysis.pi4.logic.heaps import Shape, customary_name
from p4interp.analysis.pi4.statements import Ascribed, Contract, Reset, View
from p4interp.ir import target_nodes
from p4interp.ir import walk as ir_walk
from p4interp.ir.intrinsics import Violate
from p4interp.midend.flat import statements as flat
from p4interp.midend.flat import walk
from p4interp.midend.flat.build import FALSE
from p4interp.midend.flat.expressions import Const, Expr, Value, Var
from p4interp.midend.flat.flatten import flatten, flatten_blocks
from p4interp.semantics.architecture.no_target import NoTarget
from p4interp.semantics.architecture.pipeline import Pipeline
from p4interp.semantics.architecture.steps import is_packet
from p4interp.support.diagnostics import P4Error, Span
from p4interp.support.diagnostics.suggest import suggest

MAX_READINGS = 64  # Of one composition, whose names may each fit several instances.


class _Run(NamedTuple):
    """One block within a composition."""

    block: Block
    body: flat.Body
    bindings: Mapping[str, Value]


class Subject:
    def __init__(self, pipeline: Pipeline, annotations: Annotations, ignoring: Ignoring) -> None:
        self.pipeline, self.annotations, self.ignoring = pipeline, annotations, ignoring
        self.has_target = not isinstance(pipeline.target, NoTarget)
        self.outermost = list(_outermost(pipeline.program.main))
        declared = ir_walk.declarations(pipeline.program)
        inner = (each for each in declared if isinstance(each, Block))
        self.blocks = list(dict.fromkeys([*self.outermost, *inner]))
        self.metadata = [
            name
            for block in self.outermost
            for parameter in block.parameters
            if isinstance(parameter.type, ir.StructType)
            for name in (parameter.name, *customary_name(parameter.type))
            if not _has_headers(parameter.type)
        ]

    @cached_property
    def whole(self) -> flat.Program:
        return flatten(self.pipeline, for_checking=True)

    def goals(self) -> list[Goal]:
        found: list[TypeGoal] = []
        for block, types in self.annotations.contracts.items():
            assert isinstance(block, Block)
            for type_ in types:
                whole = ast.Ascription(type_.span, ast.Block(block.span, block.type_name), type_)
                found += _Composition(self, [block], checks=block).goals(whole)
        for whole in self.annotations.compositions:
            for blocks in self._readings(whole):
                found += _Composition(self, blocks).goals(whole)
        for round_trip in self.annotations.round_trips:
            for whole, blocks in self._round_trips(round_trip):
                found += _Composition(self, blocks).goals(whole)
        if not self.has_target:
            return list(found)
        checks_validity = not found or self._has_unchecked_use(found)
        if not (checks_validity or self._has_unchecked_assertion(found)):
            return list(found)
        ignored = self.ignoring.statements(self.whole.stages.values())
        span = self.pipeline.span
        whole_goal = PipelineGoal(
            "the pipeline", span, self.whole, self._inner, ignored, checks_validity
        )
        return [*found, whole_goal]

    def unchecked_blocks(self, goals: Sequence[Goal]) -> list[str]:
        """The names of the pipeline's blocks whose accesses no goal looks at."""
        covered: set[ir.Routine] = set()
        for goal in goals:
            if isinstance(goal, TypeGoal):
                covered.update(block for block, _ in goal.blocks)
            elif goal.checks_validity:
                return []
        return list(dict.fromkeys(b.type_name for b in self.outermost if b not in covered))

    def _has_unchecked_assertion(self, goals: list[TypeGoal]) -> bool:
        def assertions(body: flat.Body) -> set[Span]:
            return {
                each.operation.span
                for each in walk.statements(body)
                if isinstance(each, flat.Perform) and isinstance(each.operation, Violate)
                if each.operation.kind == "assertion"
            }

        checked = set().union(*(assertions(goal.body) for goal in goals))
        return any(assertions(body) - checked for body in self.whole.stages.values())

    def _has_unchecked_use(self, goals: list[TypeGoal]) -> bool:
        """Whether a block that no goal runs calls one that has a contract."""
        covered = {block for goal in goals for block, _ in goal.blocks}
        pending: list[ir.Routine] = [block for block in self.outermost if block not in covered]
        for caller in pending:
            for node in ir_walk.nodes(caller):
                if isinstance(node, ir.Call) and node.callee in self.annotations.contracts:
                    return True
                if isinstance(node, ir.Call) and node.callee not in pending:
                    pending.append(node.callee)
        return False

    def _inner(self, scope: flat.Scope) -> Contract | None:
        return None if scope.routine in self.outermost else self.contract_of(scope)

    def contract_of(self, scope: flat.Scope, but: Block | None = None) -> Contract | None:
        block = scope.routine
        if not isinstance(block, Block) or block is but or block not in self.annotations.contracts:
            return None
        runs = [_Run(block, (), scope.bindings)]
        return _contract(_name(runs), self.annotations.contracts[block], runs, self.view(runs), 0)

    def view(self, runs: Sequence[_Run]) -> View:
        trees: dict[object, tuple[str, Value]] = {}
        for run in runs:
            for position, (name, tree) in enumerate(run.bindings.items()):
                if isinstance(tree.type, ir.ExternType | ir.OpaqueType):
                    continue
                # Blocks share variables. Two parameters of one block stay two.
                key = (tree.type, tree.leaves) if runs[1:] else position
                trees.setdefault(key, (name, tree))
        shape = Shape([(name, tree.type) for name, tree in trees.values()], self.metadata)
        return View(shape, tuple(leaf for _, tree in trees.values() for leaf in tree.leaves))

    def _readings(self, whole: ast.Ascription) -> list[list[Block]]:
        """A name that fits several instances stands for each of them."""
        choices = [self._blocks_called(each) for each in _mentioned(whole)]
        if prod(map(len, choices)) > MAX_READINGS:
            message = f"these names fit more than {MAX_READINGS} combinations of instances"
            raise P4Error.of("pi4-annotation", message, whole.span, "name the instances instead")
        return [list(blocks) for blocks in product(*choices)]

    def _blocks_called(self, name: ast.Block) -> list[Block]:
        found = [b for b in self.blocks if name.name in (b.type_name, b.name.rpartition(".")[2])]
        if not found:
            hint = suggest(name.name, (block.type_name for block in self.blocks), "blocks")
            message = f"no parser or control is called `{name.name}`"
            raise P4Error.of("pi4-unknown-name", message, name.span, hint)
        return found

    def _round_trips(self, annotation: RoundTrip) -> Iterator[tuple[ast.Ascription, list[Block]]]:
        """The annotated block, with each partner that takes the same headers.

        If the target runs such a partner, the blocks that are only parts of others do not count.
        """
        span, owner = annotation.type.span, annotation.owner
        pairs = [
            [deparser, parser]
            for deparser in self.blocks
            if _takes(deparser, "packet_out")
            for parser in self.blocks
            if _takes(parser, "packet_in") and _header_types(deparser) & _header_types(parser)
        ]
        if not pairs:
            message = "a round trip needs a deparser and a parser for the same headers"
            raise P4Error.of("pi4-annotation", message, span)
        pairs = [pair for pair in pairs if owner in pair] or pairs
        whole = [pair for pair in pairs if all(b is owner or b in self.outermost for b in pair)]
        for blocks in whole or pairs:
            first, last = (ast.Block(span, block.type_name) for block in blocks)
            body = ast.Sequence(span, (first, ast.Reset(span), last))
            yield ast.Ascription(span, body, annotation.type), blocks

    @cached_property
    def drops_rejected(self) -> bool:
        """Whether the target ends a packet as soon as its parser rejects it."""
        body = self.pipeline.entry.body
        steps = body.statements if isinstance(body, ir.Block) else ()
        for step, after in pairwise(steps):
            match step, after:
                case (
                    target_nodes.RunBlock(rejected=ir.Read(rejected)),
                    ir.If(ir.Read(tested), ir.Block([target_nodes.Drop()])),
                ) if rejected is tested:
                    return True
        return False


class _Composition:
    """Blocks in a row, on shared variables, as flat statements."""

    def __init__(self, subject: Subject, blocks: list[Block], checks: Block | None = None) -> None:
        self._subject, self._checks = subject, checks
        self._program = flatten_blocks(subject.pipeline, blocks)
        self._runs = list(self._split(blocks))
        self._view = subject.view(self._runs)
        self._position = 0
        self._goals: list[TypeGoal] = []

    def _split(self, blocks: list[Block]) -> Iterator[_Run]:
        statements = list(self._program.stages["blocks"])
        outcome = [*self._program.variables["$error"].leaves, rejected := self._rejected()]
        for block in blocks:
            body = [statements.pop(0)] if statements else []
            while statements and (
                not any(isinstance(each, flat.Scope) for each in body)
                or any(written in outcome for written in walk.writes(statements[0]))
            ):
                body.append(statements.pop(0))
            if isinstance(block, ir.Parser) and self._subject.drops_rejected:
                body.append(flat.If(rejected, (flat.Finish(span=block.span),), span=block.span))
            scopes = (each for each in walk.statements(tuple(body)) if isinstance(each, flat.Scope))
            bindings = next((scope.bindings for scope in scopes if scope.routine is block), {})
            yield _Run(block, tuple(body), bindings)

    def _rejected(self) -> Expr:
        return self._program.variables["$rejected"].leaves[0]

    def goals(self, whole: ast.Ascription) -> list[TypeGoal]:
        """One for each ascription in it, the whole last."""
        self._body(whole)
        return self._goals

    def _body(self, command: ast.Command) -> flat.Body:
        match command:
            case ast.Sequence(_, commands):
                return tuple([each for inner in commands for each in self._body(inner)])
            case ast.Reset(span):
                return Reset(span=span), *self._invalidate(span)
            case ast.Ascription():
                return (self._ascription(command),)
        self._position += 1
        return self._runs[self._position - 1].body

    def _invalidate(self, span: Span) -> Iterator[flat.Statement]:
        slots = self._view.shape.layout.slots(self._view.shape.type)
        for leaf, slot in zip(self._view.leaves, slots, strict=True):
            if slot.holds in ("validity", "next") and isinstance(leaf, Var):
                yield flat.Assign(
                    leaf, Const(0, leaf.width) if slot.width > 1 else FALSE, span=span
                )

    def _ascription(self, command: ast.Ascription) -> Ascribed:
        validate([command.type], self._view)
        first = self._position
        body = self._body(command.command)
        runs, resets = self._runs[first : self._position], _count_resets(command)
        subject = _name(runs) if runs else "`reset`"
        self._goals.append(
            TypeGoal(
                subject,
                command.type.span,
                command.type,
                body,
                self._view,
                partial(self._subject.contract_of, but=self._checks),
                self._subject.ignoring.statements([self._program.stages["blocks"]]),
                hidden=self._program.carried,
                blocks=tuple((run.block, run.bindings) for run in runs),
                has_reset=resets > 0,
                drops_rejected=self._subject.drops_rejected,
                has_whole_bytes=self._subject.pipeline.target.parses_whole_bytes,
            )
        )
        contract = _contract(subject, (command.type,), runs, self._view, resets)
        return Ascribed(body, contract, span=command.command.span)


def _contract(
    subject: str, types: tuple[ast.FunctionType, ...], runs: list[_Run], view: View, resets: int
) -> Contract:
    """A block changes only what P4 lets it: its writable parameters, and a packet that it takes."""
    changes = frozenset(
        leaf
        for block, _, bindings in runs
        for parameter in block.parameters
        if parameter.direction in ("out", "inout") and parameter.name in bindings
        for leaf in bindings[parameter.name].leaves
        if isinstance(leaf, Var)
    )
    reads = any(_takes(run.block, "packet_in") for run in runs)
    writes = any(_takes(run.block, "packet_out") for run in runs)
    return Contract(subject, types, view, changes, reads, writes, resets)


def _name(runs: Sequence[_Run]) -> str:
    return f"`{'; '.join(run.block.type_name for run in runs)}`"


def _outermost(argument: ir.Argument | None) -> Iterator[Block]:
    if isinstance(argument, ir.Package):
        for inner in argument.arguments.values():
            yield from _outermost(inner)
    elif isinstance(argument, Block):
        yield argument


def _parts(command: ast.Command) -> list[ast.Command]:
    match command:
        case ast.Sequence(_, commands):
            return [part for inner in commands for part in _parts(inner)]
        case ast.Ascription(_, inner):
            return _parts(inner)
    return [command]


def _mentioned(command: ast.Command) -> list[ast.Block]:
    return [part for part in _parts(command) if isinstance(part, ast.Block)]


def _count_resets(command: ast.Command) -> int:
    return sum(isinstance(part, ast.Reset) for part in _parts(command))


def _takes(block: Block, packet: str) -> bool:
    return any(is_packet(each.type) and str(each.type) == packet for each in block.parameters)


def _header_types(block: Block) -> set[ir.Type]:
    return {parameter.type for parameter in block.parameters if _has_headers(parameter.type)}


def _has_headers(type_: ir.Type) -> bool:
    parts = dict.fromkeys(ir.component_types(type_))
    return isinstance(type_, ir.HeaderType) or any(map(_has_headers, parts))
