"""Questions that a target may ask of a term: about its type, and about how it was written.

They are functions because every attribute of `Term` hides the field of that name.
"""

from typing import Any, Literal

from p4interp import ir
from p4interp.ir.walk import has_effects, nodes
from p4interp.semantics.architecture.externs import Extern
from p4interp.semantics.architecture.terms import Term
from p4interp.support.diagnostics import NOWHERE

Kind = Literal["scalar", "varbit", "header", "union", "struct", "stack", "tuple", "other"]


def kind_of(term: Term) -> Kind:
    kinds: dict[type, Kind] = {
        ir.ScalarType: "scalar",
        ir.VarbitType: "varbit",
        ir.HeaderType: "header",
        ir.UnionType: "union",
        ir.StructType: "struct",
        ir.StackType: "stack",
        ir.TupleType: "tuple",
    }
    return next((kind for cls, kind in kinds.items() if isinstance(term.type, cls)), "other")


def width_of(what: Term | ir.Type) -> int:
    """Its bits on the wire, with every header valid and varbits empty."""
    return ir.fixed_width(what.type if isinstance(what, Term) else what)


def headers_in(place: Term) -> list[Term]:
    if isinstance(place.type, ir.HeaderType):
        return [place]
    return [header for part in place.parts() for header in headers_in(part)]


def annotations_of(declared: Term | Extern[Any], name: str) -> list[tuple[int | str, ...]]:
    """The values of each annotation of this name on a field's or an instance's declaration."""
    annotations: ir.Annotations = ()
    match declared:
        case Extern(declaration=instance):
            annotations = instance.annotations
        case Term(expression=ir.Field(base, member)) if isinstance(base.type, ir.RecordType):
            annotations = base.type.fields[member].annotations
    return [each.values or () for each in annotations if each.name == name]


def text_of(written: Term) -> str:
    """The term as P4, such as `hdr.ipv4.ttl`."""
    return ir.describe(written.expression)


def struct_type(name: str, /, **fields: ir.Type) -> ir.Type:
    members = {field: ir.Member(field, type_, NOWHERE) for field, type_ in fields.items()}
    return ir.StructType(name, members)


def enum_type(name: str, *members: str) -> ir.Type:
    return ir.EnumType(name, {member: position for position, member in enumerate(members)})


def items_of(written: Term) -> list[Term] | None:
    """What stands between the braces, if it was written as `{ ... }`."""
    if isinstance(written.expression, ir.Aggregate):
        return [Term(part) for part in written.expression.parts]
    return None


def header_of(written: Term, unless_implied_by: Term | None = None) -> Term | None:
    """The header of which it names a field, if that can be read again with no effect.

    None too if the condition `unless_implied_by` plainly tests that header's validity.
    """
    tested = [] if unless_implied_by is None else _tested(unless_implied_by.expression)
    field = written.expression
    while isinstance(field, ir.Field) and not has_effects(field):
        field = field.base
        if isinstance(field.type, ir.HeaderType):
            return None if ir.describe(field) in tested else Term(field)
    return None


def _tested(condition: ir.Expression) -> list[str]:
    match condition:
        case ir.IsValid(header):
            return [ir.describe(header)]
        case ir.Binary("&&", left, right):
            return _tested(left) + _tested(right)
    return []


def mask_of(written: Term) -> tuple[Term, int] | None:
    """The two operands, if it was written as `place & constant`."""
    match written.expression:
        case ir.Binary("&", place, ir.Constant(int(mask))) | ir.Binary(
            "&", ir.Constant(int(mask)), place
        ) if isinstance(place, ir.Field | ir.Read | ir.Index):
            return Term(place), mask
    return None


def has_index(written: Term) -> bool:
    """Whether it was written with an element of a stack, as `tags[0].id` is."""
    return any(isinstance(node, ir.Index) for node in nodes(written.expression))


def place_in(written: Term, *variables: Term) -> Term | None:
    """The part of one of the target's variables that a block means by this, going by the types."""
    for variable in variables:
        if written.type == variable.type:
            return variable
    match written.expression:
        case ir.Field(base, str(part)) | ir.Index(base, ir.Constant(int(part))):
            whole = place_in(Term(base), *variables)
            return None if whole is None else whole[part]
    return None
