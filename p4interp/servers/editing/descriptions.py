"""What kind of thing a declaration is, and how its head reads."""

import re
from typing import Literal, assert_never

from p4interp.frontend.syntax import ast
from p4interp.frontend.syntax.printer.expressions import angled, commas, initializer, phrase
from p4interp.support.diagnostics import Span
from p4interp.support.recursion import deep_recursion

Kind = Literal[
    "action", "annotation", "block", "constant", "enum", "extern", "field", "file", "function",
    "instance", "keyword", "macro", "member", "method", "parameter", "property", "record", "state",
    "table", "type", "variable",
]  # fmt: skip

Named = (
    ast.Action | ast.BlockType | ast.Constant | ast.Enum | ast.EnumMember | ast.Extern | ast.Field
    | ast.Instantiation | ast.Parameter | ast.Prototype | ast.Record | ast.State | ast.Table
    | ast.Typedef | ast.ValueSet | ast.Variable
)  # fmt: skip

_MAX_HEAD_LENGTH = 400
_MAX_COMMENT_LINES = 30
_TRAILING_COMMENT = re.compile(r"[^/\n]*?(?://+(.*)|/\*+(.*?)\*/\s*)")
_COMMENT_LINE = re.compile(r"\s*(?://+|/\*+|\*+(?!/))?(.*?)(?:\*+/)?\s*")


@deep_recursion
def describe(node: Named) -> tuple[Kind, str]:
    kind, head = _kind_and_head(node)
    return kind, head if len(head) <= _MAX_HEAD_LENGTH else f"{head[:_MAX_HEAD_LENGTH]}…"


def _kind_and_head(node: Named) -> tuple[Kind, str]:
    name = node.name.text
    match node:
        case ast.Action(parameters=parameters):
            return "action", f"action {name}({commas(parameters)})"
        case ast.BlockType(_, keyword, _, variables, parameters):
            return "block", f"{keyword} {name}{angled(variables)}({commas(parameters)})"
        case ast.Constant(_, type_, _, value):
            return "constant", f"const {phrase(type_)} {name}{initializer(value)}"
        case ast.Enum(underlying=underlying):
            return "enum", f"enum {phrase(underlying)} {name}" if underlying else f"enum {name}"
        case ast.EnumMember(value=value):
            return "member", name + initializer(value)
        case ast.Extern(type_parameters=variables):
            return "extern", f"extern {name}{angled(variables)}"
        case ast.Field(type=type_):
            return "field", f"{phrase(type_)} {name}"
        case ast.Instantiation(_, type_, arguments):
            return "instance", f"{phrase(type_)}({commas(arguments)}) {name}"
        case ast.Parameter():
            return "parameter", phrase(node)
        case ast.Prototype(_, returned, _, variables, parameters):
            result = f"{phrase(returned)} " if returned else ""
            return "function", f"{result}{name}{angled(variables)}({commas(parameters)})"
        case ast.Record(_, keyword, _, variables):
            return "record", f"{keyword} {name}{angled(variables)}"
        case ast.State():
            return "state", f"state {name}"
        case ast.Table():
            return "table", f"table {name}"
        case ast.Typedef(_, keyword, type_):
            return "type", f"{keyword} {phrase(type_)} {name}"
        case ast.ValueSet(_, element, size):
            return "instance", f"value_set<{phrase(element)}>({phrase(size)}) {name}"
        case ast.Variable(type=type_):
            return "variable", f"{phrase(type_)} {name}"
        case _:
            assert_never(node)


def comment_on(name: Span, begins_line: bool) -> str:
    """The comment after a declaration on its line, or else the one just above it."""
    source, number = name.source, name.line
    if not begins_line:
        return ""
    rest = source.line_text(number)[name.column - 1 :]
    if trailing := _TRAILING_COMMENT.fullmatch(rest):
        return (trailing[1] or trailing[2] or "").strip()
    lines: list[str] = []
    for above in range(number - 1, max(0, number - _MAX_COMMENT_LINES), -1):
        text = source.line_text(above).strip()
        if text.startswith(("//", "/*", "*")):
            found = _COMMENT_LINE.fullmatch(text[:_MAX_HEAD_LENGTH])
            lines.insert(0, found[1].strip("*= \t") if found else "")
        elif not text.startswith("@"):
            break
    return " ".join(filter(None, lines))
