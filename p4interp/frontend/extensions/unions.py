"""The type-safe unions of the Petr4 paper (section 6), as a struct and a tag.

The tag's type and the struct's fields get names that occur nowhere in the program. So whatever
this pass fails to recognise as a union, the program still cannot forge a tag or read a member
that is not there: the type checker refuses it.

Only types tell which statements are about unions. So the type checker runs once for the sake of
the translation, and shows it each statement. Its verdict counts only when it runs on the result.
"""

from contextlib import suppress
from itertools import count
from typing import NamedTuple

from p4interp import ir
from p4interp.frontend.elaboration import Index, elaborate, expressions, resolution
from p4interp.frontend.elaboration.index import Symbol
from p4interp.frontend.elaboration.scope import Scope
from p4interp.frontend.elaboration.types import contained
from p4interp.frontend.syntax import ast
from p4interp.frontend.syntax.walk import nodes
from p4interp.support.diagnostics import Diagnostic, Label, P4Error, Span
from p4interp.support.diagnostics.suggest import suggest


class _Layout(NamedTuple):
    union: ast.Record
    tag_type: str
    tag: str
    members: dict[str, ast.Field]
    fields: dict[str, str]  # The struct's field for each member.

    def tag_of(self, member: str, span: Span) -> ast.Expression:
        return ast.TypeMember(
            ast.NamedType(self.tag_type, False, span), ast.Name(member, span), span
        )


def desugar_unions(program: ast.Program) -> None:
    translation, index = _Translation(program), Index()
    _replace_declarations(program, translation)
    with suppress(P4Error):
        elaborate(program, index, translation)
    if translation.errors:
        raise P4Error(*dict.fromkeys(translation.errors))
    translation.replace_switches(program)
    translation.rename_hiding_copies(index)


def _replace_declarations(program: ast.Program, translation: "_Translation") -> None:
    declarations: list[ast.Declaration] = []
    positions = []
    for declaration in program.declarations:
        positions.append(len(declarations))
        if isinstance(declaration, ast.Record) and declaration.keyword == "union":
            declarations += translation.declare(declaration)
        else:
            declarations.append(declaration)
    positions.append(len(declarations))
    program.declarations = declarations
    program.library_includes = [
        include._replace(position=positions[include.position])
        for include in program.library_includes
    ]


