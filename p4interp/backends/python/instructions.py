"""The instructions of a block as Python statements."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import PurePath
from typing import assert_never

from p4interp import ir
from p4interp.backends.python.inputs import Inputs
from p4interp.backends.python.names import Names, comment
from p4interp.backends.python.strings import Strings
from p4interp.backends.python.text import Choice, Code, Suite
from p4interp.ir import intrinsics
from p4interp.ir.target_nodes import BYTES
from p4interp.midend.cfg import nodes
from p4interp.midend.cfg.graph import Block, Program
from p4interp.midend.cfg.nodes import DATA, OUTPUT, Instruction
from p4interp.midend.flat import build
from p4interp.midend.flat.expressions import Const, Expr, Static, Var
from p4interp.midend.flat.leaves import from_leaves, is_own_leaf, to_leaves
from p4interp.semantics.architecture.pipeline import Pipeline
from p4interp.semantics.runtime.table import HITS, LAST_ENTRY, MISSES, Table
from p4interp.support.diagnostics import Span

_Targets = Sequence[Var | None]


class Instructions:
    """Writes those of one function."""

    def __init__(self, pipeline: Pipeline, program: Program, names: Names) -> None:
        self.names = names
        self._pipeline = pipeline
        self._runtime, self._lines = pipeline.runtime, program.blamed_lines
        self._inputs = Inputs(names)
        self._strings = Strings(names, self._inputs, program.is_aligned, pipeline.havoc.random)
        self._numbers = self._strings.numbers
        self._last_remark = ""

    def initialise(self, initial: Mapping[Var, Expr]) -> list[Code]:
        by_value: dict[str, list[str]] = {}
        for variable, value in initial.items():
            by_value.setdefault(self._text(value), []).append(self.names.variable(variable))
        return [
            " = ".join([*targets[first : first + 4], value])
            for value, targets in by_value.items()
            for first in range(0, len(targets), 4)
        ]

    def of(self, block: Block) -> list[Code]:
        """All but a `Branch`."""
        code: list[Code] = []
        for instruction in block.instructions + (
            [block.end] if block.end and not block.successors else []
        ):
            lines = self._instruction(instruction)
            if isinstance(lines[0], str):
                lines[0] += self._remark(instruction.span)
            code += self._spilled() + lines
        return code

    def choice(self, block: Block, is_reversed: bool, before: list[Code]) -> Choice:
        """A `Branch`, with empty arms. What its condition needs is added to `before`."""
        assert block.end
        (condition,) = block.end.operands
        holds, fails = (self._numbers.condition(condition, each).text for each in (True, False))
        before += self._spilled()
        texts = (fails, holds) if is_reversed else (holds, fails)
        return Choice(*texts, [], [], self._remark(block.end.span))

    def _spilled(self) -> list[Code]:
        lines: list[Code] = list(self._numbers.spilled)
        self._numbers.spilled.clear()
        return lines

    def _remark(self, span: Span) -> str:
        """Names each line of the program where its code begins."""
        if span.source.is_library:
            return ""
        remark = "  " + comment(f"{PurePath(span.file).name}:{span.line}")
        is_new, self._last_remark = remark != self._last_remark, remark
        return remark if is_new else ""

    def _instruction(self, instruction: Instruction) -> list[Code]:
        operation, targets, operands, _ = instruction
        names = self.names
        match operation:
            case nodes.Move():
                return [f"{self._assigned(targets)} = {self._text(operands[0])}"]
            case nodes.Load():
                assert isinstance(targets[0], nodes.Window)
                return [partial(self._inputs.load, targets[0], operands[1])]
            case nodes.Perform() | nodes.ListCopies():
                return [self._call(operation, targets, operands)]
            case nodes.TableLookup(table):
                return self._find(self._runtime.tables[table], targets, operands)
            case nodes.ReadActionData(_, action):
                type_ = ir.TupleType(tuple(parameter.type for parameter in action.data))
                return [self._receive(targets, type_, f"{self._text(operands[0])}.data")]
            case nodes.Contains(declaration):
                value_set = names.bind(self._runtime.value_sets[declaration], declaration.name)
                test = f"{value_set}.contains({self._tuple(operands)})"
                return [f"{self._assigned(targets)} = 1 if {test} else 0"]
            case nodes.Enqueue(stage):
                return [f"queue.append(({names.stage(stage)}, {self._list(operands)}))"]
            case nodes.EnqueueCopies(stage):
                copies = self._text(operands[0])
                append = f"queue.append(({names.stage(stage)}, {self._list(operands[1:])}))"
                loop = Suite(f"for copy in {copies}", [append])
                note = f"{self._assigned(targets)} = 1 if {copies} else 0"
                return [loop, note] if any(targets) else [loop]
            case nodes.Send():
                port, data, *limit = map(self._text, operands)
                return [f"return [({port}, {f'({data})[:{limit[0]}]' if limit else data})]"]
            case nodes.Drop(reason):
                drops = names.bind(self._runtime.drops, "drops")
                lines = names.made("lines", "blamed_lines", lambda: list(self._lines))
                return [f"{drops}[{reason!a}, {lines}[{self._list(operands)}]] += 1", "return []"]
            case nodes.Fail(explain):
                return [f"raise P4Error({names.bind(explain, 'explain')}({self._list(operands)}))"]
            case nodes.Finish():
                return ["return []"]
            case nodes.Branch():
                raise AssertionError("a branch is written with its successors")
            case _:
                assert_never(operation)

    def _text(self, expression: Expr) -> str:
        if expression is DATA or isinstance(expression, nodes.Padded | nodes.Truncated):
            return self._strings.bytes(expression)
        if expression is OUTPUT or isinstance(expression, nodes.BitString):
            return self._strings.bits(expression)
        if isinstance(expression, Static):
            return self.names.bind(expression.value, "constant")
        return self._numbers.exact(expression).text

    def _list(self, expressions: Sequence[Expr]) -> str:
        return ", ".join(map(self._text, expressions))

    def _tuple(self, expressions: Sequence[Expr]) -> str:
        return f"({self._list(expressions)}{',' if len(expressions) == 1 else ''})"

    def _assigned(self, targets: _Targets) -> str:
        return ", ".join(self.names.variable(target) if target else "_" for target in targets)

    def _find(self, table: Table, targets: _Targets, keys: Sequence[Expr]) -> list[Code]:
        outcome, hit, action = (target and self.names.variable(target) for target in targets)
        name = self.names.bind(table, table.name)
        entry = outcome or self.names.of("entry", "entry")
        chosen: list[Code] = [f"{action} = {entry}.action"] if action else []
        if not table.is_plain:
            chosen += [f"{hit} = 1 if {entry}.hit else 0"] if hit else []
            return [f"{entry} = {name}.apply({self._tuple(keys)})", *chosen]
        key = self._text(build.concat(keys[at] for at in table.key_layout().order))
        statistics = self.names.bind(table.statistics, f"{table.name} statistics")
        on_hit: list[Code] = [f"{statistics}[{HITS}] += 1", "break"]
        on_miss: list[Code] = [f"{statistics}[{MISSES}] += 1"]
        if hit:
            on_hit.insert(0, f"{hit} = 1")
            on_miss.insert(0, f"{hit} = 0")
        probes = self.names.bind(table.lookup().probes, f"{table.name} probes")
        probe = Suite(f"if {entry} := get(key >> shift)", on_hit)
        return [
            f"key = {key}",
            Suite(f"for shift, get in {probes}", [probe]),
            Suite("else", [*on_miss, f"{entry} = {name}.default"]),
            *chosen,
        ]

    def _call(
        self, call: nodes.Perform | nodes.ListCopies, targets: _Targets, leaves: Sequence[Expr]
    ) -> str:
        operation, bind = call.operation, self.names.bind

        def arguments() -> list[str]:
            return [self._argument(*value) for value in nodes.values_of(call, leaves)]

        # The frequent intrinsics are written out. Any other calls the function that defines it.
        match operation:
            case intrinsics.WriteRegister(name) if self._runtime.registers[name].capacity is None:
                index, value = arguments()
                return f"{bind(self._runtime.registers[name].cells, name)}[{index}] = {value}"
            case intrinsics.ReadRegister(name):
                register = self._runtime.registers[name]
                read = self.names.made((name, "read"), f"{name} read", lambda: register.cells.get)
                initial = bind(register.initial, f"{name} initial")
                text = f"{read}({arguments()[0]}, {initial})"
            case intrinsics.LastEntry(table):
                statistics = self._runtime.tables[table].statistics
                text = f"{bind(statistics, f'{table.name} statistics')}[{LAST_ENTRY}]"
            case intrinsics.Hash(algorithm) if (data := _fixed_input(call, leaves)) is not None:
                function = partial(self._runtime.hash_function, algorithm)
                text = (
                    f"{self.names.made(algorithm, 'hash', function)}({self._strings.bytes(data)})"
                )
            case _:
                callee = bind(self._pipeline.meaning(operation), operation.name)
                text = f"{callee}({', '.join(arguments())})"
        if not any(targets):
            return text
        if isinstance(call, nodes.ListCopies) or call.result is None:
            return f"{self._assigned(targets)} = {text}"
        return self._receive(targets, call.result, text)

    def _argument(self, type_: ir.Type, leaves: Sequence[Expr]) -> str:
        is_static = isinstance(leaves[0], Static) if len(leaves) == 1 else False
        if type_ is BYTES or is_own_leaf(type_) or (is_static and not ir.component_types(type_)):
            return self._text(leaves[0])
        return f"{self._converter(from_leaves, type_)}({self._tuple(leaves)})"

    def _receive(self, targets: _Targets, type_: ir.Type, value: str) -> str:
        """Assigns a value's leaves."""
        if is_own_leaf(type_) and len(targets) == 1:
            return f"{self._assigned(targets)} = {value}"
        parts = type_.elements if isinstance(type_, ir.TupleType) else ()
        if len(parts) != len(targets) or not all(map(is_own_leaf, parts)):
            value = f"{self._converter(to_leaves, type_)}({value})"
        return f"{self._assigned(targets)}{',' if len(targets) == 1 else ''} = {value}"

    def _converter(self, convert: Callable[..., object], type_: ir.Type) -> str:
        hint = f"{convert.__name__} {type_}"
        return self.names.made((convert, type_), hint, lambda: partial(convert, type_=type_))


def _fixed_input(call: nodes.Perform | nodes.ListCopies, leaves: Sequence[Expr]) -> Expr | None:
    """A hash's input in whole bytes, if its length is known. Those are cut from the packet."""
    if not all(isinstance(type_, ir.ScalarType) for type_, _ in call.arguments):
        return None
    if not all(isinstance(is_present, Const) for is_present in leaves[::2]):
        return None
    pairs = zip(leaves[::2], leaves[1::2], strict=True)
    pieces = [piece for is_present, piece in pairs if is_present != build.FALSE]
    return build.concat([*pieces, Const(0, -sum(piece.width for piece in pieces) % 8)])
