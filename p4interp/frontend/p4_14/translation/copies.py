"""Clones, resubmission, recirculation and digests. ("Recirculation and Cloning")"""

from collections import defaultdict
from collections.abc import Iterator
from itertools import count
from typing import NamedTuple

from p4interp.frontend.p4_14 import tree
from p4interp.frontend.p4_14.translation import build, field_lists
from p4interp.frontend.p4_14.translation.build import Bits
from p4interp.frontend.p4_14.translation.scope import Place, Scope
from p4interp.frontend.p4_14.translation.unit import Unit
from p4interp.frontend.syntax import ast
from p4interp.frontend.syntax.limits import exceeded
from p4interp.support.diagnostics import Span

MAX_KEPT_LISTS = 255  # V1Model gives their numbers eight bits, and 0 keeps nothing.

_LIST_NUMBER = Bits(8)
_SET_FOR_EACH_COPY = ("instance_type", "packet_length", "egress_port")
_INGRESS_CLONE, _EGRESS_CLONE = 1, 2  # Values of `instance_type`.
_RETURNING = "clone_to_ingress"
_CLONES_TO_INGRESS = frozenset(
    {"clone_i2i", "clone_ingress_pkt_to_ingress", "clone_e2i", "clone_egress_pkt_to_ingress"}
)


class _KeptList(NamedTuple):
    number: int
    constant: str  # Its name in the translation.
    places: list[Place]

    @property
    def has_standard_metadata(self) -> bool:
        return any(place.slot.standard for place in self.places)


class Copies:
    """The field lists whose metadata a copy of the packet keeps.

    V1Model has no clone to ingress. Such a clone goes to egress with the number of its list in a
    field of ours, and is sent round from there before the program's egress can see it.
    """

    def __init__(self, unit: Unit) -> None:
        self._unit = unit
        self._lists: dict[tree.FieldList | None, _KeptList] = {}
        self._returning: dict[int, _KeptList] = {}
        calls = (call for action in unit.symbols.all(tree.Action) for call in action.body)
        self._may_return = any(call.name.text in _CLONES_TO_INGRESS for call in calls)

    def request(
        self, verb: str, name: tree.Expression | None, scope: Scope, span: Span
    ) -> ast.Statement:
        """`verb` is `resubmit` or `recirculate`."""
        return self._call(verb, [], self._kept(name, scope) if name else None, span)

    def clone(
        self,
        arguments: list[ast.Expression],
        name: tree.Expression | None,
        scope: Scope,
        span: Span,
        *,
        to_ingress: bool,
    ) -> Iterator[ast.Statement]:
        kept = self._kept(name, scope) if name or to_ingress else None
        if self._may_return:
            number = 0
            if kept and to_ingress:
                number, self._returning[kept.number] = kept.number, kept
            hidden = self._unit.hidden(span)
            yield build.assign(self._marker(), build.integer(number, hidden), hidden)
        yield self._call("clone", arguments, kept, span)

    def _marker(self) -> ast.Expression:
        return self._unit.own_field(_RETURNING, _LIST_NUMBER)

    def _kept(self, name: tree.Expression | None, scope: Scope) -> _KeptList:
        node = self._unit.symbols.get(tree.FieldList, name) if name else None
        if node not in self._lists:
            if name and len(self._lists) >= MAX_KEPT_LISTS:
                raise exceeded("copies keep too many field lists", MAX_KEPT_LISTS, name.span)
            places = field_lists.expand([name] if name else [], scope).places
            constant = self._unit.names.new(node.name.text if node else "nothing", "list", node)
            kept = [place for place in places if self._can_keep(place)]
            self._lists[node] = _KeptList(len(self._lists) + 1, constant, kept)
        return self._lists[node]

    def _can_keep(self, place: Place) -> bool:
        if not place.header.instance.is_metadata:
            message = "a copy of the packet keeps only the metadata of its field list"
            self._unit.report.warn("ignored", message, place.node.span)
            return False
        return not (place.slot.standard and place.slot.member in _SET_FOR_EACH_COPY)

    def _call(
        self, verb: str, arguments: list[ast.Expression], kept: _KeptList | None, span: Span
    ) -> ast.Statement:
        if kept and kept.has_standard_metadata:
            # No annotation can reach V1Model's own struct, so this takes the older extern.
            fields = [place.node for place in kept.places]
            if self._may_return:
                fields.append(self._marker())
            extern, where = "clone3" if verb == "clone" else verb, self._unit.hidden(span)
            data = ast.ListExpression(fields, where)
            callee = build.path(where, extern)
            return ast.CallStatement(build.call(callee, span, *arguments, data), span)
        if verb == "clone" and not kept:
            return build.call_function("clone", span, *arguments)
        number = build.path(span, kept.constant) if kept else build.integer(0, span)
        return build.call_function(f"{verb}_preserving_field_list", span, *arguments, number)

    def before_egress(self) -> list[ast.Statement]:
        """Sends round the clones that are for ingress."""
        if not self._returning:
            return []
        span, kind = self._unit.unwritten, self._unit.standard("instance_type")

        def equals(left: ast.Expression, number: int) -> ast.Expression:
            return ast.Binary("==", left, build.integer(number, span), span)

        is_clone = ast.Binary("||", equals(kind, _INGRESS_CLONE), equals(kind, _EGRESS_CLONE), span)
        branches = [
            (
                equals(self._marker(), number),
                [self._call("recirculate", [], kept, span), ast.Exit(span)],
            )
            for number, kept in self._returning.items()
        ]
        return build.first_that_holds(
            [(is_clone, build.first_that_holds(branches, [], span))], [], span
        )

    def constants(self) -> Iterator[ast.Constant]:
        span = self._unit.unwritten
        for kept in self._numbered():
            name, number = ast.Name(kept.constant, span), build.integer(kept.number, span)
            yield ast.Constant([], build.bits(_LIST_NUMBER, span), name, number, span)

    def lists_by_field(self) -> dict[tuple[tree.Instance | None, str], list[str]]:
        """What each field's `@field_list` must name. Our own fields have no instance."""
        found: defaultdict[tuple[tree.Instance | None, str], list[str]] = defaultdict(list)
        for kept in self._numbered():
            for field in dict.fromkeys((p.header.instance, p.slot.member) for p in kept.places):
                found[field].append(kept.constant)
            if kept.number in self._returning:
                found[None, self._unit.own_field_name(_RETURNING)].append(kept.constant)
        return found

    def is_kept(self, place: Place) -> bool:
        return any(each.name == place.name for kept in self._lists.values() for each in kept.places)

    def _numbered(self) -> list[_KeptList]:
        return [kept for kept in self._lists.values() if not kept.has_standard_metadata]


