"""The core calculus, as flat statements: one arm for each typing rule of the paper's figure 7."""

import math
from collections.abc import Callable, Iterator

from p4interp import ir
from p4interp.analysis.pi4.goals import TypeGoal, validate
from p4interp.analysis.pi4.language import ast
from p4interp.analysis.pi4.language.commands import ProgramParser
from p4interp.analysis.pi4.language.types import TypeParser
from p4interp.analysis.pi4.logic import formulas, paths
from p4interp.analysis.pi4.logic.formulas import Environment
from p4interp.analysis.pi4.logic.heaps import Heap, Instance, Shape
from p4interp.analysis.pi4.logic.strings import Strings
from p4interp.analysis.pi4.statements import (
    Ascribed,
    Contract,
    Observed,
    Require,
    Reset,
    View,
)
from p4interp.analysis.symbolic.deadline import Deadline
from p4interp.analysis.symbolic.terms import at_most, offset
from p4interp.midend.flat import statements as flat
from p4interp.midend.flat.build import FALSE, TRUE, concat, not_, slice_
from p4interp.midend.flat.expressions import Const, Expr, PacketSize, Var
from p4interp.support.diagnostics import Diagnostic, P4Error, Source, Span


def goals(program: Source, type_: Source) -> tuple[list[TypeGoal], list[Diagnostic]]:
    """A goal for each ascription and one for the whole program, and the parsers' warnings."""
    parser = ProgramParser(program.text, _whole(program))
    parsed = parser.program()
    parser.expect("end")
    type_parser = TypeParser(type_.text, _whole(type_))
    function_type = type_parser.function_type()
    type_parser.expect("end")
    translation = _Translation(parsed)
    translation.ascribe("the program", parsed.command, function_type)
    return translation.goals, [*parser.warnings, *type_parser.warnings]


def _whole(source: Source) -> Span:
    return Span(source, 0, len(source.text))


def _header_type(name: str, widths: dict[str, int], span: Span) -> ir.HeaderType:
    fields = {field: ir.Member(field, ir.BitsType(width), span) for field, width in widths.items()}
    return ir.HeaderType(name, fields)


class _Translation:
    def __init__(self, program: ast.Program) -> None:
        span = program.command.span
        shape = Shape(
            [(name, _header_type(name, widths, span)) for name, widths in program.instances.items()]
        )
        self.variables = tuple(
            Var(slot.path, slot.width) for slot in shape.layout.slots(shape.type)
        )
        self.view = View(shape, self.variables)
        self.goals: list[TypeGoal] = []

    def ascribe(self, subject: str, command: ast.Command, type_: ast.FunctionType) -> Ascribed:
        validate([type_], self.view)
        body = self._body(command)
        self.goals.append(TypeGoal(subject, type_.span, type_, body, self.view))
        contract = Contract(subject, (type_,), self.view, frozenset(self.variables), True, True)
        return Ascribed(body, contract, span=command.span)

    def _body(self, command: ast.Command) -> flat.Body:
        if isinstance(command, ast.Sequence):
            return tuple([each for inner in command.commands for each in self._body(inner)])
        span = command.span
        match command:
            case ast.Conditional(_, condition, then, otherwise):
                accesses, value = self._observe(lambda env: formulas.truth(condition, env))
                branches = self._body(then), self._body(otherwise)
                return *accesses, flat.If(value, *branches, span=span)
            case ast.Ascription(_, inner, type_):
                return (self.ascribe(f"the command at line {span.line}", inner, type_),)
            case ast.Assignment():
                return tuple(self._assignment(command))
            case ast.Primitive(_, verb, name):
                [instance] = paths.resolve_instances([name], self.view.shape)
                return tuple(self._primitive(verb, instance, span))
            case ast.Reset():
                validities = map(self._validity, self.view.shape.headers)
                return Reset(span=span), *(flat.Assign(v, FALSE, span=span) for v in validities)
        raise AssertionError(f"no rule for {command}")

    def _primitive(self, verb: str, instance: Instance, span: Span) -> Iterator[flat.Statement]:
        is_valid = self._validity(instance)
        fields = tuple(self.variables[field.leaf] for field in instance.fields.values())
        match verb:
            case "extract":
                size = offset(sum(field.width for field in fields))
                message = f"the input may be too short for `{instance.name}`"
                has_room = at_most(size, PacketSize("remaining bits"))
                yield Require(has_room, "pi4-short-packet", message, span=span)
                yield flat.Extract(fields, span=span)
                yield flat.Assign(is_valid, TRUE, span=span)
            case "remit":
                yield self._access(instance, span)
                yield flat.Emit(fields, span=span)
            case "add":
                message = f"`{instance.name}` may be valid already when it is added"
                yield Require(not_(is_valid), "pi4-valid-header", message, span=span)
                yield from (flat.Assign(each, Const(0, each.width), span=span) for each in fields)
                yield flat.Assign(is_valid, TRUE, span=span)
            case "remove":
                yield self._access(instance, span, is_write=True)
                yield flat.Assign(is_valid, FALSE, span=span)

    def _assignment(self, command: ast.Assignment) -> Iterator[flat.Statement]:
        span = command.span
        self._observe(lambda env: formulas.fixed(command.target, None, env))
        instance, fields, start, end = self._target(command.target)
        accesses, value = self._observe(lambda env: formulas.fixed(command.value, end - start, env))
        yield from accesses
        yield self._access(instance, command.target.span, is_write=True)
        old = concat(fields)
        new = Var("assigned", old.width)
        parts = slice_(old, old.width - start, start), value, slice_(old, 0, old.width - end)
        yield flat.Assign(new, concat(parts), span=span)
        low = old.width
        for field in fields:
            low -= field.width
            if old.width - end < low + field.width and low < old.width - start:
                yield flat.Assign(field, slice_(new, low, field.width), span=span)

    def _target(self, target: ast.Expression) -> tuple[Instance, list[Var], int, int]:
        """The instance, some of its fields, and the range of their bits."""
        match target:
            case ast.Slice(_, base, start, end):
                instance, fields, first, last = self._target(base)
                return instance, fields, first + start, last if end is None else first + end
            case ast.Path(_, steps):
                place = paths.resolve(steps, self.view.shape)
                fields = [self.variables[field.leaf] for field in place.fields]
                match place.instance, [step.text for step in place.rest]:
                    case Instance() as instance, []:
                        return instance, fields, 0, sum(field.width for field in fields)
                    case Instance() as instance, [index] if index.startswith("["):
                        return instance, fields, int(index[1:-1]), int(index[1:-1]) + 1
        message = "only a field or a slice of an instance can be assigned"
        raise P4Error.of("pi4-type-mismatch", message, target.span)

    def _observe(self, meaning: Callable[[Environment], Expr]) -> tuple[flat.Body, Expr]:
        """As in the authors' checker, all that an expression mentions must be valid."""

        def compute(heap: Heap, strings: Strings) -> Expr:
            return meaning(Environment(strings, implicit=heap))

        trial = Environment(Strings(Deadline(math.inf)), implicit=self.view.any_heap())
        width = meaning(trial).width
        accesses = tuple(self._access(instance, span) for instance, span in trial.accessed)
        return accesses, Observed(self.view, compute, width)

    def _access(self, instance: Instance, span: Span, is_write: bool = False) -> flat.Access:
        return flat.Access(instance.name, self._validity(instance), is_write, span=span)

    def _validity(self, instance: Instance) -> Var:
        assert instance.validity is not None
        return self.variables[instance.validity]
