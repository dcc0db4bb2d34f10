"""The ways out of the parser: to a control function, or by an exception. ("Parser Exceptions")

V1Model has one ingress, and sends a packet there after any parser error. So a control of ours
comes first where that is not enough. It runs the handlers, and picks the control function.

The specification drops a packet whose exception has no handler. p4c and BMv2 do not, and
programs rely on that, so only a `parse_error` without a handler drops one here.
"""

from collections.abc import Iterator
from functools import reduce

from p4interp.frontend.p4_14 import tree
from p4interp.frontend.p4_14.translation import build
from p4interp.frontend.p4_14.translation.build import Bits
from p4interp.frontend.p4_14.translation.invocations import Invocations
from p4interp.frontend.p4_14.translation.names import STANDARD
from p4interp.frontend.p4_14.translation.scope import Scope
from p4interp.frontend.syntax import ast
from p4interp.support.diagnostics import Span

UNHANDLED_SELECT = "p4_pe_unhandled_select"
HEADER_TOO_LONG = "p4_pe_header_too_long"
HEADER_TOO_SHORT = "p4_pe_header_too_short"

_DEFAULT, _CHECKSUM = "p4_pe_default", "p4_pe_checksum"
_CORE_ERRORS = {
    "p4_pe_index_out_of_bounds": "StackOutOfBounds",
    "p4_pe_out_of_packet": "PacketTooShort",
}


class Exits:
    def __init__(self, scope: Scope) -> None:
        self._scope, self._unit = scope, scope.unit
        symbols = self._unit.symbols
        self._handlers = {each.name.text: each for each in symbols.all(tree.ExceptionHandler)}
        self.errors: dict[str, str] = {}  # For each exception that the parser raises.
        ends = [end for state in symbols.all(tree.ParserFunction) for end in ends_of(state)]
        names = [end.name.text for end in ends if isinstance(end, tree.Return)]
        names = [name for name in names if not symbols.find(tree.ParserFunction, name)]
        handled = [handler.end for handler in self._handlers.values()]
        names += [end.name.text for end in handled if isinstance(end, tree.Return)]
        # The first is where a packet goes after an error that has no handler.
        names.sort(key=lambda name: name != "ingress")
        found = (symbols.find(tree.Control, name) for name in dict.fromkeys(names))
        self.controls = [control for control in found if control]

    def is_handled(self, exception: str) -> bool:
        return exception in self._handlers or _DEFAULT in self._handlers

    def verify(self, condition: ast.Expression, exception: str, span: Span) -> ast.Statement:
        """Raises the exception unless the condition holds."""
        name = self.errors[exception] = self._unit.names.new(exception, "error")
        error = build.enum_member("error", name, span)
        return build.call_function("verify", span, condition, error)

    def choose(self, control: tree.Control) -> list[ast.Statement]:
        """Notes that the packet goes to this control function."""
        if control is self.controls[0]:
            return []
        span = self._unit.unwritten
        return [
            build.assign(self._choice(), build.integer(self.controls.index(control), span), span)
        ]

    def _choice(self) -> ast.Expression:
        return self._unit.own_field("first_control", Bits(len(self.controls).bit_length()))

    def ingress(self) -> ast.Control | None:
        """None if the first control function can be V1Model's ingress itself."""
        unit, span = self._unit, self._unit.unwritten
        handling = build.first_that_holds([*self._handling()], [], span)
        if not handling and len(self.controls) == 1:
            return None
        invocations = Invocations(unit, self.controls)
        first, *others = ([invocations.call(control, span)] for control in self.controls)
        choices = [
            (ast.Binary("==", self._choice(), build.integer(number, span), span), call)
            for number, call in enumerate(others, 1)
        ]
        body = [*handling, *build.first_that_holds(choices, first, span)]
        return unit.own_control("ingress_pipeline", unit.parameters(), body, invocations.instances)

    def _handling(self) -> Iterator[tuple[ast.Expression, list[ast.Statement]]]:
        span = self._unit.unwritten
        # A checksum is verified last, so any error of the parser comes before it.
        for name in sorted(self._handlers.keys() - {_DEFAULT, _CHECKSUM}):
            errors = filter(None, (self.errors.get(name), _CORE_ERRORS.get(name)))
            handler = self._handler(self._handlers[name])
            if tests := [self._error_is("==", error) for error in errors]:
                yield _any(tests, span), handler
        default, checksum = self._handlers.get(_DEFAULT), self._handlers.get(_CHECKSUM)
        if checksum and _CHECKSUM in self.errors:
            yield self._error_is("==", self.errors[_CHECKSUM]), self._handler(checksum)
        if default:
            yield self._error_is("!=", "NoError"), self._handler(default)
        elif unhandled := [e for name, e in self.errors.items() if name not in self._handlers]:
            yield (
                _any([self._error_is("==", error) for error in unhandled], span),
                _drop(span, span),
            )
        if for_checksum := checksum or default:
            failed = ast.Binary(
                "==", self._unit.standard("checksum_error"), build.integer(1, span), span
            )
            yield failed, self._handler(for_checksum)

    def _error_is(self, symbol: str, name: str) -> ast.Expression:
        span = self._unit.unwritten
        error = build.enum_member("error", name, span)
        return ast.Binary(symbol, self._unit.standard("parser_error"), error, span)

    def _handler(self, handler: tree.ExceptionHandler) -> list[ast.Statement]:
        body = []
        for statement in handler.statements:
            with self._unit.report:
                body.append(set_metadata(statement, self._scope))
        if isinstance(handler.end, tree.ParserDrop):
            return body + _drop(handler.end.span, self._unit.hidden(handler.end.span))
        with self._unit.report:
            control = self._unit.symbols.get(tree.Control, handler.end.name)
            body += self.choose(control)
        return body


def set_metadata(node: tree.SetMetadata, scope: Scope) -> ast.Statement:
    place = scope.place(node.field)
    return scope.write(place, scope.value(node.value, place.type), node.span)


def ends_of(state: tree.ParserFunction) -> list[tree.Return | tree.ParseError]:
    end = state.end
    return [case.target for case in end.cases] if isinstance(end, tree.Select) else [end]


def _any(tests: list[ast.Expression], span: Span) -> ast.Expression:
    return reduce(lambda left, right: ast.Binary("||", left, right, span), tests)


def _drop(span: Span, hidden: Span) -> list[ast.Statement]:
    return [build.call_function("mark_to_drop", span, build.path(span, STANDARD)), ast.Exit(hidden)]
