"""`@entry_restriction` and `@action_restriction`: what a program demands of its table entries.

The language is that of `p4lang/p4-constraints`. A restriction means a condition on an entry's
fields, which may be unknowns, for the symbolic executor, or constants, for a real entry.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Self

from p4interp import ir
from p4interp.analysis.restrictions import meaning, syntax
from p4interp.analysis.restrictions.meaning import Pattern
from p4interp.midend.flat.build import FALSE, all_of, const
from p4interp.midend.flat.expressions import Const, Expr, Value
from p4interp.semantics.runtime.entry import Entry
from p4interp.semantics.runtime.state import Runtime
from p4interp.support.diagnostics import Diagnostic, P4Error, Span

__all__ = ["Pattern", "Restrictions", "pattern_of"]

_PRIORITY_WIDTH = 32


class Restrictions:
    """Those of some tables and of their actions. One that cannot be read restricts nothing."""

    def __init__(self, schemas: Sequence[ir.TableSchema] = ()) -> None:
        self._clauses: dict[ir.Table | ir.Action, list[syntax.Node]] = {}
        self.warnings: list[Diagnostic] = []
        actions = dict.fromkeys(listed.action for schema in schemas for listed in schema.actions)
        for schema in schemas:
            anything = tuple(ir.wildcard(_kind(key), key.width) for key in schema.keys)
            self._read(schema.declaration, "entry_restriction", _match_scope(schema, anything, 0))
        for action in actions:
            zeros = [ir.zero(parameter.type) for parameter in action.data]
            self._read(action, "action_restriction", _data_scope(action, zeros))

    @classmethod
    def of(cls, runtime: Runtime) -> Self:
        return cls([table.schema for table in runtime.tables.values()])

    @property
    def count(self) -> int:
        """How many tables and actions are restricted."""
        return len(self._clauses)

    def restricts_match(self, schema: ir.TableSchema) -> bool:
        return schema.declaration in self._clauses

    def allows_match(
        self, schema: ir.TableSchema, patterns: Sequence[Pattern], priority: Expr
    ) -> Expr:
        keys = {key.name: pattern for key, pattern in zip(schema.keys, patterns, strict=True)}
        scope = meaning.Scope(keys, priority)
        return all_of(map(scope.truth, self._clauses.get(schema.declaration, ())))

    def allows_data(self, action: ir.Action, data: Sequence[Value]) -> Expr:
        pairs = zip(ir.parameter_names(action), data, strict=True)
        scalars = {name: each.leaves[0] for name, each in pairs if _is_scalar(each.type)}
        return all_of(map(meaning.Scope(scalars).truth, self._clauses.get(action, ())))

    def broken_by(self, schema: ir.TableSchema, entry: Entry) -> Iterator[Span]:
        """The clauses that an entry, or a default, does not keep to."""
        action = schema.actions[entry.action].action
        scopes: dict[ir.Table | ir.Action, Callable[[], meaning.Scope]] = {}
        if entry.match:
            scopes[schema.declaration] = lambda: _match_scope(schema, entry.match, entry.priority)
        scopes[action] = lambda: _data_scope(action, entry.data)
        for owner, make_scope in scopes.items():
            if clauses := self._clauses.get(owner):
                scope = make_scope()
                yield from (clause.span for clause in clauses if scope.truth(clause) == FALSE)

    def _read(self, owner: ir.Table | ir.Action, name: str, trial: meaning.Scope) -> None:
        for annotation in owner.annotations:
            if annotation.name != name:
                continue
            try:
                clauses = syntax.parse(annotation)
                for clause in clauses:
                    trial.truth(clause)
            except P4Error as error:
                problem = error.diagnostics[0]
                message = f"this `@{name}` is passed over: {problem.message}"
                self.warnings.append(replace(problem, message=message, severity="warning"))
            else:
                if clauses:
                    self._clauses.setdefault(owner, []).extend(clauses)


def pattern_of(key: ir.MatchedKey, wanted: ir.KeyMatch) -> Pattern:
    if isinstance(wanted, ir.KeyRange):
        return {"low": Const(wanted.low, key.width), "high": Const(wanted.high, key.width)}
    pattern: dict[str, Expr] = {
        "value": Const(wanted.value, key.width),
        "mask": Const(wanted.mask, key.width),
    }
    if key.match_kind == "lpm":
        pattern["prefix_length"] = Const(wanted.mask.bit_count(), key.width.bit_length())
    return pattern


def _kind(key: ir.MatchedKey) -> ir.LookupKind:
    return ir.lookup_kind(key.match_kind)


def _is_scalar(type_: ir.Type) -> bool:
    return isinstance(type_, ir.ScalarType)


def _match_scope(schema: ir.TableSchema, match: ir.Match, priority: int) -> meaning.Scope:
    pairs = zip(schema.keys, match, strict=True)
    keys = {key.name: pattern_of(key, wanted) for key, wanted in pairs}
    return meaning.Scope(keys, const(priority, _PRIORITY_WIDTH))


def _data_scope(action: ir.Action, data: Sequence[ir.Value]) -> meaning.Scope:
    given = zip(ir.parameter_names(action), action.data, data, strict=True)
    return meaning.Scope(
        {
            name: const(value, ir.fixed_width(parameter.type))
            for name, parameter, value in given
            if _is_scalar(parameter.type) and isinstance(value, int)
        }
    )
