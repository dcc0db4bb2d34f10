"""The instructions of a block as C statements."""

from collections.abc import Callable, Sequence
from pathlib import PurePath
from typing import NoReturn, assert_never

from p4interp import ir
from p4interp.backends.c.generation.hashes import Hashes
from p4interp.backends.c.generation.host import Host
from p4interp.backends.c.generation.intrinsics import Intrinsics
from p4interp.backends.c.generation.numbers import Numbers
from p4interp.backends.c.generation.strings import Strings
from p4interp.backends.c.generation.tables import Tables
from p4interp.backends.c.generation.text import braced, comment, offset
from p4interp.backends.c.generation.variables import Variables
from p4interp.backends.c.resources import Resources
from p4interp.backends.c.words import WORD_BITS, Packing, action_packing
from p4interp.midend.cfg import nodes
from p4interp.midend.cfg.graph import Program
from p4interp.midend.cfg.nodes import DATA, OUTPUT, Instruction
from p4interp.midend.flat import build
from p4interp.midend.flat.expressions import Expr, Value, Var
from p4interp.semantics.architecture.pipeline import Pipeline
from p4interp.support.diagnostics import Diagnostic, P4Error, Span

_RECORD_DATA = 3  # As in library/table.h.


class Instructions:
    def __init__(
        self, pipeline: Pipeline, program: Program, variables: Variables, resources: Resources
    ) -> None:
        self._runtime, self._program = pipeline.runtime, program
        self._variables, self._resources = variables, resources
        self._numbers = numbers = Numbers(variables, resources, program.is_aligned)
        self._strings = strings = Strings(numbers)
        hashes, self._host = Hashes(numbers, strings, resources), Host(numbers, strings, resources)
        self._intrinsics = Intrinsics(pipeline, numbers, hashes, self._host, resources)
        self._tables = Tables(numbers, hashes, resources)
        self._stages = {procedure.stage: procedure for procedure in program.procedures[1:]}
        self._last_remark = ""

    def statements(self, instruction: Instruction) -> list[str]:
        """Of any instruction but a `Branch`. One that ends a block leaves the `return` out."""
        self._numbers.start_instruction()
        self._write(instruction)
        return self._finished(instruction.span)

    def condition(self, branch: Instruction, truth: bool) -> tuple[list[str], str]:
        """What must come first, and a test of whether a `Branch`'s condition has this truth."""
        numbers, (condition,) = self._numbers, branch.operands
        numbers.start_instruction()
        text = numbers.narrow(condition if truth else build.not_(condition)).text
        if numbers.declares:  # What it names ends with their braces.
            numbers.lines.append(f"is_taken = {text};")
            text = "is_taken"
        return self._finished(branch.span), text

    def _finished(self, span: Span) -> list[str]:
        numbers = self._numbers
        return self._remark(span) + (
            braced("", numbers.lines) if numbers.declares else numbers.lines
        )

    def _remark(self, span: Span) -> list[str]:
        """Names each line of the program where its code begins."""
        if span.source.is_library:
            return []
        remark = comment(f"{PurePath(span.file).name}:{span.line}")
        is_new, self._last_remark = remark != self._last_remark, remark
        return [remark] if is_new else []

    def _write(self, instruction: Instruction) -> None:
        operation, targets, operands, _ = instruction
        numbers, runtime = self._numbers, self._runtime
        match operation:
            case nodes.Move():
                self._move(targets[0], operands[0])
            case nodes.Load() | nodes.Finish():
                pass  # C reads each field where it is used.
            case nodes.Perform():
                self._intrinsics.perform(operation, targets, nodes.values_of(operation, operands))
            case nodes.ListCopies():
                copies = self._intrinsics.list_copies(
                    operation, nodes.values_of(operation, operands)
                )
                numbers.assign(targets[0], self._word(f"(uintptr_t){copies}"))
            case nodes.TableLookup(table):
                self._tables.look_up(runtime.tables[table], targets, operands)
            case nodes.ReadActionData(table, action):
                pointer = self._tables.pointer(runtime.tables[table])
                found = f"record_of({pointer}, {numbers.narrow(operands[0]).text})"
                record = numbers.declare("const u64 *", "record", found)
                self._intrinsics.receive(targets, record, action_packing(action), _RECORD_DATA)
            case nodes.Contains(value_set):
                test = self._tables.contains(runtime.value_sets[value_set], operands)
                numbers.assign(targets[0], self._variables.bind(test, 1))
            case nodes.Enqueue(stage):
                self._enqueue(stage, self._waiting_words(stage, operands))
            case nodes.EnqueueCopies():
                self._enqueue_copies(operation, targets, operands)
            case nodes.Send():
                self._send(*operands)
            case nodes.Drop(reason):
                first = self._resources.drop_reasons[reason] * len(self._program.blamed_lines)
                cause = offset(str(numbers.narrow(operands[0])), first)
                numbers.lines.append(f"count_drop(engine, {cause});  {comment(reason)}")
            case nodes.Fail(explain):
                values = [Value(ir.BitsType(each.width), (each,)) for each in operands]
                self._host.fail(_raising(explain), values)
            case nodes.Branch():
                raise AssertionError("a branch is written with its successors")
            case _:
                assert_never(operation)

    def _word(self, text: str) -> Var:
        return self._variables.bind(text, WORD_BITS)

    def _move(self, target: Var | None, value: Expr) -> None:
        variables = self._variables
        if target is DATA:
            start, length = self._strings.keep(value)
            self._numbers.lines.append(
                f"{variables.data} = {start}, {variables.data_length} = {length};"
            )
        elif target is OUTPUT:
            self._strings.emit(value)
        else:
            self._numbers.assign(target, value)

    def _send(self, port: Expr, packet: Expr, max_bytes: Expr | None = None) -> None:
        numbers, packet = self._numbers, self._strings.settled(packet)
        limit = "UINT64_MAX" if max_bytes is None else numbers.saturated(max_bytes).text
        operands = f"{numbers.saturated(port).text}, {numbers.byte_count(packet)}, {limit}"
        self._strings.write(
            packet, numbers.declare("u8 *", "out", f"send_packet(engine, {operands})")
        )

    # A waiting packet is its stage's parameters, as words. A string is an address and a length.

    def _waiting_words(self, stage: str, operands: Sequence[Expr]) -> list[Expr]:
        words: list[Expr] = []
        for parameter, operand in zip(self._stages[stage].parameters, operands, strict=True):
            if parameter is DATA:
                start, length = self._strings.keep(operand)
            elif parameter is OUTPUT:
                string = nodes.join([self._strings.settled(operand)])
                start, _ = self._strings.keep(nodes.Padded((string,)))
                length = self._numbers.declare(
                    "u64", "units", self._numbers.unit_count(string.operands)
                )
            else:
                words.append(operand)
                continue
            words += self._word(f"(uintptr_t){start}"), self._word(length)
        return words

    def _enqueue(self, stage: str, words: Sequence[Expr]) -> None:
        packing, number = Packing(each.width for each in words), list(self._stages).index(stage)
        room = f"enqueue(engine, {number}, {packing.words})"
        waiting = self._numbers.declare("u64 *", "queued", room)
        for value, start in zip(words, packing.offsets, strict=True):
            self._numbers.store(waiting, start, value)

    def _enqueue_copies(
        self,
        operation: nodes.EnqueueCopies,
        targets: Sequence[Var | None],
        operands: Sequence[Expr],
    ) -> None:
        numbers, stage, packing = self._numbers, operation.stage, Packing(operation.widths)
        listed = f"(const u64 *)(uintptr_t){numbers.narrow(operands[0])}"
        copies = numbers.declare("const u64 *", "copies", listed)
        words = self._waiting_words(stage, operands[1:])
        before = numbers.lines
        numbers.lines = [f"const u64 *copy = {copies} + 1 + {packing.words} * made;"]
        numbers.copy_offsets = packing.offsets
        self._enqueue(stage, words)
        loop = f"for (u64 made = 0; made < {copies}[0]; made++)"
        numbers.lines = before + braced(loop, numbers.lines)
        numbers.assign(targets[0], self._variables.bind(f"({copies}[0] != 0)", 1))

    def take_parameters(self, parameters: Sequence[Var], wanted: set[Var]) -> list[str]:
        """A stage's first statements, which read the words of `waiting`."""
        numbers, variables, start = self._numbers, self._variables, 0
        numbers.start_instruction()
        for parameter in parameters:
            address, length = f"(const u8 *)(uintptr_t)waiting[{start}]", f"waiting[{start + 1}]"
            if parameter is DATA and DATA in wanted:
                numbers.lines.append(f"{variables.data} = {address};")
                numbers.lines.append(f"{variables.data_length} = {length};")
            elif parameter is OUTPUT and OUTPUT in wanted:
                size = length if self._program.is_aligned else f"bytes_for({length})"
                numbers.lines.append(f"memcpy(reserve_emitted(engine, {size}), {address}, {size});")
                numbers.lines.append(f"{variables.name(OUTPUT)} = {length};")
            elif parameter in wanted:
                numbers.assign(parameter, numbers.at("waiting", start, parameter.width))
            start += 2 if parameter in (DATA, OUTPUT) else Packing([parameter.width]).words
        return numbers.lines


def _raising(explain: Callable[..., Diagnostic]) -> Callable[..., NoReturn]:
    def fail(*arguments: int) -> NoReturn:
        raise P4Error(explain(*arguments))

    return fail
