"""A trace as data: a list of steps, in which each copy of the packet has a branch."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal

from p4interp.explain.trace import phrases, view
from p4interp.explain.trace.snapshot import Snapshot
from p4interp.support.recursion import deep_recursion

if TYPE_CHECKING:
    from p4interp.support.diagnostics import P4Error, Span

Kind = Literal[
    "in", "stage", "parser", "state", "extract", "select", "reject", "control", "branch", "table",
    "action", "call", "change", "exit", "undefined", "log", "emit", "copy", "out", "drop", "error",
    "omitted",
]  # fmt: skip


@dataclass(slots=True, eq=False, repr=False)
class Step:
    kind: Kind
    details: dict[str, Any]  # Fit for JSON. docs/traces.md lists the keys of each kind.
    depth: int  # How many blocks, tables and calls it lies within.
    _span: Span | None
    _snapshot: Snapshot
    branch: list[Step] = field(default_factory=list)  # Of a `copy`: what became of it.

    @property
    def text(self) -> str:
        return "".join(text for _, text in phrases.summary(self))

    @property
    def file(self) -> str | None:
        """None for a step that the target takes by itself."""
        return self._span.file if self._span else None

    @property
    def line(self) -> int | None:
        return self._span.line if self._span else None

    @property
    def headers(self) -> dict[str, dict[str, str]]:
        """The fields of each valid header, after this step."""
        return self._snapshot.headers()

    @property
    def metadata(self) -> dict[str, str]:
        """The fields of the running parsers' and controls' other parameters, after this step."""
        return self._snapshot.metadata()

    @deep_recursion
    def as_json(self, snapshots: bool = False) -> dict[str, Any]:
        result = {"kind": self.kind, "text": self.text, "depth": self.depth, **self.details}
        if self._span:
            result["source"] = source_as_json(self._span)
        if snapshots:
            result |= {"headers": self.headers, "metadata": self.metadata}
        if self.kind == "copy":
            result["branch"] = [step.as_json(snapshots) for step in self.branch]
        return result

    def __repr__(self) -> str:
        return f"<Step {self.text}>"


@dataclass(slots=True, eq=False, repr=False)
class Trace:
    steps: list[Step]
    outputs: list[tuple[int, bytes]]
    error: P4Error | None = None  # What stopped the packet, such as `--havoc trap`.

    def __iter__(self) -> Iterator[Step]:
        """Every step, each branch straight after its `copy`."""
        pending = self.steps[::-1]
        while pending:
            yield (step := pending.pop())
            pending += reversed(step.branch)

    @deep_recursion
    def as_json(self, snapshots: bool = False) -> dict[str, Any]:
        """With `snapshots`, each step has its `headers` and `metadata` too."""
        return {
            "outputs": [{"port": port, "data": data.hex()} for port, data in self.outputs],
            "steps": [step.as_json(snapshots) for step in self.steps],
        }

    @deep_recursion
    def render(self, colour: bool = False, width: int = 100) -> str:
        return view.render(self.steps, colour, width)

    def __str__(self) -> str:
        return self.render()

    def __repr__(self) -> str:
        return f"<Trace of {sum(1 for _ in self)} steps>"


def span_of(step: Step) -> Span | None:
    """For our own layers. It is no attribute, since `Step` is public and `Span` is not."""
    return step._span


def arguments_of(step: Step) -> dict[str, str]:
    """The numbers that the running action or function was given. This is for our own layers too."""
    return step._snapshot.arguments()


def source_as_json(span: Span) -> dict[str, str | int]:
    end_line, end_column = span.source.position(span.end)
    return {
        "file": span.file,
        "line": span.line,
        "column": span.column,
        "end_line": end_line,
        "end_column": end_column,
    }
