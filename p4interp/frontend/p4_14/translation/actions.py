"""Actions, and the widths of their parameters, which P4_14 does not write."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress

from p4interp.frontend.elaboration.problems import Report, already_reported, problem
from p4interp.frontend.p4_14 import tree
from p4interp.frontend.p4_14.translation import arrays, build, externs, graphs
from p4interp.frontend.p4_14.translation.build import Bits
from p4interp.frontend.p4_14.translation.calls import Calls, require_arity
from p4interp.frontend.p4_14.translation.copies import Copies, Digests
from p4interp.frontend.p4_14.translation.layouts import Layouts
from p4interp.frontend.p4_14.translation.primitives import PRIMITIVES
from p4interp.frontend.p4_14.translation.primitives.site import Site
from p4interp.frontend.p4_14.translation.scope import Parameter, Scope
from p4interp.frontend.p4_14.translation.unit import Unit
from p4interp.frontend.p4_14.translation.values import Arithmetic
from p4interp.frontend.syntax import ast
from p4interp.support.diagnostics import P4Error

_UNUSED_PARAMETER = Bits(8)  # As in p4c.

_Parameter = tuple[tree.Action, str]


def primitives_as_actions(declarations: Sequence[tree.Declaration]) -> Iterator[tree.Action]:
    """A table may list a primitive that takes no argument, as the specification's examples do."""
    declared = {each.name.text for each in declarations if isinstance(each, tree.Action)}
    for each in declarations:
        for name in each.actions if isinstance(each, tree.Table | tree.Profile) else ():
            primitive = PRIMITIVES.get(name.text)
            if name.text not in declared and primitive and 0 in primitive.arities:
                declared.add(name.text)
                yield tree.Action(name, (), name.span, (), [tree.Call(name, (), name.span)])


