"""The methods for counters, meters, registers, value sets, hashes and learning."""

from p4interp import ir
from p4interp.control.arrays import Counts
from p4interp.control.by_handle.arrays import Rate
from p4interp.control.by_handle.tables import MILLISECOND
from p4interp.control.errors import refusal
from p4interp.control.values import read_bounded
from p4interp.ir.hashes import Crc
from p4interp.semantics.runtime.counter import DirectCounter
from p4interp.semantics.runtime.meter import DirectMeter
from p4interp.servers.thrift.calls.registry import STANDARD, Struct, call, signed
from p4interp.servers.thrift.calls.tables import entry_handle
from p4interp.servers.thrift.device import Device
from p4interp.servers.thrift.notices import MAX_UNACKNOWLEDGED_SAMPLES, LearnList

_MAX_BURST = 2**31 - 1  # That Thrift can tell.


@call()
def bm_counter_read(device: Device, name: str, index: int) -> Struct:
    packets, bytes_ = device.model.arrays.read_counter(name, index)
    return STANDARD.BmCounterValue(bytes=signed(bytes_, 64), packets=signed(packets, 64))


@call()
def bm_counter_write(device: Device, name: str, index: int, value: Struct) -> None:
    counts = Counts(ir.unsigned(value.packets, 64), ir.unsigned(value.bytes, 64))
    device.model.arrays.write_counter(name, index, counts)


@call()
def bm_counter_reset_all(device: Device, name: str) -> None:
    device.control.counters[name].reset()


@call()
def bm_mt_read_counter(device: Device, table: str, handle: int) -> Struct:
    return bm_counter_read(device, _direct(device, table, DirectCounter), entry_handle(handle))


@call()
def bm_mt_write_counter(device: Device, table: str, handle: int, value: Struct) -> None:
    bm_counter_write(device, _direct(device, table, DirectCounter), entry_handle(handle), value)


@call()
def bm_mt_reset_counters(device: Device, table: str) -> None:
    bm_counter_reset_all(device, _direct(device, table, DirectCounter))


def _direct(device: Device, name: str, kind: type[DirectCounter | DirectMeter]) -> str:
    table = device.control.editors[name].table
    for resource in table.direct_resources:
        if isinstance(resource, kind):
            return resource.name
    noun = "counter" if kind is DirectCounter else "meter"
    message = f"`{table.name}` has no direct {noun}"
    raise refusal(f"unknown-{noun}", message, status=f"{noun.upper()}S_DISABLED")


@call()
def bm_meter_get_rates(device: Device, name: str, index: int) -> list[Struct]:
    rates = device.model.arrays.rates(name, index)
    return [STANDARD.BmMeterRateConfig(rate, min(burst, _MAX_BURST)) for rate, burst in rates]


@call()
def bm_meter_set_rates(device: Device, name: str, index: int | None, rates: list[Struct]) -> None:
    read = [Rate(rate.units_per_micros, rate.burst_size) for rate in rates]
    device.model.arrays.set_rates(name, index, read)


@call()
def bm_meter_array_set_rates(device: Device, name: str, rates: list[Struct]) -> None:
    bm_meter_set_rates(device, name, None, rates)


@call()
def bm_mt_get_meter_rates(device: Device, table: str, handle: int) -> list[Struct]:
    return bm_meter_get_rates(device, _direct(device, table, DirectMeter), entry_handle(handle))


@call()
def bm_mt_set_meter_rates(device: Device, table: str, handle: int, rates: list[Struct]) -> None:
    bm_meter_set_rates(device, _direct(device, table, DirectMeter), entry_handle(handle), rates)


@call()
def bm_register_read(device: Device, name: str, index: int) -> int:
    [value] = device.model.arrays.read_register(name, range(index, index + 1))
    return _register_value(value, name)


@call()
def bm_register_read_all(device: Device, name: str) -> list[int]:
    arrays = device.model.arrays
    values = arrays.read_register(name, range(arrays.register_size(name)))
    return [value and _register_value(value, name) for value in values]


def _register_value(bits: int, name: str) -> int:
    if bits >> 64:
        raise refusal("bad-value", f"a cell of `{name}` holds more than the 64 bits of Thrift")
    return signed(bits, 64)


@call()
def bm_register_write(device: Device, name: str, index: int, value: int) -> None:
    bm_register_write_range(device, name, index, index + 1, value)


@call()
def bm_register_write_range(device: Device, name: str, start: int, end: int, value: int) -> None:
    device.model.arrays.write_register(name, range(start, end), value)


@call()
def bm_register_reset(device: Device, name: str) -> None:
    device.control.registers[name].reset()


@call()
def bm_parse_vset_add(device: Device, name: str, value: bytes) -> None:
    device.control.value_sets[name].add(device.model.arrays.value_set_member(name, value))


@call()
def bm_parse_vset_remove(device: Device, name: str, value: bytes) -> None:
    device.control.value_sets[name].remove(device.model.arrays.value_set_member(name, value))


@call()
def bm_parse_vset_get(device: Device, name: str) -> list[bytes]:
    return device.model.arrays.value_set_members(name)


@call()
def bm_parse_vset_clear(device: Device, name: str) -> None:
    device.control.value_sets[name].replace(())


@call()
def bm_set_crc16_custom_parameters(device: Device, name: str, given: Struct) -> None:
    device.control.set_crc(name, _crc(given, 16))


@call()
def bm_set_crc32_custom_parameters(device: Device, name: str, given: Struct) -> None:
    device.control.set_crc(name, _crc(given, 32))


def _crc(given: Struct, width: int) -> Crc:
    numbers = given.polynomial, given.initial_remainder, given.final_xor_value
    polynomial, initial, final_xor = (ir.unsigned(number, width) for number in numbers)
    reflections = bool(given.data_reflected), bool(given.remainder_reflected)
    return Crc(width, polynomial, initial, final_xor, *reflections)


@call()
def bm_set_toeplitz_hash_key(_device: Device, name: str, _key: bytes) -> None:
    message = f"`{name}` is no Toeplitz hash, since V1Model has none"
    raise refusal("bad-value", message, status="WRONG_TYPE_CALCULATION")


@call()
def bm_learning_ack(device: Device, list_id: int, buffer_id: int, samples: list[int]) -> None:
    _learn_list(device, list_id).acknowledge(buffer_id, samples)


@call()
def bm_learning_ack_buffer(device: Device, list_id: int, buffer_id: int) -> None:
    _learn_list(device, list_id).acknowledge(buffer_id)


@call()
def bm_learning_set_timeout(device: Device, list_id: int, milliseconds: int) -> None:
    _learn_list(device, list_id).timeout = ir.unsigned(milliseconds, 32) * MILLISECOND


@call()
def bm_learning_set_buffer_size(device: Device, list_id: int, samples: int) -> None:
    size = read_bounded(samples, "nb_samples", MAX_UNACKNOWLEDGED_SAMPLES + 1)
    _learn_list(device, list_id).buffer_size = size


def _learn_list(device: Device, id_: int) -> LearnList:
    if id_ not in device.program.learn_lists:
        raise refusal("entry-missing", f"there is no learn list {id_}", status="INVALID_LIST_ID")
    return device.program.learn_lists[id_]
