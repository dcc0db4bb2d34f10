"""The commands for counters, meters, registers, CRCs, value sets and queues."""

from collections.abc import Iterator

from p4interp.control.arrays import Counts, read_amount
from p4interp.control.by_handle.arrays import Rate
from p4interp.control.errors import quoted, refusal
from p4interp.control.formats.cli.session import Lines, Session, Words, command, query
from p4interp.control.values import read_bounded, read_integer
from p4interp.ir.hashes import Crc
from p4interp.support.decimals import to_decimal

_CRC_USAGE = "CRC POLYNOMIAL INITIAL FINAL_XOR REFLECT_DATA REFLECT_REMAINDER"


@query("COUNTER INDEX")
def counter_read(session: Session, name: str, index: str) -> Iterator[str]:
    at = read_integer(index, "index")
    packets, bytes_ = session.model.arrays.read_counter(name, at)
    yield from _if_direct(session, name, "this is the direct counter for table")
    yield f"{name}[{at}]= ({bytes_} bytes, {packets} packets)"


@command("COUNTER INDEX PACKETS BYTES")
def counter_write(session: Session, name: str, index: str, packets: str, bytes_: str) -> Lines:
    at = read_integer(index, "index")
    counts = Counts(read_integer(packets, "packets"), read_integer(bytes_, "bytes"))
    session.model.arrays.write_counter(name, at, counts)
    notice = _if_direct(session, name, "writing to direct counter for table")
    return [*notice, f"{name}[{at}] has been updated"]


@command("COUNTER")
def counter_reset(session: Session, name: str) -> Lines:
    session.control.counters[name].reset()
    return _if_direct(session, name, "this is the direct counter for table")


def _if_direct(session: Session, counter: str, words: str) -> list[str]:
    control = session.control
    owner = control.owners.get(control.runtime.counters[control.counters[counter].name])
    return [f"{words} {owner.name}"] if owner else []


@query("METER INDEX")
def meter_get_rates(session: Session, name: str, index: str) -> Lines:
    rates = enumerate(session.model.arrays.rates(name, read_integer(index, "index")))
    lines = [f"{at}: info rate = {rate}, burst size = {burst}" for at, (rate, burst) in rates]
    return lines or ["WARNING: expected 2 rates but only received 0"]


@command("METER INDEX RATE:BURST RATE:BURST")
def meter_set_rates(session: Session, name: str, index: str, *rates: str) -> None:
    session.model.arrays.set_rates(name, read_integer(index, "index"), list(map(_rate, rates)))


@command("METER RATE:BURST RATE:BURST")
def meter_array_set_rates(session: Session, name: str, *rates: str) -> None:
    session.model.arrays.set_rates(name, None, list(map(_rate, rates)))


def _rate(word: str) -> Rate:
    rate, colon, burst = word.partition(":")
    if not colon:
        raise refusal("bad-value", f"expected RATE:BURST, not {quoted(word)}")
    return Rate(read_amount(rate, "rate"), read_integer(burst, "burst"))


@query("REGISTER [INDEX]")
def register_read(session: Session, name: str, index: str | None = None) -> Lines:
    arrays = session.model.arrays
    if index is None:
        values = arrays.read_register(name, range(arrays.register_size(name)))
        return [f"{name}= {', '.join(map(to_decimal, values))}"]
    at = read_integer(index, "index")
    [value] = arrays.read_register(name, range(at, at + 1))
    return [f"{name}[{at}]= {to_decimal(value)}"]


@command("REGISTER INDEX VALUE")
def register_write(session: Session, name: str, index: str, value: str) -> None:
    """Beyond BMv2, the value may be some fields of a struct: `FIELD=VALUE,FIELD=VALUE`."""
    at = read_integer(index, "index")
    pairs = [pair.partition("=")[::2] for pair in value.split(",")] if "=" in value else []
    if len(fields := dict(pairs)) < len(pairs):
        raise refusal("repeated-field", f"a field is given twice in {quoted(value)}")
    session.model.arrays.write_register(name, range(at, at + 1), fields or value)


@command("REGISTER")
def register_reset(session: Session, name: str) -> None:
    session.control.registers[name].reset()


@command(_CRC_USAGE)
def set_crc16_parameters(session: Session, name: str, *words: str) -> None:
    session.control.set_crc(name, _crc_parameters(words, 16))


@command(_CRC_USAGE)
def set_crc32_parameters(session: Session, name: str, *words: str) -> None:
    session.control.set_crc(name, _crc_parameters(words, 32))


def _crc_parameters(words: Words, width: int) -> Crc:
    polynomial, initial, final_xor = (read_bounded(w, "parameter", 1 << width) for w in words[:3])
    data, remainder = (bool(read_integer(word, "reflect")) for word in words[3:])
    return Crc(width, polynomial, initial, final_xor, data, remainder)


@command("VALUE_SET VALUE")
def pvs_add(session: Session, name: str, value: str) -> None:
    session.control.value_sets[name].add(session.model.arrays.value_set_member(name, value))


@command("VALUE_SET VALUE")
def pvs_remove(session: Session, name: str, value: str) -> None:
    session.control.value_sets[name].remove(session.model.arrays.value_set_member(name, value))


@command("VALUE_SET")
def pvs_clear(session: Session, name: str) -> None:
    session.control.value_sets[name].replace(())


@query("VALUE_SET")
def pvs_get(session: Session, name: str) -> Lines:
    return [member.hex() for member in session.model.arrays.value_set_members(name)]


@command("RATE [PORT] [PRIORITY]")
def set_queue_rate(session: Session, *words: str) -> None:
    session.control.queues.set_rate(*words)


@command("DEPTH [PORT] [PRIORITY]")
def set_queue_depth(session: Session, *words: str) -> None:
    session.control.queues.set_depth(*words)
