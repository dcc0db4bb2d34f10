"""Parser functions, which become the states of one parser. ("Parser Specification")"""

from collections.abc import Iterator, Sequence
from functools import reduce

from p4interp.frontend.elaboration.problems import problem
from p4interp.frontend.p4_14 import tree
from p4interp.frontend.p4_14.translation import build, exceptions, lengths
from p4interp.frontend.p4_14.translation.build import Bits
from p4interp.frontend.p4_14.translation.copies import Copies
from p4interp.frontend.p4_14.translation.exceptions import Exits
from p4interp.frontend.p4_14.translation.layouts import Layouts, fixed_width
from p4interp.frontend.p4_14.translation.names import PACKET
from p4interp.frontend.p4_14.translation.scope import Header, Scope
from p4interp.frontend.p4_14.translation.unit import Unit, as_annotations
from p4interp.frontend.p4_14.translation.values import Arithmetic, Value, checked_bits, constant
from p4interp.frontend.syntax import ast
from p4interp.frontend.syntax.parser import literals
from p4interp.support.diagnostics import Span

_VALUE_SET_SIZE = 1024  # p4c says 4, but BMv2 takes any number, and command files rely on that.


class Parser:
    def __init__(self, unit: Unit, layouts: Layouts, exits: Exits) -> None:
        self._unit, self._layouts, self._exits = unit, layouts, exits
        self._value_sets: dict[tree.ValueSet, ast.ValueSet] = {}
        self._shapes: dict[str, list[Bits]] = {}  # The fields of each value set.
        self._own_states: dict[str, ast.State] = {}
        self._functions = unit.symbols.all(tree.ParserFunction)
        self._is_start_reentered = any(
            end.name.text == "start" for each in self._functions for end in exceptions.ends_of(each)
        )
        self._states: list[ast.State] = []
        for function in self._functions:
            with unit.report:
                self._states.append(self._state(function))

    def declaration(self, copies: Copies) -> ast.Parser:
        unit, span = self._unit, self._unit.unwritten
        if initial := [*self._initial_values(copies)]:
            start = next(state for state in self._states if state.name.text == "start")
            if self._is_start_reentered:
                is_first = unit.own_field("has_begun", Bits(1))
                test = ast.Binary("==", is_first, build.integer(0, span), span)
                initial.append(build.assign(is_first, build.integer(1, span), span))
                initial = build.first_that_holds([(test, initial)], [], span)
            start.statements[:0] = initial
        parameters = [unit.parameter("", "packet_in", PACKET), *unit.parameters("out")]
        name = ast.Name(unit.names.block("parser"), span)
        head = ast.BlockType([], "parser", name, [], parameters, span)
        states = [*self._states, *self._own_states.values()]
        return ast.Parser(head, [], [*self._value_sets.values()], states, span)

    def _initial_values(self, copies: Copies) -> Iterator[ast.Statement]:
        """A packet that comes round again keeps what a field list has saved."""
        unit, scope = self._unit, Scope(self._unit, self._layouts)
        for instance in unit.symbols.all(tree.Instance):
            for name, value in instance.initial:
                with unit.report:
                    span = unit.hidden(name.span)
                    place = scope.place(tree.Field(instance.name, name, name.span))
                    statement = scope.write(place, Arithmetic(unit).value(value), span)
                    kind = unit.standard("instance_type")
                    is_new = ast.Binary("==", kind, build.integer(0, span), span)
                    guarded = ast.If(is_new, build.block([statement], span), None, span)
                    yield guarded if copies.is_kept(place) else statement

    # States

    def _state(self, function: tree.ParserFunction) -> ast.State:
        unit, scope = self._unit, Scope(self._unit, self._layouts, "parser")
        statements: list[ast.Statement] = []
        with unit.whole():
            for statement in function.statements:
                if isinstance(statement, tree.Extract):  # What follows may need its `latest`.
                    statements += self._extract(statement, scope)
                    continue
                with unit.report:
                    statements.append(exceptions.set_metadata(statement, scope))
            transition: ast.Name | ast.Select
            match end := function.end:
                case tree.Select():
                    transition = self._select(end, scope)
                case tree.Return():
                    transition = self._go(end)
                case tree.ParseError(name, span):
                    statements.append(self._exits.verify(ast.Boolean(False, span), name.text, span))
                    transition = ast.Name("accept", unit.hidden(span))
        notes = as_annotations(function.pragmas)
        return ast.State(notes, unit.name(function), statements, transition, function.span)

    def _go(self, target: tree.Return | tree.ParseError) -> ast.Name:
        symbols, name, span = self._unit.symbols, target.name, self._unit.hidden(target.span)
        if isinstance(target, tree.ParseError):
            raising = self._exits.verify(ast.Boolean(False, span), name.text, span)
            return self._own_state(self._exits.errors[name.text], [raising], target.span)
        if function := symbols.find(tree.ParserFunction, name.text):
            return ast.Name(self._unit.names.of(function), target.span)
        control = symbols.find(tree.Control, name.text)
        if control is None:
            known = [each.name.text for each in (*self._functions, *symbols.all(tree.Control))]
            raise symbols.unknown(name, "parser or control function", known)
        choice = self._exits.choose(control)
        if not self._unit.is_printed:  # Through this state, a trace can name the control function.
            return self._own_state(self._unit.names.of(control), choice, target.span)
        if choice:
            return self._own_state(
                self._unit.names.new(f"to_{name.text}", "state"), choice, target.span
            )
        return ast.Name("accept", target.span)

    def _own_state(self, name: str, statements: list[ast.Statement], use: Span) -> ast.Name:
        span = self._unit.unwritten
        state = ast.State([], ast.Name(name, span), statements, ast.Name("accept", span), span)
        self._own_states.setdefault(name, state)
        return ast.Name(name, use)

    def _extract(self, node: tree.Extract, scope: Scope) -> list[ast.Statement]:
        header, packet = scope.packet_header(node.header), build.path(node.span, PACKET)
        scope.latest = header
        if isinstance(node.header, tree.Element) and isinstance(header.node, ast.Member):
            if header.node.member.text == "last":
                message = "`extract` fills the `next` element of a stack, not the `last`"
                raise problem("not-allowed-here", message, node.header.index.span)
            last = build.member(header.node.base, "last", header.node.span)
            scope.latest = Header(last, header.instance, f"{header.instance.name.text}[last]")
        slots = self._layouts.of(header.instance)
        if all(slot.type for slot in slots.values()):
            return [build.call_method(packet, "extract", node.span, header.node)]
        span = self._unit.hidden(node.span)
        type_ = self._layouts.type_of(header.instance)
        peeks, length = lengths.measure(type_, scope, span)
        fixed = fixed_width(slots)
        bounds = {
            exceptions.HEADER_TOO_SHORT: (">=", -(-fixed // 8)),
            exceptions.HEADER_TOO_LONG: ("<=", lengths.max_bytes(type_, scope)),
        }
        for exception, (symbol, bound) in bounds.items():
            if self._exits.is_handled(exception):
                fits = scope.binary(symbol, length, constant(bound, span), span)
                peeks.append(self._exits.verify(fits.node, exception, span))
        bits = scope.binary("*", length, constant(8, span), span)
        rest = scope.binary("-", bits, constant(fixed, span), span) if fixed else bits
        extract = build.call_method(packet, "extract", node.span, header.node, rest.node)
        return [build.block([*peeks, extract], span)] if peeks else [extract]

    # Selection

    def _select(self, node: tree.Select, scope: Scope) -> ast.Select:
        subjects = self._as_in_value_sets([self._subject(s, scope) for s in node.subjects], node)
        types = [each.type for each in subjects if isinstance(each.type, Bits)]
        cases = []
        for patterns, target in node.cases:
            with self._unit.report:
                state = self._go(target)
                for pattern in patterns:
                    keys = self._keys(pattern, types)
                    cases.append(ast.SelectCase(keys, state, pattern.span.to(target.span)))
        has_default = any(isinstance(case.keys[0], ast.Default) for case in cases)
        if not has_default and self._exits.is_handled(exceptions.UNHANDLED_SELECT):
            span = self._unit.hidden(node.span)
            state = self._go(tree.ParseError(ast.Name(exceptions.UNHANDLED_SELECT, span), span))
            cases.append(ast.SelectCase([ast.Default(span)], state, span))
        return ast.Select([each.sized for each in subjects], cases, node.span)

    def _as_in_value_sets(self, subjects: list[Value], node: tree.Select) -> list[Value]:
        """An earlier `select` may have cut the bits of a value set into other fields."""
        names = (p.value for case in node.cases for p in case.patterns)
        shapes = (self._shapes.get(each.text) for each in names if isinstance(each, ast.Name))
        shape = next(filter(None, shapes), None)
        types = [each.type for each in subjects if isinstance(each.type, Bits)]
        low = sum(each.width for each in types)
        if shape is None or shape == types or sum(each.width for each in shape) != low:
            return subjects
        arithmetic, span = Arithmetic(self._unit), node.span
        parts = [
            arithmetic.cast(each, Bits(t.width)).sized
            for each, t in zip(subjects, types, strict=True)
        ]
        joined = reduce(lambda left, right: ast.Binary("++", left, right, span), parts)
        found = []
        for type_ in shape:
            high, low = low - 1, low - type_.width
            bits = ast.Slice(joined, build.integer(high, span), build.integer(low, span), span)
            found.append(arithmetic.cast(Value(bits, Bits(type_.width)), type_))
        return found

    def _subject(self, node: tree.Expression, scope: Scope) -> Value:
        value = scope.value(node)
        if isinstance(value.type, Bits):
            return value
        return scope.cast(value, Bits(max(1, (value.constant or 0).bit_length())))

    def _keys(self, pattern: tree.Pattern, types: Sequence[Bits]) -> list[ast.KeySet]:
        """One number matches all the subjects, joined with the first on the left."""
        arithmetic, span = Arithmetic(self._unit), pattern.span
        if isinstance(pattern.value, ast.Name):
            return [self._value_set(pattern.value, pattern.mask, types)]
        whole = checked_bits(sum(each.width for each in types), span)
        whole = types[0] if len(types) == 1 else whole
        mask = arithmetic.number(pattern.mask, whole) if pattern.mask else None
        if pattern.value is None or (mask and mask.constant == 0):
            return [ast.Default(span)]
        value = arithmetic.number(pattern.value, whole)
        if len(types) == 1:
            return [ast.Mask(value.node, mask.node, span) if mask else value.node]
        keys: list[ast.KeySet] = []
        low = whole.width
        for type_ in types:
            low -= type_.width
            part = constant((value.constant or 0) >> low, span, type_, base=16)
            bits = constant((mask.constant or 0) >> low if mask else -1, span, type_, base=16)
            if bits.constant == 0:
                keys.append(ast.DontCare(span))
            elif bits.constant == type_.wrap(-1):
                keys.append(part.node)
            else:
                keys.append(ast.Mask(part.node, bits.node, span))
        return keys

    def _value_set(
        self, name: ast.Name, mask: tree.Expression | None, types: Sequence[Bits]
    ) -> ast.Expression:
        """The first `select` that uses a set gives it its type."""
        unit = self._unit
        node = unit.symbols.get(tree.ValueSet, name)
        if mask:
            raise problem("not-allowed-here", "a value set takes no mask", mask.span)
        if node not in self._value_sets:
            span, self._shapes[name.text] = node.name.span, list(types)
            parts: list[ast.Type] = [build.bits(each, span) for each in types]
            element = parts[0] if len(parts) == 1 else ast.TupleType(parts, span)
            annotations, size = unit.annotations(node, is_local=True), _size(node)
            self._value_sets[node] = ast.ValueSet(
                annotations, element, size, unit.name(node), node.span
            )
        return build.path(name.span, unit.names.of(node))


def _size(value_set: tree.ValueSet) -> ast.Expression:
    for name, words, span in value_set.pragmas:
        if name.text == "parser_value_set_size":
            return literals.integer(" ".join(words), span)
    return build.integer(_VALUE_SET_SIZE, value_set.span)
