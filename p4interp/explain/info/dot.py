"""Graphs in Graphviz's language."""

from collections.abc import Iterable

from p4interp.explain.info.graph import Graph, NodeKind
from p4interp.support.diagnostics.render import printable

_SHAPES: dict[NodeKind, str] = {
    "state": 'shape=box style="rounded"',
    "accept": "shape=doublecircle",
    "reject": "shape=octagon",
    "start": "shape=oval",
    "end": "shape=oval",
    "branch": "shape=hexagon",
    "table": 'shape=box style=filled fillcolor="#dbe9f6"',
    "call": "shape=plaintext",
}


def to_dot(drawn: Iterable[Graph]) -> str:
    lines = ["digraph program {"]
    lines += [f'  {part} [fontname="Helvetica" fontsize=11];' for part in ("graph", "node", "edge")]
    for number, graph in enumerate(drawn):
        names = {node.id: f"n{number}_{index}" for index, node in enumerate(graph.nodes)}
        lines.append(f"  subgraph cluster_{number} {{")
        lines.append(f"    label={_quoted(f'{graph.kind} {graph.name}')}; color=gray;")
        for node in graph.nodes:
            lines.append(
                f"    {names[node.id]} [label={_quoted(node.label)} {_SHAPES[node.kind]}];"
            )
        for tail, head, label in graph.edges:
            lines.append(f"    {names[tail]} -> {names[head]} [label={_quoted(label)}];")
        lines.append("  }")
    return "\n".join([*lines, "}"])


def _quoted(text: str) -> str:
    escaped = printable(text).replace("\\", "\\\\").replace('"', '\\"').replace("&", "&amp;")
    return f'"{escaped}"'
