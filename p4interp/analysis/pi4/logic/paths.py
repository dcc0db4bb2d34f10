"""What a name such as `y.ipv4.ttl` stands for in a heap."""

from collections.abc import Container, Sequence
from typing import Literal, NamedTuple

from p4interp.analysis.pi4.language.ast import Name
from p4interp.analysis.pi4.logic.heaps import Field, Instance, Shape
from p4interp.support.diagnostics import P4Error
from p4interp.support.diagnostics.suggest import suggest

PACKETS = ("pkt_in", "pkt_out")


class Place(NamedTuple):
    instance: Instance | Literal["pkt_in", "pkt_out"]
    fields: tuple[Field, ...]
    rest: Sequence[Name]  # `valid`, `length`, or the index of a bit.


def resolve(steps: Sequence[Name], shape: Shape) -> Place:
    if steps[0].text in PACKETS:
        return Place("pkt_in" if steps[0].text == "pkt_in" else "pkt_out", (), steps[1:])
    name, rest = _longest_prefix(steps, shape.names, "")
    if name is None:
        raise unknown_instance(steps, shape)
    instance = shape.names[name]
    if instance.validity is not None and [step.text for step in rest] == ["valid"]:
        return Place(instance, (), rest)
    path, after = _longest_prefix(rest, instance.fields, ".")
    if path is not None:
        return Place(instance, (instance.fields[path],), after)
    if rest and rest[0].text not in ("valid", "length") and not rest[0].text.startswith("["):
        hint = suggest(_spelling(rest, ""), (each[1:] for each in instance.fields), "fields")
        message = f"`{name}` has no field `{_spelling(rest, '')}` here"
        raise P4Error.of("pi4-unknown-name", message, rest[0].span.to(rest[-1].span), hint)
    return Place(instance, tuple(instance.fields.values()), rest)


def resolve_instances(names: Sequence[Name], shape: Shape) -> list[Instance]:
    """In `a.b.c`, a dot parts two instances unless it lies within the name of one."""
    found = []
    while names:
        name, rest = _longest_prefix(names, shape.names, "")
        if name is None:
            raise unknown_instance(names, shape)
        found.append(shape.names[name])
        names = rest
    return found


def unknown_instance(steps: Sequence[Name], shape: Shape) -> P4Error:
    text, span = steps[0]
    if steps[1:] and steps[1].text.startswith("["):
        text, span = text + steps[1].text, span.to(steps[1].span)
    hint = suggest(text, (instance.name for instance in shape.instances), "instances")
    return P4Error.of("pi4-unknown-name", f"no header or metadata is called `{text}`", span, hint)


def _longest_prefix(
    steps: Sequence[Name], known: Container[str], lead: str
) -> tuple[str | None, Sequence[Name]]:
    for count in range(len(steps), 0, -1):
        if (text := _spelling(steps[:count], lead)) in known:
            return text, steps[count:]
    return None, steps


def _spelling(steps: Sequence[Name], lead: str) -> str:
    dotted = "".join(text if text.startswith("[") else f".{text}" for text, _ in steps)
    return dotted if lead else dotted.removeprefix(".")
