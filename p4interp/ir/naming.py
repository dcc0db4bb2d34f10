"""How messages name a place, and how the control plane names a thing."""

import re

from p4interp.ir import expressions as e
from p4interp.ir.annotations import Annotations, find_annotation
from p4interp.ir.nodes import Expression

P4_14_STRUCTS = ("$hdr", "$meta")

_PLAIN_FIELD = re.compile(r"\w+\.\w+")


def external_name(declared: str, annotations: Annotations) -> str:
    """The control plane's name for a parameter, a field or a type, which `@name` can change."""
    annotation = find_annotation(annotations, "name")
    name = str(annotation.values[0]) if annotation and annotation.values else declared
    return name.removeprefix(".")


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
