"""The text of a program's log messages."""

import re

from p4interp import ir
from p4interp.support.decimals import to_decimal


def format_message(template: str, data: ir.Value = ()) -> str:
    """Each `{}` takes the next part of the data, as BMv2 shows it."""
    parts = iter(ir.components(data) if isinstance(data, tuple | ir.Struct) else [data])
    return re.sub(r"\{\}", lambda _: _show(next(parts, "{}")), template)


def _show(value: ir.Value) -> str:
    match value:
        case int():
            return to_decimal(value)
        case ir.Varbit(_, bits):
            return to_decimal(bits)
        case ir.Struct(fields) | ir.Header(_, fields) | ir.HeaderUnion(fields):
            return f"({','.join(f'{name}:{_show(part)}' for name, part in fields.items())})"
        case ir.Stack() | tuple():
            return f"({','.join(map(_show, ir.components(value)))})"
    return str(value)