class Digests:
    """The control plane knows a digest by the name of its struct, which is that of its list."""

    def __init__(self, unit: Unit) -> None:
        self._unit = unit
        self.structs: dict[tree.FieldList, ast.Record] = {}

    def send(
        self, receiver: ast.Expression, name: tree.Expression, scope: Scope, span: Span
    ) -> ast.Statement:
        node = self._unit.symbols.get(tree.FieldList, name)
        fields = field_lists.expand([name], scope).without_payload()
        if node not in self.structs:
            self.structs[node] = self._struct(node, fields)
        type_ = build.named(self.structs[node].name.text, span)
        data = field_lists.as_list(fields, scope, name.span)
        call = build.call(build.path(span, "digest"), span, receiver, data, types=[type_])
        return ast.CallStatement(call, span)

    def _struct(self, node: tree.FieldList, fields: field_lists.Fields) -> ast.Record:
        members: dict[str, ast.Field] = {}
        suffixes = count()
        for item in fields.items:
            assert isinstance(item.type, Bits)
            name = wanted = item.slot.member if isinstance(item, Place) else "constant"
            while name in members:
                name = f"{wanted}_{next(suffixes)}"
            span = item.node.span
            members[name] = ast.Field([], build.bits(item.type, span), ast.Name(name, span), span)
        written, span = node.name.text, node.name.span
        name = self._unit.names.new(written, "t", (node, "digest"))
        notes: ast.Annotations = (
            [build.control_plane_name(written, span)] if name != written else []
        )
        return ast.Record(notes, "struct", ast.Name(name, span), [], [*members.values()], node.span)
