"""Repairs for a P4_14 program. Its actions and parsers have no `if`, so some differ in kind."""

from p4interp import ir
from p4interp.analysis.assumptions import MASKABLE_KINDS
from p4interp.analysis.safep4.causes import Cause, Kind
from p4interp.analysis.safep4.findings import Finding
from p4interp.analysis.safep4.flow import Rejected

EXCEPTIONS = {
    "PacketTooShort": "p4_pe_out_of_packet",
    "StackOutOfBounds": "p4_pe_index_out_of_bounds",
    "HeaderTooShort": "p4_pe_header_too_long",
    "NoMatch": "p4_pe_unhandled_select",
    "NoError": "p4_pe_unhandled_select",  # BMv2 sets no error for it.
}


def repair(finding: Finding, cause: Cause, strict: bool) -> str:
    header, history = finding.access.header, cause.history
    key, apply = finding.access.key, finding.context.apply
    applied = key[0] if key else apply and apply.table
    guarded = f"apply `{applied.name}`" if applied else "do this"
    guard = f"{guarded} only `if (valid({header}))`"
    match cause.kind:
        case Kind.PARSER if isinstance(finding.context.block, ir.Parser):
            return f"`extract({header})` on every path to here"
        case Kind.PARSER if any(isinstance(event, Rejected) for event in history.events):
            return (
                "the packet goes on after a parser exception: stop it with"
                f" `parser_exception p4_pe_default {{ parser_drop; }}`, or {guard}"
            )
        case Kind.PARSER:
            return (
                "make the parser refuse such packets, with `parse_error unsupported` and"
                f" `parser_exception unsupported {{ parser_drop; }}`; or {guard}"
            )
        case Kind.CONTROL if history.removal and finding.access.is_write:
            return f"call `add_header({header})` first, or {guard}"
        case Kind.CONTROL:
            return guard
        case Kind.TABLE_READS | Kind.TABLE_ACTION | Kind.DEFAULT_ACTION:
            return _table_repair(finding, cause, guard, strict)


def _table_repair(finding: Finding, cause: Cause, guard: str, strict: bool) -> str:
    table, history = cause.table, cause.history
    assert table
    if history.bypassed and table is history.bypassed.apply.table:
        adding = table.actions[history.adding_action].action.name
        if cause.kind is Kind.DEFAULT_ACTION:
            return f"give `{table.name}` a `const default_action : {adding};`, say, or {guard}"
        return f"only some actions of `{table.name}`, such as `{adding}`, add the header: {guard}"
    if cause.kind is Kind.DEFAULT_ACTION:
        return f"a default action may assume nothing: choose another, or {guard}"
    if strict:
        return f"--strict assumes nothing of the entries: {guard}"
    read = f"add `{finding.access.header} : valid;` to the `reads` of `{table.name}`"
    if finding.access.key is None:
        return read
    repairs = [] if finding.matches_validity else [read]
    if table.keys[finding.access.key[1]].match_kind not in MASKABLE_KINDS:
        repairs.append("match this field as `ternary`, so that entries can wildcard it")
    return ", and ".join(repairs) or guard
