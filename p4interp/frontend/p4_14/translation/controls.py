"""Control functions. ("Packet Processing and Control Flow")"""

from collections.abc import Iterable, Iterator, Sequence

from p4interp.frontend.elaboration.problems import already_reported, problem
from p4interp.frontend.p4_14 import tree
from p4interp.frontend.p4_14.translation import build, graphs
from p4interp.frontend.p4_14.translation.actions import Actions
from p4interp.frontend.p4_14.translation.invocations import Invocations
from p4interp.frontend.p4_14.translation.scope import Scope
from p4interp.frontend.p4_14.translation.tables import Table, Tables
from p4interp.frontend.p4_14.translation.unit import Local, as_annotations
from p4interp.frontend.syntax import ast
from p4interp.support.diagnostics import Label, Span
from p4interp.support.diagnostics.suggest import suggest


class Controls:
    """Each becomes a control that declares the tables that it applies, and their actions."""

    def __init__(self, scope: Scope, actions: Actions, tables: Tables) -> None:
        self._scope, self._unit, self._actions, self._tables = scope, scope.unit, actions, tables
        self.translated: dict[tree.Control, ast.Control | None] = {}
        self.applied: dict[tree.Table, tuple[tree.Control, Span]] = {}
        self._recursive = graphs.in_cycles(self._unit.symbols.all(tree.Control), self._callees)

    def _callees(self, control: tree.Control) -> list[tree.Control]:
        """Once for each call."""
        calls = (each for each in _flatten(control.body) if isinstance(each, tree.Invoke))
        found = (self._unit.symbols.find(tree.Control, call.control.text) for call in calls)
        return [callee for callee in found if callee]

    def translate(self, roots: Iterable[tree.Control], *, are_used: bool) -> None:
        """These and all that they call. Two that are used cannot share a table."""
        for control in graphs.leaves_first(roots, self._callees):
            if control not in self.translated:
                self.translated[control] = None
                with self._unit.report, self._unit.whole():
                    self._note_tables(control, are_used)
                    translated = self._control(control)
                    self.translated[control] = translated

    def _note_tables(self, control: tree.Control, is_used: bool) -> None:
        for statement in _flatten(control.body):
            if isinstance(statement, tree.Apply) and (
                table := self._unit.symbols.find(tree.Table, statement.table.text)
            ):
                first, span = self.applied.setdefault(table, (control, statement.head))
                if is_used and first is not control:
                    message = f"two control functions apply `{table.name.text}`"
                    label = Label(span, "the first is here")
                    raise problem("invalid-table", message, statement.head, None, label)

    def _control(self, control: tree.Control) -> ast.Control:
        unit = self._unit
        if control in self._recursive:
            message = f"the control function `{control.name.text}` calls itself"
            raise problem("recursion", message, control.name.span)
        with unit.whole():
            body = _Body(self._scope, self._tables, self._callees(control))
            statements = body.statements(control.body)
            declared = self.declarations(body.tables.values())
            if not all(self.translated[callee] for callee in self._callees(control)):
                raise already_reported()
        notes, name = as_annotations(control.pragmas), unit.name(control)
        head = ast.BlockType(notes, "control", name, [], unit.parameters(), control.span)
        block = build.block(statements, control.span)
        return ast.Control(head, [], [*declared, *body.invocations.instances], block, control.span)

    def declarations(
        self, tables: Iterable[Table], others: Iterable[tree.Action] = ()
    ) -> list[Local]:
        """What a control must declare for these tables, and for some other actions."""
        actions, tables = self._actions, list(tables)
        roots = [*others]
        for table in tables:
            for action in table.actions:
                roots += actions.calls.callees(action) if table.meter else [action]
        found: list[Local] = [array for table in tables for array in table.arrays]
        with self._unit.whole():
            for action in actions.needed_for(roots):
                with self._unit.report:
                    found.append(actions.translate(action))
            for table in tables:
                for action in table.actions if table.meter else ():
                    assert table.meter
                    with self._unit.report:
                        found.append(actions.metered(action, table.meter))
        return found + [table.node for table in tables]


