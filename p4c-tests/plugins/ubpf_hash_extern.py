"""An extern function with a result."""

import struct
from binascii import crc_hqx


def compute_hash(source: int, destination: int) -> int:
    """CRC-CCITT. p4c's version in C sees the addresses in host order, and omits the last byte."""
    return crc_hqx(struct.pack("<II", source, destination)[:-1], 0xFFFF)
