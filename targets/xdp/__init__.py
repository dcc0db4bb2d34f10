"""XDP: the eBPF filter with a deparser and a choice of port."""

import sys
from collections.abc import Sequence
from types import ModuleType

from p4interp.plugin import (
    BOOL,
    Site,
    Stage,
    Steps,
    Target,
    Term,
    choose,
    clock,
    constant,
    drop,
    give,
    hash_of,
    inline,
    run,
    send,
    stage,
    when,
)

from .. import ebpf
from ..common import incremental


class Xdp(Target):
    package = "xdp"
    entry_spelling = ebpf.C_SPELLING
    restrictions = ebpf.Ebpf.restrictions

    def externs(self) -> Sequence[ModuleType]:
        return sys.modules[__name__], ebpf, incremental

    def stages(self) -> Sequence[Stage]:
        parser, switch, deparser = self.block(0), self.block(1), self.block(2)
        headers, inputs, outputs = self.variables_for(switch)
        rejected, action = self.variable("rejected", BOOL), outputs.output_action
        self.blamed = [action]
        return [
            stage(
                "xdp",
                run(parser, headers, rejected=rejected),
                when(rejected, drop("rejected by the parser")),
                inputs.input_port.set(self.port),
                run(switch, headers, inputs, outputs),
                when(action == "XDP_ABORTED", drop("aborted")),
                when(action == "XDP_DROP", drop("marked to drop")),
                run(deparser, headers),
                send(choose(action == "XDP_REDIRECT", outputs.output_port, self.port)),
            )
        ]


@inline()
def ebpf_ipv4_checksum(_: Site[Target], *fields: Term) -> Steps:
    steps, checksum = hash_of("csum16", *fields)
    return steps, give(checksum)


@inline()
def BPF_KTIME_GET_NS(site: Site[Target]) -> Steps:
    return give(clock().cast(site.method.result))


@inline()
def BPF_PERF_EVENT_OUTPUT(site: Site[Target]) -> Steps:
    """No program listens for the event, and zero means success."""
    return give(constant(0, site.method.result))
