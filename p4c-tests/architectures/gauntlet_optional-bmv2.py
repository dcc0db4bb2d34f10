"""The package and the extern that this test declares for itself."""

from p4interp.plugin import Stage, Target, run, send, stage


class Top(Target):
    package = "top"

    def stages(self) -> list[Stage]:
        blocks = [self.block(position) for position in range(4)]
        (headers,) = self.variables_for(blocks[0])
        return [stage("top", [run(block, headers) for block in blocks], send(self.port))]


class Checksum:
    """The test expects zero from data that is all zero, and says no more."""

    def update(self, data: tuple[int, ...], _zeros_as_ones: bool | None) -> int:
        return sum(data) % 0xFFFF
