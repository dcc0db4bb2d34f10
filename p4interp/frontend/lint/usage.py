"""The code that a program uses, walked once for all the warnings."""

from collections.abc import Iterator

from p4interp import ir
from p4interp.ir.walk import declarations, remembering_nodes, used_by
from p4interp.support.diagnostics import Diagnostic, Label, Span

Node = ir.Statement | ir.Expression


def warning(
    code: str, message: str, span: Span, hint: str | None = None, *labels: Label
) -> Diagnostic:
    return Diagnostic(code, message, span, hint, labels, "warning")


class Usage:
    def __init__(self, program: ir.Program) -> None:
        nodes_of = remembering_nodes()
        self.nodes: dict[ir.Declaration, list[Node]] = {
            each: nodes_of(each) for each in declarations(program, nodes_of)
        }
        # The parsers and controls of `main`, by their parameters' names.
        self.blocks = dict(_blocks(program.main, "")) if program.main else {}
        self._within: dict[str, list[Node]] = {}

    def all_nodes(self) -> Iterator[Node]:
        for found in self.nodes.values():
            yield from found

    def nodes_within(self, block: str) -> list[Node]:
        """The nodes of one of `blocks`, and of all that it uses."""
        if block not in self._within:
            roots = [self.blocks[block]] if block in self.blocks else []
            used = used_by(roots, self.nodes.__getitem__)
            self._within[block] = [node for each in used for node in self.nodes[each]]
        return self._within[block]


def _blocks(package: ir.Package, prefix: str) -> Iterator[tuple[str, ir.Parser | ir.Control]]:
    for name, argument in package.arguments.items():
        if isinstance(argument, ir.Package):
            yield from _blocks(argument, f"{prefix}{name}.")
        elif isinstance(argument, ir.Parser | ir.Control):
            yield prefix + name, argument
