"""Regrouping the parts of a string of bits, so that a back end can copy much of it as it came."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from p4interp.midend.cfg import nodes
from p4interp.midend.cfg.nodes import DATA, Input
from p4interp.midend.flat import build
from p4interp.midend.flat.expressions import Concat, Const, Expr


def runs(parts: Iterable[Expr]) -> list[Expr]:
    """Opens up concatenations, and joins the fields that lie side by side in one header."""
    joined: list[Expr] = []
    for outer in parts:
        for part in outer.parts if isinstance(outer, Concat) else (outer,):
            last = joined[-1] if joined else None
            if (
                isinstance(part, Input)
                and isinstance(last, Input)
                and (last.window, last.offset + last.width) == (part.window, part.offset)
            ):
                joined[-1] = stretch(last, 0, last.width + part.width)
            else:
                joined.append(part)
    return joined


def stretch(field: Input, skipped: int, width: int) -> Input:
    """Other bits of the same window."""
    if (skipped, width) == (0, field.width):
        return field
    offset = field.offset + skipped
    return replace(field, offset=offset, width=width, name=f"{field.window.name} {offset // 8}")


def placed(parts: list[Expr]) -> list[tuple[Expr, int]]:
    """The parts of a concatenation that are not zero, each with the place of its lowest bit."""
    placed, low = [], sum(part.width for part in parts)
    for part in parts:
        low -= part.width
        if part != Const(0, part.width):
            placed.append((part, low))
    return placed


def whole_bytes(parts: Iterable[Expr]) -> list[Expr]:
    """In an aligned program: the same string, in pieces that are each whole bytes."""
    return _with_slices_joined(list(_grouped(runs(parts))))


def _grouped(parts: list[Expr]) -> Iterator[Expr]:
    """Groups the parts so that each group ends on a byte, and as much input as can stays alone."""
    group: list[Expr] = []
    filled = 0
    for whole in parts:
        for part in _cut_at_bytes(whole) if isinstance(whole, Input) else (whole,):
            group.append(part)
            filled += part.width
            if filled % 8 == 0:
                yield build.concat(runs(group)) if len(group) > 1 else part
                group = []


def _cut_at_bytes(field: Input) -> list[Expr]:
    head = min(-field.offset % 8, field.width)
    body = (field.width - head) // 8 * 8
    cuts = (0, head), (head, body), (head + body, field.width - head - body)
    return [stretch(field, skipped, width) for skipped, width in cuts if width]


def _with_slices_joined(parts: list[Expr]) -> list[Expr]:
    """Joins constants, and input bytes that are known to be adjacent, across headers."""
    joined: list[Expr] = []
    for part in parts:
        last, start = joined[-1] if joined else None, _known_start(part)
        if isinstance(last, Const) and isinstance(part, Const):
            joined[-1] = build.concat([last, part])
        elif last and (before := _known_start(last)) is not None and isinstance(last, Input):
            if start != before + last.width // 8:
                joined.append(part)
            elif isinstance(part, Input):
                joined[-1] = stretch(last, 0, last.width + part.width)
            else:
                joined[-1] = nodes.Payload((DATA, Const(before, nodes.Position.WIDTH)))
        else:
            joined.append(part)
    return joined


def _known_start(part: Expr) -> int | None:
    match part:
        case Input(_, offset, _, _, int(start)) if offset % 8 == 0:
            return start + offset // 8
        case nodes.Payload((_, Const(start))):
            return start
    return None
