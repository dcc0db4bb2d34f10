"""The code that a program uses, walked once for all the warnings."""

from collections.abc import Iterator

from p4interp import ir
from p4interp.ir.walk import declarations, nodes, used_by
from p4interp.support.diagnostics import Diagnostic, Label, Span

Node = ir.Statement | ir.Expression


def warning(
    code: str, message: str, span: Span, hint: str | None = None, *labels: Label
) -> Diagnostic:
    return Diagnostic(code, message, span, hint, labels, "warning")


class Usage:
    def __init__(self, program: ir.Program) -> None:
        self.nodes = {each: list(nodes(each)) for each in declarations(program)}
        # The parsers and controls of `main`, by their parameters' names.
        self.blocks = dict(_blocks(program.main, "")) if program.main else {}
        self._within: dict[str, list[Node]] = {}

    def all_nodes(self) -> Iterator[Node]:
        for found in self.nodes.values():
            yield from found

    def nodes_within(self, block: str) -> list[Node]:
        """The nodes of one of `blocks`, and of all that it uses."""
        if block not in self._within:
            used = used_by([self.blocks[block]]) if block in self.blocks else []
            self._within[block] = [node for each in used for node in self.nodes[each]]
        return self._within[block]


def _blocks(package: ir.Package, prefix: str) -> Iterator[tuple[str, ir.Parser | ir.Control]]:
    for name, argument in package.arguments.items():
        if isinstance(argument, ir.Package):
            yield from _blocks(argument, f"{prefix}{name}.")
        elif isinstance(argument, ir.Parser | ir.Control):
            yield prefix + name, argument
