"""The registers and counters of a switch, as the page lists them."""

from collections.abc import Callable

from p4interp.explain.trace import values
from p4interp.explain.trace.lookups import show_match
from p4interp.semantics.runtime.counter import Counter, DirectCounter
from p4interp.semantics.runtime.state import Runtime
from p4interp.servers.playground.limits import MAX_CELLS
from p4interp.servers.playground.requests import Json

# For each kind of array and its name, the cells that are in use: a label, and what is there.
State = dict[tuple[str, str], dict[str, str]]


def read_state(runtime: Runtime) -> State:
    state: State = {}
    for name, register in runtime.registers.items():
        type_ = register.element_type
        state["register", name] = {
            f"[{index}]": _fields(values.fields(name, type_, value), name)
            for index, value in sorted(register.cells.items())
            if value != register.initial
        }
    for name, counter in runtime.counters.items():
        label = _labels(counter)
        state["counter", name] = {
            label(index): f"{packets} pkt, {bytes_} B"
            for index, (packets, bytes_) in sorted(counter.cells.items())
        }
    return state


def describe_state(before: State, after: State) -> list[Json]:
    """The cells that the last packet changed come first. One that it cleared is among them."""
    arrays = []
    for (kind, name), cells in after.items():
        old = before[kind, name]
        changed = [label for label in {**cells, **old} if old.get(label) != cells.get(label)]
        labels = list(dict.fromkeys([*changed, *cells]))
        shown = [
            {"label": label, "value": cells.get(label, "initial"), "changed": at < len(changed)}
            for at, label in enumerate(labels[:MAX_CELLS])
        ]
        arrays.append({"kind": kind, "name": name, "cells": shown, "count": len(labels)})
    return sorted(arrays, key=lambda array: not array["cells"])


def _fields(fields: dict[str, str], whole: str) -> str:
    return fields.get(whole) or " ".join(f"{name}={text}" for name, text in fields.items())


def _labels(counter: Counter | DirectCounter) -> Callable[[int], str]:
    """A direct counter's cell is known by its entry's match."""
    if not isinstance(counter, DirectCounter) or counter.table is None:
        return "[{}]".format
    table = counter.table
    entries = {entry.id: entry for entry in table.entries.values()}
    return lambda id_: ", ".join(show_match(table, entries[id_]).values()) if id_ else "default"
