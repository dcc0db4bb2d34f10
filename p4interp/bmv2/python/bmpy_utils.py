"""What controllers import from BMv2 to reach a switch. It runs in the controller's environment."""

from __future__ import annotations

import hashlib
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import Any, TextIO

from thrift.protocol.TBinaryProtocol import TBinaryProtocol
from thrift.protocol.TMultiplexedProtocol import TMultiplexedProtocol
from thrift.transport.TSocket import TSocket
from thrift.transport.TTransport import TBufferedTransport, TTransportException


def thrift_connect(
    thrift_ip: str,
    thrift_port: int,
    services: Iterable[tuple[str | None, Any]],
    out: TextIO = sys.stdout,
) -> list[Any]:
    """A client for each pair of a service's name and class, on one connection. It may exit."""
    transport = TBufferedTransport(TSocket(thrift_ip, thrift_port))
    try:
        transport.open()
    except TTransportException:
        out.write(f"Could not connect to thrift client on port {thrift_port}\n")
        out.write("Is the switch running, and is that its --thrift-port?\n")
        sys.exit(1)
    protocol = TBinaryProtocol(transport)
    return [name and client(TMultiplexedProtocol(protocol, name)) for name, client in services]


def thrift_connect_standard(thrift_ip: str, thrift_port: int, out: TextIO = sys.stdout) -> Any:
    from bm_runtime.standard import Standard

    return thrift_connect(thrift_ip, thrift_port, [("standard", Standard.Client)], out)[0]


def check_JSON_md5(client: Any, json_src: str, out: TextIO = sys.stdout) -> None:
    digest = hashlib.md5(Path(json_src).read_bytes(), usedforsecurity=False).digest()
    if digest != client.bm_get_config_md5():
        out.write(f"WARNING: {json_src} is not the JSON file that the switch has\n")


def get_json_config(
    standard_client: Any = None, json_path: str | None = None, out: TextIO = sys.stdout
) -> str:
    """The text of the file, or else of the switch's own."""
    if not json_path:
        out.write("Obtaining JSON from switch...\n")
        text: str = standard_client.bm_get_config()
        out.write("Done\n")
        return text
    if standard_client is not None:
        check_JSON_md5(standard_client, json_path, out)
    return Path(json_path).read_text("utf-8")
