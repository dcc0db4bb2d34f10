"""Keeps scapy to the one packet that was written.

Left alone, it resolves host names, takes missing addresses from the host or by ARP, reads a list or
a prefix as many packets, cuts a value down to its field, and leaves out what it cannot place.
"""

import re
import struct
from contextlib import suppress
from ipaddress import IPv4Address, IPv6Address
from typing import Any

from scapy import fields
from scapy.layers.inet import IPOption, TCPOptions, TCPOptionsField
from scapy.layers.inet6 import IP6ListField
from scapy.layers.l2 import DestMACField, SourceMACField
from scapy.packet import Packet

from p4interp.dataplane.packets.layers import BROADCAST
from p4interp.support.diagnostics.suggest import suggest

_MAX_OPTION_BYTES = 40  # In IPv4 and in TCP.
_MAC = re.compile(r"[0-9a-fA-F]{1,2}(:[0-9a-fA-F]{1,2}){5}")
_DEFAULTS: dict[type, str] = {
    DestMACField: BROADCAST,
    SourceMACField: "00:00:00:00:00:00",
    fields.SourceIPField: "127.0.0.1",
    fields.SourceIP6Field: "::1",
}


def fill_addresses(layer: Packet) -> None:
    for field in layer.fields_desc:
        for kind, address in _DEFAULTS.items():
            if isinstance(_bare(field), kind) and layer.fields.get(field.name) is None:
                layer.setfieldval(field.name, address)


def check_value(field: Any, value: object) -> None:
    """Raises ValueError with the reason."""
    match _bare(field), value:
        case _, None:
            pass
        case fields.MACField(), _:
            if not (isinstance(value, str) and _MAC.fullmatch(value)):
                raise ValueError("write a MAC address, such as 02:00:00:00:00:01")
        case fields.IPField(), _:
            _check_address(value, IPv4Address, "one IPv4 address, such as 10.0.2.7")
        case fields.IP6Field(), _:
            _check_address(value, IPv6Address, "one IPv6 address, such as 2001:db8::7")
        case IP6ListField(), list(addresses):
            for address in addresses:
                _check_address(address, IPv6Address, "IPv6 addresses, such as 2001:db8::7")
        case fields.FieldListField(field=element), list(items):
            for item in items:
                check_value(element, item)
        case fields.PacketListField(), Packet() | list():
            items = value if isinstance(value, list) else [value]
            _check_room(sum(len(item) for item in items if isinstance(item, IPOption)))
        case TCPOptionsField(), list(options):
            for option in options:
                _check_tcp_option(field, option)
            _check_room(len(field.i2m(None, options)))
        case fields.FlagsField(), str() | list():
            pass
        case fields._EnumField(s2i=dict(names)), str(name):
            if name not in names:
                raise ValueError(suggest(name, names, "names"))
        case IP6ListField() | fields.FieldListField(), _:
            raise ValueError("write a list")
        case fields._StrField() as text_field, _:
            if not isinstance(value, str | bytes):
                raise ValueError("write a string")
            if isinstance(text_field, fields.StrFixedLenField) and 0 < text_field.sz < len(value):
                raise ValueError(f"the field has {text_field.sz} bytes")
        case bare, int(number):
            width = abs(bare.size) if isinstance(bare, fields._BitField) else 8 * bare.sz
            if number >> width:
                raise ValueError(f"the field has {width} bits")
        case _:
            raise ValueError("write one number")


def is_left_out(layer: Packet, name: str) -> bool:
    """Whether the field exists only under a condition that the packet does not meet."""
    namesakes = [field for field in layer.fields_desc if field.name == name]
    return all(
        isinstance(field, fields.ConditionalField) and not field._evalcond(layer)
        for field in namesakes
    )


def _check_tcp_option(field: Any, option: Any) -> None:
    if not isinstance(option, tuple | list) or len(option) != 2:
        raise ValueError('write each option as a pair, such as ("MSS", 1460)')
    name, names = option[0], TCPOptions[1]
    if isinstance(name, str) and name not in names:
        raise ValueError(f"there is no option `{name}`; {suggest(name, names, 'options')}")
    with suppress(struct.error):
        if field.i2m(None, [option]):
            return
    raise ValueError(f"the option `{name}` does not have this form")


def _check_room(size: int) -> None:
    if size > _MAX_OPTION_BYTES:
        raise ValueError(
            f"the options take {size} bytes, and there is room for {_MAX_OPTION_BYTES}"
        )


def _check_address(value: object, kind: type[IPv4Address | IPv6Address], wanted: str) -> None:
    try:
        kind(value if isinstance(value, str) and "%" not in value else "")
    except ValueError:
        raise ValueError(f"write {wanted}; names are not looked up") from None


def _bare(field: Any) -> Any:
    """The field inside scapy's wrappers. Of ARP's choices, the first are Ethernet and IPv4."""
    if isinstance(field, fields.MultipleTypeField):
        return _bare(field.flds[0][0])
    return _bare(field.fld) if isinstance(field, fields._FieldContainer) else field
