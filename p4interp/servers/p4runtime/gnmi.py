"""gNMI, for the list of ports and their status. The tree is part of `openconfig-interfaces`."""

import threading
import time
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import grpc

from p4interp.servers.p4runtime.messages import Message
from p4interp.servers.p4runtime.protos import define
from p4interp.servers.p4runtime.status import Code, Refusal, invalid
from p4interp.servers.protocols import PortStatus, RunningSwitch

SERVICE = "gnmi.gNMI"
MAX_PATHS = 2_048  # In one request.
MIN_SAMPLE_SECONDS = 0.1
_DEFAULT_SAMPLE_SECONDS = 1

_JSON, _PROTO, _JSON_IETF = 0, 2, 4  # Encodings.
_STREAM, _ONCE, _POLL = range(3)  # The modes of a list of subscriptions.
_SAMPLE = 2  # A mode of one subscription. The others report changes.
_CONFIG, _STATE, _OPERATIONAL = 1, 2, 3  # Types of data.

MESSAGES = define(
    "gnmi",
    {
        "Key": ["1 string name", "2 string value"],
        "PathElem": ["1 string name", "2 Key* key"],
        "Path": ["2 string origin", "3 PathElem* elem", "4 string target"],
        "TypedValue": ["1 string string_val", "3 uint64 uint_val", "4 bool bool_val"],
        "Update": ["1 Path path", "3 TypedValue val"],
        "Notification": [
            "1 int64 timestamp",
            "2 Path prefix",
            "4 Update* update",
            "5 Path* delete",
        ],
        "GetRequest": ["1 Path prefix", "2 Path* path", "3 enum type", "5 enum encoding"],
        "GetResponse": ["1 Notification* notification"],
        "Subscription": ["1 Path path", "2 enum mode", "3 uint64 sample_interval"],
        "SubscriptionList": [
            "1 Path prefix",
            "2 Subscription* subscription",
            "5 enum mode",
            "8 enum encoding",
            "9 bool updates_only",
        ],
        "SubscribeRequest": ["1 SubscriptionList subscribe"],
        "SubscribeResponse": ["1 Notification update", "3 bool sync_response"],
        "ModelData": ["1 string name", "2 string organization"],
        "CapabilityRequest": [],
        "CapabilityResponse": ["1 ModelData* models", "2 enum* encodings", "3 string version"],
    },
)


class _Leaf(NamedTuple):
    interface: str
    steps: tuple[str, ...]  # From the root.


_Values = dict[_Leaf, str | int | bool]


def _leaves(port: PortStatus) -> _Values:
    values: dict[str, str | int | bool] = {
        "name": port.interface,
        "config/name": port.interface,
        "config/enabled": True,
        "state/name": port.interface,
        "state/id": port.number,
        "state/ifindex": port.number,
        "state/enabled": True,
        "state/admin-status": "UP",
        "state/oper-status": "UP" if port.is_up else "DOWN",
        "state/counters/in-pkts": port.packets_in,
        "state/counters/out-pkts": port.packets_out,
    }
    root = "interfaces", "interface"
    return {_Leaf(port.interface, (*root, *path.split("/"))): v for path, v in values.items()}


_KNOWN = list(_leaves(PortStatus(0, "", is_up=True)))


class _Selector:
    """A path, which stands for every leaf below it."""

    def __init__(self, prefix: Message, path: Message) -> None:
        elements = [*prefix.elem, *path.elem]
        self._steps = [each.name.rpartition(":")[2] for each in elements]  # Without a module.
        keys = {key.name: key.value for each in elements for key in each.key}
        self.interface = None if keys.get("name", "*") == "*" else keys["name"]
        if not any(self._leads_to(leaf) for leaf in _KNOWN):
            message = (
                f"/{'/'.join(self._steps)} is not served: only the ports' names and status are"
            )
            raise Refusal(Code.UNIMPLEMENTED, message)

    def _leads_to(self, leaf: _Leaf) -> bool:
        pairs = zip(self._steps, leaf.steps, strict=False)
        return len(self._steps) <= len(leaf.steps) and all(a in (b, "*") for a, b in pairs)

    def select(self, ports: Sequence[PortStatus]) -> _Values:
        chosen = (port for port in ports if self.interface in (None, port.interface))
        pairs = (pair for port in chosen for pair in _leaves(port).items())
        return {leaf: value for leaf, value in pairs if self._leads_to(leaf)}


