"""The commands for externs and value sets, and those that change nothing."""

from p4interp import ir
from p4interp.control.arrays import Index, read_amount
from p4interp.control.errors import quoted, refusal
from p4interp.control.formats.cli.session import Session, Words, command
from p4interp.control.tables import show_entry
from p4interp.control.values import read_bits, read_bounded, read_integer
from p4interp.ir.hashes import Crc

_MICROSECONDS = 10**6  # In a second. The commands give a rate for each microsecond.
_CRC_USAGE = "CRC POLYNOMIAL INITIAL FINAL_XOR REFLECT_DATA REFLECT_REMAINDER"


def index_of(session: Session, resource: object, word: str) -> Index:
    """A direct counter or meter takes the handle of an entry."""
    if editor := session.control.owners.get(resource):
        return show_entry(editor, session.entry(editor, word))
    return read_integer(word, "index")


@command("COUNTER INDEX PACKETS BYTES")
def counter_write(session: Session, name: str, index: str, packets: str, bytes_: str) -> None:
    counter = session.control.counters[name]
    at = index_of(session, session.control.runtime.counters[counter.name], index)
    counter[at] = read_integer(packets, "packets"), read_integer(bytes_, "bytes")


@command("COUNTER")
def counter_reset(session: Session, name: str) -> None:
    session.control.counters[name].reset()


@command("METER INDEX RATE:BURST RATE:BURST")
def meter_set_rates(session: Session, name: str, index: str, committed: str, peak: str) -> None:
    meter = session.control.meters[name]
    at = index_of(session, session.control.runtime.meters[meter.name], index)
    meter[at] = *_rate(committed), *_rate(peak)


@command("METER RATE:BURST RATE:BURST")
def meter_array_set_rates(session: Session, name: str, committed: str, peak: str) -> None:
    session.control.meters[name].set_all((*_rate(committed), *_rate(peak)))


def _rate(word: str) -> tuple[float, str]:
    rate, colon, burst = word.partition(":")
    if not colon:
        raise refusal("bad-value", f"expected RATE:BURST, not {quoted(word)}")
    # Rounding takes out the error of a binary fraction, so that 0.000007 is exactly 7 a second.
    return round(read_amount(rate, "rate") * _MICROSECONDS, 6), burst


@command("REGISTER INDEX VALUE")
def register_write(session: Session, name: str, index: str, value: str) -> None:
    register = session.control.registers[name]
    type_ = session.control.runtime.registers[register.name].element_type
    register[read_integer(index, "index")] = unpack(value, type_, register.name)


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
    data, remainder = (bool(read_bits(word, ir.BOOL, "reflect")) for word in words[3:])
    return Crc(width, polynomial, initial, final_xor, data, remainder)


@command("VALUE_SET VALUE")
def pvs_add(session: Session, name: str, value: str) -> None:
    session.control.value_sets[name].add(_fields(session, name, value))


@command("VALUE_SET VALUE")
def pvs_remove(session: Session, name: str, value: str) -> None:
    session.control.value_sets[name].remove(_fields(session, name, value))


@command("VALUE_SET")
def pvs_clear(session: Session, name: str) -> None:
    session.control.value_sets[name].replace(())


def _fields(session: Session, name: str, word: str) -> object:
    full_name = session.control.value_sets[name].name
    fields = next(d.fields for d in session.control.runtime.value_sets if d.name == full_name)
    type_ = fields[0].type if len(fields) == 1 else ir.TupleType(tuple(f.type for f in fields))
    return unpack(word, type_, full_name)


def unpack(word: str, type_: ir.Type, what: str) -> object:
    """BMv2 knows no structs: it takes one number, with the fields' bits in a row."""
    if isinstance(type_, ir.ScalarType):
        return word
    return _parts(read_bits(word, ir.BitsType(ir.fixed_width(type_)), what), type_)


def _parts(bits: int, type_: ir.Type) -> object:
    if isinstance(type_, ir.ScalarType):
        return ir.unsigned(bits, type_.width)
    parts = []
    for part in reversed(ir.component_types(type_)):
        parts.append(_parts(bits, part))
        bits >>= ir.fixed_width(part)
    return parts[::-1]


@command("COUNTER INDEX")
def counter_read(session: Session, name: str, _: str) -> None:
    """Like the other commands that only print, it does no more than check the name."""
    session.control.counters[name]


@command("REGISTER [INDEX]")
def register_read(session: Session, name: str, *_: str) -> None:
    session.control.registers[name]


@command("METER INDEX")
def meter_get_rates(session: Session, name: str, _: str) -> None:
    session.control.meters[name]


@command(
    "[WORD...]",
    *("show_actions", "show_ports", "show_pvs", "switch_info", "table_info", "table_num_entries"),
    *("table_show_actions", "table_dump", "table_dump_entry", "table_dump_entry_from_key"),
    *("table_dump_member", "table_dump_group", "act_prof_dump", "act_prof_dump_member"),
    *("act_prof_dump_group", "mc_dump", "mirroring_get", "pvs_get", "get_time_elapsed"),
    *("get_time_since_epoch", "help", "eof"),
)
def show_tables(*_: object) -> None:
    """These print on BMv2, and change nothing."""


@command("RATE [PORT] [PRIORITY]")
def set_queue_rate(session: Session, *words: str) -> None:
    session.control.queues.set_rate(*words)


@command("DEPTH [PORT] [PRIORITY]")
def set_queue_depth(session: Session, *words: str) -> None:
    session.control.queues.set_depth(*words)
