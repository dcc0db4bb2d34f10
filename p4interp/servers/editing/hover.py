"""What a name stands for: its declaration, type, width, value and control-plane name."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from p4interp import ir
from p4interp.frontend.elaboration.index import Meaning, Symbol
from p4interp.frontend.elaboration.interim import Instance
from p4interp.frontend.elaboration.problems import number
from p4interp.frontend.elaboration.scope import ActionEntity
from p4interp.frontend.elaboration.types import (
    UNKNOWN,
    Parameter,
    Template,
    contained,
    is_open,
    spell,
)
from p4interp.ir.walk import declarations
from p4interp.servers.editing.descriptions import Named, comment_on, describe
from p4interp.servers.editing.snapshot import Snapshot
from p4interp.support.diagnostics import Source, Span

_MARKDOWN_SIGNS = re.compile(r"[\\`*_\[\]<>&#~|]")
_MAX_NAMES_SHOWN = 8
_MAX_WIDTH_SHOWN = 128


class Hover(NamedTuple):
    span: Span  # Of the name under the cursor.
    declaration: str  # In P4.
    facts: list[tuple[str, str]]  # Such as ("Width", "48 bits").
    comment: str

    def as_markdown(self) -> str:
        """The program's own text cannot become a link, an image or HTML."""
        fence = _fence(self.declaration, 3)
        facts = "  \n".join(f"{label}: {_code(text)}" for label, text in self.facts)
        parts = [f"{fence}p4\n{self.declaration}\n{fence}", facts, _escaped(self.comment)]
        return "\n\n".join(filter(None, parts))

    def as_text(self) -> str:
        facts = (f"{label}: {text}" for label, text in self.facts)
        return "\n".join(filter(None, [self.declaration, *facts, self.comment]))


def hover(snapshot: Snapshot, source: Source, offset: int) -> Hover | None:
    occurrence = snapshot.occurrence_at(source, offset)
    if occurrence is None:
        return None
    span, symbol, _ = occurrence
    declared = symbol.span.spelling
    if macro := snapshot.macros.get(symbol):
        return Hover(span, f"#define {macro.text}", [], comment_on(declared, begins_line=True))
    meanings = snapshot.index.meanings.get(symbol, [])
    node = snapshot.declarations.get(symbol)
    facts = [*_facts_of_type(meanings), *_control_plane_names(meanings, span, snapshot)]
    head = describe(node)[1] if isinstance(node, Named) else symbol.name
    return Hover(span, head, facts, comment_on(declared, _begins_line(symbol, snapshot)))


def _begins_line(symbol: Symbol, snapshot: Snapshot) -> bool:
    """The comments around a line are about the first thing that it declares."""
    node = snapshot.declarations.get(symbol)
    start = node.span if node else symbol.span
    before = start.source.line_text(start.line)[: start.column - 1].strip()
    return before in ("", "extern", "abstract") or before.startswith("@")


def _facts_of_type(meanings: list[Meaning]) -> Iterator[tuple[str, str]]:
    types = [type_ for type_ in map(type_of, meanings) if type_ and type_ is not UNKNOWN]
    # A generic body is checked once as it is written, and again for each instance.
    specific = [each for each in types if not any(map(is_open, contained(each)))] or types
    if not specific:
        return
    if not isinstance(meanings[0], Template | ir.NamedType):
        yield "Type", " or ".join(list(dict.fromkeys(map(spell, specific)))[:_MAX_NAMES_SHOWN])
    if len(set(specific)) == 1 and (width := _width(specific[0])):
        yield "Width", width
    match meanings:
        case [ir.Constant(bool(truth))]:
            yield "Value", str(truth).lower()
        case [ir.Constant(int(value), type=type_)] if _is_on_the_wire(type_) or type_ is ir.INTEGER:
            is_long = 9 < value < (1 << _MAX_WIDTH_SHOWN)
            yield "Value", f"{value} ({value:#x})" if is_long else number(value)


def type_of(meaning: Meaning) -> ir.Type | None:
    match meaning:
        case ir.Variable() | ir.Member() | Parameter() | ir.ExpressionNode():
            return meaning.type
        case ir.Type():
            return meaning
        case Template():
            return meaning.specialised.get(meaning.variables)
    return None


def _is_on_the_wire(type_: ir.Type) -> bool:
    return isinstance(ir.representation(type_), ir.BitsType | ir.BoolType | ir.VarbitType)


def _width(type_: ir.Type) -> str | None:
    parts = ir.HeaderType | ir.StructType | ir.StackType | ir.TupleType
    if not all(_is_on_the_wire(each) or isinstance(each, parts) for each in contained(type_)):
        return None
    least, most = ir.fixed_width(type_), ir.fixed_width(type_) + ir.varbit_capacity(type_)
    bits = f"{least} to {most} bits" if most > least else f"{least} bit{'' if least == 1 else 's'}"
    is_whole_header = isinstance(type_, ir.HeaderType) and least == most and least % 8 == 0
    return f"{bits} ({least // 8} bytes)" if is_whole_header else bits


def _control_plane_names(
    meanings: list[Meaning], span: Span, snapshot: Snapshot
) -> Iterator[tuple[str, str]]:
    used = declarations(snapshot.program) if snapshot.program else []
    own = set(map(_declaration, meanings))
    if names := [each.name for each in used if each in own]:
        yield "Control-plane name", _listed(names)
    keys = [
        f"{key.name} in {table.name}"
        for table in used
        if isinstance(table, ir.Table)
        for key in table.keys
        if key.expression.span.contains(span)
    ]
    if keys:
        yield "Control-plane key", _listed(keys)


def _declaration(meaning: Meaning) -> ir.Declaration | None:
    match meaning:
        case ir.Table() | ir.ValueSet():
            return meaning
        case ActionEntity(action):
            return action
        case Instance(ir.Parser() | ir.Control() as block):
            return block
        case ir.Constant(ir.ExternInstance() as instance):
            return instance
    return None


def _listed(names: list[str]) -> str:
    distinct = list(dict.fromkeys(names))
    rest = ", …" if len(distinct) > _MAX_NAMES_SHOWN else ""
    return ", ".join(distinct[:_MAX_NAMES_SHOWN]) + rest


def _fence(text: str, least: int) -> str:
    """A run of backticks that nothing in the text can close."""
    return "`" * max([least, *(len(run) + 1 for run in re.findall("`+", text))])


def _code(text: str) -> str:
    fence, line = _fence(text, 1), " ".join(text.split())
    return f"`{line}`" if len(fence) == 1 else f"{fence} {line} {fence}"


def _escaped(text: str) -> str:
    return _MARKDOWN_SIGNS.sub(r"\\\g<0>", text)
