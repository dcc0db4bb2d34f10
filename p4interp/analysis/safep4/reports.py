"""Findings and assumptions, as diagnostics."""

from collections.abc import Iterator
from dataclasses import replace

from p4interp import ir
from p4interp.analysis.assumptions import MASKABLE_KINDS, action_name, short_name
from p4interp.analysis.safep4 import p4_14
from p4interp.analysis.safep4.causes import TEST_OF_VALIDITY, Cause, History, Kind
from p4interp.analysis.safep4.findings import Finding
from p4interp.analysis.safep4.flow import Branched, Entered, LookedUp, Rejected
from p4interp.support.diagnostics import Diagnostic, Label, Span

_STEPS_AT_EACH_END = 5
MAX_CONDITION_LENGTH = 50
MAX_HEAD_LENGTH = 2000


def error(finding: Finding, cause: Cause, errors: ir.EnumType, strict: bool) -> Diagnostic:
    access, kind = finding.access, cause.kind.value
    verb = "write to" if access.is_write else "read of"
    message = f"{kind} bug: {verb} a field of `{access.header}`, which may be invalid"
    if cause.table:
        message += f" (table `{short_name(cause.table)}`)"
    if steps := _path(cause.history, finding, errors):
        message += f"\npath: {' → '.join(steps)}"
    labels = [Label(finding.entry, "this entry does not wildcard it")] if finding.entry else []
    if removal := cause.history.removal:
        labels.append(Label(removal.span, "invalid from here"))
    code = f"safep4-{kind.replace(' ', '-')}"
    if access.span.spelling != access.span:
        labels.append(Label(access.span.spelling, "the macro has it here"))
    repair = p4_14.repair if access.span.source.is_p4_14 else _repair
    return Diagnostic(code, message, access.span, repair(finding, cause, strict), tuple(labels))


def merged(group: list[Diagnostic]) -> Diagnostic:
    """Errors that share a cause, as one. Each line is shown once."""
    first, *others = group
    lines = {str(each.span): each.span for each in reversed(others) if each.span}
    lines.pop(str(first.span), None)
    spans = sorted(lines.values(), key=source_order)
    return replace(first, labels=(*first.labels, *(Label(span, "same cause") for span in spans)))


def source_order(span: Span | None) -> tuple[str, int]:
    return (span.file, span.start) if span else ("", 0)


def _repair(finding: Finding, cause: Cause, strict: bool) -> str:
    test, history = f"{finding.access.header}.isValid()", cause.history
    guard = f"`if ({test})`"
    parser_errors = [event.error for event in history.events if isinstance(event, Rejected)]
    match cause.kind:
        case Kind.PARSER if isinstance(finding.context.block, ir.Parser):
            return f"extract `{finding.access.header}` on every path to here, or test {guard}"
        case Kind.PARSER if 0 in parser_errors:
            return (
                "the packet goes on after `reject`, which sets no error: reject it with"
                f" `verify(false, error.NoMatch)` and stop it on that error, or test {guard}"
            )
        case Kind.PARSER if parser_errors:
            return f"the packet goes on after a parser error: stop it there, or test {guard}"
        case Kind.PARSER:
            return f"make the parser reject such packets, and drop those; or test {guard}"
        case Kind.CONTROL if cause.table:
            return f"apply `{short_name(cause.table)}` only {guard}"
        case Kind.CONTROL if history.removal and finding.access.is_write:
            return f"call `{finding.access.header}.setValid()` first, or do this only {guard}"
        case Kind.CONTROL:
            return f"do this only {guard}"
    assert cause.table
    name = short_name(cause.table)
    if history.bypassed and cause.table is history.bypassed.apply.table:
        adding = action_name(cause.table, history.adding_action)
        if cause.kind is Kind.DEFAULT_ACTION:
            return f"give `{name}` a `const default_action` such as `{adding}`, or test {guard}"
        return f"only some actions of `{name}`, such as `{adding}`, add the header: test {guard}"
    if cause.kind is Kind.DEFAULT_ACTION:
        return f"a default action may assume nothing: choose another, or test {guard} in it"
    if finding.entry:
        return f"in that entry, match `{test}` as true or write `_` for this key"
    if strict:
        return f"--strict assumes nothing of the entries: apply `{name}` only {guard}"
    if finding.access.key is None:
        if cause.table.entries:
            return f"every entry of `{name}` that runs this action must match `{test}` as true"
        return f"add `{test}: exact;` to the key of `{name}`"
    repairs = [] if finding.matches_validity else [f"add `{test}: exact;` to the key of `{name}`"]
    if cause.table.keys[finding.access.key[1]].match_kind not in MASKABLE_KINDS:
        repairs.append("match this field as `ternary`, so that entries can wildcard it")
    return ", and ".join(repairs) or f"apply `{name}` only {guard}"


