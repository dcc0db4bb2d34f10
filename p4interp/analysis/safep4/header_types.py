"""Header types: sets of sets of valid headers, each held as one decision diagram.

The diagram has a bit for each header, and holds for the sets in the type. Further bits stand for
the flags, counters and metadata that the checker follows, so that a type also knows which sets go
with which of their values. A condition is a diagram over the same bits.
"""

import os
from collections.abc import Iterable
from typing import TypeAlias

from oxidd.bcdd import BCDDFunction, BCDDManager
from oxidd.util import BooleanOperator

HeaderType: TypeAlias = BCDDFunction
Condition: TypeAlias = BCDDFunction

MAX_NODES = 12_000_000
# With room to spare the package never collects garbage, so the count of nodes measures the work.
_CAPACITY = MAX_NODES * 5 // 4
_CACHED_OPERATIONS = 1 << 18
_STACK_SETTING, _STACK_BYTES = "OXIDD_STACK_SIZE", 32 << 20


def _new_manager() -> BCDDManager:
    """The package's worker would reserve a whole gigabyte, which a memory limit may refuse."""
    is_given = _STACK_SETTING in os.environ
    os.environ.setdefault(_STACK_SETTING, str(_STACK_BYTES))
    try:
        return BCDDManager(_CAPACITY, _CACHED_OPERATIONS, 1)
    finally:
        if not is_given:  # The environment is the host's.
            os.environ.pop(_STACK_SETTING, None)


class Bits:
    """Hands out the bits. The earlier one is made, the nearer it lies to a diagram's root."""

    def __init__(self) -> None:
        self._manager = _new_manager()
        self.always = self._manager.true()
        self.never = self._manager.false()  # Also the paper's type 0.

    @property
    def count(self) -> int:
        return self._manager.num_vars()

    @property
    def nodes_made(self) -> int:
        return self._manager.num_inner_nodes()

    def fresh(self, count: int) -> list[Condition]:
        return [self._manager.var(number) for number in self._manager.add_vars(count)]

    def every(self) -> Condition:
        return self.all_of(map(self._manager.var, range(self.count)))

    def all_of(self, conditions: Iterable[Condition]) -> Condition:
        result = self.always
        for condition in reversed(list(conditions)):  # From the bottom up, each step is one node.
            result = condition & result
        return result

    def any_of(self, conditions: Iterable[Condition]) -> Condition:
        return ~self.all_of(~condition for condition in conditions)


def choice(first: HeaderType, second: HeaderType) -> HeaderType:
    return first | second


def concatenate(type_: HeaderType, header: Condition) -> HeaderType:
    """The header joins every set."""
    return type_.exists(header) & header


def remove(type_: HeaderType, header: Condition) -> HeaderType:
    """The header leaves every set."""
    return type_.exists(header) & ~header


def restrict(type_: HeaderType, condition: Condition) -> HeaderType:
    return type_ & condition


def negated_restrict(type_: HeaderType, condition: Condition) -> HeaderType:
    return type_ & ~condition


def includes(type_: HeaderType, header: Condition) -> bool:
    return is_empty(negated_restrict(type_, header))


def is_empty(type_: HeaderType) -> bool:
    return not type_.satisfiable()


def forget(type_: HeaderType, bits: Condition, where: Condition) -> HeaderType:
    """The part of the type `where` a condition holds, with nothing known of `bits` any more."""
    return type_.apply_exists(BooleanOperator.AND, where, bits)
