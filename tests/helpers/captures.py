"""Captures built by hand, read by scapy, and the `p4interp` command run in this process."""

import io
import shutil
import struct
import sys
from contextlib import redirect_stderr, redirect_stdout
from typing import NamedTuple
from unittest.mock import patch

import pytest
from helpers.corpus import ROOT
from scapy.utils import RawPcapReader

from p4interp.cli.main import main

ROUTER = ROOT / "examples/router/router.p4"
ROUTES = ROOT / "examples/router/routes.yaml"
ROUTER_PCAP = ROOT / "pcaps/router.pcap"


def pcap(packets, order="<", nano=False, link_type=1):
    """Each packet is its time in nanoseconds, its bytes, and perhaps its length on the wire."""
    magic = 0xA1B23C4D if nano else 0xA1B2C3D4
    data = bytearray(struct.pack(f"{order}IHHIIII", magic, 2, 4, 0, 0, 65535, link_type))
    for time, frame, *wire in packets:
        seconds, rest = divmod(time, 10**9)
        lengths = len(frame), wire[0] if wire else len(frame)
        data += struct.pack(f"{order}IIII", seconds, rest if nano else rest // 1000, *lengths)
        data += frame
    return bytes(data)


def read_with_scapy(path):
    with RawPcapReader(str(path)) as reader:
        tick = 1 if reader.nano else 1000
        records = list(reader)
    assert all(len(frame) == about.caplen for frame, about in records)
    assert path.stat().st_size == 24 + sum(16 + len(frame) for frame, _ in records)
    return [(about.sec * 10**9 + about.usec * tick, frame) for frame, about in records]


def outputs(folder):
    return {path.name: read_with_scapy(path) for path in sorted(folder.glob("*.pcap"))}


def tool(name):
    return shutil.which(name) or pytest.skip(f"{name} is missing: see tests/system-packages.txt")


class Done(NamedTuple):
    status: int
    out: str
    err: str


def command(*arguments):
    out, err = io.StringIO(), io.StringIO()
    with (
        patch.object(sys, "argv", ["p4interp", *map(str, arguments)]),
        redirect_stdout(out),
        redirect_stderr(err),
        pytest.raises(SystemExit) as stopped,
    ):
        main()
    return Done(stopped.value.code, out.getvalue(), err.getvalue())


def v1model(ingress="", egress="", declarations="", parser="", top=""):
    """A program whose one header, `hdr.h`, has the bytes `a` and `b`."""
    return f"""#include <core.p4>
#include <v1model.p4>
header h_t {{ bit<8> a; bit<8> b; }} struct H {{ h_t h; h_t extra; }} struct M {{}} {top}
parser P(packet_in p, out H hdr, inout M m, inout standard_metadata_t std) {{
    state start {{ p.extract(hdr.h); {parser or "transition accept;"} }} }}
control I(inout H hdr, inout M m, inout standard_metadata_t std) {{ {declarations}
    apply {{ {ingress} }} }}
control E(inout H hdr, inout M m, inout standard_metadata_t std) {{ apply {{ {egress} }} }}
control N(inout H hdr, inout M m) {{ apply {{}} }}
control D(packet_out p, in H hdr) {{ apply {{ p.emit(hdr); }} }}
V1Switch(P(), N(), I(), E(), N(), D()) main;
"""
