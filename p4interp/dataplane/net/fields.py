"""The values that both kinds of topology file have, and their limits."""

import ipaddress
import re

from p4interp.control.errors import quoted
from p4interp.control.formats.document import Node
from p4interp.dataplane.live.wires import Shape
from p4interp.dataplane.net.topology import Address
from p4interp.semantics.runtime.queues import MAX_PRIORITIES

MAX_HOSTS = 500
MAX_SWITCHES = 200
MAX_LINKS = 2_000
MAX_LATENCY_NS = 60 * 10**9
MAX_INTERFACE_NAME = 15  # Linux's limit.
_MAX_NODE_NAME = 64

_NAME = re.compile(r"[A-Za-z][A-Za-z0-9_]*")
_MAC = re.compile(r"[0-9a-f][02468ace](:[0-9a-f]{2}){5}")
_NUMBER = r"([0-9]{1,12}(?:\.[0-9]*)?(?:e-?[0-9]{1,2})?|\.[0-9]+)"
_TIME_UNITS = {"s": 10**9, "ms": 10**6, "": 10**6, "us": 10**3}


def nodes(hosts_node: Node | None, switches_node: Node) -> tuple[dict[str, Node], dict[str, Node]]:
    """The hosts and the switches, each in the natural order of their names."""
    hosts = _named(hosts_node, "hosts", MAX_HOSTS) if hosts_node else {}
    switches = _named(switches_node, "switches", MAX_SWITCHES)
    for name in hosts:
        if name in switches:
            raise switches[name].error(f"`{name}` is both a host and a switch")
    return hosts, switches


def _named(node: Node, what: str, limit: int) -> dict[str, Node]:
    named = node.mapping(f"`{what}`")
    if len(named) > limit:
        raise node.error(f"a topology has at most {limit} {what}")
    for name, each in named.items():
        if not _NAME.fullmatch(name) or len(name) > _MAX_NODE_NAME:
            hint = "a name is a letter, followed by letters, digits and underscores"
            raise each.error(f"{quoted(name)} cannot be a name", hint)
    return dict(sorted(named.items(), key=lambda item: naturally(item[0])))


def naturally(name: str) -> list[str | int]:
    return [int(part) if part.isdigit() else part for part in re.split(r"([0-9]+)", name)]


def links(node: Node) -> list[Node]:
    listed = node.sequence("`links`")
    if len(listed) > MAX_LINKS:
        raise node.error(f"a topology has at most {MAX_LINKS:,} links")
    return listed


def interface_name(name: str, place: Node) -> str:
    if len(name) > MAX_INTERFACE_NAME:
        message = f"the interface {quoted(name)} has more than {MAX_INTERFACE_NAME} characters"
        raise place.error(message, "give its host or switch a shorter name")
    if not re.fullmatch(r"[A-Za-z][A-Za-z0-9_.-]*", name) or name == "lo":
        raise place.error(f"{quoted(name)} cannot be the name of an interface")
    return name


def address(node: Node, owner: str) -> Address:
    text = node.text("`ip`")
    try:  # Without a prefix, Mininet takes /8.
        return ipaddress.ip_interface(f"{text}/8" if "." in text and "/" not in text else text)
    except ValueError:
        message = f"the `ip` of `{owner}` is {quoted(text)}, not an address such as 10.0.1.1/24"
        raise node.error(message) from None


def mac(node: Node, owner: str) -> str:
    text = node.text("`mac`").lower().replace("-", ":")
    if not _MAC.fullmatch(text) or text == "00:00:00:00:00:00":
        message = f"the `mac` of `{owner}` is not a unicast address such as 08:00:00:00:01:11"
        raise node.error(message)
    return text


def number(node: Node, what: str) -> int:
    if not re.fullmatch(r"[0-9]{1,10}", text := node.text(what)):
        raise node.error(f"{what} must be a number")
    return int(text)


def priority_queues(node: Node | None) -> int | None:
    count = node and number(node, "the number of priority queues")
    if node and not 1 <= (count or 0) <= MAX_PRIORITIES:
        raise node.error(f"a port has from 1 to {MAX_PRIORITIES} queues")
    return count


def plain_text(node: Node, what: str) -> str:
    if re.search(r"[\0\ud800-\udfff]", text := node.text(what)):
        raise node.error(f"{what} holds a character that Linux does not allow")
    return text.replace("\xa0", " ")  # Pasted from a page.


def shape(latency_node: Node | None, bandwidth_node: Node | None) -> Shape | None:
    latency = _latency(latency_node) if latency_node and latency_node.value is not None else 0
    has_bandwidth = bandwidth_node and bandwidth_node.value is not None
    bandwidth = _bandwidth(bandwidth_node) if bandwidth_node and has_bandwidth else None
    return Shape(latency, bandwidth) if latency or bandwidth else None


def _latency(node: Node) -> int:
    given = re.fullmatch(_NUMBER + r" *(s|ms|us|)", node.text("a latency").lower())
    if not given or float(given[1]) * _TIME_UNITS[given[2]] > MAX_LATENCY_NS:
        raise node.error('a latency is at most 60 s: milliseconds, or text such as "500us"')
    return round(float(given[1]) * _TIME_UNITS[given[2]])


def _bandwidth(node: Node) -> float | None:
    given = re.fullmatch(_NUMBER, node.text("a bandwidth"))
    if not given or 0 < float(given[1]) < 0.001:
        raise node.error("a bandwidth is a number of Mbit/s, from 0.001")
    return float(given[1]) * 10**6 or None
