"""What a checker may assume of the control plane, and how it says so."""

from dataclasses import dataclass
from typing import NamedTuple, TypeAlias, assert_never

from p4interp import ir
from p4interp.support.diagnostics import Diagnostic, Span

MASKABLE_KINDS = ("ternary", "lpm", "range", "optional")


class ValidityMatch(NamedTuple):
    """The key at this position has this value."""

    key: int
    value: int


@dataclass(frozen=True)
class Wildcarded:
    """An entry either makes the validity match, or wildcards the key."""

    table: ir.Table
    key: int
    unless: ValidityMatch


@dataclass(frozen=True)
class MatchedValid:
    """An entry that runs the action makes this match, and it is never the default."""

    table: ir.Table
    action: int
    match: ValidityMatch


@dataclass(frozen=True)
class NeverDefault:
    table: ir.Table
    action: int


Assumption: TypeAlias = Wildcarded | MatchedValid | NeverDefault


def may_promise(schema: ir.TableSchema) -> bool:
    """A table to which packets add entries is beyond the control plane's promises."""
    adds_on_miss = schema.declaration.properties.get("add_on_miss")
    is_set = isinstance(adds_on_miss, ir.Constant) and bool(adds_on_miss.value)
    return not (is_set or schema.traits.is_filled_by_packets)


def is_wildcard(key: ir.MatchedKey, wanted: ir.KeyMatch) -> bool:
    return wanted == ir.wildcard(key.kind, key.width)


def warning(checker: str, assumption: Assumption, span: Span) -> Diagnostic:
    message = f"assuming that {demand(assumption)}"
    hint = (
        f"the control plane must see to this; a switch run with --{checker} refuses anything else"
    )
    return Diagnostic(f"{checker}-assumption", message, span, hint, severity="warning")


def demand(assumption: Assumption) -> str:
    """What the control plane must do."""
    name = short_name(assumption.table)
    match assumption:
        case Wildcarded(table, key, unless):
            return (
                f"each entry of `{name}` wildcards `{table.keys[key].name}`"
                f" unless it matches {_match(table, unless)}"
            )
        case MatchedValid(table, action, match):
            return (
                f"`{name}` runs `{action_name(table, action)}` only from entries"
                f" that match {_match(table, match)}"
            )
        case NeverDefault(table, action):
            return f"`{action_name(table, action)}` is never made the default action of `{name}`"
        case _:
            assert_never(assumption)


def _match(table: ir.Table, match: ValidityMatch) -> str:
    key = table.keys[match.key].expression
    if isinstance(key, ir.IsValid) and key.span.source.is_p4_14:
        return f"`{ir.describe(key.operand)}` as {'valid' if match.value else 'invalid'}"
    value = ("false", "true")[match.value] if key.type is ir.BOOL else match.value
    return f"`{' '.join(key.span.text.split())}` as {value}"


def action_name(table: ir.Table, action: int) -> str:
    return short_name(table.actions[action].action)


def short_name(declaration: ir.Declaration) -> str:
    return declaration.name.rpartition(".")[2]
