"""What a replay did, as plain data that can cross between processes, and as text."""

from collections import Counter
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from p4interp.semantics.runtime.state import Runtime
from p4interp.support.diagnostics import Diagnostic
from p4interp.support.diagnostics.render import as_json, printable

_MAX_TABLES_NAMED = 5


class Drops(NamedTuple):
    packets: int
    reason: str
    file: str | None
    line: int | None


class Explanation(NamedTuple):
    number: int
    text: str
    data: dict[str, Any]


@dataclass
class Summary:
    packets_in: int = 0
    seconds: float = 0.0
    shortened: int = 0
    ports: dict[int, tuple[int, str]] = field(default_factory=dict)  # Packets, and their file.
    drops: list[Drops] = field(default_factory=list)
    tables: dict[str, tuple[int, int]] = field(default_factory=dict)  # Hits and misses.
    traces: list[Explanation] = field(default_factory=list)
    state: dict[str, Any] | None = None
    diagnostics: list[Diagnostic] = field(default_factory=list)
    status: int = 0

    @property
    def packets_out(self) -> int:
        return sum(packets for packets, _ in self.ports.values())

    @property
    def dropped(self) -> int:
        return sum(drops.packets for drops in self.drops)

    def fail(self, status: int, *diagnostics: Diagnostic) -> None:
        self.status = max(self.status, status)
        self.diagnostics += diagnostics

    def warn(self, code: str, message: str, hint: str | None = None) -> None:
        self.diagnostics.append(Diagnostic(code, message, hint=hint, severity="warning"))

    def take_counts(self, runtime: Runtime) -> None:
        by_line: Counter[tuple[str, str | None, int | None]] = Counter()
        for (reason, span), count in runtime.drops.items():
            by_line[reason, span.file if span else None, span.line if span else None] += count
        self.drops = [Drops(count, *cause) for cause, count in by_line.most_common() if count]
        self.tables = {table.name: (table.hits, table.misses) for table in runtime.tables.values()}

    def as_json(self) -> dict[str, Any]:
        return {
            "packets_in": self.packets_in,
            "packets_out": self.packets_out,
            "dropped": self.dropped,
            "seconds": round(self.seconds, 6),
            "shortened": self.shortened,
            "ports": {str(port): packets for port, (packets, _) in self.ports.items()},
            "drops": [drops._asdict() for drops in self.drops],
            "tables": {name: {"hits": h, "misses": m} for name, (h, m) in self.tables.items()},
            "traces": [{"packet": number, **data} for number, _, data in self.traces],
            "diagnostics": [as_json(diagnostic) for diagnostic in self.diagnostics],
        }

    def headline(self) -> str:
        packets = "1 packet" if self.packets_in == 1 else f"{self.packets_in:,} packets"
        counts = f"{packets} in, {self.packets_out:,} out, {self.dropped:,} dropped"
        return f"{counts}, in {self.seconds:.2f} s"

    def __str__(self) -> str:
        ports = [(f"{count:,}", f"port {port}", path) for port, (count, path) in self.ports.items()]
        drops = [
            (f"{count:,}", reason, f"{file}:{line}" if file else "")
            for count, reason, file, line in self.drops
        ]
        tables = [(f"{h:,}", f"{m:,}", name) for name, (h, m) in self.tables.items() if h or m]
        sections = [
            self.headline(),
            _columns(("out", "on", "to"), "><<", ports),
            _columns(("dropped", "why", "where"), "><<", drops),
            _columns(("hits", "misses", "table"), ">><", tables),
        ]
        if unused := [name for name, counts in self.tables.items() if not any(counts)]:
            shown = ", ".join(unused[:_MAX_TABLES_NAMED])
            if rest := unused[_MAX_TABLES_NAMED:]:
                shown += f" and {len(rest)} more"
            sections.append(f"tables that no packet reached: {printable(shown)}")
        return "\n\n".join(filter(None, sections))


def _columns(heading: tuple[str, ...], alignments: str, rows: list[tuple[str, str, str]]) -> str:
    if not rows:
        return ""
    table = [heading, *(tuple(map(printable, row)) for row in rows)]
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    widths[0] = max(widths[0], len("1,000,000"))
    formats = [f"{alignment}{width}" for alignment, width in zip(alignments, widths, strict=True)]
    return "\n".join("  ".join(map(format, row, formats)).rstrip() for row in table)