class _Body:
    def __init__(self, scope: Scope, tables: Tables, callees: Sequence[tree.Control]) -> None:
        self._scope, self._unit, self._translator = scope, scope.unit, tables
        self.tables: dict[tree.Table, Table] = {}
        self.invocations = Invocations(self._unit, callees)

    def statements(self, nodes: Iterable[tree.ControlStatement]) -> list[ast.Statement]:
        found = []
        for node in nodes:
            with self._unit.report:
                found.append(self._statement(node))
        return found

    def _block(self, nodes: Iterable[tree.ControlStatement], span: Span) -> ast.Block:
        return build.block(self.statements(nodes), span)

    def _statement(self, node: tree.ControlStatement) -> ast.Statement:
        span = node.span
        match node:
            case tree.Apply():
                return self._apply(node)
            case tree.Invoke(name):
                control = self._unit.symbols.get(tree.Control, name)
                return self.invocations.call(control, span)
            case tree.If(condition, then, otherwise):
                test: ast.Expression = ast.Boolean(False, span)
                with self._unit.report:
                    test = self._scope.condition(self._scope.value(condition)).node
                first, rest = self._block(then, span), self._block(otherwise, span)
                if len(rest.statements) == 1 and isinstance(rest.statements[0], ast.If):
                    return ast.If(test, first, rest.statements[0], span)
                return ast.If(test, first, rest if otherwise else None, span)

    def _apply(self, node: tree.Apply) -> ast.Statement:
        declared = self._unit.symbols.get(tree.Table, node.table)
        if declared not in self.tables:
            self.tables[declared] = self._translator.translate(declared)
        table, head, span = self.tables[declared], node.head, node.span
        call = build.call(build.path(head, table.node.name.text, "apply"), head)
        if not node.cases:
            return ast.CallStatement(call, span)
        cases = _by_label(node)
        if not cases.keys() <= {"hit", "miss"}:
            switch_cases = [each for case in node.cases for each in self._cases(case, table, node)]
            return ast.Switch(
                build.member(call, "action_run", head), _default_last(switch_cases), span
            )
        (label, first), *others = cases.items()
        otherwise = self._block(others[0][1].body, others[0][1].span) if others else None
        then = self._block(first.body, first.span)
        return ast.If(build.member(call, label, head), then, otherwise, span)

    def _cases(self, case: tree.ApplyCase, table: Table, node: tree.Apply) -> list[ast.SwitchCase]:
        names = {action.name.text: name for action, name in table.actions.items()}
        found = []
        for label in case.labels:
            if label.text not in names and label.text != "default":
                message = f"`{label.text}` is not an action of `{node.table.text}`"
                hint = suggest(label.text, names, "actions")
                if label.text in ("hit", "miss"):
                    hint = "`hit` and `miss` cannot be mixed with other labels"
                raise problem("unknown-name", message, label.span, hint)
            if label.text in names:
                found.append(
                    ast.SwitchCase(build.path(label.span, names[label.text]), None, label.span)
                )
        if len(found) < len(case.labels):  # The default covers the actions beside it.
            found = [ast.SwitchCase(ast.Default(case.span), None, case.span)]
        found[-1].body = self._block(case.body, case.span)
        return found


def _by_label(node: tree.Apply) -> dict[str, tree.ApplyCase]:
    cases: dict[str, tree.ApplyCase] = {}
    for case in node.cases:
        for label in case.labels:
            if label.text in cases:
                raise problem("duplicate-label", f"`{label.text}` has two blocks", label.span)
            cases[label.text] = case
    return cases


def _default_last(cases: list[ast.SwitchCase]) -> list[ast.SwitchCase]:
    return sorted(cases, key=lambda case: isinstance(case.label, ast.Default))


def _flatten(statements: Iterable[tree.ControlStatement]) -> Iterator[tree.ControlStatement]:
    pending = list(statements)[::-1]
    while pending:
        statement = pending.pop()
        yield statement
        if isinstance(statement, tree.If):
            pending += reversed([*statement.then, *statement.otherwise])
        elif isinstance(statement, tree.Apply):
            pending += reversed([each for case in statement.cases for each in case.body])
