"""The flat form as text, for people who work on what makes or reads it."""

from collections import Counter
from collections.abc import Iterable, Iterator
from typing import assert_never

from p4interp.ir.target_nodes import PacketBytes
from p4interp.midend.flat import expressions as e
from p4interp.midend.flat import statements as flat


def format_program(program: flat.Program) -> str:
    printer = Printer()
    suites = (printer.suite(f"stage {name}", body) for name, body in program.stages.items())
    return "".join(f"{line}\n" for suite in suites for line in suite)


class Printer:
    """Variables and labels that share a name are told apart as `x`, `x#2`, `x#3`."""

    def __init__(self) -> None:
        self._names: dict[e.Var | flat.Label, str] = {}
        self._namesakes = Counter[str]()

    def name(self, named: e.Var | flat.Label) -> str:
        if named not in self._names:
            self._namesakes[named.name] += 1
            number = self._namesakes[named.name]
            self._names[named] = named.name if number == 1 else f"{named.name}#{number}"
        return self._names[named]

    def expression(self, expression: e.Expr) -> str:
        match expression:
            case e.Const(value, width):
                return f"{width}w{value}" if value < 256 else f"{width}w{value:#x}"
            case e.Var():
                return self.name(expression)
            case e.Not(operand):
                return f"not({self.expression(operand)})"
            case e.Binary(operator, left, right):
                return f"{operator}({self._list([left, right])})"
            case e.Ite(condition, then, otherwise):
                return f"ite({self._list([condition, then, otherwise])})"
            case e.Slice(operand, low, width):
                return f"{self.expression(operand)}[{low + width - 1}:{low}]"
            case e.Concat(parts):
                return f"concat({self._list(parts)})"
            case e.SignExtend(operand, width):
                return f"sign_extend<{width}>({self.expression(operand)})"
            case e.Undefined(cause, width):
                return f"undefined<{width}>({cause.name.lower()})"
            case e.PacketSize(measure):
                return f"${measure.replace(' ', '_')}"
            case e.Static(value):
                return repr(value)
            case e.ForeignExpr():
                return self.foreign(expression)
            case _:
                assert_never(expression)

    def foreign(self, node: e.ForeignExpr | flat.ForeignStatement) -> str:
        """A layer that has nodes of its own overrides this."""
        return f"<{type(node).__name__}>"

    def suite(self, heading: str, body: flat.Body) -> Iterator[str]:
        yield f"{heading}:"
        yield from _indented(line for statement in body for line in self.statement(statement))

    def statement(self, statement: flat.Statement) -> Iterator[str]:
        match statement:
            case flat.Assign(target, value):
                yield f"{self.name(target)} = {self.expression(value)}"
            case flat.If(condition, then, otherwise):
                yield from self.suite(f"if {self.expression(condition)}", then)
                if otherwise:
                    yield from self.suite("else", otherwise)
            case flat.Scope(label, body):
                yield from self.suite(f"scope {self.name(label)}", body)
            case flat.Leave(label):
                yield f"leave {self.name(label)}"
            case flat.StateMachine(states):
                yield "machine:"
                for state in states:
                    yield from _indented(self.suite(f"state {self.name(state.label)}", state.body))
            case flat.Jump(label):
                yield f"jump {self.name(label)}"
            case flat.Fail(_, arguments):
                yield f"fail({self._list(arguments)})"
            case flat.Access(header, valid, is_write):
                yield f"{'write' if is_write else 'read'} {header} needs {self.expression(valid)}"
            case flat.Bounds(array, is_in_range):
                yield f"index {array} needs {self.expression(is_in_range)}"
            case flat.Reach(node):
                yield f"reach {node.span}"
            case flat.Apply():
                yield from self._apply(statement)
            case flat.InValueSet(target, value_set, keys):
                yield f"{self.name(target)} = {value_set.name} contains ({self._list(keys)})"
            case flat.Perform():
                yield self._perform(statement)
            case flat.Extract(targets, peeks):
                yield f"{'lookahead' if peeks else 'extract'} {self._list(targets)}"
            case flat.ExtractVarbit(filled, bits):
                yield f"extract {self.name(filled) if filled else '_'} of {self.expression(bits)}"
            case flat.Emit(values):
                yield f"emit {self._list(values)}"
            case flat.EmitVarbit(value, bits):
                yield f"emit {self.expression(value)} of {self.expression(bits)}"
            case flat.Rewind():
                yield "rewind"
            case flat.Reload():
                yield "reload"
            case flat.Blame(line):
                yield f"blame {line or 'nothing'}"
            case flat.Replicate(stage, copies, targets, if_none):
                yield f"replicate to {stage} with {self._values(targets)} = {self._perform(copies)}"
                if if_none:
                    yield from self.suite("if none", if_none)
            case flat.Goto(stage):
                yield f"goto {stage}"
            case flat.Send(port, max_bytes):
                limit = f" at most {self.expression(max_bytes)}" if max_bytes else ""
                yield f"send to {self.expression(port)}{limit}"
            case flat.Drop(reason):
                yield f"drop {reason!r}"
            case flat.Finish():
                yield "finish"
            case flat.ForeignStatement():
                yield self.foreign(statement)
            case _:
                assert_never(statement)

    def _apply(self, apply: flat.Apply) -> Iterator[str]:
        outcome = self._list([apply.hit, apply.action])
        yield f"{outcome} = apply {apply.table.name}({self._list(apply.keys)}):"
        if apply.on_hit:
            yield from _indented(self.suite("on hit", apply.on_hit))
        for listed, arm in zip(apply.table.actions, apply.arms, strict=True):
            heading = f"action {listed.action.name}({self._values(arm.data)})"
            yield from _indented(self.suite(heading, arm.body))

    def _perform(self, perform: flat.Perform) -> str:
        call = f"{perform.operation.name}({self._values(perform.arguments)})"
        return f"{self._value(perform.result)} = {call}" if perform.result else call

    def _value(self, value: e.Value | PacketBytes) -> str:
        if isinstance(value, PacketBytes):
            return f"${value.part}"
        leaves = self._list(value.leaves)
        return leaves if len(value.leaves) == 1 else f"{{{leaves}}}"

    def _values(self, values: Iterable[e.Value | PacketBytes]) -> str:
        return ", ".join(map(self._value, values))

    def _list(self, expressions: Iterable[e.Expr]) -> str:
        return ", ".join([self.expression(each) for each in expressions])


def _indented(lines: Iterable[str]) -> Iterator[str]:
    return (f"  {line}" for line in lines)
