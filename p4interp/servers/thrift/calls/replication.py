"""The methods for multicast, mirroring and queues."""

import json

from p4interp.control.by_handle.arrays import Mirror
from p4interp.control.errors import quoted, refusal
from p4interp.servers.thrift import idl
from p4interp.servers.thrift.calls.registry import Struct, call, signed
from p4interp.servers.thrift.device import Device

MAX_MAP_LENGTH = 65_536
_DONE = 0


@call()
def bm_mc_mgrp_create(device: Device, group: int) -> int:
    """A group's handle is its number."""
    device.model.multicast.create_group(group)
    return group


@call()
def bm_mc_mgrp_destroy(device: Device, group: int) -> None:
    device.model.multicast.destroy_group(group)


@call()
def bm_mc_node_create(device: Device, rid: int, ports: str, lags: str = "") -> int:
    return device.model.multicast.create_node(rid, _numbers(ports), _numbers(lags))


@call()
def bm_mc_node_update(device: Device, node: int, ports: str, lags: str = "") -> None:
    device.model.multicast.update_node(node, _numbers(ports), _numbers(lags))


@call()
def bm_mc_node_destroy(device: Device, node: int) -> None:
    device.model.multicast.destroy_node(node)


@call()
def bm_mc_node_associate(device: Device, group: int, node: int) -> None:
    device.model.multicast.associate(group, node)


@call()
def bm_mc_node_dissociate(device: Device, group: int, node: int) -> None:
    device.model.multicast.dissociate(group, node)


@call()
def bm_mc_set_lag_membership(device: Device, lag: int, ports: str) -> None:
    device.model.multicast.set_lag(lag, _numbers(ports))


def _numbers(map_: str) -> list[int]:
    if len(map_) > MAX_MAP_LENGTH or map_.strip("01"):
        raise refusal("bad-value", f"{quoted(map_)} is not a map of zeros and ones")
    return [number for number, digit in enumerate(reversed(map_)) if digit == "1"]


@call()
def bm_mc_get_entries(device: Device) -> str:
    """BMv2 splits a node in two levels. Here the halves have one handle."""
    groups, nodes, lags = device.model.multicast.listing()
    listing = {
        "mgrps": [{"id": group, "l1_handles": handles} for group, handles in groups.items()],
        "l1_handles": [{"handle": h, "rid": n.instance, "l2_handle": h} for h, n in nodes.items()],
        "l2_handles": [{"handle": h, "ports": n.ports, "lags": n.lags} for h, n in nodes.items()],
        "lags": [{"id": lag, "ports": ports} for lag, ports in lags.items()],
    }
    return json.dumps(listing)


@call()
def mirroring_session_add(device: Device, session: int, given: Struct) -> None:
    device.model.arrays.set_mirror(session, Mirror(given.port, given.mgid))


@call()
def mirroring_session_delete(device: Device, session: int) -> None:
    device.model.arrays.delete_mirror(session)


@call()
def mirroring_session_get(device: Device, session: int) -> Struct:
    numbers = (number and signed(number, 32) for number in device.model.arrays.mirror(session))
    return idl.load("simple_switch").MirroringSessionConfig(*numbers)


@call()
def mirroring_mapping_add(device: Device, session: int, port: int) -> int:
    device.model.arrays.set_mirror(session, Mirror(port))
    return True


@call()
def mirroring_mapping_delete(device: Device, session: int) -> int:
    if exists := session in device.control.clone_sessions:
        device.model.arrays.delete_mirror(session)
    return exists


@call()
def mirroring_mapping_get_egress_port(device: Device, session: int) -> int:
    exists = session in device.control.clone_sessions
    port = device.model.arrays.mirror(session).port if exists else None
    return -1 if port is None else signed(port, 32)


@call("set_egress_queue_depth", "set_egress_priority_queue_depth")
def set_all_egress_queue_depths(device: Device, *numbers: int) -> int:
    """The depth comes after the port and the priority, where those are given."""
    device.control.queues.set_depth(numbers[-1], *numbers[:-1])
    return _DONE


@call("set_egress_queue_rate", "set_egress_priority_queue_rate")
def set_all_egress_queue_rates(device: Device, *numbers: int) -> int:
    device.control.queues.set_rate(numbers[-1], *numbers[:-1])
    return _DONE
