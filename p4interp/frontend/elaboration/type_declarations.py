"""Declarations of types: records, enums, typedefs, errors, match kinds and externs."""

from collections.abc import Collection

from p4interp import ir
from p4interp.frontend.elaboration import (
    annotations,
    constants,
    expressions,
    generics,
    resolution,
    signatures,
)
from p4interp.frontend.elaboration.conversions import coerce
from p4interp.frontend.elaboration.folding import constant, integer_of
from p4interp.frontend.elaboration.problems import number, problem
from p4interp.frontend.elaboration.scope import Scope, duplicate, require_distinct
from p4interp.frontend.elaboration.types import (
    PADDING,
    UNKNOWN,
    Kind,
    Signature,
    Template,
    describe,
    is_open,
    is_storable,
)
from p4interp.frontend.syntax import ast
from p4interp.support.diagnostics import Label, Span


def template(
    kind: Kind, node: ast.Record | ast.Extern | ast.BlockType, scope: Scope
) -> tuple[Template, Scope]:
    """An empty template, and the scope of its type parameters."""
    variables, inner = signatures.type_parameters(node.type_parameters, scope)
    notes = annotations.convert(node.annotations, scope)
    return Template(kind, node.name.text, node.name.span, variables, scope, notes), inner


def record(node: ast.Record, scope: Scope) -> Template:
    # TyS-Hdr, TyS-Rec, TyE-Hdr, TyE-Rec; "Derived types"
    assert node.keyword != "union", "unions are desugared first"
    declared, inner = template(node.keyword, node, scope)
    require_distinct((field.name for field in node.fields), scope)
    for field in node.fields:
        notes = annotations.convert(field.annotations, inner)
        member = declared.fields[field.name.text] = ir.Member(
            field.name.text, UNKNOWN, field.name.span, notes
        )
        with scope.report:
            member = member._replace(type=resolution.resolve(field.type, inner))
            check_field(declared, member, None)
            declared.fields[member.name] = member
        scope.note_declaration(field.name, declared.fields[member.name])
    if node.keyword == "header":
        _pad_if_flexible(declared)
    generics.specialise(declared, declared.variables, node.name.span)
    scope.run.templates.setdefault(declared.name, declared)
    return declared


def _pad_if_flexible(header: Template) -> None:
    """Tofino's `@flexible` leaves a header's layout to the compiler, which fills its last byte."""
    members = list(header.fields.values())
    missing = -sum(ir.fixed_width(member.type) for member in members) % 8
    if missing and _is_flexible(header.annotations, members):
        header.fields[PADDING] = ir.Member(PADDING, ir.BitsType(missing), header.span)


def _is_flexible(notes: ir.Annotations, members: Collection[ir.Member]) -> bool:
    structs = [member.type for member in members if isinstance(member.type, ir.StructType)]
    annotated = notes, *(member.annotations for member in members)
    return any(ir.find_annotation(each, "flexible") for each in annotated) or any(
        _is_flexible(each.annotations, each.fields.values()) for each in structs
    )


def check_field(owner: Template, member: ir.Member, specialised_at: Span | None) -> None:
    # "Type nesting rules"
    type_, hint = member.type, None
    match owner.kind:
        case "header":
            is_allowed = isinstance(type_, ir.VarbitType) or _is_serializable(type_)
            hint = "a header holds bits, booleans, serializable enums, and structs of those"
        case "header_union":
            is_allowed = isinstance(type_, ir.HeaderType) or is_open(type_)
            hint = "a header union holds only headers"
        case _:
            is_allowed = is_storable(type_)
    if not is_allowed:
        message = f"the field `{member.name}` of `{owner.name}` cannot have type {describe(type_)}"
        label = specialised_at and Label(specialised_at, "with these type arguments")
        raise problem("invalid-field-type", message, member.span, hint, label)


def _is_serializable(type_: ir.Type) -> bool:
    match ir.representation(type_):
        case ir.BitsType() | ir.BoolType():
            return True
        case ir.StackType(element):
            return _is_serializable(element)
        case ir.StructType():
            return all(map(_is_serializable, ir.component_types(type_)))
    return is_open(type_)


def enum(node: ast.Enum, scope: Scope) -> ir.EnumType:
    # T-EnumDecl, E-EnumDecl; "Enumeration types"
    require_distinct((member.name for member in node.members), scope)
    notes = annotations.convert(node.annotations, scope)
    members = {member.name.text: position for position, member in enumerate(node.members)}
    if node.underlying is None:
        return _with_members(ir.EnumType(node.name.text, members, None, notes), node, scope)
    underlying = resolution.resolve(node.underlying, scope)
    if not isinstance(underlying, ir.BitsType):
        message = f"an enum cannot be represented by {describe(underlying)}"
        raise problem("invalid-type", message, node.underlying.span, "use `bit<W>` or `int<W>`")
    earlier = scope.nested()  # A member's value may use the members before it.
    for member in node.members:
        name = member.name
        if member.value is not None:
            with scope.report:
                members[name.text] = _enum_value(member.value, underlying, earlier)
        earlier.define(name.text, constant(members[name.text], underlying, name.span), name.span)
    return _with_members(ir.EnumType(node.name.text, members, underlying, notes), node, scope)


