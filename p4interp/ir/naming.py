"""How messages name a place."""

from p4interp.ir import expressions as e


def describe(expression: e.Expression) -> str:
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
