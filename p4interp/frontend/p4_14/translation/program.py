"""A whole program: what it runs, then what it declares and never uses, and `main`."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from typing import TypeVar

from p4interp.frontend.elaboration.problems import Abandoned, Report, problem
from p4interp.frontend.p4_14 import tree
from p4interp.frontend.p4_14.translation import arrays, build, checksums, externs, records
from p4interp.frontend.p4_14.translation.actions import Actions, primitives_as_actions
from p4interp.frontend.p4_14.translation.controls import Controls
from p4interp.frontend.p4_14.translation.deparser import deparser
from p4interp.frontend.p4_14.translation.exceptions import Exits
from p4interp.frontend.p4_14.translation.invocations import Invocations
from p4interp.frontend.p4_14.translation.layouts import Layouts
from p4interp.frontend.p4_14.translation.library import Library
from p4interp.frontend.p4_14.translation.parsers import Parser
from p4interp.frontend.p4_14.translation.scope import Scope
from p4interp.frontend.p4_14.translation.symbols import Symbols
from p4interp.frontend.p4_14.translation.tables import Table, Tables
from p4interp.frontend.p4_14.translation.unit import Unit
from p4interp.frontend.syntax import ast
from p4interp.support.diagnostics import Diagnostic, P4Error, Span

_Declared = TypeVar("_Declared", bound=tree.Declaration)
_Result = TypeVar("_Result")


def translate(
    declarations: Sequence[tree.Declaration],
    library: Library,
    warnings: list[Diagnostic],
    span: Span,
    *,
    is_printed: bool,
) -> ast.Program:
    """Raises `P4Error` with all the errors and warnings, if there is any error."""
    report = Report(warnings)
    with suppress(Abandoned), report:
        symbols = Symbols([*declarations, *primitives_as_actions(declarations)], report)
        start = Span(span.source, 0, 0)
        translated = _Program(Unit(symbols, library, report, start, is_printed=is_printed)).run()
        prelude = library.prelude
        return replace(
            prelude,
            declarations=[*prelude.declarations, *translated],
            warnings=list(report.diagnostics),
            span=span,
        )
    raise P4Error(*report.diagnostics)


class _Program:
    def __init__(self, unit: Unit) -> None:
        self._unit, self._symbols = unit, unit.symbols
        self._layouts = Layouts(unit)
        self._scope = Scope(unit, self._layouts)
        self._actions = Actions(unit, self._layouts)
        self._tables = Tables(self._scope, self._actions)
        self._controls = Controls(self._scope, self._actions, self._tables)

    def run(self) -> list[ast.Declaration]:
        unit, scope, copies = self._unit, self._scope, self._actions.copies
        exits, egress = Exits(scope), self._symbols.find(tree.Control, "egress")
        self._each(tree.Instance, lambda each: records.check_instance(each, scope))
        parser = Parser(unit, self._layouts, exits)
        self._controls.translate([*exits.controls, *filter(None, [egress])], are_used=True)
        in_checksums = Scope(unit, self._layouts, "checksum")
        verify, update = (checksums.control(each, in_checksums) for each in ("verify", "update"))
        self._require_way_through(exits)
        after_parser, before_egress = exits.ingress(), self._egress(egress)
        with self._leniently():
            unused = self._unused()
            instances = self._instances()
        with unit.whole():
            states = parser.declaration(copies)
        emitter = deparser(Scope(unit, self._layouts, "parser"))

        controls = {node: each for node, each in self._controls.translated.items() if each}
        first = controls[exits.controls[0]]
        last = before_egress or controls[egress or exits.controls[0]]
        blocks = states, verify, after_parser or first, last, update, emitter
        types = [*records.declarations(scope, copies), *self._actions.digests.structs.values()]
        errors = [ast.Name(name, unit.unwritten) for name in exits.errors.values()]
        return [
            *unit.constants.values(),
            *copies.constants(),
            *([ast.Errors(errors, unit.unwritten)] if errors else []),
            *types,
            *instances,
            states,
            verify,
            *controls.values(),
            *filter(None, [unused, after_parser, before_egress]),
            update,
            emitter,
            self._main(blocks),
        ]

    def _each(
        self, kind: type[_Declared], translate: Callable[[_Declared], _Result]
    ) -> list[_Result]:
        return self._those(self._symbols.all(kind), translate)

    def _those(
        self, declarations: Iterable[_Declared], translate: Callable[[_Declared], _Result]
    ) -> list[_Result]:
        """The results for those that have no error."""
        results = []
        for declaration in declarations:
            with self._unit.report:
                results.append(translate(declaration))
        return results

    def _require_way_through(self, exits: Exits) -> None:
        unit = self._unit
        start = self._symbols.find(tree.ParserFunction, "start")
        if start is None:
            raise problem("invalid-state", "there is no parser function `start`", unit.start)
        if unit.report.failures:
            raise P4Error
        if not exits.controls:
            message = "the parser never returns to a control function"
            raise problem("endless-parser", message, start.name.span, "write `return ingress;`")

    def _egress(self, written: tree.Control | None) -> ast.Control | None:
        """None if the program's own can be V1Model's."""
        unit, before = self._unit, self._actions.copies.before_egress()
        if not written:
            return unit.own_control("egress", unit.parameters(), before)
        if not before:
            return None
        invocations = Invocations(unit, [written])
        body = [*before, invocations.call(written, unit.unwritten)]
        return unit.own_control("egress_pipeline", unit.parameters(), body, invocations.instances)

    @contextmanager
    def _leniently(self) -> Iterator[None]:
        """p4c passes over what a program never uses, so a mistake there is only a warning."""
        unit = self._unit
        if unit.report.failures:
            raise P4Error
        strict, unit.report = unit.report, Report([])
        try:
            yield
        except Abandoned:
            strict.add(P4Error(*unit.report.diagnostics))
            raise
        finally:
            lenient, unit.report = unit.report, strict
        for each in lenient.diagnostics:
            excuse = "nothing runs this, so it is left out" if each.severity == "error" else None
            strict.warn(each.code, each.message, each.span or unit.start, excuse or each.hint)

    def _unused(self) -> ast.Control | None:
        """A control that nothing runs holds the idle tables and actions, for lint and reader."""
        controls, actions = self._controls, self._actions
        controls.translate(self._symbols.all(tree.Control), are_used=False)
        idle = [each for each in self._symbols.all(tree.Table) if each not in controls.applied]
        tables = self._those(idle, self._sound_table)
        spare = [
            each
            for each in self._symbols.all(tree.Action)
            if not actions.is_translated(each) and not actions.calls.is_inlined(each)
        ]
        sound = self._those(spare, self._sound_action)
        if not (tables or sound):
            return None
        declared = controls.declarations(tables, sound)
        holder = self._unit.own_control("unused", self._unit.parameters(), [], declared)
        return replace(holder, span=self._unit.start)  # The lint would pass over hidden code.

    def _sound_table(self, node: tree.Table) -> Table:
        table = self._tables.translate(node)
        self._controls.declarations([table])
        return table

    def _sound_action(self, action: tree.Action) -> tree.Action:
        self._controls.declarations([], [action])
        return action

    def _instances(self) -> list[ast.Declaration]:
        """What the control plane sees, and no control declares."""
        scope, symbols = self._scope, self._symbols
        counters_and_meters = [*symbols.all(tree.Counter), *symbols.all(tree.Meter)]
        indexed = [each for each in counters_and_meters if not each.direct]
        return [
            *self._each(tree.ExternType, lambda each: externs.declare_type(each, scope)),
            *self._each(tree.Extern, lambda each: externs.declare(each, scope)),
            *self._those(
                [*indexed, *symbols.all(tree.Register)], lambda a: arrays.declare(a, scope)
            ),
            *self._each(tree.Profile, self._tables.profile),
        ]

    def _main(self, blocks: Iterable[ast.Parser | ast.Control]) -> ast.Instantiation:
        span = self._unit.start
        made = (ast.Construction(build.named(b.head.name.text, span), [], span) for b in blocks)
        package, name = build.named("V1Switch", span), ast.Name("main", span)
        return ast.Instantiation([], package, build.arguments(made), name, None, span)
