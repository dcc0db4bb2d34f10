"""How messages name a place, and how the control plane names a thing."""

import re

from p4interp.ir import expressions as e
from p4interp.ir.annotations import Annotations, find_annotation
from p4interp.ir.nodes import Expression

P4_14_STRUCTS = ("$hdr", "$meta")

_PLAIN_FIELD = re.compile(r"\w+\.\w+")


def local_name(declared: str, annotations: Annotations) -> str:
    """The control plane's name for a thing, which `@name` can change.

    The names of the enclosing instances are yet to go in front, unless it starts with a dot.
    """
    annotation = find_annotation(annotations, "name") if annotations else None
    return str(annotation.values[0]) if annotation and annotation.values else declared


def external_name(declared: str, annotations: Annotations) -> str:
    """The whole name of what no instance encloses: a parameter, a field or a type."""
    return local_name(declared, annotations).removeprefix(".")


def name_suffixes(name: str) -> list[str]:
    """The ways to abbreviate a control-plane name, the shortest first and the whole name last."""
    parts = name.split(".")
    return [".".join(parts[start:]) for start in reversed(range(len(parts)))]


def part_name(whole: str, step: str) -> str:
    """`step` is `.field` or `[0]`, or several such.

    P4_14 has no struct around its headers or its metadata, so the translation's are not named.
    """
    return step[1:] if whole in P4_14_STRUCTS and step else whole + step


def describe(expression: Expression) -> str:
    """An l-value as P4 writes it, whatever macros or line breaks the source has."""
    span = expression.span
    match expression:
        case e.Field(e.Read()) if span.source.is_p4_14 and _PLAIN_FIELD.fullmatch(span.text):
            return span.text  # V1Model has `intrinsic_metadata.mcast_grp` in another struct.
        case e.Read(variable):
            return variable.name
        case e.Field(base, name):
            return part_name(describe(base), f".{name}")
        case e.Index(base, index):
            return f"{describe(base)}[{describe(index)}]"
        case e.Next(stack):
            return describe(stack) + ("[next]" if span.source.is_p4_14 else ".next")
        case e.Last(stack):
            return describe(stack) + ("[last]" if span.source.is_p4_14 else ".last")
        case e.Constant(int(value)):
            return str(value)
    return " ".join(span.text.split()) or "…"
