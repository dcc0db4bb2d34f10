"""What the real compiler for a target would refuse or ignore, though the language allows it."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True, kw_only=True)
class Restrictions:
    """We run such a program all the same, and `check` warns of it.

    A block is named as the parameter of `main` that takes it, with a dot after a nested package:
    `ingress.ig`. A field is named with its type: `standard_metadata_t.egress_port`.
    """

    compiler: str = "the target's compiler"  # How the warnings name it.
    table_properties: Collection[str] | None = None  # Beside the standard ones. None allows any.
    max_lpm_keys: int | None = None
    max_shift_amount_width: int | None = None
    allows_partial_bytes: bool = True  # In the size of a header.
    allows_division: bool = True  # At run time, other than by a power of two.
    allows_reject: bool = True  # As the target of a transition.
    allows_boolean_action_data: bool = True
    allows_second_apply: bool = True  # Of one table, on one path.
    straight_blocks: Collection[str] = ()  # They can neither branch nor apply a table.
    # The one block in which an extern function can be called. `clone(I2E)` stands for the calls
    # whose first argument is that enum member.
    extern_blocks: Mapping[str, str] = field(default_factory=dict)
    # Advice, by block and field, on a write that has no effect and on a read that comes too early.
    ignored_writes: Mapping[tuple[str, str], str] = field(default_factory=dict)
    early_reads: Mapping[tuple[str, str], str] = field(default_factory=dict)
    drop_port: int | None = None  # To write this constant is never counted as ignored.
