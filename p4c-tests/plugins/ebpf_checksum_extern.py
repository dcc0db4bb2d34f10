"""An extern function that takes a header."""

from p4interp.plugin import Header

IPV4_WIDTHS = 4, 4, 8, 16, 16, 3, 13, 8, 8, 16, 32, 32


def verify_ipv4_checksum(ipv4: Header) -> bool:
    bits = 0
    for field, width in zip(ipv4.fields.values(), IPV4_WIDTHS, strict=True):
        assert isinstance(field, int)
        bits = bits << width | field
    return bits != 0 and bits % 0xFFFF == 0