def _with_members(type_: ir.EnumType, node: ast.Enum, scope: Scope) -> ir.EnumType:
    for member in node.members:
        _declare_member(type_, member.name, scope)
    return type_


def _declare_member(type_: ir.EnumType, name: ast.Name, scope: Scope) -> None:
    scope.run.enum_members.setdefault((type_, name.text), name.span)
    scope.note_declaration(name, constant(type_.members[name.text], type_, name.span))


def _enum_value(node: ast.Expression, underlying: ir.BitsType, scope: Scope) -> int:
    value = expressions.infer(node, scope)
    exact = integer_of(value)
    if value.type is ir.INTEGER and exact is not None and ir.wrap(exact, underlying) != exact:
        message = f"{number(exact)} does not fit in {describe(underlying)}"
        raise problem("out-of-range", message, node.span)
    return constants.integer(coerce(value, underlying, scope), "the value of an enum member")


def typedef(node: ast.Typedef, scope: Scope) -> ir.Type:
    # T-TypedefDecl, E-TypedefDecl; "typedef"
    type_ = resolution.resolve(node.type, scope)
    notes = annotations.convert(node.annotations, scope)
    if node.keyword == "typedef":
        return type_
    if not isinstance(type_, ir.BitsType | ir.BoolType | ir.NewType):
        message = f"`type` cannot be applied to {describe(type_)}"
        hint = "it takes `bit<W>`, `int<W>`, `bool` or another such type; `typedef` takes any"
        raise problem("invalid-type", message, node.name.span, hint)
    return generics.within_limits(ir.NewType(node.name.text, type_, notes), node.span, scope.run)


def errors(node: ast.Errors, scope: Scope) -> None:
    # T-ErrorDecl, E-ErrorDecl; "The error type"
    members = scope.run.errors.members
    for name in node.members:
        if earlier := scope.run.enum_members.get((scope.run.errors, name.text)):
            scope.report.add(duplicate(f"error.{name.text}", name.span, earlier))
        members.setdefault(name.text, len(members))
        _declare_member(scope.run.errors, name, scope)


def match_kinds(node: ast.MatchKinds, scope: Scope) -> None:
    # T-MatchKindDecl, E-MatchKindDecl; "The match kind type"
    for name in node.members:
        if earlier := scope.run.match_kinds.get(name.text):
            scope.report.add(duplicate(name.text, name.span, earlier))
        scope.run.match_kinds.setdefault(name.text, name.span)
        scope.note_declaration(name, constant(name.text, ir.MATCH_KIND, name.span))


def extern(node: ast.Extern, scope: Scope) -> Template:
    # "Extern objects"
    declared, inner = template("extern", node, scope)
    scope.run.templates.setdefault(declared.name, declared)
    for prototype in node.methods:
        method = _method(prototype, declared, inner)
        if method.name == declared.name:
            overloads = declared.constructors
            scope.note_use(method.name, method.span, declared.span)
        else:
            overloads = declared.methods.setdefault(method.name, [])
        with scope.report:
            signatures.require_new_overload(method, overloads)
            _require_distinct_arity(method, overloads)
            overloads.append(method)
    return declared


def _require_distinct_arity(method: Signature, overloads: list[Signature]) -> None:
    """An instance says which abstract method it implements by the number of parameters alone."""
    for other in overloads:
        is_alike = len(other.parameters) == len(method.parameters)
        if is_alike and method.is_abstract and other.is_abstract:
            raise duplicate(method.name, method.span, other.span)


def _method(node: ast.Prototype, owner: Template, scope: Scope) -> Signature:
    name, is_constructor = node.name, node.return_type is None
    kind: signatures.Owner = "extern constructor" if name.text == owner.name else "extern"
    method = signatures.prototype(node, kind, scope)
    if is_constructor != (name.text == owner.name):
        message = (
            f"the method `{name.text}` needs a return type"
            if is_constructor
            else "a constructor has no return type"
        )
        scope.report.add(problem("invalid-constructor", message, name.span))
    elif method.result in (ir.INTEGER, ir.STRING):
        message = f"a method cannot return {describe(method.result)}"
        scope.report.add(problem("invalid-type", message, name.span))
    return method._replace(type_parameters=owner.variables) if is_constructor else method
