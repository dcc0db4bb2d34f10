"""What a program asks of the switch, so that it pays for nothing else."""

from collections import defaultdict

from p4interp import ir
from p4interp.ir import walk


class Usage:
    def __init__(self, program: ir.Program) -> None:
        self._calls: dict[str, list[ir.ExternCall]] = defaultdict(list)
        self.reads_length = False
        # The types of the headers that `setValid` or a list makes valid, and `setInvalid` invalid.
        self.added: set[ir.Type] = set()
        self.removed: set[ir.Type] = set()
        for declaration in walk.declarations(program):
            for node in walk.nodes(declaration):
                self._note(node)

    def _note(self, node: ir.Statement | ir.Expression) -> None:
        match node:
            case ir.ExternCall(None, method):
                self._calls[method.name].append(node)
            case ir.Field(_, "packet_length"):
                self.reads_length = True
            case ir.SetValidity(header, valid):
                (self.added if valid else self.removed).add(header.type)
            case ir.Assign(target, ir.Aggregate() | ir.Constant(ir.Header(valid=True))):
                self.added.add(target.type)

    def calls(self, *names: str) -> list[ir.ExternCall]:
        """Of the extern functions with these names."""
        return [call for name in names for call in self._calls.get(name, ())]
