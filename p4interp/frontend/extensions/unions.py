"""The type-safe unions of the Petr4 paper (section 6), as a struct and a tag.

The tag's type and the struct's fields get names that occur nowhere in the program. So whatever
this pass fails to recognise as a union, the program still cannot forge a tag or read a member
that is not there: the type checker refuses it.
"""

from itertools import count
from typing import NamedTuple

from p4interp.frontend.extensions.declared_types import TypedVisitor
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


def lower_unions(program: ast.Program) -> None:
    lowering = _Lowering(program)
    declarations: list[ast.Declaration] = []
    positions = []
    for declaration in program.declarations:
        positions.append(len(declarations))
        lowering.visit(declaration)
        if isinstance(declaration, ast.Record) and declaration.keyword == "union":
            declarations += lowering.declare(declaration)
        else:
            declarations.append(declaration)
    if lowering.errors:
        raise P4Error(*lowering.errors)
    positions.append(len(declarations))
    program.declarations = declarations
    program.library_includes = [
        include._replace(position=positions[include.position])
        for include in program.library_includes
    ]


class _Lowering(TypedVisitor):
    def __init__(self, program: ast.Program) -> None:
        super().__init__()
        self.errors: list[Diagnostic] = []
        self._taken = _names_in(program)
        self._numbers = count(1)
        self._layouts: dict[ast.Record | None, _Layout] = {}
        self._replacements: dict[ast.Node, ast.Node] = {}
        self._renamed: dict[ast.Node | None, str] = {}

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
        self._layouts[union] = layout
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

    def _layout_of(self, expression: ast.Expression) -> _Layout | None:
        shape = self.shape_of(expression)
        return self._layouts.get(shape.record) if shape else None

    def visit(self, node: ast.Node) -> None:
        match node:
            case ast.Assignment(ast.Member(base, member), None) if layout := self._layout_of(base):
                self._assignment(node, base, member, layout)
            case ast.Member(base, member) if layout := self._layout_of(base):
                self._direct_access(member, layout)
            case ast.Switch(subject) if layout := self._layout_of(subject):
                self._replacements[node] = self._switch(node, layout)
            case ast.Path(name, False):
                node.name = self._renamed.get(self.lookup(name), name)
            case ast.ForIn(variable=variable):
                super().visit(node)
                variable.value = None
            case ast.Variable(type=type_, value=None):
                # A union starts out as its first member, with that member's default value.
                shape = self.shape(type_, {})
                node.value = ast.Dots(node.span) if shape and shape.holds_union else None
                super().visit(node)
            case _:
                super().visit(node)

    def visit_children(self, node: ast.Node) -> None:
        super().visit_children(node)
        if self._replacements:
            self._replace_children(node)

    def _replace_children(self, node: ast.Node) -> None:
        def replaced(child: object) -> object:
            return self._replacements.pop(child, child) if isinstance(child, ast.Node) else child

        for field in node.__match_args__:
            value = getattr(node, field)
            setattr(
                node, field, list(map(replaced, value)) if type(value) is list else replaced(value)
            )

    def _is_member(self, name: str, span: Span, layout: _Layout) -> bool:
        if name not in layout.members:
            message = f"union `{layout.union.name.text}` has no member `{name}`"
            self._error("unknown-member", message, span, suggest(name, layout.members, "members"))
        return name in layout.members

    def _direct_access(self, member: ast.Name, layout: _Layout) -> None:
        if self._is_member(member.text, member.span, layout):
            message = f"this `{layout.union.name.text}` may not be holding `{member.text}`"
            hint = "read it in a `switch` on the union, or assign all of it with `=`"
            self._error("unsafe-union-access", message, member.span, hint)

    def _assignment(
        self, node: ast.Assignment, base: ast.Expression, member: ast.Name, layout: _Layout
    ) -> None:
        """`u.f = e` sets the tag and `f`, and resets the other members, so that `==` is right."""
        self.visit(base)
        self.visit(node.value)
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

    def _switch(self, node: ast.Switch, layout: _Layout) -> ast.Block:
        """The subject is evaluated once. In its case, a member's name stands for a copy of it."""
        self.visit(node.subject)
        span = node.subject.span
        copy = ast.Path(self._fresh("subject"), False, span)
        self._check_labels(node.cases, layout)
        arms = [(case, self._arm(case, copy, layout)) for case in node.cases]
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

    def _arm(self, case: ast.SwitchCase, copy: ast.Path, layout: _Layout) -> ast.Block:
        body = case.body or ast.Block([], [], case.span)
        match case.label:
            case ast.Path(name, _, span) if name in layout.members and name in _names_in(body):
                value = ast.Member(copy, ast.Name(layout.fields[name], span), span)
                type_ = layout.members[name].type
                binding = ast.Variable([], type_, ast.Name(name, span), None, span)
                body = ast.Block([], [binding, body], body.span)
                # Standard P4 frowns on hiding a name, so the copy then goes by another.
                self._renamed[binding] = self._fresh(name) if self.lookup(name) else name
                self.visit(body)
                binding.name, binding.value = ast.Name(self._renamed[binding], span), value
            case _:
                self.visit(body)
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