class _Translation:
    def __init__(self, program: ast.Program) -> None:
        self.errors: list[Diagnostic] = []
        self._taken = _names_in(program)
        self._numbers = count(1)
        self._layouts: dict[str, _Layout] = {}  # By the name of the union.
        self._switches: dict[ast.Node, ast.Block] = {}
        self._hiding_copies: list[tuple[ast.Variable, ast.Block]] = []

    def _fresh(self, wanted: str) -> str:
        name = wanted
        while name in self._taken:
            name = f"{wanted}_{next(self._numbers)}"
        self._taken.add(name)
        return name

    def _error(
        self, code: str, message: str, span: Span, hint: str | None = None, *labels: Label
    ) -> None:
        self.errors.append(Diagnostic(code, message, span, hint, labels))

    def declare(self, union: ast.Record) -> list[ast.Declaration]:
        # T-Union, E-Union
        name, span = union.name.text, union.name.span
        members: dict[str, ast.Field] = {}
        for field in union.fields:
            if (first := members.setdefault(field.name.text, field)) is not field:
                message = f"union `{name}` has two members called `{field.name.text}`"
                label = Label(first.name.span, "the first")
                self._error("bad-union", message, field.name.span, None, label)
        if not members:
            self._error("bad-union", f"union `{name}` has no members", span)
        fields = {member: self._fresh(f"as_{member}") for member in members}
        layout = _Layout(union, self._fresh(f"{name}_tag"), self._fresh("tag"), members, fields)
        self._layouts[name] = layout
        tags = [ast.EnumMember(field.name, None, field.span) for field in union.fields]
        tag_type = ast.NamedType(layout.tag_type, False, span)
        stored = [ast.Field([], tag_type, ast.Name(layout.tag, span), span)]
        for member, field in members.items():
            renamed = ast.Name(fields[member], field.name.span)
            stored.append(ast.Field(field.annotations, field.type, renamed, field.span))
        return [
            ast.Enum([], None, ast.Name(layout.tag_type, span), tags, union.span),
            ast.Record(union.annotations, "struct", union.name, [], stored, union.span),
        ]

    def _layout(self, type_: ir.Type) -> _Layout | None:
        return self._layouts.get(type_.name) if isinstance(type_, ir.StructType) else None

    def _layout_of(self, expression: ast.Expression, scope: Scope) -> _Layout | None:
        with suppress(P4Error):
            return self._layout(expressions.infer(expression, scope.on_trial()).type)
        return None

    def translate(self, statement: ast.Statement, scope: Scope) -> ast.Statement:
        if statement in self._switches or scope.context.copy_depth:
            return self._switches.get(statement, statement)
        match statement:
            case ast.Assignment(ast.Member(base, member), None):
                if layout := self._layout_of(base, scope):
                    self._assignment(statement, base, member, layout)
            case ast.Switch(subject) if layout := self._layout_of(subject, scope):
                self._switches[statement] = self._switch(statement, layout, scope)
            case ast.Variable(type=type_, value=None):
                # A union starts out as its first member, with that member's default value.
                with suppress(P4Error):
                    if any(map(self._layout, contained(resolution.resolve(type_, scope)))):
                        statement.value = ast.Dots(statement.span)
        return self._switches.get(statement, statement)

    def missing_field(self, record: ir.RecordType, name: ast.Name) -> None:
        layout = self._layout(record)
        if layout and self._is_member(name.text, name.span, layout):
            message = f"this `{record.name}` may not be holding `{name.text}`"
            hint = "read it in a `switch` on the union, or assign all of it with `=`"
            self._error("unsafe-union-access", message, name.span, hint)

    def replace_switches(self, program: ast.Program) -> None:
        def replaced(child: object) -> object:
            return self._switches.get(child, child) if isinstance(child, ast.Node) else child

        for node in nodes(program):
            for field in node.__match_args__:
                value = getattr(node, field)
                is_list = type(value) is list
                setattr(node, field, list(map(replaced, value)) if is_list else replaced(value))

    def rename_hiding_copies(self, index: Index) -> None:
        """Standard P4 frowns on hiding a name, so such a copy of a member goes by another."""
        for copy, body in self._hiding_copies:
            symbol = Symbol(copy.name.text, copy.name.span)
            copy.name = ast.Name(self._fresh(symbol.name), symbol.span)
            for node in nodes(body):
                if isinstance(node, ast.Path) and index.symbol_used_by(node) == symbol:
                    node.name = copy.name.text

    def _is_member(self, name: str, span: Span, layout: _Layout) -> bool:
        if name not in layout.members:
            message = f"union `{layout.union.name.text}` has no member `{name}`"
            self._error("unknown-member", message, span, suggest(name, layout.members, "members"))
        return name in layout.members

    def _assignment(
        self, node: ast.Assignment, base: ast.Expression, member: ast.Name, layout: _Layout
    ) -> None:
        """`u.f = e` sets the tag and `f`, and resets the other members, so that `==` is right."""
        # E-Union-Assign
        if self._is_member(member.text, member.span, layout):
            span = node.value.span
            values = {layout.tag: layout.tag_of(member.text, span)}
            values[layout.fields[member.text]] = node.value
            fields = [
                ast.NamedExpression(ast.Name(name, span), value, span)
                for name, value in values.items()
            ]
            node.target = base
            node.value = ast.StructExpression(fields, len(layout.members) > 1, span)

    def _switch(self, node: ast.Switch, layout: _Layout, scope: Scope) -> ast.Block:
        """The subject is evaluated once. In its case, a member's name stands for a copy of it."""
        # T-Switch, E-UnionSwitch
        span = node.subject.span
        copy = ast.Path(self._fresh("subject"), False, span)
        self._check_labels(node.cases, layout)
        arms = [(case, self._arm(case, copy, layout, scope)) for case in node.cases]
        chain: ast.Statement | None = None
        for case, body in reversed(arms):
            if isinstance(case.label, ast.Path):
                at = case.label.span
                tag = ast.Member(copy, ast.Name(layout.tag, at), at)
                test = ast.Binary("==", tag, layout.tag_of(case.label.name, at), at)
                chain = ast.If(test, body, chain, case.span)
            else:
                chain = body
        type_ = ast.NamedType(layout.union.name.text, False, span)
        declaration = ast.Variable([], type_, ast.Name(copy.name, span), node.subject, span)
        return ast.Block([], [declaration, chain] if chain else [declaration], node.span)

    def _arm(
        self, case: ast.SwitchCase, subject: ast.Path, layout: _Layout, scope: Scope
    ) -> ast.Block:
        body = case.body or ast.Block([], [], case.span)
        match case.label:
            case ast.Path(name, _, span) if name in layout.members and name in _names_in(body):
                value = ast.Member(subject, ast.Name(layout.fields[name], span), span)
                copy = ast.Variable(
                    [], layout.members[name].type, ast.Name(name, span), value, span
                )
                if scope.find(name):
                    self._hiding_copies.append((copy, body))
                return ast.Block([], [copy, body], body.span)
        return body

    def _check_labels(self, cases: list[ast.SwitchCase], layout: _Layout) -> None:
        seen: dict[str, Span] = {}
        for case in cases:
            span = case.label.span
            if case.body is None:
                hint = "give each case a block: the next would be without its member"
                self._error("bad-union-switch", "a union's case cannot fall through", span, hint)
            match case.label:
                case ast.Default() if case is not cases[-1]:
                    self._error("bad-union-switch", "`default` must be the last case", span)
                case ast.Default():
                    pass
                case ast.Path(name, False) if name in seen:
                    label = Label(seen[name], "the first")
                    self._error(
                        "bad-union-switch", f"a second case for `{name}`", span, None, label
                    )
                case ast.Path(name, False):
                    self._is_member(name, span, layout)
                    seen[name] = span
                case _:
                    message = "the label must be a member of the union, or `default`"
                    self._error(
                        "bad-union-switch", message, span, suggest("", layout.members, "members")
                    )


def _names_in(root: ast.Node) -> set[str]:
    return {
        node.text if isinstance(node, ast.Name) else node.name
        for node in nodes(root)
        if isinstance(node, ast.Name | ast.Path | ast.NamedType)
    }
