"""What happens between the blocks of `three_stage.p4`."""

from p4interp.plugin import BOOL, INPUT_LENGTH, Stage, Target, drop, run, send, stage, when

DROP_PORT = 0xFF


class ThreeStage(Target):
    package = "Switch"
    port_width = 8

    def stages(self) -> list[Stage]:
        parser, pipeline, deparser = self.block("parse"), self.block("pipe"), self.block("deparse")
        headers, meta = self.variables_for(parser)
        rejected = self.variable("rejected", BOOL)
        self.blamed = [meta.egress_port]
        return [
            stage(
                "switch",
                meta.ingress_port.set(self.port),
                meta.packet_length.set(INPUT_LENGTH),
                run(parser, headers, meta, rejected=rejected),
                when(rejected, drop("rejected by the parser")),
                run(pipeline, headers, meta),
                when(meta.egress_port == DROP_PORT, drop("sent to the drop port")),
                run(deparser, headers),
                send(meta.egress_port),
            )
        ]
