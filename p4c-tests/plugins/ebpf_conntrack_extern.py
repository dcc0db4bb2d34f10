"""An extern function with state: it lets TCP through once the handshake has gone by."""

from typing import Any

Endpoint = tuple[int, int]

# For each connection, its server and how many packets of the handshake have been seen.
connections: dict[frozenset[Endpoint], tuple[Endpoint, int]] = {}

# Whether each packet of the handshake comes from the server, and its SYN and ACK flags.
HANDSHAKE = (False, 1, 0), (True, 1, 1), (False, 0, 1)


def tcp_conntrack(headers: Any) -> bool:
    ipv4, tcp = headers.fields["ipv4"].fields, headers.fields["tcp"].fields
    source, destination = (ipv4["srcAddr"], tcp["srcPort"]), (ipv4["dstAddr"], tcp["dstPort"])
    key = frozenset((source, destination))
    server, seen = connections.get(key, (destination, 0))
    step = source == server, tcp["syn"], tcp["ack"]
    if seen < len(HANDSHAKE):
        if step == HANDSHAKE[seen]:
            connections[key] = server, seen + 1
        return bool(step == HANDSHAKE[seen])
    if step == HANDSHAKE[0]:
        return False
    if source != server and tcp["fin"] and tcp["ack"]:
        del connections[key]
    return True
