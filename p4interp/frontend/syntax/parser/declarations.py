"""The grammar of the top level."""

from collections.abc import Collection, Iterator
from typing import Literal

from p4interp.frontend.syntax import ast
from p4interp.frontend.syntax.parser.blocks import BlockParser
from p4interp.frontend.syntax.parser.cursor import END, RESERVED, is_name
from p4interp.frontend.syntax.parser.habits import with_address_hint
from p4interp.support.diagnostics import P4Error
from p4interp.support.diagnostics.suggest import did_you_mean


class ProgramParser(BlockParser):
    def declarations(self, extensions: Collection[str]) -> Iterator[tuple[int, ast.Declaration]]:
        """Each declaration, with the position of its first token. Then raises all the errors."""
        try:
            while self.text != END:
                if not self.accept(";"):
                    yield from self._top_level(extensions)
        except P4Error as error:
            self.errors += error.diagnostics
        if self.errors:
            raise P4Error(*map(with_address_hint, self.errors))

    def _top_level(self, extensions: Collection[str]) -> Iterator[tuple[int, ast.Declaration]]:
        start, names = self.position, len(self.is_global_type)
        self.height, self.nesting, self.in_state = 0, 0, False
        try:
            for declaration in self._declaration(self.annotations(), extensions):
                yield start, declaration
        except P4Error as error:
            keyword = self.texts[start]
            has_name = keyword not in ("typedef", "type") and len(self.is_global_type) > names
            if not (has_name or keyword == "const" or self.is_draft):
                raise  # If this was to be a type, each use of it would be another error.
            self.skip_broken(error, start)
            if self.position == start:  # A stray `}`.
                self.advance()

    def _declaration(
        self, annotations: ast.Annotations, extensions: Collection[str]
    ) -> Iterator[ast.Declaration]:
        match keyword := self.text:
            case "const":
                yield self.constant(annotations)
            case "action":
                yield self.action(annotations)
            case "parser" | "control" | "package":
                yield self.block_declaration(annotations, keyword)
            case "header" | "header_union" | "struct":
                yield self._record(annotations, keyword)
            case "union" if keyword not in self.is_type and self.peek(2) == "{":
                if "unions" not in extensions:
                    message = "`union` is not standard P4"
                    hint = "turn it on with `--extension unions`, or use a `header_union`"
                    raise P4Error.of("extension-disabled", message, self.span, hint)
                yield self._record(annotations, keyword)
            case "enum":
                yield self._enum(annotations)
            case "typedef" | "type":
                yield from self._typedef(annotations, keyword)
            case "extern":
                yield from self._extern(annotations)
            case "error" | "match_kind" if self.peek() == "{" and not annotations:
                yield self._names(keyword)
            case _:
                self._require_type()
                yield self.function_or_instance(annotations)

    def _require_type(self) -> None:
        if self.text == "void" or self.at_type():
            return
        if not is_name(self.text) or self.peek() in ("=", ".", "{", ";") or self.peek(2) == "{":
            hint = did_you_mean(self.text, RESERVED) if is_name(self.text) else None
            raise self.unexpected("a declaration", hint)

    def _record(
        self,
        annotations: ast.Annotations,
        keyword: Literal["header", "header_union", "struct", "union"],
    ) -> ast.Record:
        start = self.advance()
        name = self.declare(self.name(), is_type=True)
        with self.scope():
            type_parameters = self.type_parameters()
            fields = self.braced(self._field)
        return ast.Record(annotations, keyword, name, type_parameters, fields, self.since(start))

    def _field(self) -> ast.Field:
        annotations = self.annotations()
        start = self.span
        type_, name = self.declarator(self.type())
        return ast.Field(annotations, type_, name, start.to(self.expect(";")))

    def _enum(self, annotations: ast.Annotations) -> ast.Enum:
        start = self.advance()
        underlying = None if self.peek() == "{" else self.type()
        name = self.declare(self.name(), is_type=True)
        self.expect("{")
        members = self.separated(lambda: self._enum_member(underlying is not None), "}")
        return ast.Enum(annotations, underlying, name, members, start.to(self.expect("}")))

    def _enum_member(self, has_value: bool) -> ast.EnumMember:
        name = self.name()
        if not has_value:
            if self.text == "=":
                hint = "members have values only in an enum with a type, such as `enum bit<8>`"
                raise self.unexpected("`,` or `}`", hint)
            return ast.EnumMember(name, None, name.span)
        self.expect("=")
        return ast.EnumMember(name, self.expression(), self.since(name.span))

    def _names(self, keyword: str) -> ast.Errors | ast.MatchKinds:
        start = self.advance()
        self.expect("{")
        if keyword == "error":
            return ast.Errors(self.separated(self.name), start.to(self.expect("}")))
        kinds = self.separated(lambda: self.declare(self.name()), "}")
        return ast.MatchKinds(kinds, start.to(self.expect("}")))

    def _typedef(
        self, annotations: ast.Annotations, keyword: Literal["typedef", "type"]
    ) -> Iterator[ast.Declaration]:
        start = self.advance()
        inner = self._inline_type() if keyword == "typedef" else None
        if inner:
            yield inner
        written = ast.NamedType(inner.name.text, False, inner.name.span) if inner else self.type()
        type_, name = self.declarator(written)
        self.declare(name, is_type=True)
        yield ast.Typedef(annotations, keyword, type_, name, start.to(self.expect(";")))

    def _inline_type(self) -> ast.Record | ast.Enum | None:
        annotations = self.annotations()
        match keyword := self.text:
            case "header" | "header_union" | "struct":
                return self._record(annotations, keyword)
            case "enum":
                return self._enum(annotations)
        if annotations:
            raise self.unexpected("`header`, `header_union`, `struct` or `enum`")
        return None

    def _extern(self, annotations: ast.Annotations) -> Iterator[ast.Declaration]:
        start = self.advance()
        if self.peek() == ";":
            # A forward declaration only says that the name is a type.
            self.declare(self.name(), is_type=True)
            self.advance()
        elif self._at_extern_object():
            name = self.declare(self.name(), is_type=True)
            with self.scope():
                type_parameters = self.type_parameters()
                methods = self.braced(self._method)
            yield ast.Extern(annotations, name, type_parameters, methods, self.since(start))
        else:
            returned = self.type_or_void()
            yield self._bodiless(annotations, returned, self.declare(self.name()))

    def _at_extern_object(self) -> bool:
        """`extern E<T> {` declares an object, and `extern E<T> f(` a function."""
        distance = 1
        if self.peek() == "<":
            distance = 2
            while is_name(self.peek(distance)) or self.peek(distance) == ",":
                distance += 1
            distance += 1
        return self.peek(distance) == "{"

    def _method(self) -> ast.Prototype:
        annotations = self.annotations()
        is_abstract = self.accept("abstract")
        is_constructor = not is_abstract and self.peek() == "(" and self.at_type()
        returned = None if is_constructor else self.type_or_void()
        if returned and self.text == "(":
            raise self.unexpected("a name", "only a constructor has no return type")
        method = self._bodiless(annotations, returned, self.name())
        method.is_abstract = is_abstract
        return method

    def _bodiless(
        self, annotations: ast.Annotations, returned: ast.Type | None, name: ast.Name
    ) -> ast.Prototype:
        with self.scope():
            prototype = self.prototype(annotations, returned, name)
        self.expect(";")
        return prototype
