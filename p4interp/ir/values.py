"""Values. None is ever changed in place, so to copy one is to share it.

| Type | Value |
|---|---|
| `bit<W>`, `int<W>`, `int`, enums, `error` | `int`, negative only if the type is signed |
| `bool` | `bool` |
| `string`, `match_kind` | `str` |
| tuples and lists | `tuple` |
| externs | their `ExternInstance` |
| `void`, `packet_in`, `packet_out` | `None` |
"""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, TypeAlias, Union

from p4interp.support.diagnostics import Span

if TYPE_CHECKING:
    from p4interp.ir.declarations import ExternInstance


@dataclass(slots=True)
class Varbit:
    width: int
    bits: int


@dataclass(slots=True)
class Struct:
    fields: "dict[str, Value]"


@dataclass(slots=True)
class Header:
    """An invalid header keeps its fields: what a read of them gives is up to the havoc policy."""

    valid: bool
    fields: "dict[str, Value]"
    invalid_since: Span | None = field(default=None, compare=False)


@dataclass(slots=True)
class HeaderUnion:
    fields: "dict[str, Value]"  # Headers, of which at most one is valid.


@dataclass(slots=True)
class Stack:
    elements: "tuple[Value, ...]"
    next_index: int = 0


@dataclass(slots=True)
class Undefined:
    """A scalar or varbit that was never initialised. `stale` is what its storage holds."""

    stale: int | Varbit
    since_set_valid: bool = False  # A field of a header that `setValid` made valid.


Value: TypeAlias = Union[
    int, str, Varbit, Struct, Header, HeaderUnion, Stack, Undefined,
    tuple["Value", ...], "ExternInstance", None,
]  # fmt: skip
