"""The calls of an extern function, in the order that p4c's inlining leaves them in."""

from collections import Counter
from collections.abc import Iterator
from itertools import islice

from p4interp import ir
from p4interp.ir import walk

MAX_CALLS = 10_000  # Of one routine. Routines that call each other twice double the number.

Call = tuple[ir.ExternCall, ir.Declaration]  # With the routine in which it is written.


class Inlining:
    """An action gets a copy for each table and each call that uses it, and so perhaps none.

    The actions come first, as they are declared, and then what is left of the control.
    """

    def __init__(self, function: str) -> None:
        self._function = function
        self._inlined: dict[ir.Routine, list[Call]] = {}

    def calls(self, control: ir.Routine) -> Iterator[Call]:
        copies = Counter(_action_uses(control))
        declared = [each for each in _members(control) if isinstance(each, ir.Action)]
        top_level = [action for action in copies if action not in declared]
        for action in *top_level, *declared:
            for _ in range(copies[action]):
                yield from self._within(action)
        yield from self._within(control)

    def _within(self, routine: ir.Routine) -> list[Call]:
        if routine not in self._inlined:
            self._inlined[routine] = list(islice(self._find(routine), MAX_CALLS))
        return self._inlined[routine]

    def _find(self, routine: ir.Routine) -> Iterator[Call]:
        for node in walk.nodes(routine):
            match node:
                case ir.ExternCall(None, method) if method.name == self._function:
                    yield node, routine
                case ir.Call(ir.Action()) if isinstance(routine, ir.Control):
                    continue  # It stays an action.
                case ir.Call(callee):
                    yield from self._within(callee)


def _members(block: ir.Routine) -> Iterator[ir.Declaration]:
    for member in block.members if isinstance(block, ir.Control) else ():
        yield from _members(member) if isinstance(member, ir.Control) else (member,)


def _action_uses(control: ir.Routine) -> Iterator[ir.Action]:
    """A table or a control that is applied twice still lists its actions once."""
    used: set[ir.Declaration] = set()
    pending = [control]
    while pending:
        for node in walk.nodes(pending.pop()):
            match node:
                case ir.Call(ir.Action() as action):
                    yield action
                case ir.Call(ir.Control() as inner) if inner not in used:
                    used.add(inner)
                    pending.append(inner)
                case ir.ApplyTable(table) | ir.SwitchAction(table) if table not in used:
                    used.add(table)
                    yield from (listed.action for listed in table.actions)
