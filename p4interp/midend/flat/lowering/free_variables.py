"""Which variables a routine can reach other than through its parameters."""

from p4interp import ir
from p4interp.ir import walk


class FreeVariables:
    def __init__(self, program: ir.Program) -> None:
        self._known: dict[ir.Routine, set[ir.Variable]] = {}
        # Any extern call might run one of these.
        self._of_abstract_methods = {
            variable
            for declaration in walk.declarations(program)
            if isinstance(declaration, ir.ExternInstance)
            for method in declaration.abstract_methods
            for variable in self._mentioned(method)
        }

    def of(self, routine: ir.Routine) -> set[ir.Variable]:
        if isinstance(routine, ir.Control | ir.Parser):
            return self._of_abstract_methods
        return self._mentioned(routine) | self._of_abstract_methods

    def _mentioned(self, routine: ir.Routine) -> set[ir.Variable]:
        if routine not in self._known:
            found = self._known[routine] = set()
            for node in walk.nodes(routine):
                if isinstance(node, ir.Read):
                    found.add(node.variable)
                elif isinstance(node, ir.Call):
                    found |= self._mentioned(node.callee)
            found.difference_update(routine.parameters)
        return self._known[routine]
