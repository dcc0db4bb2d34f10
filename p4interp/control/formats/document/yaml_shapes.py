"""Reading the items of a long YAML list many times as fast as a parser's events allow.

Such items differ in little but their numbers and addresses. What is left of an item without those
is its shape. The real parser reads each shape once, and each item then only fills its shape in.
"""

import re
from collections.abc import Callable, Iterator
from operator import itemgetter

from p4interp.support.diagnostics import P4Error

MAX_SHAPES = 1_000

# An item is the line with its dash, and the comments, blank lines and deeper lines that follow.
_ITEM = re.compile(r"^( *+)- ++(\S.*+)(?:\n(?:\1 .*+| *+(?:#.*+)?(?=\n)))*+", re.MULTILINE)
# None of these characters means anything to YAML inside a scalar, quoted or not.
_VALUE = re.compile(r"""(?<=[ "'\[])((?:\d|[a-fA-F]++:[\w:])[\w./&*>:-]*+(?<!:))""", re.ASCII)
_SLOT = "\ue000"  # With a number, it stands for a value. Unicode leaves it for private use.
# Anchors are for the rest of the file, and a block scalar or an escape could hide a slot.
_UNSAFE = re.compile(rf"[&|>\\{_SLOT}]")

_Filler = Callable[[list[str]], object]


def shaped_items(
    text: str, parse: Callable[[str], object]
) -> Iterator[tuple[re.Match[str], dict[str, object]]]:
    """Each item that is a mapping and can be read so, with its value. Group 2 is its first line.

    `parse` gives the value of a document. An item is read as if it stood alone, so the caller must
    make sure that it is no part of a long scalar.
    """
    fillers: dict[tuple[str, ...], _Filler | None] = {}
    for item in _ITEM.finditer(text):
        parts = _VALUE.split(item[0])
        shape = tuple(parts[::2])
        if shape not in fillers and len(fillers) < MAX_SHAPES:
            fillers[shape] = _learn(shape, parse)
        if (fill := fillers.get(shape)) and isinstance(value := fill(parts[1::2]), dict):
            yield item, value


def _learn(shape: tuple[str, ...], parse: Callable[[str], object]) -> _Filler | None:
    if any(map(_UNSAFE.search, shape)):
        return None
    slotted = "".join(f"{part}{_SLOT}{number}" for number, part in enumerate(shape[:-1]))
    try:
        match parse(slotted + shape[-1]):
            case [template]:
                return _filler(template)
    except (P4Error, ValueError):
        pass
    return None


def _filler(template: object) -> _Filler:
    """Raises `ValueError` if a slot is a key, or is only a part of a scalar."""
    match template:
        case dict():
            if any(_SLOT in name for name in template):
                raise ValueError(template)
            fields = [(name, _filler(field)) for name, field in template.items()]
            return lambda values: {name: fill(values) for name, fill in fields}
        case list():
            elements = list(map(_filler, template))
            return lambda values: [fill(values) for fill in elements]
        case str() if _SLOT in template:
            if not re.fullmatch(rf"{_SLOT}\d+", template):
                raise ValueError(template)
            return itemgetter(int(template[1:]))
        case _:
            return lambda _: template
