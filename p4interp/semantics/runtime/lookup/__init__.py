"""Finding the entry that matches a key, in a time that barely depends on how many there are."""

from p4interp.semantics.runtime.lookup.keys import KeyLayout
from p4interp.semantics.runtime.lookup.lookup import Lookup

__all__ = ["KeyLayout", "Lookup"]
