"""The parsers and controls as graphs. A trace's steps name the nodes that they pass."""

from collections.abc import Iterable
from typing import Any, Literal, NamedTuple

from p4interp import ir
from p4interp.explain.node_ids import branch_node, state_node
from p4interp.explain.trace.values import condition_text, show, source_text
from p4interp.ir import walk
from p4interp.support.diagnostics import Span

NodeKind = Literal["state", "accept", "reject", "start", "end", "branch", "table", "call"]


class Node(NamedTuple):
    id: str
    kind: NodeKind
    label: str
    span: Span


class Edge(NamedTuple):
    tail: str
    head: str
    label: str


class Graph(NamedTuple):
    name: str
    kind: Literal["parser", "control"]
    nodes: list[Node]
    edges: list[Edge]

    def as_json(self) -> dict[str, Any]:
        nodes = [
            {"id": id_, "kind": kind, "label": label, "file": span.file, "line": span.line}
            for id_, kind, label, span in self.nodes
        ]
        edges = [edge._asdict() for edge in self.edges]
        return {"name": self.name, "kind": self.kind, "nodes": nodes, "edges": edges}


def graphs(program: ir.Program) -> list[Graph]:
    """One for each parser, and for each control that applies a table, branches or calls."""
    found = []
    for declaration in walk.declarations(program):
        if isinstance(declaration, ir.Parser):
            found.append(_parser_graph(declaration))
        elif isinstance(declaration, ir.Control):
            graph = _ControlFlow(declaration).graph()
            if any(node.kind not in ("start", "end") for node in graph.nodes):
                found.append(graph)
    return found


def _parser_graph(parser: ir.Parser) -> Graph:
    nodes = {
        name: Node(state_node(parser, name), "state", name, state.span)
        for name, state in parser.states.items()
    }
    edges = []
    for name, state in parser.states.items():
        for case in state.transition.cases:
            head = state_node(parser, case.state)
            if case.state in ("accept", "reject"):
                kind: NodeKind = "accept" if case.state == "accept" else "reject"
                nodes.setdefault(kind, Node(head, kind, kind, case.span))
            label = _case_label(case.span) if state.transition.keys else ""
            edges.append(Edge(state_node(parser, name), head, label))
    return Graph(parser.name, "parser", list(nodes.values()), edges)


def _case_label(span: Span) -> str:
    return source_text(span).partition(":")[0].strip()


_Ends = list[tuple[str, str]]  # Edges that have a tail and a label, and wait for a head.


class _ControlFlow:
    def __init__(self, control: ir.Control) -> None:
        self._control = control
        self._nodes: dict[str, Node] = {}
        self._edges: dict[Edge, None] = {}
        self._exits: _Ends = []
        self._breaks: _Ends = []
        self._continues: _Ends = []

    def graph(self) -> Graph:
        name, span = self._control.name, self._control.span
        start = self._add([], Node(f"{name}/start", "start", "start", span))
        ends = self._follow(self._control.body, start)
        self._add(ends + self._exits, Node(f"{name}/end", "end", "end", span))
        return Graph(name, "control", list(self._nodes.values()), list(self._edges))

    def _add(self, ends: _Ends, node: Node) -> _Ends:
        self._nodes[node.id] = node
        self._edges |= dict.fromkeys(Edge(tail, node.id, label) for tail, label in ends)
        return [(node.id, "")]

    def _follow(self, statement: ir.Statement | None, ends: _Ends) -> _Ends:
        match statement:
            case None:
                return ends
            case ir.Block(statements):
                for inner in statements:
                    ends = self._follow(inner, ends)
                return ends
            case ir.If(condition, then, otherwise):
                tail, yes, no = self._decision(statement, condition, ends)
                return self._follow(then, [(tail, yes)]) + self._follow(otherwise, [(tail, no)])
            case ir.Switch(subject, cases, default):
                tail, _, _ = self._decision(statement, subject, ends)
                labels = [", ".join(show("", subject.type, v) for v in c.labels) for c in cases]
                return self._cases(tail, labels, cases, default)
            case ir.SwitchAction(table, cases, default):
                self._table(table, ends)
                names = [listed.action.name.rpartition(".")[2] for listed in table.actions]
                labels = [", ".join(names[label] for label in case.labels) for case in cases]
                return self._cases(table.name, labels, cases, default)
            case ir.For(body=body) | ir.ForRange(body=body) | ir.ForEach(body=body):
                return self._loop(statement, body, ends)
            case ir.Return() | ir.Exit():
                self._exits += ends
            case ir.Break():
                self._breaks += ends
            case ir.Continue():
                self._continues += ends
            case _:
                return self._calls(statement, ends)
        return []

    def _decision(
        self, statement: ir.Statement, subject: ir.Expression, ends: _Ends
    ) -> tuple[str, str, str]:
        """The node that decides, and its labels for true and for false."""
        ends = self._calls(subject, ends)
        match subject:
            case ir.ApplyTable(table):
                return table.name, "hit", "miss"
            case ir.Unary("!", ir.ApplyTable(table)):
                return table.name, "miss", "hit"
        id_ = branch_node(self._control, statement)
        label = condition_text(statement.span, subject.span)
        self._add(ends, Node(id_, "branch", label, subject.span))
        return id_, "true", "false"

    def _cases(
        self, tail: str, labels: list[str], cases: Iterable[ir.Case], default: ir.Statement | None
    ) -> _Ends:
        ends = []
        for label, case in zip(labels, cases, strict=True):
            ends += self._follow(case.body, [(tail, label)])
        return ends + self._follow(default, [(tail, "default")])

    def _loop(self, loop: ir.Statement, body: ir.Statement, ends: _Ends) -> _Ends:
        head = Node(branch_node(self._control, loop), "branch", "for", loop.span)
        self._add(ends, head)
        outer, self._breaks, self._continues = (self._breaks, self._continues), [], []
        self._add(self._follow(body, [(head.id, "next")]) + self._continues, head)
        ends = [(head.id, "done"), *self._breaks]
        self._breaks, self._continues = outer
        return ends

    def _calls(self, code: ir.Statement | ir.Expression, ends: _Ends) -> _Ends:
        for node in walk.nodes(code):
            match node:
                case ir.ApplyTable(table):
                    ends = self._table(table, ends)
                case ir.Call(ir.Control(name=name) | ir.Action(name=name)):
                    label = f"{name.rpartition('.')[2]}()"
                    id_ = branch_node(self._control, node)
                    ends = self._add(ends, Node(id_, "call", label, node.span))
        return ends

    def _table(self, table: ir.Table, ends: _Ends) -> _Ends:
        return self._add(ends, Node(table.name, "table", table.name.rpartition(".")[2], table.span))
