"""The metadata that a clone, a resubmitted packet or a recirculated one keeps."""

from collections.abc import Hashable, Iterator, Sequence
from functools import reduce
from operator import or_
from typing import Any

from p4interp.plugin import (
    BitsType,
    Site,
    Steps,
    Term,
    annotations_of,
    clear,
    items_of,
    kind_of,
    local,
    place_in,
    when,
)

NUMBER = BitsType(32)
EMPTY = 256  # A program's own numbers have eight bits.


class FieldLists:
    """A field is in the lists that its `@field_list` names.

    The deprecated externs take the fields themselves. Each such call gets a number of its own.
    """

    def __init__(self, meta: Term, standard: Term, deprecated: Sequence[Site[Any]]) -> None:
        self._meta, self._standard = meta, standard
        self._members = list(_annotated(meta))
        self.numbers: dict[Hashable, int] = {}
        for number, site in enumerate(deprecated, EMPTY + 1):
            data = site.written[-1]
            self.numbers[data.expression] = number
            self._members += [(field, [number]) for field in self._named_in(data)]

    def reset(self, number: Term, first: Steps = (), *, keeps_headers: bool = False) -> Steps:
        """Runs `first`, and leaves all metadata zero but what that list held before."""
        save: list[Steps] = []
        restore: list[Steps] = []
        for field, numbers in self._members:
            declare, kept = local("kept", field)
            save.append(declare)
            restore.append(when(reduce(or_, [number == n for n in numbers]), field.set(kept)))
        meta = _without_headers(self._meta) if keeps_headers else [self._meta]
        return save, first, clear(*meta, self._standard), restore

    def _named_in(self, data: Term) -> Iterator[Term]:
        if (place := place_in(data, self._meta, self._standard)) is not None:
            yield place
        else:
            for item in items_of(data) or ():
                yield from self._named_in(item)


def _annotated(record: Term) -> Iterator[tuple[Term, list[int | str]]]:
    if kind_of(record) == "struct":
        for field in record.parts():
            if numbers := [n for values in annotations_of(field, "field_list") for n in values]:
                yield field, numbers
            yield from _annotated(field)


def _without_headers(place: Term) -> list[Term]:
    if kind_of(place) == "struct":
        return [inner for part in place.parts() for inner in _without_headers(part)]
    return [] if kind_of(place) in ("header", "union", "stack") else [place]
