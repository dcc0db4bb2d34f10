"""The intrinsic metadata, and how the blocks receive it."""

from p4interp.plugin import Block, Steps, Target, Term, clear, run

from .pipes import Side

_GHOST = "ghost_intrinsic_metadata_t"


class Metadata:
    """The fields that have "field validity" (TNA, 5.3) count only once they are assigned."""

    def __init__(self, target: Target) -> None:
        self._variables: list[Term] = []

        def declare(name: str, type_name: str) -> Term:
            self._variables.append(target.variable(name, target.declared_type(type_name)))
            return self._variables[-1]

        stem = "ingress_intrinsic_metadata"
        self.ingress = declare("ig_intr_md", f"{stem}_t")
        self.from_ingress_parser = declare("ig_prsr_md", f"{stem}_from_parser_t")
        self.for_ingress_deparser = declare("ig_dprsr_md", f"{stem}_for_deparser_t")
        self.for_tm = declare("ig_tm_md", f"{stem}_for_tm_t")
        stem = "egress_intrinsic_metadata"
        self.egress = declare("eg_intr_md", f"{stem}_t")
        self.from_egress_parser = declare("eg_prsr_md", f"{stem}_from_parser_t")
        self.for_egress_deparser = declare("eg_dprsr_md", f"{stem}_for_deparser_t")
        self.for_port = declare("eg_oport_md", f"{stem}_for_output_port_t")
        if _GHOST in target.program.types:
            declare("gh_intr_md", _GHOST)

        track = target.track_assignments
        self.has_port = track(self.for_tm.ucast_egress_port)
        self.has_group_a = track(self.for_tm.mcast_grp_a)
        self.has_group_b = track(self.for_tm.mcast_grp_b)
        self.has_digest_type = track(self.for_ingress_deparser.digest_type)
        self.has_resubmit_type = track(self.for_ingress_deparser.resubmit_type)
        self.has_egress_mirror_type = track(self.for_egress_deparser.mirror_type)

    def clear_for_ingress(self) -> Steps:
        return (
            clear(self.from_ingress_parser, self.for_ingress_deparser, self.for_tm),
            clear(self.has_port, self.has_group_a, self.has_group_b),
            clear(self.has_digest_type, self.has_resubmit_type),
        )

    def clear_for_egress(self) -> Steps:
        variables = self.from_egress_parser, self.for_egress_deparser, self.for_port
        return clear(*variables, self.has_egress_mirror_type)

    def run(self, block: Block, side: Side, error: Term | None = None) -> Steps:
        """A block may leave out any of the intrinsic metadata, so each is known by its type."""
        first = 2 if block is side.control else 3
        wanted = [parameter.type for parameter in block.parameters[first:]]
        intrinsic = [each for type_ in wanted for each in self._variables if each.type == type_]
        return run(block, side.headers, side.meta, *intrinsic, error=error)
