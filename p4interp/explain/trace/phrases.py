"""The words for each step. A phrase is a list of pieces, between which a line may break."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, Literal

if TYPE_CHECKING:
    from p4interp.explain.trace.steps import Step

Style = Literal["plain", "faint", "strong", "name", "value", "good", "bad", "warning"]
Phrase = list[tuple[Style, str]]

_BEFORE_CONNECTIVE = re.compile(r"(?= && | \|\| )")


def summary(step: Step) -> Phrase:
    """A piece that begins with a space may begin a line."""
    details = step.details
    match step.kind:
        case "in":
            return [("strong", f"in on port {details['port']}"), _size(details)]
        case "out":
            return [("good", f"out on port {details['port']}"), _size(details)]
        case "drop":
            return [("bad", "dropped"), ("plain", f": {details['reason']}")]
        case "error":
            return [("bad", "stopped"), ("plain", f": {details['message']}")]
        case "stage":
            return [("strong", f"{'back to' if details['again'] else 'stage'} {details['name']}")]
        case "copy":
            return [("strong", f"copy ({details['reason']})"), *_pairs(details["values"])]
        case "parser" | "control":
            return [("strong", f"{step.kind} {details['name']}")]
        case "state" | "emit":
            return _named(step.kind, details["name"])
        case "extract":
            fields = {field["name"]: field["value"] for field in details["fields"]}
            return [*_named("extract", details["name"]), *_pairs(fields)]
        case "select":
            target = details["next"] or "no case matches"
            if not details["key"]:
                return _named("transition", target)
            return [("plain", "select"), *_pairs(details["key"], gap=""), ("name", f" → {target}")]
        case "reject":
            cause = f": {details['error']}" if details["error"] != "NoError" else ""
            is_short = details["error"] == "PacketTooShort"
            left = f", with {_bytes(details['bytes_left'])} left" if is_short else ""
            return [("bad", "reject"), ("plain", cause + left)]
        case "branch":
            condition = f"{details['statement']} ({details['condition']})"
            outcome: Style = "warning" if details["value"] == "false" else "good"
            arrow = f" → {details['value']}"
            words: Phrase = [("plain", part) for part in _BEFORE_CONNECTIVE.split(condition)]
            return [*words, (outcome, arrow), *_pairs(details["operands"])]
        case "table":
            verdict: Phrase = [("good", " → hit") if details["hit"] else ("warning", " → miss")]
            if not details["key"]:
                verdict = []
            return [*_named("table", _short(details["name"])), *_pairs(details["key"]), *verdict]
        case "action" | "call":
            name = _short(details["name"]) if step.kind == "action" else details["name"]
            return [*_named(step.kind, name), *_pairs(details["arguments"])]
        case "change":
            was = f" (was {details['old']})" if details["old"] else ""
            if details["new"] in ("valid", "invalid"):
                return [("plain", f"{details['name']} becomes "), ("value", details["new"])]
            return [("plain", f"{details['name']} = "), ("value", details["new"]), ("faint", was)]
        case "exit":
            return [("warning", "exit")]
        case "undefined":
            return [("bad", "undefined"), ("plain", f" {details['name']}: {details['cause']}")]
        case "log":
            return [("plain", "log "), ("value", details["message"])]
        case "omitted":
            return [("warning", f"… after {details['limit']:,} steps, only the outcome is kept")]


def entry_line(details: Mapping[str, Any]) -> Phrase:
    """What follows a `table` step: the entry that won, or the nearest, with its differences."""
    entry = details.get("entry") or details.get("nearest")
    if not entry:
        return [("faint", "the table is empty")] if details["key"] else []
    phrase: Phrase = [("plain", "entry " if details["hit"] else "nearest entry ")]
    for name, pattern in entry["match"].items():
        if name in entry.get("differs", ()):
            phrase += [("faint", f" {name}="), ("bad", pattern)]
        elif pattern != "*":
            phrase += [("faint", f" {name}="), ("value", pattern)]
    if len(phrase) == 1:
        phrase.append(("value", " *"))
    if "priority" in entry:
        phrase.append(("faint", f" priority {entry['priority']}"))
    if differing := entry.get("differs"):
        phrase.append(("warning", f" (differs in {', '.join(differing)})"))
    return phrase


def _named(keyword: str, name: str) -> Phrase:
    return [("plain", f"{keyword} "), ("name", name)]


def _pairs(values: Mapping[str, str], gap: str = " ") -> Phrase:
    phrase: Phrase = [("plain", gap)] if values and gap else []
    for name, value in values.items():
        phrase += [("faint", f" {name}="), ("value", value)]
    return phrase


def _short(name: str) -> str:
    return name.rpartition(".")[2]


def _size(details: Mapping[str, Any]) -> tuple[Style, str]:
    return "faint", f", {_bytes(len(details['data']) // 2)}"


def _bytes(count: int) -> str:
    return f"{count} byte{'s' * (count != 1)}"
