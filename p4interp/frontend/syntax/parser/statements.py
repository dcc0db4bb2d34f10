"""The grammar of statements, and of the declarations that may stand among them."""

from p4interp.frontend.syntax import ast, lexer
from p4interp.frontend.syntax.parser.cursor import RESERVED, is_name
from p4interp.frontend.syntax.parser.expressions import ExpressionParser
from p4interp.support.diagnostics import P4Error, Span
from p4interp.support.diagnostics.suggest import did_you_mean

_COMPOUND = {f"{symbol}=": symbol for symbol in "+ - * / % & | ^ << >> |+| |-|".split()}  # noqa: SIM905
_DIRECTIONS: dict[str, ast.Direction] = {"in": "in", "out": "out", "inout": "inout"}
_NOT_IN_STATES = ("return", "exit", "switch", "for", "break", "continue")
_JUMPS: dict[str, type[ast.Exit | ast.Break | ast.Continue]] = {
    "exit": ast.Exit,
    "break": ast.Break,
    "continue": ast.Continue,
}


class StatementParser(ExpressionParser):
    in_state = False

    def block(self, annotations: ast.Annotations | None = None) -> ast.Block:
        start = self.span
        annotations = self.annotations() if annotations is None else annotations
        with self.scope():
            return ast.Block(annotations, self.braced(self.statement), self.since(start))

    def statement(self) -> ast.Statement:
        self.descend()
        siblings, self.height = self.height, 0
        result = self._statement()
        self.height = max(siblings, self.height)
        self.ascend()
        return result

    def _statement(self) -> ast.Statement:
        start = self.span
        if self.is_type.get(self.text) is False and not is_name(self.peek()):
            return self._ended(self._assignment_or_call(self._lvalue_root(), start))
        annotations = self.annotations()
        keyword = self.text
        if self.in_state and keyword in _NOT_IN_STATES:
            message = f"`{keyword}` is not allowed in a parser state"
            raise P4Error.of("misplaced-statement", message, self.span)
        match keyword:
            case "{":
                return self.block(annotations)
            case "for":
                return self._for(annotations)
            case "const":
                return self.constant(annotations)
            case _ if annotations and not self._at_declaration():
                message = "among statements, only a block, a loop or a declaration is annotated"
                hint = "put the statement in a block: `@annotation { ... }`"
                raise P4Error.of("syntax", message, self.span, hint)
            case _ if annotations:
                return self.variable_or_instance(annotations, self.type())
            case "if":
                return self._if()
            case "switch":
                return self._switch()
            case ";":
                return ast.Empty(self.advance())
            case "return":
                self.advance()
                value = None if self.text == ";" else self.expression()
                return ast.Return(value, start.to(self.expect(";")))
            case "exit" | "break" | "continue":
                self.advance()
                return _JUMPS[keyword](start.to(self.expect(";")))
        if not self._at_declaration():
            return self._ended(self._assignment_or_call(self._lvalue_root(), start))
        type_ = self.type()
        if self.text == ".":
            return self._ended(self._assignment_or_call(self.after_type(type_), start))
        return self.variable_or_instance([], type_)

    def _ended(self, statement: ast.Statement) -> ast.Statement:
        statement.span = statement.span.to(self.expect(";"))
        return statement

    def _at_declaration(self) -> bool:
        return self.at_type() or (is_name(self.text) and is_name(self.peek()))

    def _lvalue_root(self) -> ast.Expression:
        """What a left-hand side or a callee begins with."""
        if self.text == "this":
            return ast.This(self.advance())
        if self.text == "(":
            self.descend()
            start = self.advance()
            inner = self._selectors(self._lvalue_root(), start)
            self.expect(")")
            self.ascend()
            return inner
        if self.text == "." or is_name(self.text):
            return self.path()
        is_transition = self.text == "transition"
        hint = "`transition` stands only at the very end of a state" if is_transition else None
        raise self.unexpected("a statement", hint)

    def _selectors(self, base: ast.Expression, start: Span) -> ast.Expression:
        while self.text in (".", "["):
            base = self.postfix(base, start)
            self.grow()
        return base

    def _assignment_or_call(self, first: ast.Expression, start: Span) -> ast.Statement:
        target = self._selectors(first, start)
        if self.text in ("(", "<"):
            type_arguments = self.type_arguments() if self.text == "<" else []
            call = ast.Call(target, type_arguments, self.arguments(), self.since(start))
            return ast.CallStatement(call, call.span)
        operator = _COMPOUND.get(self.text)
        if operator is None and self.text != "=":
            raise self.unexpected("`=` or `(`", self._misspelling(first))
        self.advance()
        return ast.Assignment(target, operator, self.expression(), self.since(start))

    def _misspelling(self, first: ast.Expression) -> str | None:
        if isinstance(first, ast.Path) and first.name not in self.is_type:
            return did_you_mean(first.name, [*self.is_type, *RESERVED])
        return None

    def _condition(self) -> ast.Expression:
        self.expect("(")
        condition = self.expression()
        self.expect(")")
        return condition

    def _branch(self) -> ast.Statement:
        statement = self.statement()
        if isinstance(statement, ast.Constant | ast.Variable | ast.Instantiation):
            message = "a declaration cannot be the whole of a branch or a loop"
            raise P4Error.of("syntax", message, statement.span, "put it in a block")
        return statement

    def _if(self) -> ast.If:
        """A loop reads a chain of `else if`, however long it is."""
        links = [(self.advance(), self._condition(), self._branch())]
        while self.text == "else" and self.peek() == "if":
            self.advance()
            links.append((self.advance(), self._condition(), self._branch()))
        rest = self._branch() if self.accept("else") else None
        self.grow(len(links))
        for start, condition, then in reversed(links):
            rest = result = ast.If(condition, then, rest, self.since(start))
        return result

    def _switch(self) -> ast.Switch:
        start = self.advance()
        return ast.Switch(self._condition(), self.braced(self._switch_case), self.since(start))

    def _switch_case(self) -> ast.SwitchCase:
        start = self.span
        if self.text in ("{", "{#}", "..."):
            raise self.unexpected("a label")
        label = ast.Default(self.advance()) if self.text == "default" else self.expression()
        self.expect(":")
        body = self.block() if self.text in ("{", "@", lexer.PRAGMA) else None
        return ast.SwitchCase(label, body, self.since(start))

    def _for(self, annotations: ast.Annotations) -> ast.For | ast.ForIn:
        start = self.advance()
        self.expect("(")
        with self.scope():
            initializers = [] if self.text == ";" else self.separated(self._for_initializer)
            match initializers:
                case [ast.Variable(value=None) as variable] if self.accept("in"):
                    collection = self._collection()
                    self.expect(")")
                    body = self._branch()
                    return ast.ForIn(annotations, variable, collection, body, self.since(start))
            self.expect(";")
            condition = self.expression()
            self.expect(";")
            updates = [] if self.text == ")" else self.separated(self._for_update)
            self.expect(")")
            body = self._branch()
            return ast.For(annotations, initializers, condition, updates, body, self.since(start))

    def _for_initializer(self) -> ast.Statement:
        annotations = self.annotations()
        if annotations or self._at_declaration():
            return self._variable(annotations, self.type())
        return self._for_update()

    def _for_update(self) -> ast.Statement:
        start = self.span
        return self._assignment_or_call(self._lvalue_root(), start)

    def _collection(self) -> ast.Expression | ast.Range:
        start = self.span
        first = self.expression()
        return (
            ast.Range(first, self.expression(), self.since(start)) if self.accept("..") else first
        )

    # Declarations

    def constant(self, annotations: ast.Annotations) -> ast.Constant:
        start = self.expect("const")
        type_, name = self.declarator(self.type())
        self.expect("=")
        value = self.expression()
        self.declare(name)
        return ast.Constant(annotations, type_, name, value, start.to(self.expect(";")))

    def declarator(self, type_: ast.Type) -> tuple[ast.Type, ast.Name]:
        name = self.name()
        return self.dimensions(type_), name

    def _variable(self, annotations: ast.Annotations, written: ast.Type) -> ast.Variable:
        type_, name = self.declarator(written)
        value = self.expression() if self.accept("=") else None
        return ast.Variable(annotations, type_, self.declare(name), value, self.since(written.span))

    def variable_or_instance(
        self, annotations: ast.Annotations, type_: ast.Type
    ) -> ast.Variable | ast.Instantiation:
        if self.text == "(":
            return self.instantiation(annotations, type_)
        variable = self._variable(annotations, type_)
        if self.text != ";" and isinstance(type_, ast.NamedType) and type_.name not in self.is_type:
            raise self.unexpected("`;`", did_you_mean(type_.name, [*self.is_type, *RESERVED]))
        self._ended(variable)
        return variable

    def instantiation(self, annotations: ast.Annotations, written: ast.Type) -> ast.Instantiation:
        arguments = self.arguments()
        type_, name = self.declarator(written)
        initializer = None
        if self.accept("="):
            self.descend()
            with self.scope():
                initializer = self.braced(lambda: self.function_or_instance(self.annotations()))
            self.ascend()
        span = written.span.to(self.expect(";"))
        return ast.Instantiation(
            annotations, type_, arguments, self.declare(name), initializer, span
        )

    def function_or_instance(
        self, annotations: ast.Annotations
    ) -> ast.Function | ast.Instantiation:
        type_ = self.type_or_void()
        if self.text == "(":
            return self.instantiation(annotations, type_)
        name = self.declare(self.name())
        if self.text in (";", "="):
            hint = "a variable is declared inside a parser, control, action or function"
            raise self.unexpected("`(`", hint)
        with self.scope():
            prototype = self.prototype(annotations, type_, name)
            return ast.Function(prototype, self.block(), self.since(type_.span))

    def prototype(
        self, annotations: ast.Annotations, returned: ast.Type | None, name: ast.Name
    ) -> ast.Prototype:
        """The rest of a prototype, whose parameters go into the current scope."""
        type_parameters = self.type_parameters()
        parameters = self.parameters()
        span = self.since((returned or name).span)
        return ast.Prototype(annotations, returned, name, type_parameters, parameters, False, span)

    def parameters(self) -> list[ast.Parameter]:
        parameters = self.parenthesized(self._parameter)
        # Only now, since a parameter may have the name of a later one's type.
        for parameter in parameters:
            self.declare(parameter.name)
        return parameters

    def _parameter(self) -> ast.Parameter:
        annotations = self.annotations()
        start = self.span
        direction = _DIRECTIONS.get(self.text, "")
        if direction:
            self.advance()
        type_, name = self.declarator(self.type())
        default = self.expression() if self.accept("=") else None
        return ast.Parameter(annotations, direction, type_, name, default, self.since(start))
