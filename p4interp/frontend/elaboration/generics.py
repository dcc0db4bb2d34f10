"""Filling in type arguments, and finding those that were left out."""

from collections.abc import Iterable

from p4interp import ir
from p4interp.frontend.elaboration import limits, signatures, type_declarations
from p4interp.frontend.elaboration.problems import problem
from p4interp.frontend.elaboration.scope import Run
from p4interp.frontend.elaboration.types import (
    DONT_CARE,
    UNKNOWN,
    Bindings,
    BlockType,
    Extent,
    Parameter,
    Signature,
    Template,
    TypeVariable,
    is_storable,
    mentioned,
    type_arguments,
)
from p4interp.support.diagnostics import Span

_SCALAR = Extent(parts=1, spelling=1, depth=0)
_RECORD_CLASSES = {"header": ir.HeaderType, "header_union": ir.UnionType, "struct": ir.StructType}


def specialise(template: Template, arguments: tuple[ir.Type, ...], span: Span) -> ir.Type:
    """The one object for a declared type with these arguments."""
    # "Type specialization"
    if arguments not in template.specialised:
        built = _build(template, arguments, span)
        template.specialised[arguments] = within_limits(built, span, template.scope.run)
    return template.specialised[arguments]


def _build(template: Template, arguments: tuple[ir.Type, ...], span: Span) -> ir.Type:
    bindings, run = template.bindings(arguments), template.scope.run
    if template.kind in _RECORD_CLASSES:
        fields = {
            name: member._replace(type=substitute(member.type, bindings, span, run))
            for name, member in template.fields.items()
        }
        record_class = _RECORD_CLASSES[template.kind]
        record = record_class(template.name, fields, template.annotations, arguments)
        if arguments:
            for member in fields.values():
                type_declarations.check_field(template, member, span)
        return record
    if not all(map(is_storable, arguments)):
        for overloads in template.methods.values():
            for method in overloads:
                for parameter in substitute_signature(method, bindings, span).parameters:
                    signatures.check_direction(parameter, span)
    if template.kind == "extern":
        return ir.ExternType(template.name, arguments)
    return BlockType(template, arguments)


def within_limits(type_: ir.Type, span: Span, run: Run) -> ir.Type:
    extent = _extent(type_, run)
    if extent.parts > limits.MAX_TYPE_PARTS:
        message = f"this type has more than {limits.MAX_TYPE_PARTS:,} parts"
    elif extent.spelling > limits.MAX_TYPE_SPELLING:
        message = f"this type is written with more than {limits.MAX_TYPE_SPELLING:,} others"
    elif extent.depth > limits.MAX_TYPE_DEPTH:
        message = f"this type is nested more than {limits.MAX_TYPE_DEPTH} deep"
    else:
        return type_
    raise problem("limit-exceeded", message, span)


def _extent(type_: ir.Type, run: Run) -> Extent:
    if isinstance(type_, ir.NewType):
        return _SCALAR._replace(depth=1 + _extent(type_.underlying, run).depth)
    if isinstance(type_, ir.ScalarType):
        return _SCALAR
    if id(type_) not in run.extents:
        inside = arguments = [_extent(each, run) for each in type_arguments(type_)]
        if isinstance(type_, ir.RecordType):
            inside = [_extent(member.type, run) for member in type_.fields.values()]
        copies = type_.size if isinstance(type_, ir.StackType) else 1
        run.extents[id(type_)] = (
            type_,
            Extent(
                parts=1 + copies * sum(each.parts for each in inside),
                spelling=1 + sum(each.spelling for each in arguments),
                depth=1 + max((each.depth for each in arguments + inside), default=0),
            ),
        )
    return run.extents[id(type_)][1]


