"""The target of a program that nothing runs, so that a checker can still flatten its blocks."""

from collections.abc import Sequence

from p4interp.architecture import steps
from p4interp.architecture.nodes import Stage
from p4interp.architecture.target import Target


class NoTarget(Target):
    package = ""

    def stages(self) -> Sequence[Stage]:
        return [steps.stage("nothing")]
