"""Annotations: the values in their bodies, and the rules for the well-known ones."""

import re

from p4interp import ir
from p4interp.frontend.elaboration import constants, expressions
from p4interp.frontend.elaboration.interim import describe_value
from p4interp.frontend.elaboration.problems import problem
from p4interp.frontend.elaboration.scope import Scope, require_distinct
from p4interp.frontend.syntax import annotation_expressions, annotation_pairs, annotation_text, ast
from p4interp.support.diagnostics import Label, P4Error
from p4interp.support.diagnostics.suggest import did_you_mean, suggest

_TAKE_ONE_STRING = ("name", "deprecated", "noWarn")
_TAKE_NOTHING = (
    "atomic",
    "defaultonly",
    "hidden",
    "likely",
    "noSideEffects",
    "optional",
    "pure",
    "tableonly",
    "unlikely",
)
# Any other annotation is allowed, so only what looks like a slip for one of these is reported.
WELL_KNOWN = (*_TAKE_ONE_STRING, *_TAKE_NOTHING, "controller_header", "field_list", "priority")
_MIN_LENGTH_GUESSED = 6
_TRANSLATION = r'".*"\s*,\s*(string|bit\s*<\s*\d\w*\s*>|\d\w*)'


def convert(nodes: ast.Annotations, scope: Scope) -> ir.Annotations:
    if not nodes:
        return ()
    converted = []
    seen: dict[str, ast.Annotation | ast.StructuredAnnotation] = {}
    for node in nodes:
        with scope.report:
            first = seen.setdefault(node.name.text, node)
            if first is not node and ast.StructuredAnnotation in (type(first), type(node)):
                message = f"a structured annotation must be the only `@{node.name.text}`"
                label = Label(first.span, "the first is here")
                raise problem("invalid-annotation", message, node.span, None, label)
            if isinstance(node, ast.Annotation):
                converted.append(_unstructured(node, scope))
            else:
                converted.append(_structured(node, scope))
    return tuple(converted)


def _unstructured(node: ast.Annotation, scope: Scope) -> ir.Annotation:
    # "Bodies of Unstructured Annotations"
    name, values = node.name.text, _values(node, scope)
    if wanted := _wanted_instead(node, values, scope):
        hint = None
        if name == "match":
            hint = suggest(annotation_text(node), scope.run.match_kinds, "match kinds")
        raise problem("invalid-annotation", f"`@{name}` takes {wanted}", node.span, hint)
    for token in node.body:
        scope.note_mention(token.text)
    if name not in WELL_KNOWN and len(name) >= _MIN_LENGTH_GUESSED:
        _warn_if_misspelt(node.name, scope)
    tokens = tuple(ir.AnnotationToken(token.text, token.span) for token in node.body)
    return ir.Annotation(name, node.span, tokens, values)


def _warn_if_misspelt(name: ast.Name, scope: Scope) -> None:
    if hint := did_you_mean(name.text, WELL_KNOWN):
        message = f"the annotation `@{name.text}` means nothing, and is ignored"
        scope.report.warn("unknown-annotation", message, name.span, hint)


def _wanted_instead(
    node: ast.Annotation, values: tuple[int | str, ...] | None, scope: Scope
) -> str | None:
    """What the body should be, if the language, p4c or P4Runtime gives it a form that it lacks."""
    single = values[0] if values and len(values) == 1 else None
    match node.name.text:
        case name if name in _TAKE_ONE_STRING and not isinstance(single, str):
            return "one string"
        case name if name in _TAKE_NOTHING and node.body:
            return "no arguments"
        case "match" if single not in scope.run.match_kinds:
            return "a match kind"
        case "field_list" if values is None:
            return "declared constants"
        case "pkginfo" if not _has_pairs(node):
            return 'pairs such as `name = "router"`'
        case "p4runtime_translation" if not re.fullmatch(_TRANSLATION, annotation_text(node)):
            return "a string, and then `bit<W>` or `string`"
    return None


def _has_pairs(node: ast.Annotation) -> bool:
    try:
        return bool(annotation_pairs(node))
    except P4Error:
        return False


def _values(node: ast.Annotation, scope: Scope) -> tuple[int | str, ...] | None:
    """The body may be any tokens at all, so nothing that goes wrong here is an error."""
    match node.body:
        case []:
            return ()
        case [token] if token.text.startswith('"'):
            return (token.text[1:-1],)
    try:
        inner = scope.on_trial(is_silent=True)
        found = [expressions.infer(each, inner) for each in annotation_expressions(node)]
    except P4Error:
        return None
    values = tuple(_scalars(found))
    if len(values) < len(found) and scope.context.is_trial:
        # A `@name` may await the argument of a constructor. Until then any string will do.
        return ("?",) if [each.type for each in found] == [ir.STRING] else None
    return values if len(values) == len(found) else None


def _scalars(values: list[ir.Expression]) -> list[int | str]:
    known = (each.value for each in values if isinstance(each, ir.Constant))
    return [value for value in known if isinstance(value, int | str)]


def _structured(node: ast.StructuredAnnotation, scope: Scope) -> ir.Annotation:
    # "Bodies of Structured Annotations"
    require_distinct((pair.name for pair in node.pairs), scope)
    items = [*node.expressions, *(pair.value for pair in node.pairs)]
    found = [expressions.infer(item, scope) for item in items]
    for value in found:
        if value.type not in (ir.INTEGER, ir.STRING, ir.BOOL):
            message = f"a structured annotation cannot hold {describe_value(value)}"
            hint = "it holds values of type `int`, `string` and `bool`"
            raise problem("invalid-annotation", message, value.span, hint)
        constants.evaluated(value, scope, "a value in an annotation")
    keys = tuple(pair.name.text for pair in node.pairs) or None
    return ir.Annotation(node.name.text, node.span, (), tuple(_scalars(found)), True, keys)


def text_of(name: str, notes: ir.Annotations, default: str) -> str:
    """The string or the match kind in an annotation such as `@match`."""
    note = ir.find_annotation(notes, name) if notes else None
    return str(note.values[0]) if note and note.values else default
