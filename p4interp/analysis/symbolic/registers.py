"""The memory of the registers. A read gives the latest write, or else what the packet found."""

from p4interp.analysis.symbolic.record import Cell, Record, Store
from p4interp.analysis.symbolic.terms import all_same, both, decided, implies, same, unknown
from p4interp.analysis.symbolic.values import constant_like, unknown_like
from p4interp.midend.flat.build import TRUE, all_of, binary, choose, const, not_, resize
from p4interp.midend.flat.expressions import Expr, Value
from p4interp.semantics.runtime.register import Register

MAX_COMPARED_CELLS = 16  # A read is made to agree with this many earlier ones of its register.


def read(register: Register, index: Expr, like: Value, is_made: Expr, record: Record) -> Value:
    is_in_range: Expr = TRUE
    if not register.size >> index.width:
        is_in_range = binary("ult", index, const(register.size, index.width))
    cell = Cell(register.name, index, unknown_like("cell", like), both(is_made, is_in_range))
    _add(cell, record)
    leaves = cell.value.leaves
    for store in record.stores:  # The executor meets them in the order in which they happen.
        if store.register is None:
            leaves = _choose(decided(store.is_made), unknown_like("forgotten", like).leaves, leaves)
        elif store.register == register.name:
            is_same_cell = decided(store.is_made)
            if store.position is not None:
                is_same_cell = both(is_same_cell, _is_same(index, store.position))
            leaves = _choose(is_same_cell, store.leaves, leaves)
    initial = constant_like(register.initial, like).leaves
    return Value(like.type, _choose(is_in_range, leaves, initial))


def write(register: Register, index: Expr, value: Value, is_made: Expr, record: Record) -> None:
    if register.capacity is not None:
        is_made = both(is_made, not_(record.allow(record.may_interfere, unknown("full"))))
    record.stores.append(Store(register.name, index, value.leaves, is_made))


def forget(condition: Expr, record: Record) -> None:
    """Where the condition holds, code that was not followed may have written anything."""
    record.stores.append(Store(None, None, (), condition))


def _add(cell: Cell, record: Record) -> None:
    earlier = [each for each in record.cells if each.register == cell.register]
    for other in earlier[-MAX_COMPARED_CELLS:]:
        is_same = all_of([cell.is_read, other.is_read, _is_same(cell.position, other.position)])
        record.facts.append(implies(is_same, all_same(cell.value.leaves, other.value.leaves)))
    record.derived.update(dict.fromkeys(cell.value.leaves, (cell.position,)))
    record.cells.append(cell)


def _is_same(left: Expr, right: Expr) -> Expr:
    width = max(left.width, right.width)
    return same(resize(left, width), resize(right, width))


def _choose(
    condition: Expr, then: tuple[Expr, ...], otherwise: tuple[Expr, ...]
) -> tuple[Expr, ...]:
    return tuple(choose(condition, *pair) for pair in zip(then, otherwise, strict=True))