def substitute(type_: ir.Type, bindings: Bindings, span: Span, run: Run) -> ir.Type:
    if isinstance(type_, TypeVariable):
        return bindings.get(type_, type_)
    written = type_arguments(type_)
    if not written or not bindings:
        return type_
    arguments = tuple(substitute(each, bindings, span, run) for each in written)
    match type_:
        case BlockType():
            return specialise(type_.template, arguments, span)
        case ir.NamedType():
            return specialise(run.templates[type_.name], arguments, span)
        case ir.StackType(_, size):
            return within_limits(ir.StackType(arguments[0], size), span, run)
        case ir.ListType():
            return within_limits(ir.ListType(arguments[0]), span, run)
    return within_limits(ir.TupleType(arguments), span, run)


def substitute_signature(signature: Signature, bindings: Bindings, span: Span) -> Signature:
    if not bindings:
        return signature
    run = signature.scope.run
    scope = signature.scope.nested()
    for variable, type_ in bindings.items():
        visible = scope.find(variable.name)
        if visible and visible.entity is variable:
            scope.define(variable.name, type_, variable.span)
    return signature._replace(
        type_parameters=tuple(each for each in signature.type_parameters if each not in bindings),
        parameters=tuple(
            parameter._replace(type=substitute(parameter.type, bindings, span, run))
            for parameter in signature.parameters
        ),
        result=substitute(signature.result, bindings, span, run),
        scope=scope,
    )


def apply_signature(block: BlockType, span: Span) -> Signature:
    [signature] = block.template.methods["apply"]
    return substitute_signature(signature, block.template.bindings(block.arguments), span)


class Unifier:
    """Makes types equal by solving for the `flexible` variables. Any others are rigid."""

    def __init__(self, flexible: Iterable[TypeVariable], span: Span, run: Run) -> None:
        self.flexible = set(flexible)
        self._solved: Bindings = {}
        self._span = span
        self._run = run

    def follow(self, type_: ir.Type) -> ir.Type:
        while isinstance(type_, TypeVariable) and type_ in self._solved:
            type_ = self._solved[type_]
        return type_

    def is_unsolved(self, type_: ir.Type) -> bool:
        return self.follow(type_) in self.flexible

    def solve(self, variable: TypeVariable, type_: ir.Type) -> None:
        self._solved[variable] = type_

    def resolve(self, type_: ir.Type) -> ir.Type:
        bindings = {
            part: self.resolve(self._solved[part])
            for part in mentioned(type_)
            if isinstance(part, TypeVariable) and part in self._solved
        }
        return substitute(type_, bindings, self._span, self._run)

    def unify(self, left: ir.Type, right: ir.Type) -> bool:
        left, right = self.follow(left), self.follow(right)
        if left == right or DONT_CARE in (left, right):
            return True
        for variable, other in (left, right), (right, left):
            if isinstance(variable, TypeVariable) and variable in self.flexible:
                if variable in mentioned(self.resolve(other)):
                    return False
                self.solve(variable, other)
                return True
        match left, right:
            case BlockType(), BlockType() if left.template.kind == right.template.kind != "package":
                return self.unify_parameters(
                    apply_signature(left, self._span).parameters,
                    apply_signature(right, self._span).parameters,
                )
            case ir.StackType(), ir.StackType() if left.size != right.size:
                return False
            case ir.NamedType(), ir.NamedType() if left.name != right.name:
                return UNKNOWN in (left, right)
        lefts, rights = type_arguments(left), type_arguments(right)
        if type(left) is type(right) and len(lefts) == len(rights) > 0:
            return all(map(self.unify, lefts, rights))
        return UNKNOWN in (left, right)

    def unify_parameters(self, left: tuple[Parameter, ...], right: tuple[Parameter, ...]) -> bool:
        surplus = left[len(right) :] + right[len(left) :]
        return not any(parameter.is_required for parameter in surplus) and all(
            one.direction == other.direction and self.unify(one.type, other.type)
            for one, other in zip(left, right, strict=False)
        )


def are_compatible(left: ir.Type, right: ir.Type, span: Span, run: Run) -> bool:
    """Equal, but for `_` and for the names of parser and control types."""
    return left == right or Unifier((), span, run).unify(left, right)
