"""Tables and action profiles. ("Table Declarations", "Action profile declarations")"""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from p4interp.frontend.elaboration.problems import problem
from p4interp.frontend.p4_14 import tree
from p4interp.frontend.p4_14.translation import arrays, build, field_lists
from p4interp.frontend.p4_14.translation.actions import Actions
from p4interp.frontend.p4_14.translation.build import Bits
from p4interp.frontend.p4_14.translation.calls import require_arity
from p4interp.frontend.p4_14.translation.scope import Place, Scope
from p4interp.frontend.p4_14.translation.values import BOOL, Arithmetic, Value, constant
from p4interp.frontend.syntax import ast
from p4interp.support.diagnostics import Span
from p4interp.support.diagnostics.suggest import suggest

_MATCH_KINDS = ("exact", "ternary", "lpm", "range", "valid")
_DEFAULT_SIZE = 1024  # What p4c gives a table that has no `size`.


class Table(NamedTuple):
    """A table, with what must be declared beside it."""

    node: ast.Table
    actions: dict[tree.Action, str]  # With the names that it knows them by.
    arrays: list[ast.Instantiation]  # Its direct counter and meter.
    meter: tree.Meter | None


class Tables:
    def __init__(self, scope: Scope, actions: Actions) -> None:
        self._scope, self._unit, self._actions = scope, scope.unit, actions
        self._direct: defaultdict[str, list[tree.Counter | tree.Meter]] = defaultdict(list)
        symbols = self._unit.symbols
        candidates: list[tree.Counter | tree.Meter] = [*symbols.all(tree.Counter)]
        for array in candidates + symbols.all(tree.Meter):
            if array.direct:
                with self._unit.report:
                    self._direct[symbols.get(tree.Table, array.direct).name.text].append(array)

    def translate(self, table: tree.Table) -> Table:
        unit, span = self._unit, table.name.span
        shared = table.action_profile
        profile = unit.symbols.get(tree.Profile, shared) if shared else None
        meter = self._direct_meter(table)
        names: dict[tree.Action, str] = {}
        references = []
        with unit.whole():
            keys = [*self._keys(table), *self._selector_keys(profile)]
            listed = [*(profile.actions if profile else table.actions)]
            default = table.default_action
            for name in [*listed, default.name] if default else listed:
                with unit.report:
                    action = unit.symbols.get(tree.Action, name)
                    if action not in names:
                        names[action] = self._action_name(action, meter)
                        references.append(_reference(names[action], name.span, name in listed))
        properties: list[ast.TableProperty] = [ast.KeyProperty(keys, span)] if keys else []
        properties.append(ast.ActionsProperty(references, span))
        if default:
            properties.append(self._default_action(default, names))
        values = {"size": self._size(table), "support_timeout": self._has_timeouts(table)}
        if profile:
            values["implementation"] = build.path(span, self.profile(profile).name.text)
        values["counters"] = self._direct_arrays(table, tree.Counter)
        values["meters"] = self._direct_arrays(table, tree.Meter)
        properties += [_property(name, value) for name, value in values.items() if value]
        annotations = unit.annotations(table, is_local=True)
        node = ast.Table(annotations, unit.name(table), properties, table.span)
        declared = [arrays.declare(each, self._scope) for each in self._direct[table.name.text]]
        return Table(node, names, declared, meter)

    def _action_name(self, action: tree.Action, meter: tree.Meter | None) -> str:
        return self._actions.metered_name(action, meter) if meter else self._unit.names.of(action)

    def _direct_meter(self, table: tree.Table) -> tree.Meter | None:
        meters = [each for each in self._direct[table.name.text] if isinstance(each, tree.Meter)]
        if len(meters) > 1:
            message = f"V1Model gives `{table.name.text}` only one direct meter"
            raise problem("unsupported", message, meters[1].name.span)
        return meters[0] if meters else None

    def _direct_arrays(self, table: tree.Table, kind: type[tree.Array]) -> ast.Expression | None:
        span, direct = table.name.span, self._direct[table.name.text]
        paths = [build.path(span, self._unit.names.of(a)) for a in direct if isinstance(a, kind)]
        return ast.ListExpression(paths, span) if len(paths) > 1 else next(iter(paths), None)

    def _default_action(
        self, default: tree.DefaultAction, names: dict[tree.Action, str]
    ) -> ast.CustomProperty:
        """As in p4c, missing arguments are zero, and empty parentheses make the choice final."""
        action, span = self._unit.symbols.get(tree.Action, default.name), default.span
        count = len(action.parameters)
        given = default.arguments or [tree.Number(0, None, 10, None, span)] * count
        require_arity(default.name, len(given), range(count, count + 1), span)
        arguments = self._actions.arguments(action, given, Arithmetic(self._unit))
        call = build.call(build.path(default.name.span, names[action]), span, *arguments)
        is_const = default.is_const or default.arguments == []
        return ast.CustomProperty([], is_const, ast.Name("default_action", span), call, span)

    def _size(self, table: tree.Table) -> ast.Expression | None:
        written = table.size or table.max_size or table.min_size
        if not written:
            return None
        size = self._scope.natural(written, "the size of a table", 0, arrays.MAX_SIZE)
        is_needed = size > 0 if table.size else size > _DEFAULT_SIZE
        return self._scope.value(written).node if is_needed else None

    def _has_timeouts(self, table: tree.Table) -> ast.Expression | None:
        if not table.support_timeout:
            return None
        arithmetic = Arithmetic(self._unit)
        return arithmetic.condition(arithmetic.value(table.support_timeout)).node

    # Keys

    def _keys(self, table: tree.Table) -> Iterator[ast.KeyElement]:
        for read in table.reads:
            with self._unit.report:
                yield self._key(read)

    def _key(self, read: tree.Read) -> ast.KeyElement:
        scope, kind, target = self._scope, read.kind, read.target
        if kind.text not in _MATCH_KINDS:
            hint = suggest(kind.text, _MATCH_KINDS, "match kinds")
            raise problem("unknown-name", f"there is no match kind `{kind.text}`", kind.span, hint)
        if kind.text == "valid":
            value, kind = scope.validity(target, target.span), ast.Name("exact", kind.span)
        else:
            value = scope.value(target)
        if value.type is BOOL:
            name = f"{scope.header_of(target).name}.$valid$"
            return _key_element(value.node, kind, name, read.span)
        assert isinstance(target, tree.Field)
        is_status = target.name.text == "parser_status" and not isinstance(value.node, ast.Member)
        name = "standard_metadata.parser_status" if is_status else scope.place(target).name
        node = self._masked(value, read.mask) if read.mask else value.node
        return _key_element(node, kind, name, read.span)

    def _masked(self, value: Value, mask: tree.Expression) -> ast.Expression:
        """As in p4c, a mask of adjacent bits makes a narrower key."""
        assert isinstance(value.type, Bits)
        span, width = value.span, value.type.width
        chosen = Arithmetic(self._unit).number(mask, Bits(width)).constant or 0
        high, low = chosen.bit_length() - 1, (chosen & -chosen).bit_length() - 1
        if chosen.bit_count() == width:
            return value.node
        if chosen.bit_count() == high - low + 1:
            return ast.Slice(value.node, build.integer(high, span), build.integer(low, span), span)
        return ast.Binary("&", value.node, constant(chosen, span, value.type, 16).node, span)

    # Profiles

    def _selector(self, profile: tree.Profile | None) -> tree.Selector | None:
        name = profile and profile.dynamic_action_selection
        return self._unit.symbols.get(tree.Selector, name) if name else None

    def _calculation(self, profile: tree.Profile | None) -> field_lists.Calculation | None:
        selector = self._selector(profile)
        if selector is None:
            return None
        if not selector.selection_key:
            message = f"the action selector `{selector.name.text}` needs a `selection_key`"
            raise problem("missing-attribute", message, selector.name.span)
        return field_lists.calculation(selector.selection_key, self._scope)

    def _selector_keys(self, profile: tree.Profile | None) -> Iterator[ast.KeyElement]:
        calculation = self._calculation(profile)
        for item in calculation.fields.without_payload().items if calculation else ():
            node = field_lists.data_of(item, self._scope)
            name = item.name if isinstance(item, Place) else "constant"
            yield _key_element(node, ast.Name("selector", node.span), name, node.span)

    def profile(self, profile: tree.Profile) -> ast.Instantiation:
        unit, span = self._unit, profile.name.span
        arguments = [build.integer(0, span)]
        if profile.size:
            self._scope.natural(profile.size, "the size of a profile", 0, arrays.MAX_SIZE)
            arguments = [self._scope.value(profile.size).node]
        type_, annotations = "action_profile", unit.annotations(profile, is_local=False)
        if selector := self._selector(profile):
            for name, word in ("mode", selector.selection_mode), ("type", selector.selection_type):
                if word:
                    annotations.append(build.annotation(name, word.span, build.quoted(word.text)))
        if calculation := self._calculation(profile):
            type_ = "action_selector"
            arguments = [calculation.algorithm, *arguments, build.integer(calculation.width, span)]
        return ast.Instantiation(
            annotations,
            build.named(type_, span),
            build.arguments(arguments),
            unit.name(profile),
            None,
            profile.span,
        )


def _reference(action: str, span: Span, is_listed: bool) -> ast.ActionReference:
    notes: ast.Annotations = [] if is_listed else [build.annotation("defaultonly", span)]
    return ast.ActionReference(notes, ast.Path(action, False, span), None, span)


def _property(name: str, value: ast.Expression) -> ast.CustomProperty:
    return ast.CustomProperty([], False, ast.Name(name, value.span), value, value.span)


def _key_element(node: ast.Expression, kind: ast.Name, name: str, span: Span) -> ast.KeyElement:
    """A field or a validity has its name already."""
    is_named = isinstance(node, ast.Member | ast.Call)
    notes: ast.Annotations = [] if is_named else [build.control_plane_name(name, span)]
    return ast.KeyElement(node, kind, notes, span)
