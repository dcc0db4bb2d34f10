"""Hashes, as the architectures name and scale them."""

from p4interp.plugin import CRC16, CRC32, BitsType, HashAlgorithm, Term, choose

_ALGORITHMS: dict[str, HashAlgorithm] = {
    "crc16": CRC16,
    "crc32": CRC32,
    "csum16": "csum16",
    "identity": "identity",
    "lookup3": "lookup3",
    "ones_complement16": "csum16",
    "random": "random",
    "target_default": CRC32,
    "xor16": "xor16",
}


def algorithm_named(member: str) -> HashAlgorithm:
    """A custom CRC starts with the parameters of the plain one."""
    name = member.lower().removesuffix("_custom")
    if name not in _ALGORITHMS:
        raise ValueError(f"there is no hash algorithm `{member}`")
    return _ALGORITHMS[name]


def scaled(hashed: Term, base: Term, size: Term) -> Term:
    """`base + hashed % size`, or `base` if the size is zero."""
    wide = BitsType(64)
    hashed, base, size = hashed.cast(wide), base.cast(wide), size.cast(wide)
    if size.constant is None:
        return choose(size == 0, base, base + hashed % size)
    return base + hashed % size if size.constant else base
