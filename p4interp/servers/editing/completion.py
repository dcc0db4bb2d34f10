"""The names that can stand at the cursor."""

from bisect import bisect_left
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple, assert_never

from p4interp import ir
from p4interp.frontend.elaboration import accesses, annotations, built_ins, expressions
from p4interp.frontend.elaboration.index import Symbol
from p4interp.frontend.elaboration.interim import Instance
from p4interp.frontend.elaboration.problems import Abandoned
from p4interp.frontend.elaboration.scope import STATE, ActionEntity, Binding, Scope
from p4interp.frontend.elaboration.types import TABLE_RESULT, BlockType, Signature, Template, spell
from p4interp.frontend.syntax.lexer import Tokens
from p4interp.frontend.syntax.parser.cursor import RESERVED
from p4interp.frontend.syntax.parser.expressions import ExpressionParser
from p4interp.loading import parse_options, restrictions_of
from p4interp.servers.editing.descriptions import Kind, Named, describe
from p4interp.servers.editing.snapshot import Snapshot
from p4interp.servers.editing.typed_text import typing_at
from p4interp.support.diagnostics import NOWHERE, P4Error, Source, Span

_KEYWORDS = sorted(RESERVED - {"_"} | {"apply", "list", "state", "type"})


class Completion(NamedTuple):
    name: str
    kind: Kind
    detail: str = ""  # Its type, or the head of its declaration.


def completions(snapshot: Snapshot, source: Source, offset: int) -> list[Completion]:
    """The likeliest come first. They are not yet narrowed down to what has been typed of the name.

    `source` may have been edited since the snapshot was taken, so no one need wait for a new one.
    """
    earlier = snapshot.version_of(source) or snapshot.root
    place = _place_before_edit(earlier, source, offset)
    scope = snapshot.scope_at(earlier, place.start)
    if scope is None:
        return []
    found: dict[str, Completion] = {}
    for completion in _candidates(snapshot, source.text, offset, scope, place):
        found.setdefault(completion.name, completion)
    return list(found.values())


def _place_before_edit(earlier: Source, later: Source, offset: int) -> Span:
    """A place within what was changed becomes the start of the change."""
    lengths = range(offset + 1)
    same_start = bisect_left(lengths, True, key=lambda n: earlier.text[:n] != later.text[:n]) - 1
    rest = later.text[offset:]
    if same_start < offset and earlier.text.endswith(rest):
        same_start = max(same_start, len(earlier.text) - len(rest))
    return Span(earlier, same_start, same_start)


def _candidates(
    snapshot: Snapshot, text: str, offset: int, scope: Scope, place: Span
) -> Iterable[Completion]:
    wanted, receiver = typing_at(text, offset)
    match wanted:
        case "nothing":
            return ()
        case "member":
            return _members(_with_macro_expanded(receiver, snapshot), scope, snapshot)
        case "name":
            return _names(scope, place, snapshot)
        case "state":
            states = (name for name, each in _visible(scope, None) if each.entity is STATE)
            return _all_of("state", [*states, "accept", "reject", "select"])
        case "action":
            return (
                _declared(name, binding.span, snapshot)
                for name, binding in _visible(scope, place)
                if isinstance(binding.entity, ActionEntity)
            )
        case "match kind":
            return _all_of("member", scope.run.match_kinds)
        case "property":
            return _all_of(
                "property", [*ir.STANDARD_PROPERTIES, *_target_properties(scope, snapshot)]
            )
        case "annotation":
            return _all_of("annotation", sorted(annotations.WELL_KNOWN))
        case "file":
            options = parse_options(snapshot.options)
            folders = map(Path, (*options.include_dirs, *options.library_dirs))
            return _all_of("file", (file.name for each in folders for file in each.glob("*.p4")))
        case _:
            assert_never(wanted)


def _all_of(kind: Kind, names: Iterable[str]) -> Iterator[Completion]:
    return (Completion(name, kind) for name in names)


def _declared(name: str, span: Span, snapshot: Snapshot) -> Completion:
    node = snapshot.declarations.get(Symbol(name, span))
    return (
        Completion(name, *describe(node)) if isinstance(node, Named) else Completion(name, "type")
    )


