"""A packet's way through egress (TNA, 5.8 to 5.12)."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from p4interp.plugin import (
    INPUT_LENGTH,
    Steps,
    Term,
    backlog,
    clear,
    clock,
    drop,
    emit,
    join_queue,
    local,
    reload,
    set_valid,
    when,
)

from ..common.state import saturate
from .parsing import parse
from .pipes import Pipeline, Side, pipe_of
from .ports import FCS_BYTES

if TYPE_CHECKING:
    from .switch import Tna

_DROP, _NO_MIRRORING = 0b001, 0b100  # Bits of `drop_ctl`.


def steps(switch: Tna, pipeline: Pipeline) -> Iterator[Steps]:
    metadata, side, copy = switch.metadata, pipeline.egress, switch.traffic_manager.copy
    intrinsic, for_deparser = metadata.egress, metadata.for_egress_deparser
    yield reload()
    yield switch.pipe.set(pipe_of(copy.port)), switch.length.set(INPUT_LENGTH + FCS_BYTES)
    yield switch.in_egress.set(True), clear(switch.mirror.is_made)

    declare, now = local("now", clock())
    yield declare, set_valid(intrinsic), intrinsic.egress_port.set(copy.port)
    yield intrinsic.egress_rid.set(copy.rid), intrinsic.egress_rid_first.set(copy.is_first)
    yield intrinsic.egress_qid.set(metadata.for_tm.qid), intrinsic.pkt_length.set(switch.length)
    yield intrinsic.enq_tstamp.set(now), _wait_in_queue(switch, side, now)
    yield emit(intrinsic), reload(), metadata.clear_for_egress()

    yield parse(switch, side, metadata.from_egress_parser, now)
    yield metadata.run(side.control, side), metadata.run(side.deparser, side)
    yield (count for counter, count in switch.late_counts if side.usage.uses(counter))

    may_mirror = (for_deparser.drop_ctl & _NO_MIRRORING) == 0
    yield when(may_mirror, switch.traffic_manager.mirror(for_deparser, side))
    yield when((for_deparser.drop_ctl & _DROP) != 0, drop("marked to drop in egress"))
    yield switch.ports.truncate(for_deparser, side), switch.ports.transmit(copy.port)


def _wait_in_queue(switch: Tna, side: Side, now: Term) -> Iterator[Steps]:
    """If the program cannot tell, the packet joins its queue when it is sent, which costs less."""
    intrinsic, port = switch.metadata.egress, switch.traffic_manager.copy.port
    depths = intrinsic.enq_qdepth, intrinsic.deq_qdepth
    times = intrinsic.deq_timedelta, switch.metadata.from_egress_parser.global_tstamp
    if any(map(side.usage.mentions, (*depths, *times))):
        declare_depth, depth = local("depth", backlog(port, "packets"))
        declare_wait, wait = local("wait", backlog(port, "nanoseconds"))
        yield declare_depth, declare_wait, join_queue(port)
        yield (saturate(field, depth) for field in depths)
        yield intrinsic.deq_timedelta.set(wait), now.set(now + wait)
