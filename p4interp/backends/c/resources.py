"""What generated code refers to by number, so that Python can set it up and answer for it."""

from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass, field
from typing import Any, Generic, NamedTuple, TypeAlias, TypeVar

from p4interp import ir
from p4interp.backends.c.words import Packing, ValuePacking, words_for
from p4interp.ir.hashes import ConfigurableCrc, Crc
from p4interp.ir.intrinsics import ListReplicas
from p4interp.midend.flat.expressions import Static, Value
from p4interp.semantics.runtime.counter import Counter, DirectCounter
from p4interp.semantics.runtime.meter import DirectMeter, Meter
from p4interp.semantics.runtime.register import Register
from p4interp.semantics.runtime.table import Table
from p4interp.semantics.runtime.value_set import ValueSet

T = TypeVar("T", bound=Hashable)

MAX_DENSE_WORDS = 1 << 22  # Of an array whose cells all lie in a row. A larger one is a hash map.
METER_WORDS = 18

# A table has cells too: the times at which its entries were last hit.
CellOwner: TypeAlias = Register | Counter | DirectCounter | Meter | DirectMeter | Table


class Numbering(Generic[T]):
    """Gives each thing the next number, when it is first asked for."""

    def __init__(self) -> None:
        self._numbers: dict[T, int] = {}

    def __getitem__(self, thing: T) -> int:
        return self._numbers.setdefault(thing, len(self._numbers))

    def __iter__(self) -> Iterator[T]:
        return iter(self._numbers)

    def __len__(self) -> int:
        return len(self._numbers)


class CellShape(NamedTuple):
    size: int
    words: int
    capacity: int | None = None

    @property
    def index_width(self) -> int:
        return max((self.size - 1).bit_length(), 1)

    @property
    def index_words(self) -> int:
        return words_for(self.index_width)

    @property
    def is_dense(self) -> bool:
        return self.capacity is None and 0 < self.size * self.words <= MAX_DENSE_WORDS


def cell_shape(owner: CellOwner) -> CellShape:
    if isinstance(owner, Register):
        words = max(ValuePacking(owner.element_type).words, 1)
        return CellShape(owner.size, words, owner.capacity)
    if isinstance(owner, Counter | DirectCounter):
        return CellShape(owner.size, 2, owner.capacity)
    if isinstance(owner, Meter | DirectMeter):
        return CellShape(owner.size, METER_WORDS)
    return CellShape(1 << 64, 1)


class Argument(NamedTuple):
    """Each leaf is a width, or a value that never reaches C. Bytes are an address and a length."""

    type: ir.Type
    leaves: tuple[int | Static, ...]
    packing: Packing

    @classmethod
    def of(cls, value: Value) -> "Argument":
        leaves = tuple(leaf if isinstance(leaf, Static) else leaf.width for leaf in value.leaves)
        return cls(value.type, leaves, Packing(leaf.width for leaf in value.leaves))


class HostSite(NamedTuple):
    """A place where generated code hands values to Python: a call, a report or a failure."""

    function: Callable[..., Any]
    arguments: tuple[Argument, ...]
    result: ValuePacking | None = None
    copies: Packing | None = None  # Instead of a result: each tuple of the list that it returns.


@dataclass
class Resources:
    tables: Numbering[Table | ValueSet] = field(default_factory=Numbering)
    cells: Numbering[CellOwner] = field(default_factory=Numbering)
    crcs: Numbering[Crc | ConfigurableCrc] = field(default_factory=Numbering)
    # Each with the widths of a copy's values.
    copy_lists: Numbering[tuple[ListReplicas, tuple[int, ...]]] = field(default_factory=Numbering)
    drop_reasons: Numbering[str] = field(default_factory=Numbering)
    sites: list[HostSite] = field(default_factory=list)
    draws_random: bool = False
