"""Externs that check and update an IPv4 checksum."""

import runpy
from pathlib import Path

__all__ = ["incremental_checksum", "verify_ipv4_checksum"]

_ebpf = runpy.run_path(str(Path(__file__).with_name("ebpf_checksum_extern.py")))
verify_ipv4_checksum = _ebpf["verify_ipv4_checksum"]


def incremental_checksum(checksum: int, old: int, new: int) -> int:
    return (checksum + old - new) % 0xFFFF
