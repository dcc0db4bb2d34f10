"""The numbers and the short names that p4c gives to objects and to their fields."""

from collections import Counter
from collections.abc import Iterable, Sequence
from enum import IntEnum

from p4interp import ir
from p4interp.support.diagnostics import P4Error

_SUFFIX = 0xFF_FFFF
_WORD = 0xFFFF_FFFF


class Kind(IntEnum):
    """The first byte of an id."""

    ACTION = 0x01
    TABLE = 0x02
    VALUE_SET = 0x03
    CONTROLLER_HEADER = 0x04
    ACTION_PROFILE = 0x11
    COUNTER = 0x12
    DIRECT_COUNTER = 0x13
    METER = 0x14
    DIRECT_METER = 0x15
    REGISTER = 0x16
    DIGEST = 0x17


class Identifiers:
    """An id is stated by `@id`, or else is the first free number from the hash of the name."""

    def __init__(self, objects: Iterable[tuple[Kind, str, ir.Annotations]]) -> None:
        declared: dict[tuple[Kind, str], ir.Annotations] = {}
        for kind, name, annotations in objects:
            declared.setdefault((kind, name), annotations)
        self._ids: dict[tuple[Kind, str], int] = {}
        taken: set[int] = set()
        for (kind, name), annotations in declared.items():
            if annotation := ir.find_annotation(annotations, "id"):
                self._ids[kind, name] = _claim(_prefixed(annotation, kind), annotation, taken)
        for kind, name in sorted(declared.keys() - self._ids.keys()):
            number = _one_at_a_time(name.encode())
            while (id_ := kind << 24 | number & _SUFFIX) in taken:
                number += 1
            taken.add(id_)
            self._ids[kind, name] = id_
        names = {name for _, name in declared}
        self._suffix_counts = Counter(suffix for name in names for suffix in ir.name_suffixes(name))

    def id(self, kind: Kind, name: str) -> int:
        return self._ids[kind, name]

    def alias(self, name: str) -> str:
        """The shortest suffix that no other object has, of whatever kind."""
        return next(
            (each for each in ir.name_suffixes(name) if self._suffix_counts[each] == 1), name
        )


def field_ids(fields: Sequence[ir.Annotations]) -> list[int]:
    """For keys, parameters and the like: what `@id` states, or else counting from 1."""
    taken: set[int] = set()
    stated = [ir.find_annotation(annotations, "id") for annotations in fields]
    ids = [_claim(_number(each), each, taken) if each else 0 for each in stated]
    following = 1
    for position, id_ in enumerate(ids):
        if id_:
            following += 1
            continue
        while following in taken:
            following += 1
        ids[position] = following
        taken.add(following)
    return ids


def _number(annotation: ir.Annotation) -> int:
    match annotation.values:
        case [int(number)] if 0 < number <= _WORD:
            return number
    raise P4Error.of("bad-id", f"`@id` takes one number from 1 to {_WORD}", annotation.span)


def _prefixed(annotation: ir.Annotation, kind: Kind) -> int:
    number = _number(annotation)
    if number >> 24 not in (0, kind):
        message = f"the first byte of this `@id` must be 0 or {kind:#04x}"
        raise P4Error.of("bad-id", message, annotation.span)
    return kind << 24 | number


def _claim(id_: int, annotation: ir.Annotation, taken: set[int]) -> int:
    if id_ in taken:
        raise P4Error.of("bad-id", f"the id {id_} is used twice", annotation.span)
    taken.add(id_)
    return id_


def _one_at_a_time(data: bytes) -> int:
    """Bob Jenkins's hash of that name."""
    state = 0
    for byte in data:
        state = (state + byte) * 1025 & _WORD
        state ^= state >> 6
    state = state * 9 & _WORD
    state ^= state >> 11
    return state * 32769 & _WORD