class Gnmi:
    def __init__(self, switch: RunningSwitch) -> None:
        self._switch = switch
        self._streams: set[threading.Event] = set()  # Each is set when a port has changed.

    def ports_changed(self) -> None:
        for stream in tuple(self._streams):
            stream.set()

    def capabilities(self, _: Message) -> Message:
        model = {"name": "openconfig-interfaces", "organization": "OpenConfig working group"}
        encodings = _JSON, _PROTO, _JSON_IETF
        return MESSAGES["CapabilityResponse"](models=[model], encodings=encodings, version="0.10.0")

    def get(self, request: Message) -> Message:
        ports, response = self._switch.ports(), MESSAGES["GetResponse"]()
        for selector in _selectors(request, request.path):
            values = selector.select(ports)
            if selector.interface is not None and not values:
                raise Refusal(Code.NOT_FOUND, f"the switch has no interface `{selector.interface}`")
            if request.type in (_CONFIG, _STATE, _OPERATIONAL):
                branch = "config" if request.type == _CONFIG else "state"
                values = {leaf: value for leaf, value in values.items() if branch in leaf.steps}
            _fill(response.notification.add(), request, values)
        return response

    def subscribe(
        self, requests: Iterator[Message], context: grpc.ServicerContext
    ) -> Iterator[Message]:
        first = next(requests, None)
        if first is None or not first.HasField("subscribe"):
            raise invalid("the first message must be a list of subscriptions")
        wanted = first.subscribe
        selectors = _selectors(wanted, [each.path for each in wanted.subscription])
        if wanted.mode == _STREAM:
            yield from self._stream(wanted, selectors, context)
            return
        if wanted.mode not in (_ONCE, _POLL):
            raise invalid("the mode of the subscriptions is unknown")
        while True:
            ports = self._switch.ports()
            yield from _synchronise(wanted, [selector.select(ports) for selector in selectors])
            if wanted.mode == _ONCE or next(requests, None) is None:
                return

    def _stream(
        self, wanted: Message, selectors: list[_Selector], context: grpc.ServicerContext
    ) -> Iterator[Message]:
        """A stream that is behind skips to the latest state, so it holds nobody up."""
        news = threading.Event()
        context.add_callback(news.set)
        self._streams.add(news)
        try:
            ports, now = self._switch.ports(), time.monotonic()
            sent = [selector.select(ports) for selector in selectors]
            yield from _synchronise(wanted, sent)
            periods = [_period(each) for each in wanted.subscription]
            due = {at: now + period for at, period in enumerate(periods) if period}
            while context.is_active():
                # Counters change with no news, so they are looked at from time to time.
                now = time.monotonic()
                news.wait(min([now + _DEFAULT_SAMPLE_SECONDS, *due.values()]) - now)
                news.clear()
                ports, now = self._switch.ports(), time.monotonic()
                for at, selector in enumerate(selectors):
                    if due.get(at, now) > now:
                        continue
                    earlier, sent[at] = sent[at], selector.select(ports)
                    if at in due:
                        due[at], earlier = now + periods[at], {}
                    changed = {k: value for k, value in sent[at].items() if earlier.get(k) != value}
                    gone = sorted(earlier.keys() - sent[at].keys())
                    if changed or gone:
                        yield _update(wanted, changed, gone)
        finally:
            self._streams.discard(news)


def _selectors(request: Message, paths: Sequence[Message]) -> list[_Selector]:
    if request.encoding not in (_JSON, _PROTO, _JSON_IETF):
        raise Refusal(Code.UNIMPLEMENTED, "the encodings are JSON, JSON_IETF and PROTO")
    if len(paths) > MAX_PATHS:
        raise Refusal(Code.RESOURCE_EXHAUSTED, f"a request has at most {MAX_PATHS:,} paths")
    return [_Selector(request.prefix, path) for path in paths]


def _period(subscription: Message) -> float:
    """In seconds. Zero if it reports changes."""
    if subscription.mode != _SAMPLE:
        return 0
    seconds = subscription.sample_interval / 10**9 or _DEFAULT_SAMPLE_SECONDS
    return float(max(seconds, MIN_SAMPLE_SECONDS))


def _synchronise(wanted: Message, selected: list[_Values]) -> Iterator[Message]:
    if not wanted.updates_only:
        yield from (_update(wanted, values) for values in selected if values)
    yield MESSAGES["SubscribeResponse"](sync_response=True)


def _update(wanted: Message, values: _Values, gone: Sequence[_Leaf] = ()) -> Message:
    response = MESSAGES["SubscribeResponse"]()
    _fill(response.update, wanted, values)
    for leaf in gone:
        _write_path(response.update.delete.add(), leaf)
    return response


def _fill(notification: Message, request: Message, values: _Values) -> None:
    """A leaf is a scalar in every encoding, as the gNMI specification allows."""
    notification.timestamp = time.time_ns()
    if request.prefix.target:
        notification.prefix.target = request.prefix.target
    for leaf, value in values.items():
        update = notification.update.add()
        _write_path(update.path, leaf)
        if isinstance(value, bool):
            update.val.bool_val = value
        elif isinstance(value, int):
            update.val.uint_val = value
        else:
            update.val.string_val = value


def _write_path(path: Message, leaf: _Leaf) -> None:
    for step in leaf.steps:
        path.elem.add(name=step)
    path.elem[1].key.add(name="name", value=leaf.interface)
