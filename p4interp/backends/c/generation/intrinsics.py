"""The intrinsics in C. `semantics.runtime.intrinsics` is their definition."""

from collections.abc import Sequence
from typing import assert_never

from p4interp.backends.c.generation.hashes import Hashes, pieces_of
from p4interp.backends.c.generation.host import Host
from p4interp.backends.c.generation.numbers import Numbers
from p4interp.backends.c.generation.text import braced
from p4interp.backends.c.resources import CellOwner, Resources, cell_shape
from p4interp.backends.c.words import WORD_BITS, Packing, ValuePacking
from p4interp.ir import intrinsics
from p4interp.midend.cfg import nodes
from p4interp.midend.flat import build
from p4interp.midend.flat.expressions import Const, Expr, Value, Var
from p4interp.semantics.architecture.pipeline import Pipeline
from p4interp.semantics.runtime.register import Register

Targets = Sequence[Var | None]


class Intrinsics:
    def __init__(
        self, pipeline: Pipeline, numbers: Numbers, hashes: Hashes, host: Host, resources: Resources
    ) -> None:
        self._pipeline, self._runtime = pipeline, pipeline.runtime
        self._numbers, self._hashes, self._host, self._resources = numbers, hashes, host, resources

    def perform(self, call: nodes.Perform, targets: Targets, arguments: Sequence[Value]) -> None:
        operation, runtime, numbers = call.operation, self._runtime, self._numbers
        scalars = [argument.leaves[0] for argument in arguments if argument.leaves]
        match operation:
            case intrinsics.ReadRegister(name):
                self._read_register(runtime.registers[name], scalars[0], targets)
            case intrinsics.WriteRegister(name):
                self._write_register(runtime.registers[name], scalars[0], arguments[1].leaves)
            case intrinsics.Count(name):
                amounts = ", ".join(numbers.narrow(each).text for each in scalars[1:])
                cell = self._cell_to_write(runtime.counters[name], scalars[0])
                numbers.lines.append(f"count_in({cell}, {amounts});")
            case intrinsics.ExecuteMeter():
                self._give(targets, self._execute_meter(operation, *scalars))
            case intrinsics.LastEntry(table):
                number = self._resources.tables[runtime.tables[table]]
                self._give(targets, f"engine->shared.tables[{number}].statistics[LAST_ENTRY]")
            case intrinsics.Hash(algorithm, widths):
                pieces = pieces_of(arguments[: 2 * len(widths)])
                payload = scalars[2 * len(widths) :]
                self._give(targets, self._hashes.of_pieces(algorithm, pieces, payload))
            case intrinsics.ClearBuffer(buffer):
                numbers.lines.append(f"engine->hash_buffers[{buffer}].bits = 0;")
            case intrinsics.AppendToBuffer(buffer):
                self._hashes.append(buffer, pieces_of(arguments))
            case intrinsics.HashBuffer(buffer, algorithm):
                held = f"engine->hash_buffers[{buffer}]"
                size = f"bytes_for({held}.bits)"
                self._give(targets, self._hashes.of_bytes(algorithm, f"{held}.bytes.bytes", size))
            case intrinsics.ReadClock():
                self._give(targets, "engine->shared.now")
            case intrinsics.ReadBacklog():
                self._ask_queues(call, targets, arguments, otherwise=0)
            case intrinsics.JoinQueue():
                self._ask_queues(call, targets, arguments, otherwise=intrinsics.JOINED)
            case intrinsics.DrawRandom():
                self._draw_random(scalars[0], targets)
            case intrinsics.SendDigest() | intrinsics.Log():
                self._host.report(self._pipeline.meaning(operation), arguments)
            case intrinsics.Violate():
                self._host.fail(self._pipeline.meaning(operation), arguments)
            case intrinsics.AddEntry() | intrinsics.RestartTimer() | intrinsics.DeleteExpired():
                self._in_python(call, targets, arguments)  # Only a table changes its own entries.
            case intrinsics.HostCall() | intrinsics.FillRegister():
                # What Python does, because it is rare or is a plug-in's.
                self._in_python(call, targets, arguments)
            case intrinsics.ListReplicas():
                raise AssertionError("only `ListCopies` takes replicas")
            case _:
                assert_never(operation)

    def list_copies(self, call: nodes.ListCopies, arguments: Sequence[Value]) -> str:
        """A pointer to a count, and then to the values of each copy."""
        if isinstance(call.operation, intrinsics.ListReplicas):
            number = self._resources.copy_lists[call.operation, call.widths]
            group = self._numbers.saturated(arguments[0].leaves[0]).text
            return f"p4i_copies(engine, {number}, {group})"
        function = self._pipeline.meaning(call.operation)
        return self._host.call(function, arguments, copies=Packing(call.widths))

    def receive(self, targets: Targets, pointer: str, packing: Packing, start: int = 0) -> None:
        for target, at in zip(targets, packing.offsets, strict=True):
            if target:
                self._numbers.assign(target, self._numbers.at(pointer, start + at, target.width))

    def _give(self, targets: Targets, word: str) -> None:
        """Assigns a result that is one word, or else evaluates it for its effect."""
        if target := targets[0]:
            value = self._numbers.variables.bind(word, min(target.width, WORD_BITS))
            self._numbers.assign(target, build.resize(value, target.width))
        else:
            self._numbers.lines.append(f"(void){word};")

    def _in_python(self, call: nodes.Perform, targets: Targets, arguments: Sequence[Value]) -> None:
        result = ValuePacking(call.result) if call.result else None
        results = self._host.call(self._pipeline.meaning(call.operation), arguments, result)
        if result:
            self.receive(targets, results, result)

    def _ask_queues(
        self, call: nodes.Perform, targets: Targets, arguments: Sequence[Value], otherwise: int
    ) -> None:
        numbers = self._numbers
        self._give(targets, str(otherwise))
        before, numbers.lines = numbers.lines, []
        self._in_python(call, targets, arguments)
        numbers.lines = before + braced("if (engine->shared.has_queues)", numbers.lines)

    def _draw_random(self, greatest: Expr, targets: Targets) -> None:
        numbers, width = self._numbers, greatest.width
        self._resources.draws_random = True
        drawn = numbers.variables.temporary_words(width + 1)
        operands = f"{drawn}, {numbers.words(greatest)}, {width}"
        numbers.lines.append(f"p4i_random_up_to(&engine->shared.twister, {operands});")
        numbers.assign(targets[0], numbers.at(drawn, 0, width))

    # Cells

    def _locate(self, owner: CellOwner, index: Expr) -> tuple[str, Expr, Expr]:
        """The `struct cells`, whether the index is in range, and the index as they take it."""
        shape, index = cell_shape(owner), self._numbers.hold(index)
        is_in_range: Expr = build.TRUE
        if not shape.size >> index.width:
            is_in_range = build.binary("ult", index, Const(shape.size, index.width))
        cells = f"engine->cells[{self._resources.cells[owner]}]"
        return cells, is_in_range, build.resize(index, shape.index_width)

    def _if(self, condition: Expr, then: str, otherwise: str) -> str:
        if condition == build.TRUE:
            return then
        return f"{self._numbers.narrow(condition)} ? {then} : {otherwise}"

    def _cell(self, owner: CellOwner, index: Expr, function: str, otherwise: str) -> str:
        cells, is_in_range, index = self._locate(owner, index)
        shape = cell_shape(owner)
        if shape.is_dense:
            cell = f"{cells}.dense + {shape.words} * {self._numbers.narrow(index)}"
        else:
            cell = f"{function}(&{cells}, {self._numbers.words(index)})"
        return self._if(is_in_range, cell, otherwise.format(cells=cells))

    def _cell_to_write(self, owner: CellOwner, index: Expr) -> str:
        return self._cell(owner, index, "p4i_cell", "NULL")

    def _read_register(self, register: Register, index: Expr, targets: Targets) -> None:
        numbers, packing = self._numbers, ValuePacking(register.element_type)
        found = self._cell(register, index, "cell_or_template", "{cells}.template")
        cell = numbers.declare("const u64 *", "cell", found)
        for target, at, initial in zip(targets, packing.offsets, _initial(register), strict=True):
            if target:
                stored = numbers.at(cell, at, target.width)
                numbers.assign(target, build.binary("xor", stored, initial))

    def _write_register(self, register: Register, index: Expr, leaves: Sequence[Expr]) -> None:
        numbers, packing = self._numbers, ValuePacking(register.element_type)
        cell = numbers.declare("u64 *", "cell", self._cell_to_write(register, index))
        before, numbers.lines = numbers.lines, []
        for leaf, at, initial in zip(leaves, packing.offsets, _initial(register), strict=True):
            numbers.store(cell, at, build.binary("xor", leaf, initial))
        numbers.lines = before + braced(f"if ({cell})", numbers.lines)

    def _execute_meter(
        self, operation: intrinsics.ExecuteMeter, index: Expr, length: Expr, colour: Expr
    ) -> str:
        numbers, meter = self._numbers, self._runtime.meters[operation.meter]
        cells, is_in_range, index = self._locate(meter, index)
        given = numbers.narrow(numbers.hold(colour)).text
        unconfigured = given if operation.unconfigured is None else str(operation.unconfigured)
        amount = numbers.narrow(length).text if meter.unit == "bytes" else "1"
        operands = f"{numbers.words(index)}, engine->shared.now, {amount}, {given}, {unconfigured}"
        return f"({self._if(is_in_range, f'p4i_meter(&{cells}, {operands})', unconfigured)})"


def _initial(register: Register) -> list[Const]:
    """A cell holds its value XOR these leaves, so that untouched memory is the initial value."""
    packing = ValuePacking(register.element_type)
    return list(map(Const, packing.split(packing.encode(register.initial)), packing.widths))
