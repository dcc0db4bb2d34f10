"""The fields of Linux's socket buffer, which a program for P4TC can read and write."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

from p4interp.plugin import (
    BitsType,
    Site,
    Steps,
    Term,
    attempt,
    clock,
    constant,
    give,
    inline,
    lookahead,
)

if TYPE_CHECKING:
    from .nic import Pna

_WIDTHS = {
    "tstamp": 64,
    "mark": 32,
    "tc_classid": 16,
    "tc_index": 16,
    "queue_mapping": 16,
    "protocol": 16,
}
_ETHERNET_HEADER = BitsType(112)  # It ends in the protocol.


class SocketBuffer:
    def __init__(self, target: Pna) -> None:
        is_used = any(target.usage.calls(f"skb_get_{name}", f"skb_set_{name}") for name in _WIDTHS)
        self.fields = {
            name: target.variable(f"skb_{name}", BitsType(width))
            for name, width in _WIDTHS.items()
            if is_used
        }

    def fill(self) -> Steps:
        """What the kernel knows of a packet that arrives. The other fields are zero."""
        if not self.fields:
            return ()
        protocol = self.fields["protocol"].set(lookahead(_ETHERNET_HEADER))
        return self.fields["tstamp"].set(clock()), attempt(protocol)


def _accessors(name: str) -> tuple[Callable[..., Steps], Callable[..., Steps]]:
    @inline()
    def get(site: Site[Pna]) -> Steps:
        return give(site.target.socket_buffer.fields[name])

    @inline()
    def set_(site: Site[Pna], value: Term) -> Steps:
        return site.target.socket_buffer.fields[name].set(value)

    return get, set_


skb_get_tstamp, skb_set_tstamp = _accessors("tstamp")
skb_get_mark, skb_set_mark = _accessors("mark")
skb_get_tc_classid, skb_set_tc_classid = _accessors("tc_classid")
skb_get_tc_index, skb_set_tc_index = _accessors("tc_index")
skb_get_queue_mapping, skb_set_queue_mapping = _accessors("queue_mapping")
skb_get_protocol, skb_set_protocol = _accessors("protocol")


@inline()
def skb_get_tc_at_ingress(site: Site[Pna]) -> Steps:
    """The program is always a filter on a port's ingress."""
    return give(constant(1, site.method.result))


@inline()
def skb_get_from_ingress(site: Site[Pna]) -> Steps:
    """No other filter has redirected the packet."""
    return give(constant(0, site.method.result))


@inline()
def skb_get_meta(_: Site[Pna]) -> Steps:
    """The kernel keeps the program's copy of the fields apart from its own. Here they are one."""
    return ()


skb_set_meta = skb_get_meta
