"""The hash algorithms, as data. Each takes bytes and gives a number."""

from typing import Literal, NamedTuple, TypeAlias

MAX_CRC_WIDTH = 64


class Crc(NamedTuple):
    """A cyclic redundancy check, by the parameters of Ross Williams's model."""

    width: int
    polynomial: int  # Without its highest term.
    initial: int = 0
    final_xor: int = 0
    reflects_data: bool = False
    reflects_remainder: bool = False


CRC16 = Crc(16, 0x8005, 0, 0, True, True)
CRC32 = Crc(32, 0x04C1_1DB7, 0xFFFF_FFFF, 0xFFFF_FFFF, True, True)


class ConfigurableCrc(NamedTuple):
    """A CRC whose parameters the control plane sets, under this name."""

    name: str
    width: int


# `identity` gives the first eight bytes, and `random` draws a number whatever the data.
NamedHash = Literal["csum16", "xor16", "identity", "lookup3", "random"]
HashAlgorithm: TypeAlias = Crc | ConfigurableCrc | NamedHash

_WIDTHS = {"csum16": 16, "xor16": 16, "identity": 64, "lookup3": 32, "random": 64}


def hash_width(algorithm: HashAlgorithm) -> int:
    return _WIDTHS[algorithm] if isinstance(algorithm, str) else algorithm.width
