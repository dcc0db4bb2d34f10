"""What a live switch has done so far, as text and as JSON."""

from collections import Counter
from dataclasses import asdict, dataclass
from typing import NamedTuple

from p4interp.support.diagnostics.render import printable


@dataclass(slots=True)
class PortCounts:
    interface: str
    packets_in: int = 0
    packets_out: int = 0
    runts: int = 0  # Runts and jumbos go to the program like any frame.
    jumbos: int = 0
    link_downs: int = 0


class Counts(NamedTuple):
    ports: dict[int, PortCounts]
    drops: Counter[str]  # By reason.

    def as_json(self) -> dict[str, object]:
        return {
            "packets_in": sum(port.packets_in for port in self.ports.values()),
            "packets_out": sum(port.packets_out for port in self.ports.values()),
            "dropped": self.drops.total(),
            "ports": {str(number): asdict(port) for number, port in self.ports.items()},
            "drops": [{"packets": n, "reason": reason} for reason, n in self.drops.most_common()],
        }

    def __str__(self) -> str:
        headline = "{packets_in:,} in, {packets_out:,} out, {dropped:,} dropped"
        ports = [_row("port", "in", "out", "runts", "jumbos", "link downs", last="interface")]
        for number, port in sorted(self.ports.items()):
            figures = port.packets_in, port.packets_out, port.runts, port.jumbos, port.link_downs
            ports.append(_row(str(number), *(f"{n:,}" for n in figures), last=port.interface))
        drops = [_row(f"{count:,}", last=reason) for reason, count in self.drops.most_common()]
        sections = [[headline.format_map(self.as_json())], ports]
        if drops:
            sections.append([_row("dropped", last="why"), *drops])
        return "\n\n".join("\n".join(lines) for lines in sections)


def _row(*figures: str, last: str) -> str:
    return " ".join(f"{figure:>11}" for figure in figures) + f"  {printable(last)}"
