"""As much of an expression's type as declarations give away, before any type checking."""

from dataclasses import dataclass

from p4interp.frontend.syntax import ast
from p4interp.frontend.syntax.walk import ScopedVisitor


@dataclass(slots=True, eq=False)
class Shape:
    """A type that has parts. Any other type, or one that is not known, has the shape None."""

    record: ast.Record | None
    parts: "dict[str, Shape | None]"  # By field name, tuple position, or `_ELEMENT`.
    holds_union: bool


_ELEMENT = "[]"


class TypedVisitor(ScopedVisitor):
    def __init__(self) -> None:
        super().__init__()
        self._shapes: dict[ast.Node | None, Shape | None] = {}
        self._records: dict[tuple[object, ...], Shape] = {}
        self._open: set[ast.Record] = set()

    def visit(self, node: ast.Node) -> None:
        match node:
            case ast.Variable() | ast.Constant() | ast.Parameter() | ast.Typedef():
                self._shapes[node] = self.shape(node.type, {})
            case ast.Function(ast.Prototype(return_type=returned)) if returned:
                self._shapes[node] = self.shape(returned, {})
            case ast.Record(type_parameters=[]):
                self._shapes[node] = self._record(node, [])
        super().visit(node)

    def shape(self, type_: ast.Type, bound: dict[str, Shape | None]) -> Shape | None:
        match type_:
            case ast.NamedType(name, False) if name in bound:
                return bound[name]
            case ast.NamedType(name):
                return self._shapes.get(self.lookup(name, is_global=True))
            case ast.SpecializedType(base, arguments):
                record = self.lookup(base.name, is_global=True)
                if isinstance(record, ast.Record) and record.type_parameters:
                    return self._record(record, [self.shape(each, bound) for each in arguments])
            case ast.ArrayType(element) | ast.ListType(element):
                return _of_parts(None, {_ELEMENT: self.shape(element, bound)})
            case ast.TupleType(elements):
                parts = {hex(at): self.shape(each, bound) for at, each in enumerate(elements)}
                return _of_parts(None, parts)
        return None

    def _record(self, record: ast.Record, arguments: list[Shape | None]) -> Shape | None:
        if record in self._open:
            return None  # It contains itself, which the type checker refuses.
        key = (record, *arguments)
        if key not in self._records:
            names = [name.text for name in record.type_parameters]
            bound = dict(zip(names, arguments, strict=False))
            self._open.add(record)
            parts = {field.name.text: self.shape(field.type, bound) for field in record.fields}
            self._open.remove(record)
            self._records[key] = _of_parts(record, parts)
        return self._records[key]

    def shape_of(self, expression: ast.Expression) -> Shape | None:
        if expression not in self._shapes:
            self._shapes[expression] = self._infer(expression)
        return self._shapes[expression]

    def _infer(self, expression: ast.Expression) -> Shape | None:
        match expression:
            case ast.Path(name, is_global) | ast.Call(ast.Path(name, is_global)):
                return self._shapes.get(self.lookup(name, is_global))
            case ast.Member(base, ast.Name(part)):
                return self._part(base, part)
            case ast.Index(base, index):
                return self._part(base, hex(index.value) if isinstance(index, ast.Integer) else "")
            case ast.Cast(type_):
                return self.shape(type_, {})
            case ast.Conditional(_, then, otherwise):
                return self.shape_of(then) or self.shape_of(otherwise)
        return None

    def _part(self, base: ast.Expression, part: str) -> Shape | None:
        whole = self.shape_of(base)
        return (whole.parts.get(part) or whole.parts.get(_ELEMENT)) if whole else None


def _of_parts(record: ast.Record | None, parts: dict[str, Shape | None]) -> Shape:
    is_union = record is not None and record.keyword == "union"
    return Shape(
        record, parts, is_union or any(part and part.holds_union for part in parts.values())
    )
