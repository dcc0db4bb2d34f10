"""The table of commands, and what those of one file or one prompt share."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, NamedTuple, TypeVar

from p4interp.control.by_handle.tables import NumberedTable
from p4interp.control.errors import refusal
from p4interp.control.values import read_integer
from p4interp.semantics.runtime.entry import Entry
from p4interp.support.diagnostics import Span

if TYPE_CHECKING:
    from p4interp.control.plane import ControlPlane

Words = tuple[str, ...]
# What a command prints. A file prints nothing, so lines that cost much are made only when read.
Lines = Iterable[str]
Function = TypeVar("Function", bound=Callable[..., Lines | None])


class Usage(NamedTuple):
    text: str
    least: int
    most: float

    @classmethod
    def of(cls, text: str) -> Usage:
        words = text.split()
        least = sum(word.replace(":", "").isidentifier() for word in words)
        return cls(text, least, float("inf") if "..." in text else len(words))

    def require(self, name: str, count: int) -> None:
        if not self.least <= count <= self.most:
            message = f"`{name}` has too {'few' if count < self.least else 'many'} arguments"
            raise refusal("bad-command", message, f"write `{f'{name} {self.text}'.strip()}`")


class Command(NamedTuple):
    run: Callable[..., Lines | None]  # With the session, and then the words.
    usage: Usage
    only_prints: bool


COMMANDS: dict[str, Command] = {}


def command(usage: str, *aliases: str, only_prints: bool = False) -> Callable[[Function], Function]:
    """Registers a function under its own name."""

    def register(function: Function) -> Function:
        for name in (function.__name__, *aliases):
            COMMANDS[name] = Command(function, Usage.of(usage), only_prints)
        return function

    return register


def query(usage: str = "") -> Callable[[Function], Function]:
    """Registers a command that changes nothing."""
    return command(usage, only_prints=True)


def after_arrow(words: Words) -> Words:
    """An action's arguments may follow `=>` in any command."""
    return words[1:] if words[:1] == ("=>",) else words


def read_handle(word: str) -> int:
    return read_integer(word, "handle")


class Session:
    """A live one is at a prompt. It keeps to each table's size, and its commands print."""

    commands = COMMANDS

    def __init__(self, control: ControlPlane, *, is_live: bool = False) -> None:
        self.control, self.model, self.is_live = control, control.by_handle, is_live
        self.span: Span | None = None  # Of the running command.
        # By table, action and the words after `=>`: an entry that lacks only its match.
        self.additions: dict[tuple[str, str, Words], tuple[NumberedTable, Entry]] = {}
        self.nodes = NodeNumbers()

    def run(self, name: str, words: list[str], span: Span | None = None) -> Lines:
        function, usage, only_prints = COMMANDS[name]
        if only_prints and not self.is_live:
            return ()
        usage.require(name, len(words))
        self.span = span
        return function(self, *words) or ()


class NodeNumbers:
    """A file may count its multicast nodes from 0, though an earlier file has made some.

    It does so if the first number that it uses can be meant that way, and is not also the true
    handle of one of its nodes.
    """

    def __init__(self) -> None:
        self._own: list[int | None] = []  # The handles, by the file's own numbers.
        self._counts_its_own: bool | None = None

    def created(self, handle: int) -> None:
        if self._counts_its_own and None in self._own:
            self._own[self._own.index(None)] = handle
        else:
            self._own.append(handle)

    def destroyed(self, handle: int) -> None:
        if self._counts_its_own and handle in self._own:
            self._own[self._own.index(handle)] = None

    def handle(self, number: int) -> int:
        own = self._own[number] if 0 <= number < len(self._own) else None
        if self._counts_its_own is None:
            self._counts_its_own = own is not None and number not in self._own
        return own if self._counts_its_own and own is not None else number
