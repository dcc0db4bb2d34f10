"""Checks all that the flat form promises to those who read it. The tests run this on each one."""

from collections.abc import Iterable
from typing import assert_never

from p4interp import ir
from p4interp.midend.flat import build, walk
from p4interp.midend.flat import expressions as e
from p4interp.midend.flat import statements as flat
from p4interp.midend.flat.layout import Layout
from p4interp.midend.flat.printer import Printer


class Malformed(Exception):
    """A fault of ours, never of the P4 program."""


def verify(program: flat.Program, for_checking: bool) -> None:
    for body in program.stages.values():
        _Verifier(program, for_checking).stage(body)


class _Verifier:
    def __init__(self, program: flat.Program, for_checking: bool) -> None:
        self._program, self._for_checking = program, for_checking
        self._layout = Layout()
        self._scopes: set[flat.Label] = set()  # Those that enclose the statement.
        self._states: set[flat.Label] = set()  # Of the machines that enclose it.
        self._assigned = set(program.carried)
        self._checked: set[int] = set()  # Expressions share their parts.

    def stage(self, body: flat.Body) -> None:
        for statement in walk.statements(body):
            self._assigned.update(walk.writes(statement))
        self._body(body)

    def _body(self, body: flat.Body) -> None:
        for position, statement in enumerate(body):
            self._statement = statement
            is_reached = position == 0 or not isinstance(body[position - 1], walk.ENDINGS)
            self._require(is_reached, "it follows a statement that ends the body")
            for operand in walk.reads(statement):
                self._expression(operand)
            self._own_rules(statement)
            self._bodies(statement)

    def _bodies(self, statement: flat.Statement) -> None:
        scopes = {statement.label} if isinstance(statement, flat.Scope) else set()
        states = statement.states if isinstance(statement, flat.StateMachine) else ()
        labels = {state.label for state in states}
        self._scopes |= scopes
        self._states |= labels
        for body in walk.bodies(statement):
            self._body(body)
        self._scopes -= scopes
        self._states -= labels

    def _own_rules(self, statement: flat.Statement) -> None:
        match statement:
            case flat.Assign(target, value):
                self._widths([value], [target.width])
            case flat.If(condition):
                self._widths([condition], [1])
            case flat.Scope(label):
                self._require(label not in self._scopes, "an enclosing scope has its label")
            case flat.Leave(label):
                self._require(label in self._scopes, "no enclosing scope has its label")
            case flat.StateMachine(states):
                labels = {state.label for state in states}
                self._require(0 < len(labels) == len(states), "it needs distinct states")
            case flat.Jump(label):
                self._require(label in self._states, "no enclosing machine has that state")
            case flat.Fail():
                self._require(not self._for_checking, "it is only for engines")
            case flat.Access(_, premise) | flat.Bounds(_, premise):
                self._require(self._for_checking, "it is only for checkers")
                self._widths([premise], [1])
            case flat.Reach():
                self._require(self._for_checking, "it is only for the test generator")
            case flat.Apply():
                self._apply(statement)
            case flat.InValueSet(target, value_set, keys):
                self._widths([target, *keys], [1, *(each.type.width for each in value_set.fields)])
            case flat.Perform():
                self._perform(statement)
            case flat.ExtractVarbit(_, bits) | flat.EmitVarbit(_, bits):
                self._widths([bits], [32])
            case flat.Replicate(stage, copies, targets):
                self._require(stage in self._program.stages, "there is no such stage")
                self._perform(copies)
                self._receivers(targets)
            case flat.Goto(stage):
                self._require(stage in self._program.stages, "there is no such stage")
            case flat.ForeignStatement():
                self._require(False, "it belongs to a later layer")
            case (
                flat.Extract() | flat.Emit() | flat.Rewind() | flat.Reload() | flat.Blame()
                | flat.Send() | flat.Drop() | flat.Finish()
            ):  # fmt: skip
                pass
            case _:
                assert_never(statement)
        if not isinstance(statement, flat.Perform | flat.Replicate):
            has_static = any(isinstance(each, e.Static) for each in walk.reads(statement))
            self._require(not has_static, "only an argument can be static")

    def _apply(self, apply: flat.Apply) -> None:
        table = apply.table
        widths = [ir.fixed_width(key.expression.type) for key in table.keys]
        if not self._for_checking:
            widths += [1 for _ in apply.schema.selector_conditions]
        self._widths([*apply.keys, apply.hit], [*widths, 1])
        self._require(len(apply.arms) == len(table.actions), "it needs an arm for each action")
        self._require(len(apply.arms) <= 1 << apply.action.width, "its action is too narrow")
        for arm in apply.arms:
            self._receivers(arm.data)

    def _perform(self, perform: flat.Perform) -> None:
        for argument in perform.arguments:
            if isinstance(argument, e.Value):
                self._value(argument)
        self._receivers([perform.result] if perform.result else [])

    def _receivers(self, values: Iterable[e.Value]) -> None:
        for value in values:
            self._value(value)
            are_variables = all(isinstance(leaf, e.Var) for leaf in value.leaves if leaf.width)
            self._require(are_variables, "only variables can receive a value")

    def _value(self, value: e.Value) -> None:
        self._widths(value.leaves, [slot.width for slot in self._layout.slots(value.type)])

    def _expression(self, root: e.Expr) -> None:
        pending = [root]
        while pending:
            expression = pending.pop()
            if id(expression) not in self._checked:
                self._checked.add(id(expression))
                self._node(expression)
                operands = build.operands(expression)
                has_static = any(isinstance(operand, e.Static) for operand in operands)
                self._require(not has_static, "no operator takes a static value")
                pending += operands

    def _node(self, node: e.Expr) -> None:
        match node:
            case e.Const(value, width):
                self._require(value >= 0 and value >> width == 0, "a constant does not fit")
            case e.Var(name):
                is_defined = node in self._assigned or node.width == 0
                self._require(is_defined, f"{name} is not carried, and the stage never assigns it")
            case e.Not(operand, width):
                self._widths([operand], [width])
            case e.Binary("shl" | "lshr" | "ashr", left, _, width):
                self._widths([left], [width])
            case e.Binary("eq" | "ult" | "slt", left, right):
                self._widths([right, node], [left.width, 1])
            case e.Binary(_, left, right, width):
                self._widths([left, right], [width, width])
            case e.Ite(condition, then, otherwise, width):
                self._widths([condition, then, otherwise], [1, width, width])
            case e.Slice(operand, low, width):
                self._require(0 <= low < low + width <= operand.width, "a slice is out of range")
            case e.Concat(parts):
                self._widths([node], [sum(part.width for part in parts)])
            case e.SignExtend(operand, width):
                self._require(0 < operand.width < width, "an extension does not extend")
            case e.ForeignExpr():
                self._require(False, "an expression belongs to a later layer")
            case e.Undefined() | e.PacketSize() | e.Static():
                pass
            case _:
                assert_never(node)

    def _widths(self, expressions: Iterable[e.Expr], wanted: list[int]) -> None:
        found = [expression.width for expression in expressions]
        if found != wanted:
            self._require(False, f"the widths are {found}, and should be {wanted}")

    def _require(self, holds: bool, complaint: str) -> None:
        if not holds:
            text = next(Printer().statement(self._statement))
            raise Malformed(f"{self._statement.span}: `{text}`: {complaint}")
