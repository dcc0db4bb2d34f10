"""Finding and parsing a program's `@pi4` and `@pi4_roundtrip` annotations."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from p4interp import ir
from p4interp.analysis.pi4.language import ast
from p4interp.analysis.pi4.language.commands import AnnotationParser
from p4interp.ir import walk
from p4interp.support.diagnostics import Diagnostic, P4Error, Span

NAMES = ("pi4", "pi4_roundtrip")

Block = ir.Parser | ir.Control


class RoundTrip(NamedTuple):
    owner: object
    type: ast.FunctionType


class Annotations(NamedTuple):
    contracts: dict[ir.Routine, tuple[ast.FunctionType, ...]]
    compositions: list[ast.Ascription]
    round_trips: list[RoundTrip]
    spans: set[Span]  # Of all that were read.
    warnings: list[Diagnostic]


def is_ours(name: str) -> bool:
    """A misspelt annotation counts, so that it is refused and not passed over."""
    return name.lower().startswith("pi4") and name != "pi4_ignore"


def has_any(program: ir.Program) -> bool:
    return any(_all_annotations(program))


def read_annotations(program: ir.Program) -> Annotations:
    found = Annotations({}, [], [], set(), [])
    problems: list[Diagnostic] = []
    for owner, annotation in _all_annotations(program):
        try:
            _read(owner, annotation, found)
        except P4Error as error:
            problems += error.diagnostics
    if problems:
        raise P4Error(*dict.fromkeys(problems))
    return found


def _all_annotations(program: ir.Program) -> Iterator[tuple[object, ir.Annotation]]:
    types = [each for each in program.types.values() if isinstance(each, ir.RecordType)]
    owners: Iterable[ir.Declaration | ir.RecordType] = (*walk.declarations(program), *types)
    for owner in owners:
        yield from ((owner, each) for each in owner.annotations if is_ours(each.name))


def _read(owner: object, annotation: ir.Annotation, found: Annotations) -> None:
    is_new = annotation.span not in found.spans
    found.spans.add(annotation.span)
    parser = _parser_for(annotation)
    parsed = _round_trip(parser) if annotation.name == "pi4_roundtrip" else parser.annotation()
    parser.expect("end")
    if is_new:
        found.warnings.extend(parser.warnings)
    if isinstance(parsed, ast.Ascription):
        if is_new:
            found.compositions.append(parsed)
    elif annotation.name == "pi4_roundtrip":
        found.round_trips.append(RoundTrip(owner, parsed))
    elif isinstance(owner, Block):
        found.contracts[owner] = (*found.contracts.get(owner, ()), parsed)
    else:
        hint = "elsewhere, name the blocks: `(MyParser; MyIngress) as TYPE`"
        message = "only a parser or a control can have a type of its own"
        raise P4Error.of("pi4-annotation", message, annotation.span, hint)


def _parser_for(annotation: ir.Annotation) -> AnnotationParser:
    if annotation.name not in NAMES:
        message, hint = (
            f"there is no `@{annotation.name}`",
            "write `@pi4`, `@pi4_roundtrip` or `@pi4_ignore`",
        )
        raise P4Error.of("pi4-annotation", message, annotation.span, hint)
    match annotation.tokens:
        case [ir.AnnotationToken(text, span)] if text.startswith('"'):
            is_verbatim = span.text == text
            inside = Span(span.source, span.start + 1, span.end - 1) if is_verbatim else span
            return AnnotationParser(text[1:-1], inside)
    message = f"`@{annotation.name}` takes one string"
    example = "(x:⊤) -> ⊤" if annotation.name == "pi4" else "ethernet"
    hint = f'as in `@{annotation.name}("{example}")`'
    raise P4Error.of("pi4-annotation", message, annotation.span, hint)


def _round_trip(parser: AnnotationParser) -> ast.FunctionType:
    """`τ` stands for `(x:τ) → {y:⊤ | x ≡ y}`, where nothing has been emitted yet."""
    if parser.at("(", "name", ":"):
        return parser.function_type()
    given = parser.heap_type()
    span = given.span

    def path(*steps: str) -> ast.Path:
        return ast.Path(span, tuple(ast.Name(step, span) for step in steps))

    is_unused = ast.Binary(span, "==", path("x", "pkt_out"), ast.Literal(span, 0, 0))
    is_restored = ast.Binary(span, "===", path("x"), path("y"))
    input_ = ast.Refinement(span, "x", given, is_unused)
    return ast.FunctionType(
        span, "x", input_, ast.Refinement(span, "y", ast.Top(span), is_restored)
    )
