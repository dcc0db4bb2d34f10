"""What inlining needs to know of a routine before it looks at the body."""

from typing import NamedTuple

from p4interp import ir
from p4interp.ir import walk


class _Summary(NamedTuple):
    free_variables: set[ir.Variable]
    calls: int  # With those that its callees make.


class Routines:
    def __init__(self, program: ir.Program) -> None:
        self._summaries: dict[ir.Routine, _Summary] = {}
        # Any extern call might run an abstract method.
        self._of_abstract_methods = {
            variable
            for declaration in walk.declarations(program)
            if isinstance(declaration, ir.ExternInstance)
            for method in declaration.abstract_methods
            for variable in self._summary(method).free_variables
        }

    def free_variables(self, routine: ir.Routine) -> set[ir.Variable]:
        """The variables that it can reach other than through its parameters."""
        if isinstance(routine, ir.Control | ir.Parser):
            return self._of_abstract_methods
        return self._summary(routine).free_variables | self._of_abstract_methods

    def calls(self, routine: ir.Routine) -> int:
        """How many calls there are to inline in it, at any depth."""
        return self._summary(routine).calls

    def _summary(self, routine: ir.Routine) -> _Summary:
        if routine not in self._summaries:
            variables: set[ir.Variable] = set()
            calls = 0
            for node in walk.nodes(routine):
                if isinstance(node, ir.Read):
                    variables.add(node.variable)
                elif isinstance(node, ir.Call):
                    callee = self._summary(node.callee)
                    variables |= callee.free_variables
                    calls += 1 + callee.calls
            self._summaries[routine] = _Summary(variables.difference(routine.parameters), calls)
        return self._summaries[routine]
