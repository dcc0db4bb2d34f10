"""A packet's way through ingress (TNA, 5.1 to 5.6)."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from p4interp.plugin import (
    INPUT_LENGTH,
    Steps,
    Usage,
    clear,
    clock,
    drop,
    emit,
    goto,
    reload,
    set_valid,
    when,
)

from .parsing import NO_MATCH, parse
from .pipes import Pipeline, pipe_of
from .ports import FCS_BYTES

if TYPE_CHECKING:
    from .switch import Tna


def steps(switch: Tna, pipeline: Pipeline) -> Iterator[Steps]:
    metadata, side = switch.metadata, pipeline.ingress
    yield switch.pipe.set(pipe_of(switch.port)), switch.length.set(INPUT_LENGTH + FCS_BYTES)
    yield clear(switch.in_egress, switch.mirror.is_made, switch.resubmit.is_made)
    yield _put_metadata_in_front(switch), metadata.clear_for_ingress()
    yield parse(switch, side, metadata.from_ingress_parser, clock())

    errors = metadata.from_ingress_parser.parser_err
    yield when(
        (errors & NO_MATCH) != 0, drop("no case of a `select` matched in the ingress parser")
    )
    if not Usage(switch, side.control).mentions(errors):
        yield when(errors != 0, drop("a parser error, and ingress never reads `parser_err`"))
    yield metadata.run(side.control, side), metadata.run(side.deparser, side)

    if switch.resubmit.is_used:
        yield when(switch.resubmit.is_made, _resubmit(switch, pipeline))
    yield switch.traffic_manager.mirror(metadata.for_ingress_deparser, side)
    yield switch.ports.truncate(metadata.for_ingress_deparser, side)
    yield switch.traffic_manager.forward()


def _put_metadata_in_front(switch: Tna) -> Iterator[Steps]:
    intrinsic, resubmit = switch.metadata.ingress, switch.resubmit
    yield set_valid(intrinsic), intrinsic.ingress_port.set(switch.port)
    yield intrinsic.ingress_mac_tstamp.set(clock())
    if resubmit.is_used:
        yield intrinsic.resubmit_flag.set(resubmit.is_second_pass), emit(intrinsic)
        yield when(resubmit.is_second_pass, emit(resubmit.data), otherwise=switch.ports.metadata())
    else:
        yield emit(intrinsic), switch.ports.metadata()
    yield reload()


def _resubmit(switch: Tna, pipeline: Pipeline) -> Iterator[Steps]:
    yield when(switch.resubmit.is_second_pass, drop("resubmitted a second time"))
    yield switch.resubmit.is_second_pass.set(True)
    yield switch.ports.back_to_parsed_packet(in_egress=False), reload()
    yield goto(pipeline.stage("ingress"))
