"""What the commands of one file share: BMv2's handles, which count up from zero."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from heapq import heappop, heappush
from typing import TYPE_CHECKING, Generic, NamedTuple, TypeVar

from p4interp import ir
from p4interp.control.errors import quoted, refusal
from p4interp.control.table_editor import TableEditor
from p4interp.control.values import read_integer
from p4interp.semantics.runtime.entry import Entry
from p4interp.support.diagnostics import NOWHERE, Diagnostic, Span

if TYPE_CHECKING:
    from p4interp.control.plane import ControlPlane

T = TypeVar("T")
Words = tuple[str, ...]
Function = TypeVar("Function", bound=Callable[..., None])

_SLOT_MASK = 2**24 - 1  # Above it, BMv2 counts how often a table's slot has been reused.


class Command(NamedTuple):
    run: Callable[..., None]  # With the session, and then the words.
    usage: str
    least: int
    most: float


COMMANDS: dict[str, Command] = {}


def command(usage: str, *aliases: str) -> Callable[[Function], Function]:
    """Registers a function under its own name. `usage` also gives its number of words."""

    def register(function: Function) -> Function:
        words = usage.split()
        least = sum(word.replace(":", "").isidentifier() for word in words)
        most = float("inf") if "..." in usage else len(words)
        for name in (function.__name__, *aliases):
            COMMANDS[name] = Command(function, usage, least, most)
        return function

    return register


def after_arrow(words: Words) -> Words:
    """An action's arguments may follow `=>` in any command."""
    return words[1:] if words[:1] == ("=>",) else words


class Handles(Generic[T]):
    """Each new object gets the lowest free number."""

    def __init__(self, noun: str, objects: Iterable[T] = ()) -> None:
        self._noun = noun
        self._slots: list[T | None] = list(objects)
        self._free: list[int] = []

    def add(self, new: T) -> None:
        if self._free:
            self._slots[heappop(self._free)] = new
        else:
            self._slots.append(new)

    def number(self, word: object) -> int:
        """The handle, which must be in use."""
        handle = read_integer(word, "handle")
        slot = handle & _SLOT_MASK
        if handle < 0 or slot >= len(self._slots) or self._slots[slot] is None:
            message = f"no {self._noun} has the handle {quoted(word)}"
            raise refusal("entry-missing", message, "handles count from 0, in order of creation")
        return slot

    def __getitem__(self, word: object) -> T:
        found = self._slots[self.number(word)]
        assert found is not None
        return found

    def release(self, word: object) -> None:
        handle = self.number(word)
        self._slots[handle] = None
        heappush(self._free, handle)


@dataclass(slots=True, eq=False)
class MulticastNode:
    instance: int
    ports: Sequence[int] = ()
    lags: Sequence[int] = ()
    group: int | None = None


class Session:
    def __init__(self, control: ControlPlane, warnings: list[Diagnostic]) -> None:
        self.control = control
        self.span: Span = NOWHERE  # Of the running command.
        self.warnings = warnings
        self.entry_handles: dict[TableEditor, Handles[Entry]] = {}
        self.next_ids: dict[tuple[str, str], int] = {}  # For each profile's members and groups.
        self.nodes: Handles[MulticastNode] = Handles("multicast node")
        self.group_nodes: dict[int, list[MulticastNode]] = {}
        self.lags: dict[int, list[int]] = {}
        # By table, action and words after `=>`: the editor, priority, action and data.
        self.additions: dict[
            tuple[str, str, Words], tuple[TableEditor, int, int, tuple[ir.Value, ...]]
        ] = {}

    def run(self, name: str, words: list[str], span: Span) -> None:
        function, usage, least, most = COMMANDS[name]
        if not least <= len(words) <= most:
            message = f"`{name}` has too {'few' if len(words) < least else 'many'} arguments"
            raise refusal("bad-command", message, f"write `{name} {usage}`")
        self.span = span
        function(self, *words)

    def insert(self, editor: TableEditor, entry: Entry) -> None:
        handles = self.entry_handles.get(editor) or self.handles(editor)
        editor.insert(entry)
        handles.add(entry)

    def handles(self, editor: TableEditor) -> Handles[Entry]:
        if editor not in self.entry_handles:
            noun = f"entry of `{editor.name}`"
            self.entry_handles[editor] = Handles(noun, editor.table.entries.values())
        return self.entry_handles[editor]

    def entry(self, editor: TableEditor, handle: object) -> Entry:
        """As it is now, whatever has modified it since it got the handle."""
        entry = self.handles(editor)[handle]
        return editor.find(entry.match, entry.priority)
