"""The entries that a table starts with, and their priorities."""

from p4interp import ir
from p4interp.frontend.elaboration import annotations, constants, expressions, keysets, limits
from p4interp.frontend.elaboration.action_lists import ActionList
from p4interp.frontend.elaboration.folding import integer_of
from p4interp.frontend.elaboration.problems import number, problem
from p4interp.frontend.elaboration.scope import Scope
from p4interp.frontend.syntax import ast
from p4interp.support.diagnostics import Label, P4Error, Span

_WITHOUT_PRIORITIES = ("exact", "lpm")


def fill(table: ir.Table, node: ast.EntriesProperty, actions: ActionList, scope: Scope) -> None:
    # "Entries"
    annotations.convert(node.annotations, scope)
    table.has_constant_entries = node.is_const
    if node.entries and not table.keys:
        message = "a table without a key cannot have entries"
        raise problem("invalid-table", message, table.span, None, Label(node.span, "they are here"))
    failures = scope.report.failures
    checked = []
    for entry in node.entries:
        with scope.report:
            checked.append(_entry(entry, table, actions, scope))
    if scope.report.failures == failures and not scope.context.is_trial:
        if all(key.match_kind == "exact" for key in table.keys):
            _require_distinct_keys(checked)
        table.entries = _with_priorities(checked, table)


def _entry(node: ast.Entry, table: ir.Table, actions: ActionList, scope: Scope) -> ir.TableEntry:
    slots: list[keysets.Shape] = [
        keysets.Slot(position, key.expression.type) for position, key in enumerate(table.keys)
    ]
    patterns = keysets.patterns(node.keys, slots, node.span, scope)
    for pattern in patterns:
        assert not isinstance(pattern, ir.InValueSet), "only parsers have value sets"
        for operand in pattern[1:]:
            constants.evaluated(operand, scope, "the key of an entry")
        if error := _unsuited(pattern, table.keys[pattern.key]):
            scope.run.deferred_errors.append((table, error))
    reference = node.action
    choice = actions.choose(
        reference.action, reference.arguments or [], reference.span, "defaultonly"
    )
    priority = None
    if node.priority is not None:
        priority = constants.natural(expressions.infer(node.priority, scope), scope, "a priority")
    notes = annotations.convert(node.annotations, scope)
    is_constant = node.is_const or table.has_constant_entries
    return ir.TableEntry(patterns, choice, node.span, priority, is_constant, notes)


def _unsuited(pattern: ir.Equals | ir.Masked | ir.InRange, key: ir.Key) -> P4Error | None:
    """The rules for the match kinds of core.p4 and P4Runtime. Others are the architecture's."""
    kind = key.match_kind
    match pattern:
        case ir.Masked(_, value, mask) if kind == "lpm":
            assert isinstance(mask.type, ir.ScalarType)
            bits = integer_of(mask)
            ignored = 0 if bits is None else ir.unsigned(~bits, mask.type.width)
            if ignored & (ignored + 1):
                message = "the mask for an `lpm` key must be ones followed by zeros"
                return problem("invalid-entry", message, value.span.to(mask.span))
        case ir.Masked(_, first, last) if kind in ("exact", "optional"):
            message = f"`{key.name}` is an `{kind}` key, so it cannot match a mask"
            return problem("invalid-entry", message, first.span.to(last.span))
        case ir.InRange(_, first, last) if kind in ("exact", "lpm", "ternary", "optional"):
            message = f"`{key.name}` has the match kind `{kind}`, so it cannot match a range"
            return problem("invalid-entry", message, first.span.to(last.span))
    return None


def _require_distinct_keys(entries: list[ir.TableEntry]) -> None:
    seen: dict[tuple[tuple[int, int | None], ...], Span] = {}
    for entry in entries:
        equalities = (each for each in entry.patterns if isinstance(each, ir.Equals))
        key = tuple((each.key, integer_of(each.value)) for each in equalities)
        if key in seen:
            label = Label(seen[key], "the first is here")
            raise problem("invalid-entry", "two entries have the same key", entry.span, None, label)
        seen[key] = entry.span


def _with_priorities(entries: list[ir.TableEntry], table: ir.Table) -> tuple[ir.TableEntry, ...]:
    """An entry that states no priority ranks one `priority_delta` below the one before it."""
    # "Entry priorities"
    stated = table.properties.pop("priority_delta", None)
    delta = 1 if stated is None else constants.integer(stated, "`priority_delta`")
    if stated is not None and delta == 0:
        raise problem("out-of-range", "`priority_delta` must be positive", stated.span)
    first = next((entry for entry in entries if entry.priority is not None), None)
    if first is None:
        return tuple(entries)
    if table.has_constant_entries:
        message = "`const entries` match in the order they are written, and take no priorities"
        raise problem("invalid-priority", message, first.span)
    if all(key.match_kind in _WITHOUT_PRIORITIES for key in table.keys):
        message = "a table with only `exact` and `lpm` keys takes no priorities"
        label = Label(first.span, "this entry has one")
        raise problem("invalid-priority", message, table.span, None, label)
    if first is not entries[0]:
        message = "the first entry needs a priority, because a later one has one"
        raise problem("invalid-priority", message, entries[0].span)
    ranked, priority = [], 0
    for entry in entries:
        following = priority + (-delta if table.largest_priority_wins else delta)
        priority = following if entry.priority is None else entry.priority
        if not 0 <= priority <= limits.MAX_PRIORITY:
            message = f"the priorities of this table must lie between 0 and {limits.MAX_PRIORITY:,}"
            label = Label(entry.span, f"this entry's is {number(priority)}")
            raise problem("invalid-priority", message, table.span, None, label)
        ranked.append(entry._replace(priority=priority))
    return tuple(ranked)
