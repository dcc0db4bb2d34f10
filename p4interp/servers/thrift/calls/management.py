"""The methods for the switch as a whole: its ports, its program, its clock and our prompt."""

import hashlib
import time

from p4interp.control.errors import refusal
from p4interp.servers import commands
from p4interp.servers.thrift.calls.registry import STANDARD, Struct, call, signed, slow_call
from p4interp.servers.thrift.device import Device

# The sections of the JSON file, in the order of `BmResourceType`.
_SECTIONS = (
    *("tables", "action_profiles", "counter_arrays", "meter_arrays", "register_arrays"),
    "learn_lists",
)


@call()
def bm_dev_mgr_add_port(device: Device, interface: str, port: int, capture: str) -> None:
    device.switch.add_port(port, interface, capture=commands.new_capture(capture))


@call()
def bm_dev_mgr_remove_port(device: Device, port: int) -> None:
    device.switch.remove_port(port)


@call()
def bm_dev_mgr_show_ports(device: Device) -> list[Struct]:
    return [
        STANDARD.DevMgrPortInfo(signed(port.number, 32), port.interface, port.is_up, {})
        for port in device.switch.ports()
    ]


@slow_call
def bm_load_new_config(device: Device, text: str) -> None:
    device.load(text)


@call()
def bm_swap_configs(device: Device) -> None:
    device.swap()


@call()
def bm_get_config(device: Device) -> str:
    return device.addressed.configuration.text if device.addressed else "{}"


@call()
def bm_get_config_md5(device: Device) -> bytes:
    return hashlib.md5(bm_get_config(device).encode(), usedforsecurity=False).digest()


@call()
def bm_get_id_from_name(device: Device, kind: int, name: str) -> int:
    if kind not in range(len(_SECTIONS)):
        message = f"there is no kind of resource {kind}"
        raise refusal("bad-value", message, status="INVALID_RESOURCE_TYPE")
    ids = device.program.ids[_SECTIONS[kind]]
    if name not in ids:
        message = f"`{name}` is not among the {_SECTIONS[kind]}"
        raise refusal("entry-missing", message, status="INVALID_RESOURCE_NAME")
    return ids[name]


@call()
def bm_mgmt_get_info(device: Device) -> Struct:
    device_id = signed(device.settings.device_id, 64)
    return STANDARD.BmConfig(device_id, device.port, device.notices.publisher.address)


@call()
def bm_reset_state(device: Device) -> None:
    device.model.reset_state()


@call()
def bm_serialize_state(_: Device) -> str:
    raise refusal("unsupported-command", "BMv2's format for a switch's state is not supported")


@call()
def get_time_elapsed_us(device: Device) -> int:
    return commands.elapsed_microseconds(device.switch)


@call()
def get_time_since_epoch_us(_: Device) -> int:
    return time.time_ns() // commands.MICROSECOND


@call()
def answer(device: Device, line: str) -> str:
    addressed = device.addressed
    return commands.answer(device.switch, line, addressed.opened if addressed else None)


@call()
def words(device: Device) -> list[str]:
    sections = device.addressed.ids.values() if device.addressed else ()
    return [*commands.usages(), *(name for section in sections for name in section)]
