"""Small things that the language allows, and that are seldom meant."""

from collections.abc import Iterator

from p4interp import ir
from p4interp.frontend.lint.usage import Usage, warning
from p4interp.frontend.syntax import ast
from p4interp.support.diagnostics import Diagnostic, Span
from p4interp.support.diagnostics.fixes import Edit, Fix


def in_text(written: list[ast.Node]) -> Iterator[Diagnostic]:
    for node in written:
        match node:
            case ast.State(name=name, transition=None, span=Span(source, _, end)):
                message = f"state `{name.text}` has no `transition`, so it rejects the packet"
                edit = Edit(Span(source, end - 1, end - 1), "transition accept; ")
                hint = Fix.of("end it with `transition accept;`", edit)
                yield warning("implicit-reject", message, name.span, hint)
            case ast.Switch(cases=[*_, ast.SwitchCase(body=None) as last]):
                message = "this label has no block to fall through to, so it does nothing"
                yield warning("empty-case", message, last.span)
            case ast.If(then=ast.Empty(span), otherwise=None):
                message = "this `;` is all that the `if` guards"
                yield warning("empty-branch", message, span, Fix.of("remove it", Edit(span, "")))


def in_code(usage: Usage) -> Iterator[Diagnostic]:
    for node in usage.all_nodes():
        match node:
            case ir.ExternCall(method=ir.Method(name, annotations=annotations)):
                yield from _deprecation(name, annotations, node.span)
            case ir.Call(callee):
                yield from _deprecation(callee.name, callee.annotations, node.span)


def _deprecation(name: str, annotations: ir.Annotations, span: Span) -> Iterator[Diagnostic]:
    if (note := ir.find_annotation(annotations, "deprecated")) and note.values:
        yield warning("deprecated", f"`{name}` is deprecated", span, str(note.values[0]))