def _path(history: History, finding: Finding, errors: ir.EnumType) -> list[str]:
    steps = list(dict.fromkeys(_steps(history, finding, errors)))
    if history.removal:
        steps.insert(0, f"invalid from line {history.removal.span.line}")
    if len(steps) > 2 * _STEPS_AT_EACH_END + 1:
        steps[_STEPS_AT_EACH_END:-_STEPS_AT_EACH_END] = ["…"]
    return [*steps, f"line {finding.access.span.line}"]


def _steps(history: History, finding: Finding, errors: ir.EnumType) -> Iterator[str]:
    parsing = [event for event in history.events if isinstance(event, Entered | Rejected)]
    is_p4_14 = finding.access.span.source.is_p4_14  # Its last state names a control function.
    is_accepted = not is_p4_14 and not isinstance(finding.context.block, ir.Parser)
    branches = [
        e for e in history.events if isinstance(e, Branched) and _condition(e.statement.span)
    ]
    for event in history.events:
        match event:
            case Entered(state):
                yield state.name
                if is_accepted and event is parsing[-1]:
                    yield "accept"
            case Rejected(number, span) if is_p4_14:
                name = errors.member(number or 0) or ""
                yield f"{p4_14.EXCEPTIONS.get(name, name)} at line {span.line}"
            case Rejected(number, span):
                name = f"error.{errors.member(number)}" if number else "reject"
                yield f"{name} at line {span.line}"
            case Branched(statement, holds) if text := _condition(statement.span):
                is_relevant = holds or finding.access.header in text
                if event is branches[-1] or (is_relevant and TEST_OF_VALIDITY.search(text)):
                    yield f"`{text}` is {str(holds).lower()}"
            case LookedUp() if _concerns(event, history, finding):
                yield _lookup(event)


def _concerns(event: LookedUp, history: History, finding: Finding) -> bool:
    return event is history.bypassed or event.apply is finding.context.apply


def _lookup(event: LookedUp) -> str:
    table = event.apply.table
    action = action_name(table, event.action)
    if table.span.source.is_p4_14 and table.actions[event.action].action.span.source.is_library:
        return f"`{short_name(table)}` misses"  # P4_14 has no `NoAction`.
    if event.outcome == "changed default":
        return f"`{short_name(table)}` misses, with `{action}` made its default"
    verb = "hits" if event.outcome == "hit" else "misses"
    return f"`{short_name(table)}` {verb} and runs `{action}`"


def _condition(statement: Span) -> str | None:
    """The condition of an `if` as written."""
    source, start, end = statement
    text = " ".join(source.text[start : min(end, start + MAX_HEAD_LENGTH)].split())
    if source.is_library or not text.startswith(("if ", "if(")):
        return None
    depth, start = 0, text.find("(")
    for position in range(start, len(text)):
        depth += {"(": 1, ")": -1}.get(text[position], 0)
        if depth == 0:
            condition = text[start + 1 : position].strip()
            is_short = len(condition) <= MAX_CONDITION_LENGTH
            return condition if is_short else f"{condition[:MAX_CONDITION_LENGTH]}…"
    return None
