"""The metadata that a clone, a resubmitted packet or a recirculated one keeps."""

from collections.abc import Iterator, Sequence
from functools import reduce
from operator import or_

from p4interp import ir
from p4interp.plugin import BitsType, Steps, Term, clear, local, when

NUMBER = BitsType(32)
EMPTY = 256  # A program's own numbers have eight bits.


class FieldLists:
    """A field is in the lists that its `@field_list` names.

    The deprecated externs take the fields themselves. Each such call gets a number of its own.
    """

    def __init__(self, meta: Term, standard: Term, deprecated: Sequence[ir.ExternCall]) -> None:
        self._meta, self._standard = meta, standard
        self._members = list(_annotated(meta))
        self.numbers = {call.arguments[-1]: n for n, call in enumerate(deprecated, EMPTY + 1)}
        for data, number in self.numbers.items():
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

    def _named_in(self, data: ir.Expression) -> Iterator[Term]:
        if data.type in (self._meta.type, self._standard.type):
            yield self._meta if data.type is self._meta.type else self._standard
        elif isinstance(data, ir.Aggregate):
            for part in data.parts:
                yield from self._named_in(part)
        elif isinstance(data, ir.Field):
            yield from (whole[data.name] for whole in self._named_in(data.base))


def _annotated(record: Term) -> Iterator[tuple[Term, list[int | str]]]:
    if isinstance(record.type, ir.StructType):
        for name, member in record.type.fields.items():
            lists = [a.values or () for a in member.annotations if a.name == "field_list"]
            if numbers := [number for values in lists for number in values]:
                yield record[name], numbers
            yield from _annotated(record[name])


def _without_headers(place: Term) -> list[Term]:
    if isinstance(place.type, ir.StructType):
        return [inner for part in place.parts() for inner in _without_headers(part)]
    return [] if isinstance(place.type, ir.RecordType | ir.StackType) else [place]
