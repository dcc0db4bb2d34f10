"""Terms for the switch's state: its arrays, its clock, and what a table's properties name."""

from collections.abc import Iterator

from p4interp import ir
from p4interp.ir import walk
from p4interp.plugin import (
    BOOL,
    BitsType,
    Cause,
    Term,
    call,
    concatenate,
    constant,
    native,
    unspecified,
)
from p4interp.semantics.runtime.counter import CounterUnit
from p4interp.semantics.runtime.meter import MeterUnit
from p4interp.semantics.runtime.profile import SelectorHash
from p4interp.semantics.runtime.register import Register
from p4interp.semantics.runtime.state import Runtime
from p4interp.semantics.runtime.table import Table

from .algorithms import algorithm, pack

COUNTER_UNITS: dict[str, CounterUnit] = {
    "packets": "packets",
    "bytes": "bytes",
    "packets_and_bytes": "both",
}
METER_UNITS: dict[str, MeterUnit] = {"packets": "packets", "bytes": "bytes"}


def position(index: Term) -> Term:
    """An index of any type, as an unsigned number."""
    if index.type is ir.INTEGER:
        return index.cast(BitsType(64))
    return concatenate(*index.leaves())


def in_range(index: Term, size: int) -> Term:
    index = position(index)
    return constant(True, BOOL) if size >> ir.fixed_width(index.type) else index < size


def out_of_range(array: ir.Declaration, stale: Term) -> Term:
    return unspecified(f"{array.name}[…]", Cause.OUT_OF_RANGE, stale)


def load(register: Register, index: Term) -> Term:
    type_ = register.element_type
    initial = constant(register.initial, type_)
    return native(register.cells.get, position(index), initial, result=type_, pure=True)


def store(register: Register, index: Term, value: Term) -> ir.Statement:
    """The index must be in range."""
    return call(register.cells.__setitem__, position(index), value)


def time(runtime: Runtime, type_: ir.Type, *, unit: int) -> Term:
    """The clock, in units of so many nanoseconds."""
    clock, modulus = runtime.clock, 1 << ir.fixed_width(type_)
    return native(lambda: clock.now // unit % modulus, result=type_, pure=True)


def selector_hash(runtime: Runtime, name: str, width: int = 64) -> SelectorHash:
    function = algorithm(name, runtime.random).function
    return lambda keys: ir.unsigned(function(pack(keys)), min(width, 64))


def attachments(table: Table, runtime: Runtime) -> Iterator[object]:
    """The objects behind the extern instances in a table's properties."""
    for value in table.declaration.properties.values():
        for node in walk.nodes(value):
            if isinstance(node, ir.Constant):
                for part in node.value if isinstance(node.value, tuple) else (node.value,):
                    if isinstance(part, ir.ExternInstance):
                        yield runtime.externs.get(part)


def property_value(table: Table, name: str) -> ir.Value:
    value = table.declaration.properties.get(name)
    return None if value is None else Term(value).constant
