"""How messages name a place, and how the control plane names a thing."""

from p4interp.ir import expressions as e
from p4interp.ir.annotations import Annotations, find_annotation
from p4interp.ir.nodes import Expression


def external_name(declared: str, annotations: Annotations) -> str:
    """The control plane's name for a parameter, a field or a type, which `@name` can change."""
    annotation = find_annotation(annotations, "name")
    name = str(annotation.values[0]) if annotation and annotation.values else declared
    return name.removeprefix(".")


def describe(expression: Expression) -> str:
    """An l-value as P4 writes it, whatever macros or line breaks the source has."""
    match expression:
        case e.Read(variable):
            return variable.name
        case e.Field(base, name):
            return f"{describe(base)}.{name}"
        case e.Index(base, index):
            return f"{describe(base)}[{describe(index)}]"
        case e.Next(stack):
            return f"{describe(stack)}.next"
        case e.Last(stack):
            return f"{describe(stack)}.last"
        case e.Constant(int(value)):
            return str(value)
    return " ".join(expression.span.text.split()) or "…"