def _target_properties(scope: Scope, snapshot: Snapshot) -> Iterable[str]:
    """A program with errors has no IR, but its `main` alone tells the target."""
    match scope.run.globals.get("main"):
        case Binding(Instance(ir.Package() as main)):
            program = ir.Program(main, (), scope.run.errors, {}, {})
            return restrictions_of(program, snapshot.options).table_properties or ()
    return ()


def _visible(scope: Scope, place: Span | None) -> Iterator[tuple[str, Binding]]:
    """From the inside out. Given a place, what its file declares only later is left out."""
    for names in scope.levels():
        for name, binding in names.items():
            span = binding.span
            if place is None or span.source is not place.source or span.end < place.start:
                yield name, binding


def _names(scope: Scope, place: Span, snapshot: Snapshot) -> Iterator[Completion]:
    """What the include files declare comes after the program's own names."""
    visible = [pair for pair in _visible(scope, place) if pair[1].entity is not STATE]
    for name, binding in sorted(visible, key=lambda pair: pair[1].span.source.is_library):
        yield _declared(name, binding.span, snapshot)
    for macro in snapshot.macros.values():
        if not macro.span.source.is_library and macro.body:
            yield Completion(macro.name, "macro", f"#define {macro.text}")
    yield from _all_of("keyword", _KEYWORDS)


def _with_macro_expanded(receiver: tuple[str, ...], snapshot: Snapshot) -> list[str]:
    """A receiver may begin with a macro that stands for a variable or a field."""
    first, *rest = receiver
    for macro in reversed(snapshot.macros.values()):
        if macro.name == first and macro.parameters is None:
            return [*macro.written.texts, *rest]
    return [first, *rest]


def _members(receiver: list[str], scope: Scope, snapshot: Snapshot) -> Iterable[Completion]:
    binding = scope.find(receiver[0]) if len(receiver) == 1 else None
    match binding.entity if binding else receiver:
        case ["error"]:
            return _all_of("member", scope.run.errors.members)
        case ir.EnumType(members=members):
            return _all_of("member", members)
        case ir.Table() | Template(kind="parser" | "control"):
            return _all_of("method", ["apply"])
        case ir.Type() | Template():
            return _all_of("method", built_ins.SIZE_METHODS)
    type_ = _type_of(receiver, scope)
    return _members_of(type_, scope) if type_ else ()


def _type_of(tokens: list[str], scope: Scope) -> ir.Type | None:
    parser = ExpressionParser(Tokens(tokens, [NOWHERE] * len(tokens)), NOWHERE)
    for name in tokens:
        if binding := scope.find(name):
            parser.is_type[name] = isinstance(binding.entity, ir.Type | Template)
    with suppress(P4Error, Abandoned):
        return expressions.infer(parser.expression(), scope.on_trial(is_silent=True)).type
    return None


def _members_of(type_: ir.Type, scope: Scope) -> Iterator[Completion]:
    match type_:
        case ir.RecordType(fields=fields):
            yield from (
                Completion(name, "field", spell(each.type)) for name, each in fields.items()
            )
        case ir.StackType():
            in_parser = scope.context.block == "parser"
            yield from _all_of("field", accesses.STACK_MEMBERS if in_parser else ["size"])
        case ir.ExternType(name):
            yield from _methods(scope.run.templates[name])
        case BlockType(template=template):
            yield from _methods(template)
        case _ if type_ is TABLE_RESULT:
            yield from _all_of("field", accesses.TABLE_RESULT_MEMBERS)
    yield from _all_of("method", built_ins.METHODS.get(type(type_), ()))
    if isinstance(type_, ir.HeaderType | ir.UnionType | ir.StackType):
        yield from _all_of("method", built_ins.SIZE_METHODS)


def _methods(template: Template) -> Iterator[Completion]:
    for name, overloads in template.methods.items():
        if overloads:
            yield Completion(name, "method", _signature(overloads[0]))


def _signature(method: Signature) -> str:
    parameters = (f"{each.direction} {spell(each.type)} {each.name}" for each in method.parameters)
    return f"{spell(method.result)} {method.name}({', '.join(map(str.strip, parameters))})"
