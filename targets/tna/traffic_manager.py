"""The traffic manager (TNA, 5.7): unicast, multicast, the copy to the CPU, and mirroring."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING

from p4interp.plugin import (
    BOOL,
    BitsType,
    RegisterArray,
    Stage,
    Steps,
    Term,
    choose,
    clear,
    clone_replicas,
    constant,
    drop,
    emit,
    finish,
    local,
    multicast_replicas,
    one_copy,
    reload,
    replicate,
    stage,
    struct_type,
    when,
)

from .pipes import Side
from .ports import PORT, PORT_NUMBERS

if TYPE_CHECKING:
    from .switch import Tna

_NO_FORWARDING, _NO_COPY_TO_CPU = 0b01, 0b10  # Bits of ingress's `drop_ctl`.
_NUMBER = BitsType(32)
# The fields of a replica that say whether a packet takes it.
_BRANCH = ("exclusion_id", "ecmp_member", "ecmp_size", "lag_member", "lag_size")


class TrafficManager:
    def __init__(self, switch: Tna) -> None:
        self._switch, self._metadata = switch, switch.metadata
        copy_type = struct_type("copy_t", port=PORT, rid=BitsType(16), is_first=BOOL)
        self.copy = switch.variable("copy", copy_type)
        branch_type = struct_type("branch_t", **dict.fromkeys(_BRANCH, _NUMBER))
        self._branch = switch.variable("branch", branch_type)
        self._max_bytes = switch.variable("max_bytes", _NUMBER)  # Of a mirrored packet.
        # For each `level2_exclusion_id`, one bit for each port.
        self._excluded_ports = RegisterArray(
            switch, PORT_NUMBERS, BitsType(PORT_NUMBERS), name="tna.excluded_ports"
        )

    def stages(self) -> Iterator[Stage]:
        yield stage("multicast", self._prune(), self._enqueue())
        yield stage("copy to CPU", self._address_to_cpu(), self._enqueue())
        if self._switch.mirror.header_widths:
            yield stage("mirroring", self._build_mirrored_packet(), self._enqueue())

    def forward(self) -> Iterator[Steps]:
        """Ends ingress. A packet may go to any of a port, two groups and the CPU."""
        metadata, for_tm = self._metadata, self._metadata.for_tm
        drop_ctl = metadata.for_ingress_deparser.drop_ctl
        declare, is_copied = local(
            "is_copied", (for_tm.copy_to_cpu == 1) & ((drop_ctl & _NO_COPY_TO_CPU) == 0)
        )

        def end(reason: str) -> Steps:
            return when(is_copied, finish(), otherwise=drop(reason))

        yield declare, when(is_copied, replicate("copy to CPU", one_copy(), reason="copy to CPU"))
        yield when((drop_ctl & _NO_FORWARDING) != 0, end("marked to drop in ingress"))
        yield when(metadata.has_group_a, self._multicast(for_tm.mcast_grp_a, is_copied))
        yield when(metadata.has_group_b, self._multicast(for_tm.mcast_grp_b, is_copied))
        yield when(
            ~metadata.has_port,
            when(metadata.has_group_a | metadata.has_group_b, end("the multicast group is empty")),
            end("ingress never set `ucast_egress_port`"),
        )
        yield clear(self.copy), self.copy.port.set(for_tm.ucast_egress_port)
        yield self._enqueue(end)

    def _multicast(self, group: Term, is_copied: Term) -> Iterator[Steps]:
        declare, has_replicas = local("has_replicas", constant(True, BOOL))
        yield declare
        yield replicate(
            "multicast",
            multicast_replicas(group, "port", "instance", "is_first", *_BRANCH),
            into=(*self.copy.parts(), *self._branch.parts()),
            reason="multicast",
            if_none=has_replicas.set(False),
        )
        yield is_copied.set(is_copied | has_replicas)

    def _prune(self) -> Iterator[Steps]:
        """TNA, 5.7.3.2. An ECMP node has 32 slots. A hash that finds one empty tries again."""
        for_tm, branch = self._metadata.for_tm, self._branch
        ecmp_hash, lag_hash = for_tm.level1_mcast_hash, for_tm.level2_mcast_hash
        declare, member = local("member", ecmp_hash.cast(_NUMBER) % 32)
        yield declare
        yield when(member >= branch.ecmp_size, member.set(_pick(ecmp_hash, branch.ecmp_size)))
        yield when(member != branch.ecmp_member, finish())
        yield when(_pick(lag_hash, branch.lag_size) != branch.lag_member, finish())

        is_excluded = branch.exclusion_id == for_tm.level1_exclusion_id
        yield when(is_excluded, drop("pruned by `level1_exclusion_id`"))
        ports = self._excluded_ports.read(for_tm.level2_exclusion_id)
        is_excluded = (ports >> self.copy.port).cast(BitsType(1)) == 1
        yield when(
            (self.copy.rid == for_tm.rid) & is_excluded, drop("pruned by `level2_exclusion_id`")
        )

    def _address_to_cpu(self) -> Steps:
        copy = self.copy
        return (
            copy.port.set(self._switch.ports.cpu_port()),
            clear(copy.rid),
            copy.is_first.set(True),
        )

    def mirror(self, for_deparser: Term, side: Side) -> Steps:
        """Follows a deparser. Tofino 1 mirrors what ingress got, and what egress made."""
        switch, request = self._switch, self._switch.mirror
        if not any(map(side.usage.uses, request.externs)):
            return ()
        takes_output = (
            for_deparser.mirror_io_select == 1 if switch.is_tofino_2 else switch.in_egress
        )
        copies = clone_replicas(request.session, "port", "instance", "packet_length")
        into = self.copy.port, self.copy.rid, self._max_bytes
        return when(
            request.is_made,
            request.takes_output.set(takes_output),
            replicate("mirroring", copies, into, reason="mirroring"),
        )

    def _build_mirrored_packet(self) -> Iterator[Steps]:
        switch, request = self._switch, self._switch.mirror
        parsed_in = switch.ports.back_to_parsed_packet
        as_parsed = when(switch.in_egress, parsed_in(True), otherwise=parsed_in(False))
        yield when(~request.takes_output, as_parsed), reload()
        for width in sorted(request.header_widths - {0}):
            yield when(request.header_width == width, emit(request.header.cast(BitsType(width))))
        yield when(self._max_bytes != 0, reload(self._max_bytes))
        for_tm = self._metadata.for_tm
        yield clear(for_tm.bypass_egress, for_tm.qid, self.copy.is_first)

    def _enqueue(self, end: Callable[[str], Steps] = drop) -> Iterator[Steps]:
        port, ports = self.copy.port, self._switch.ports
        yield when(~ports.exists(port), end("sent to a port that the chip does not have"))
        yield when(self._metadata.for_tm.bypass_egress == 1, ports.transmit(port))
        yield self._switch.enter("egress", port)


def _pick(hashed: Term, size: Term) -> Term:
    """A size is never zero, but the checkers cannot know that."""
    return choose(size > 1, hashed.cast(size.type) % size, 0)
