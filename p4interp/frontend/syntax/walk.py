"""Passes over a syntax tree that need to know what a name stands for."""

from collections.abc import Iterator

from p4interp.frontend.syntax import ast

Named = (
    ast.Constant | ast.Variable | ast.Parameter | ast.Instantiation | ast.ValueSet | ast.Action
    | ast.Table | ast.Function | ast.Record | ast.Typedef
)  # fmt: skip

_NAMED = frozenset(Named.__args__)
_SCOPES = frozenset(
    {
        ast.Block, ast.For, ast.ForIn, ast.Action, ast.Function, ast.Parser, ast.State,
        ast.Control, ast.Instantiation, ast.Extern,
    }
)  # fmt: skip


def children(node: ast.Node) -> list[ast.Node]:
    found = []
    for field in node.__match_args__:
        value = getattr(node, field)
        if isinstance(value, ast.Node):
            found.append(value)
        elif type(value) is list and value and isinstance(value[0], ast.Node):
            found += value
    return found


def nodes(root: ast.Node) -> Iterator[ast.Node]:
    pending = [root]
    while pending:
        node = pending.pop()
        yield node
        pending += reversed(children(node))


def name_of(declaration: Named) -> ast.Name:
    return declaration.prototype.name if isinstance(declaration, ast.Function) else declaration.name


class ScopedVisitor:
    """Goes through a tree in the order of the text, keeping track of what is in scope."""

    def __init__(self) -> None:
        self._scopes: list[dict[str, Named]] = [{}]

    def lookup(self, name: str, is_global: bool = False) -> Named | None:
        for scope in self._scopes[:1] if is_global else reversed(self._scopes):
            if name in scope:
                return scope[name]
        return None

    def visit(self, node: ast.Node) -> None:
        # The parameters of a declaration without a body are in scope nowhere.
        is_bare = len(self._scopes) == 1 and isinstance(node, ast.Prototype | ast.BlockType)
        if is_bare or type(node) in _SCOPES:
            self._scopes.append({})
            self.visit_children(node)
            self._scopes.pop()
        else:
            self.visit_children(node)
        if type(node) in _NAMED:
            assert isinstance(node, Named)
            self._scopes[-1][name_of(node).text] = node

    def visit_children(self, node: ast.Node) -> None:
        for child in children(node):
            self.visit(child)
