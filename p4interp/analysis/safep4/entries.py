"""What the entries of a table ask of its keys."""

from typing import NamedTuple

from p4interp import ir
from p4interp.midend.flat import statements as flat
from p4interp.midend.flat import tables
from p4interp.midend.flat.expressions import Expr


class Pattern(NamedTuple):
    """What an entry asks of one key."""

    key: ir.MatchedKey
    wanted: ir.KeyMatch

    @property
    def is_wildcard(self) -> bool:
        return self.wanted == ir.wildcard(self.key.kind, self.key.width)

    def admits_only(self, value: int) -> bool:
        return self.wanted == ir.exactly(value, self.key.kind, self.key.width)


def patterns(schema: ir.TableSchema, match: ir.Match) -> dict[int, Pattern]:
    """By position among the declared keys. Selector keys have none."""
    pairs = zip(schema.keys, match, strict=True)
    return {key.position: Pattern(key, wanted) for key, wanted in pairs}


class WrittenEntry(NamedTuple):
    entry: ir.InitialEntry
    patterns: dict[int, Pattern]
    matches: Expr


def written_entries(apply: flat.Apply) -> list[WrittenEntry]:
    """In the order in which they win."""
    schema = apply.schema
    keys = tables.matched_keys(schema, apply.keys)
    return [
        WrittenEntry(entry, patterns(schema, entry.match), tables.matches(entry.match, keys))
        for entry in schema.ranked_entries
    ]
