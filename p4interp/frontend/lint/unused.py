"""Local declarations that nothing mentions. Those at the top level may be there for others."""

from collections.abc import Iterator

from p4interp.frontend.syntax import ast
from p4interp.frontend.syntax.walk import ScopedVisitor
from p4interp.support.diagnostics import Diagnostic

_Local = ast.Variable | ast.Constant | ast.Action | ast.Table | ast.ValueSet | ast.Instantiation
_NOUNS = {
    ast.Variable: "variable",
    ast.Constant: "constant",
    ast.Action: "action",
    ast.Table: "table",
    ast.ValueSet: "value set",
    ast.Instantiation: "instance",
}


def unused_declarations(tree: ast.Program) -> Iterator[Diagnostic]:
    uses = _Uses()
    for declaration in tree.declarations:
        if not declaration.span.source.is_library:
            uses.visit(declaration)
    top_level: set[ast.Node] = set(tree.declarations)
    for local in uses.declared:
        if local not in uses.used and local not in top_level and not _is_excused(local):
            verb = "applied" if isinstance(local, ast.Table) else "used"
            yield Diagnostic(
                "unused",
                f"{_NOUNS[type(local)]} `{local.name.text}` is never {verb}",
                local.name.span,
                "remove it, or mark it `@unused`",
                severity="warning",
            )


def _is_excused(local: _Local) -> bool:
    return any(
        annotation.name.text == "unused"
        or (annotation.name.text == "noWarn" and '"unused"' in annotation.span.text)
        for annotation in local.annotations
    )


class _Uses(ScopedVisitor):
    def __init__(self) -> None:
        super().__init__()
        self.declared: list[_Local] = []
        self.used: set[ast.Node | None] = set()

    def visit(self, node: ast.Node) -> None:
        match node:
            case ast.Member(base):
                self.visit(base)
            case ast.Path(name, is_global):
                self.used.add(self.lookup(name, is_global))
            case ast.Name() | ast.Integer() | ast.Record():
                pass
            case ast.Annotation(_, body):
                self.used.update(self.lookup(token.text) for token in body)
            case _:
                if isinstance(node, _Local):
                    self.declared.append(node)
                elif isinstance(node, ast.ForIn):
                    self.used.add(node.variable)  # A loop may only count.
                super().visit(node)
