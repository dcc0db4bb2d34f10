"""The grammar of types."""

from abc import ABC, abstractmethod

from p4interp.frontend.syntax import ast, limits
from p4interp.frontend.syntax.parser.cursor import Cursor, is_name

_TYPE_KEYWORDS = frozenset(
    {"bit", "bool", "error", "int", "match_kind", "string", "tuple", "varbit"}
)


class TypeParser(Cursor, ABC):
    @abstractmethod
    def expression(self, lowest: int = 0, *, in_angles: bool = False) -> ast.Expression: ...

    def type_name_length(self, distance: int = 0) -> int:
        """How many tokens `T` or `.T` takes there, or 0 if no type is named."""
        text = self.texts[self.position + distance]
        if text == ".":
            return 2 if self.is_global_type.get(self.peek(distance + 1)) else 0
        return 1 if self.is_type.get(text) else 0

    def at_type(self, distance: int = 0) -> bool:
        text = self.texts[self.position + distance]
        if text == "list" and self.peek(distance + 1) == "<":
            return True
        return text in _TYPE_KEYWORDS or self.type_name_length(distance) > 0

    def at_bare_type(self, distance: int) -> bool:
        """Whether a type begins there that is not the start of `T.member` or `T(arguments)`."""
        length = self.type_name_length(distance) or 1
        return self.at_type(distance) and self.peek(distance + length) not in (".", "(")

    def type(self) -> ast.Type:
        """Any name will do: the type checker has more to say about one that is no type."""
        self.descend()
        result = self.dimensions(self._element_type())
        self.ascend()
        return result

    def dimensions(self, element: ast.Type) -> ast.Type:
        count = 0
        while self.accept("["):
            count += 1
            if count > limits.MAX_NESTING:
                raise limits.exceeded("this nests too deeply", limits.MAX_NESTING, self.span)
            size = self.expression()
            element = ast.ArrayType(element, size, element.span.to(self.expect("]")))
        return element

    def _element_type(self) -> ast.Type:
        start = self.span
        match keyword := self.text:
            case "bit" | "int" | "varbit" if keyword == "varbit" or self.peek() == "<":
                self.advance()
                self.expect("<")
                width = self.expression(in_angles=True)
                self.close_angle()
                return ast.SizedType(keyword, width, self.since(start))
            case "bit":
                return ast.SizedType("bit", ast.Integer(1, None, False, 10, start), self.advance())
            case "bool" | "error" | "int" | "match_kind" | "string":
                return ast.BaseType(keyword, self.advance())
            case "tuple":
                self.advance()
                return ast.TupleType(self.type_arguments(), self.since(start))
            case "list" if self.peek() == "<":
                self.advance()
                self.expect("<")
                element = self._type_argument()
                self.close_angle()
                return ast.ListType(element, self.since(start))
        is_global = self.accept(".")
        if not is_name(self.text):
            raise self.unexpected("a type")
        named = ast.NamedType(self.text, is_global, start.to(self.advance()))
        if self.text != "<":
            return named
        return ast.SpecializedType(named, self.type_arguments(), self.since(start))

    def type_or_void(self) -> ast.Type:
        return ast.BaseType("void", self.advance()) if self.text == "void" else self.type()

    def _type_argument(self) -> ast.Type:
        return ast.DontCare(self.advance()) if self.text == "_" else self.type_or_void()

    def type_arguments(self) -> list[ast.Type]:
        self.expect("<")
        arguments = [] if self.text.startswith(">") else self.separated(self._type_argument)
        self.close_angle()
        return arguments

    def type_parameters(self) -> list[ast.Name]:
        if not self.accept("<"):
            return []
        names = self.separated(lambda: self.declare(self.name(), is_type=True))
        self.close_angle()
        return names
