"""How a target's own tools write entries, where that is not as P4 does."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True, kw_only=True)
class EntrySpelling:
    """The defaults are P4's own, and P4's names are accepted in any case."""

    separator: str = "."  # Between the parts of a name, as `_` is in C's `pipe_routes`.
    # In STF, this makes a key a member of a struct, by name or number: `key.ttl`, `key.field0`.
    key_prefix: str = ""
    prefix_byte_order: Literal["big", "little"] = "big"  # Of such a member, if it is an lpm key.
    zeroes_missing_arguments: bool = False  # In STF.
