"""The ids of a program's graph, by which a trace says which nodes a packet passed."""

from p4interp import ir


def state_node(parser: ir.Routine, state: str) -> str:
    return f"{parser.name}/{state}"


def branch_node(control: ir.Routine, statement: ir.Statement | ir.Expression) -> str:
    span = statement.span
    return f"{control.name}/{type(statement).__name__}@{span.file}:{span.start}"
