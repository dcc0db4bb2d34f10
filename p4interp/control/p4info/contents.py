"""What P4Info lists, in p4c's order.

p4c first removes what cannot run, inlines every block into those that `main` takes, and inlines
the actions that actions call. It keeps an extern instance even if nothing uses it.
"""

from collections.abc import Iterator

from p4interp import ir
from p4interp.ir import walk

_Used = dict[ir.Declaration, None]  # An ordered set.


class Contents:
    def __init__(self, program: ir.Program) -> None:
        self.tables: list[ir.Table] = []
        self.value_sets: list[ir.ValueSet] = []
        self.externs: list[ir.ExternInstance] = []
        # By name, with the parameters that a controller supplies: none unless a table lists it.
        self.actions: dict[str, tuple[ir.Action, tuple[ir.Variable, ...]]] = {}
        self._blocks: list[ir.Parser | ir.Control] = []
        # p4c leaves `type_info` out of a program that has no table, extern instance or extern call.
        self.has_type_info = any(isinstance(m, ir.ExternInstance) for m in program.members)
        for member in program.members:
            self._add_instance(member)
        for block in self._blocks:
            self._add_members(block)

    def _add_instance(self, instance: object) -> None:
        match instance:
            case ir.Constant(value):
                self._add_instance(value)
            case ir.Package(arguments=arguments):
                for argument in arguments.values():
                    self._add_instance(argument)
            case ir.ExternInstance() if instance not in self.externs:
                self.externs.append(instance)
            case ir.Parser() | ir.Control() if instance not in self._blocks:
                self._blocks.append(instance)

    def _add_members(self, block: ir.Parser | ir.Control) -> None:
        used: _Used = {}
        _note_uses(block, used)
        members = list(dict.fromkeys(_inlined_members(block, used)))
        tables = [each for each in members if isinstance(each, ir.Table) and each in used]
        self.tables += tables
        self.value_sets += [m for m in members if isinstance(m, ir.ValueSet) and m in used]
        for member in members:
            if isinstance(member, ir.ExternInstance):
                self._add_instance(member)

        listed = dict.fromkeys(each.action for table in tables for each in table.actions)
        needed = listed | dict.fromkeys(each for each in used if isinstance(each, ir.Action))
        own = [each for each in members if isinstance(each, ir.Action) and each in needed]
        for action in (*(each for each in needed if each not in own), *own):
            self.actions.setdefault(action.name, (action, action.data if action in listed else ()))

        self.has_type_info |= (
            bool(tables)
            or any(isinstance(member, ir.ExternInstance) for member in members)
            or (isinstance(block, ir.Control) and any(map(_calls_extern, (block, *used, *listed))))
        )


def _calls_extern(declaration: ir.Declaration) -> bool:
    nodes = walk.nodes(declaration)
    return any(isinstance(node, ir.ExternCall) and node.receiver is None for node in nodes)


def _inlined_members(block: ir.Parser | ir.Control, used: _Used) -> Iterator[ir.Declaration]:
    for member in block.members:
        if not isinstance(member, ir.Parser | ir.Control):
            yield member
        elif member in used:
            yield from _inlined_members(member, used)


def _note_uses(block: ir.Parser | ir.Control, used: _Used) -> None:
    """Finds the tables, value sets, actions and blocks that a block's own code can reach."""
    _run(block.body, used)
    if isinstance(block, ir.Parser):
        for state in walk.reachable_states(block.states):
            _run(state.body, used)
            for case in state.transition.cases:
                used.update(
                    (p.value_set, None) for p in case.patterns if isinstance(p, ir.InValueSet)
                )


def _run(statement: ir.Statement | None, used: _Used) -> bool:
    """Notes what a statement uses. Returns whether the next one can be reached."""
    match statement:
        case None:
            return True
        case ir.Block(statements):
            return all(_run(each, used) for each in statements)
        case ir.If(ir.Constant(value), then, otherwise):
            return _run(then if value else otherwise, used)
        case ir.If(condition, then, otherwise):
            _note_calls(condition, used)
            return _run(then, used) | _run(otherwise, used)
        case ir.Switch(ir.Constant(value), cases, default):
            return _run(next((c.body for c in cases if value in c.labels), default), used)
        case ir.Switch(subject, cases, default) | ir.SwitchAction(subject, cases, default):
            _note_calls(subject, used)
            go_on = [_run(body, used) for body in (*(c.body for c in cases), default)]
            return any(go_on)
    _note_calls(statement, used)
    return not isinstance(statement, ir.Return)  # p4c keeps what follows `exit`.


def _note_calls(code: ir.Statement | ir.Expression | ir.Table, used: _Used) -> None:
    if isinstance(code, ir.Table):
        used[code] = None  # Its keys may apply other tables.
    for node in walk.nodes(code):
        match node:
            case ir.ApplyTable(table) | ir.SwitchAction(table) if table not in used:
                _note_calls(table, used)
            case ir.Call(callee) if callee not in used:
                used[callee] = None
                if isinstance(callee, ir.Parser | ir.Control):
                    _note_uses(callee, used)