class Actions:
    def __init__(self, unit: Unit, layouts: Layouts) -> None:
        self._unit, self._layouts = unit, layouts
        self.calls = Calls(unit)
        self.copies, self.digests = Copies(unit), Digests(unit)
        self._types: dict[_Parameter, Bits] = {}
        self._translated: dict[tree.Action, ast.Action | None] = {}
        report, unit.report = unit.report, Report([])  # Translating says it all again.
        self._infer_types()
        unit.report = report
        self.copies, self.digests = Copies(unit), Digests(unit)

    # The widths of parameters

    def _infer_types(self) -> None:
        """A parameter is as wide as its widest use, and as the parameters that it is passed to."""
        uses: defaultdict[_Parameter, list[tuple[bool, Bits]]] = defaultdict(list)
        links: defaultdict[_Parameter, list[_Parameter]] = defaultdict(list)
        actions = self._unit.symbols.all(tree.Action)
        for action in actions:
            scope = self._scope(action)
            with suppress(P4Error):
                for call in self.calls.body(action):
                    if callee := self.calls.callee(call):
                        self._link(action, call, callee, scope, uses, links)
                    elif action.parameters:
                        with suppress(P4Error):
                            self._statements(call, scope)
            for name, type_, is_guess in scope.uses:
                uses[action, name].append((not is_guess, type_))
        parameters = [(action, name.text) for action in actions for name in action.parameters]
        for group in graphs.components(parameters, links.__getitem__):
            found = [use for parameter in group for use in uses[parameter]]
            _, widest = max(found or [(False, _UNUSED_PARAMETER)])
            self._types |= dict.fromkeys(group, widest)

    def _link(
        self,
        caller: tree.Action,
        call: tree.Call,
        callee: tree.Action,
        scope: Scope,
        uses: defaultdict[_Parameter, list[tuple[bool, Bits]]],
        links: defaultdict[_Parameter, list[_Parameter]],
    ) -> None:
        for name, argument in zip(callee.parameters, call.arguments, strict=False):
            inner, value = (callee, name.text), scope.value(argument)
            if isinstance(value.type, Bits):
                uses[inner].append((True, value.type))
            elif (
                value.constant is not None and value.constant.bit_length() > _UNUSED_PARAMETER.width
            ):
                uses[inner].append((False, Bits(value.constant.bit_length())))
            for outer in value.parameters:
                links[inner].append((caller, outer))
                links[caller, outer].append(inner)

    def _scope(self, action: tree.Action) -> Scope:
        parameters = {
            name: Parameter(translated, self._types.get((action, name)))
            for name, translated in self._unit.names.parameters(action).items()
        }
        return Scope(self._unit, self._layouts, parameters=parameters)

    def arguments(
        self, action: tree.Action, given: Iterable[tree.Expression], scope: Arithmetic
    ) -> list[ast.Expression]:
        pairs = zip(action.parameters, given, strict=True)
        return [scope.number(value, self._types[action, name.text]).node for name, value in pairs]

    # Translation

    def needed_for(self, actions: Iterable[tree.Action]) -> list[tree.Action]:
        """These and all that they call, each before its callers."""
        return graphs.leaves_first(actions, self.calls.callees)

    def is_translated(self, action: tree.Action) -> bool:
        return action in self._translated

    def translate(self, action: tree.Action) -> ast.Action:
        """Each control that needs an action holds this same tree."""
        if action not in self._translated:
            self._translated[action] = None
            self._translated[action] = self._translate(action)
        if translated := self._translated[action]:
            return translated
        raise already_reported()

    def _translate(self, action: tree.Action) -> ast.Action:
        unit, scope = self._unit, self._scope(action)
        parameters, body = {}, []
        with unit.whole():
            for name in action.parameters:
                if name.text in parameters:
                    message = f"`{action.name.text}` has two parameters called `{name.text}`"
                    raise problem("duplicate-name", message, name.span)
                parameters[name.text] = self._parameter(action, name)
            for call in self.calls.body(action):
                with unit.report:
                    body += self._statements(call, scope)
        _reach_past({each.name.text for each in parameters.values()}, body)
        annotations = unit.annotations(action, is_local=True)
        block = build.block(body, action.span)
        return ast.Action(
            annotations, unit.name(action), [*parameters.values()], block, action.span
        )

    def _parameter(self, action: tree.Action, name: ast.Name) -> ast.Parameter:
        translated, span = self._unit.names.parameters(action)[name.text], name.span
        notes: ast.Annotations = []
        if translated != name.text:
            notes.append(build.control_plane_name(name.text, span))
        type_ = build.bits(self._types[action, name.text], span)
        return ast.Parameter(notes, "", type_, ast.Name(translated, span), None, span)

    def _statements(self, call: tree.Call, scope: Scope) -> list[ast.Statement]:
        name, given, span = call.name, call.arguments, call.span
        if call.instance:
            return [externs.call_method(call.instance, call, scope)]
        if callee := self.calls.callee(call):
            count = len(callee.parameters)
            require_arity(name, len(given), range(count, count + 1), span)
            arguments = self.arguments(callee, given, scope)
            return [build.call_function(self._unit.names.of(callee), span, *arguments)]
        if name.text not in PRIMITIVES:
            actions = (each.name.text for each in self._unit.symbols.all(tree.Action))
            raise self._unit.symbols.unknown(name, "action", [*PRIMITIVES, *actions])
        primitive = PRIMITIVES[name.text]
        require_arity(name, len(given), primitive.arities, span)
        return [*primitive.translate(Site(scope, self.copies, self.digests, span), *given)]

    def metered(self, action: tree.Action, meter: tree.Meter) -> ast.Action:
        """V1Model learns where a direct meter's colour goes from the actions of its table."""
        unit, plain = self._unit, self.translate(action)
        scope, span = self._scope(action), unit.hidden(meter.span)
        result, instance = arrays.result(meter, scope), build.path(span, unit.names.of(meter))
        read = scope.receive(
            result, result.type, lambda place: build.call_method(instance, "read", span, place)
        )
        name = ast.Name(self.metered_name(action, meter), plain.name.span)
        body = build.block([read, *plain.body.statements], plain.body.span)
        return ast.Action(plain.annotations, name, plain.parameters, body, plain.span)

    def metered_name(self, action: tree.Action, meter: tree.Meter) -> str:
        return self._unit.names.new(f"{action.name.text}_metered", "action", (action, meter))


def _reach_past(parameters: set[str], body: Iterable[ast.Statement]) -> None:
    """A parameter may be called `hash`, say. Then V1Model's function is `.hash`."""
    for statement in body:
        match statement:
            case ast.CallStatement(ast.Call(ast.Path(name) as callee)) if name in parameters:
                callee.is_global = True
            case ast.Block(_, inner):
                _reach_past(parameters, inner)
