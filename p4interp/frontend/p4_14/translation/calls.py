"""Calls from one action to another. ("Action Definitions", "Parameter Binding")

P4_14 passes a field, a header or a counter as itself, where P4_16 passes a copy or cannot pass it
at all. A call in which that shows is replaced by the body of the action that it calls.
"""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from p4interp.frontend.elaboration.problems import counted, problem
from p4interp.frontend.p4_14 import tree
from p4interp.frontend.p4_14.translation import graphs
from p4interp.frontend.p4_14.translation.primitives import PRIMITIVES
from p4interp.frontend.p4_14.translation.unit import Unit
from p4interp.frontend.syntax import limits, walk
from p4interp.frontend.syntax.ast import Name
from p4interp.support.diagnostics import Span

MAX_INLINED_NODES = 500_000

# An instance or a parameter, and the name of a field, or None for all of it.
_Location = tuple[str, str | None]


class Calls:
    def __init__(self, unit: Unit) -> None:
        self._symbols = unit.symbols
        self._inlined: set[tree.Action] = set()
        self._inlined_nodes = 0
        self._written: dict[tree.Action, set[_Location]] = {}
        self._bodies: dict[tree.Action, list[tree.Call]] = {}
        actions = unit.symbols.all(tree.Action)
        self._recursive = graphs.in_cycles(actions, self._called_by)
        for action in graphs.leaves_first(actions, self._called_by):
            self._bodies[action] = body = [*self._expand(action)]
            self._written[action] = {place for call in body for place in self._writes(call)}

    def _called_by(self, action: tree.Action) -> list[tree.Action]:
        return [callee for call in action.body if (callee := self.callee(call))]

    def callee(self, call: tree.Call) -> tree.Action | None:
        """A primitive hides an action of the same name, as in `action drop() { drop(); }`."""
        primitive = PRIMITIVES.get(call.name.text)
        if call.instance or (primitive and len(call.arguments) in primitive.arities):
            return None
        return self._symbols.find(tree.Action, call.name.text)

    def body(self, action: tree.Action) -> list[tree.Call]:
        """The calls that are left in it pass only numbers."""
        if action in self._recursive:
            message = f"the action `{action.name.text}` calls itself"
            raise problem("recursion", message, action.name.span)
        return self._bodies[action]

    def callees(self, action: tree.Action) -> list[tree.Action]:
        return [callee for call in self._bodies[action] if (callee := self.callee(call))]

    def is_inlined(self, action: tree.Action) -> bool:
        return action in self._inlined

    def _expand(self, action: tree.Action) -> Iterator[tree.Call]:
        parameters = {name.text for name in action.parameters}
        for call in action.body:
            callee = self.callee(call)
            if callee and self._needs_inlining(call, callee, parameters):
                self._inlined.add(callee)
                names = (name.text for name in callee.parameters)
                arguments = dict(zip(names, call.arguments, strict=True))
                yield from (
                    self._rewrite(each, arguments, call.span) for each in self._bodies[callee]
                )
            else:
                yield call

    def _needs_inlining(self, call: tree.Call, callee: tree.Action, parameters: set[str]) -> bool:
        if callee in self._recursive or len(call.arguments) != len(callee.parameters):
            return False  # Translating the call reports it.
        written = self._written[callee]
        own = {name.text for name in callee.parameters}
        if any(root in own for root, _ in written):
            return True
        for argument in call.arguments:
            if (
                isinstance(argument, Name | tree.Element)
                and _location(argument)[0] not in parameters
            ):
                return True
            for node in walk.nodes(argument):
                if isinstance(node, tree.Valid) or (
                    isinstance(node, tree.Field) and _overlaps(_location(node), written)
                ):
                    return True
        return False

    def _writes(self, call: tree.Call) -> set[_Location]:
        if callee := self.callee(call):
            return self._written.get(callee, set())
        if call.instance:
            return {_location(each) for each in call.arguments if isinstance(each, tree.Field)}
        if call.name.text in ("drop", "mark_for_drop"):
            return {("standard_metadata", None), ("intrinsic_metadata", None)}
        primitive = PRIMITIVES.get(call.name.text)
        if primitive and primitive.written is not None and len(call.arguments) in primitive.arities:
            return {_location(call.arguments[primitive.written])}
        return set()

    def _rewrite(
        self, call: tree.Call, arguments: Mapping[str, tree.Expression], site: Span
    ) -> tree.Call:
        rewritten = [_substitute(each, arguments) for each in call.arguments]
        sizes = [sum(1 for _ in walk.nodes(each)) for each in rewritten]
        self._inlined_nodes += 1 + sum(sizes)
        if max(sizes, default=0) > limits.MAX_TREE_DEPTH:
            raise limits.exceeded("an argument grows too long", limits.MAX_TREE_DEPTH, site)
        if self._inlined_nodes > MAX_INLINED_NODES:
            raise limits.exceeded("these calls expand to too much code", MAX_INLINED_NODES, site)
        return call._replace(arguments=rewritten)


def require_arity(name: Name, given: int, wanted: range, span: Span) -> None:
    if given not in wanted:
        lowest = f"{wanted[0]} or " if len(wanted) > 1 else ""
        message = f"`{name.text}` takes {lowest}{counted(wanted[-1], 'argument')}, not {given}"
        raise problem("argument-count", message, span)


def _location(node: tree.Expression) -> _Location:
    match node:
        case tree.Field(header, name):
            return _location(header)[0], name.text
        case tree.Element(stack):
            return _location(stack)
        case _:
            return node.text if isinstance(node, Name) else "", None


def _overlaps(location: _Location, others: set[_Location]) -> bool:
    return location in others or (location[0], None) in others


def _substitute(node: tree.Expression, values: Mapping[str, tree.Expression]) -> tree.Expression:
    match node:
        case Name(text):
            return values.get(text, node)
        case tree.Field(header):
            return replace(node, header=_substitute(header, values))
        case tree.Element(stack, index):
            return tree.Element(_substitute(stack, values), _substitute(index, values), node.span)
        case tree.Valid(operand=operand) | tree.Unary(operand=operand):
            return replace(node, operand=_substitute(operand, values))
        case tree.Binary(left=left, right=right):
            return replace(node, left=_substitute(left, values), right=_substitute(right, values))
        case tree.Number() | tree.Truth() | tree.Current():
            return node
