"""The entries that a program writes into a table."""

from typing import NamedTuple

from p4interp import ir
from p4interp.analysis.assumptions import is_wildcard
from p4interp.midend.flat import statements as flat
from p4interp.midend.flat import tables
from p4interp.midend.flat.expressions import Expr


class WrittenEntry(NamedTuple):
    entry: ir.InitialEntry
    examined: set[int]  # The positions of the declared keys that it does not wildcard.
    matches: Expr


def written_entries(apply: flat.Apply) -> list[WrittenEntry]:
    """In the order in which they win."""
    schema = apply.schema
    keys = tables.matched_keys(schema, apply.keys)
    return [
        WrittenEntry(entry, _examined(schema, entry.match), tables.matches(entry.match, keys))
        for entry in schema.ranked_entries
    ]


def _examined(schema: ir.TableSchema, match: ir.Match) -> set[int]:
    pairs = zip(schema.keys, match, strict=True)
    return {key.position for key, wanted in pairs if not is_wildcard(key, wanted)}
