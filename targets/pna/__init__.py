"""PNA. Only its include files exist so far."""

from collections.abc import Sequence

from p4interp.plugin import P4Error, Stage, Target


class Pna(Target):
    package = "PNA_NIC"

    def stages(self) -> Sequence[Stage]:
        raise P4Error.of(
            "no-target",
            "PNA has no target yet: its programs type-check, but do not run",
            self.program.main.span if self.program.main else None,
            "pass a target of your own with --target FILE.py",
        )
