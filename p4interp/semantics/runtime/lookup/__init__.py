"""Finding the entry that matches a key, in a time that barely depends on how many there are."""

from p4interp.semantics.runtime.lookup.lookup import Lookup, Match, make_lookup

__all__ = ["Lookup", "Match", "make_lookup"]
