"""Local declarations that nothing mentions. Those at the top level may be there for others."""

from collections.abc import Collection, Iterator

from p4interp.frontend.elaboration.index import Index, Symbol
from p4interp.frontend.lint.usage import warning
from p4interp.frontend.syntax import ast
from p4interp.support.diagnostics import Diagnostic
from p4interp.support.diagnostics.fixes import Edit, Fix

_Local = ast.Variable | ast.Constant | ast.Action | ast.Table | ast.ValueSet | ast.Instantiation
_NOUNS = {
    ast.Variable: "variable",
    ast.Constant: "constant",
    ast.Action: "action",
    ast.Table: "table",
    ast.ValueSet: "value set",
    ast.Instantiation: "instance",
}


def unused_declarations(
    written: list[ast.Node], top_level: Collection[ast.Node], index: Index
) -> Iterator[Diagnostic]:
    counters = {node.variable for node in written if isinstance(node, ast.ForIn)}
    for node in written:
        if isinstance(node, _Local) and node not in top_level and node not in counters:
            is_excused = any(each.name.text == "unused" for each in node.annotations)
            if not is_excused and Symbol(node.name.text, node.name.span) not in index.mentioned:
                verb = "applied" if isinstance(node, ast.Table) else "used"
                message = f"{_NOUNS[type(node)]} `{node.name.text}` is never {verb}"
                fix = Fix.of("remove it, or mark it `@unused`", Edit.before(node.span, "@unused "))
                yield warning("unused", message, node.name.span, fix)
