"""Calls from one control to others."""

from collections import Counter
from collections.abc import Iterable

from p4interp.frontend.p4_14 import tree
from p4interp.frontend.p4_14.translation import build
from p4interp.frontend.p4_14.translation.names import STANDARD
from p4interp.frontend.p4_14.translation.unit import Unit
from p4interp.frontend.syntax import ast
from p4interp.support.diagnostics import Span


class Invocations:
    """`callees` has a control function once for each call of it.

    `callee.apply(...)` reads best. But it makes an instance, with tables of its own, at each call,
    and traces would give that instance its caller's name in front.
    """

    def __init__(self, unit: Unit, callees: Iterable[tree.Control]) -> None:
        self._unit = unit
        self._names = {
            callee: unit.names.new(callee.name.text, "instance")
            for callee, calls in Counter(callees).items()
            if calls > 1 or not unit.is_printed
        }
        self.instances = [self._instance(*each) for each in self._names.items()]

    def _instance(self, control: tree.Control, name: str) -> ast.Instantiation:
        span = control.name.span
        notes: ast.Annotations = [build.control_plane_name(f".{control.name.text}", span)]
        type_ = build.named(self._unit.names.of(control), span)
        return ast.Instantiation(notes, type_, [], ast.Name(name, span), None, self._unit.unwritten)

    def call(self, control: tree.Control, span: Span) -> ast.Statement:
        names, hidden = self._unit.names, self._unit.hidden(span)
        arguments = [build.path(hidden, each) for each in (names.headers, names.metadata, STANDARD)]
        if instance := self._names.get(control):
            return build.call_method(build.path(span, instance), "apply", span, *arguments)
        callee = build.enum_member(names.of(control), "apply", span)
        return ast.CallStatement(build.call(callee, span, *arguments), span)
