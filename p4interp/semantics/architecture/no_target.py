"""The target of a program that nothing runs, so that a checker can still flatten its blocks."""

from collections.abc import Sequence

from p4interp.ir.target_nodes import Stage
from p4interp.semantics.architecture import steps
from p4interp.semantics.architecture.target import Target


class NoTarget(Target):
    package = ""

    def stages(self) -> Sequence[Stage]:
        return [steps.stage("nothing")]
