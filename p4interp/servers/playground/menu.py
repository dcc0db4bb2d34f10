"""The programs that the page can open: PROG, and the examples."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from p4interp.loading import ProgramOptions
from p4interp.semantics.architecture import registry
from p4interp.servers.playground.limits import MAX_TEXT_CHARACTERS
from p4interp.support.reading import read_source

_PACKAGE = Path(__file__).parents[2]
# A wheel has the examples inside the package, and a checkout has them beside it.
_EXAMPLES = (_PACKAGE if (_PACKAGE / "examples").is_dir() else _PACKAGE.parent) / "examples"

_USUAL_PACKET = 'Ether(dst="02:00:00:00:00:fe")/IP(dst="10.0.3.7")/TCP()'
_SWITCHES = (
    ("router", "IPv4 router", _USUAL_PACKET),
    ("learning_switch", "Learning switch", 'Ether(src="02:00:00:00:00:01")/IP()/ICMP()'),
    ("firewall", "Stateful firewall", 'Ether()/IP(src="10.0.1.1", dst="198.51.100.9")/TCP()'),
    ("heavy_hitters", "Heavy hitters, for Tofino", 'Ether()/IP(dst="10.0.2.7")/UDP()'),
    ("ebpf_filter", "eBPF filter", 'Ether()/IP(src="203.0.113.5")/UDP()'),
)
# Each checker's folder, its group in the menu, and the endings of a faulty and a mended program.
_CHECKERS = (
    ("safep4", "Bugs that SafeP4 finds", "_bug", "_fixed"),
    ("pi4", "Bugs that Π4 finds", "_unsafe", "_safe"),
)
_SPELLINGS = {"Ipv4": "IPv4", "Ttl": "TTL"}


class Item(NamedTuple):
    id: str
    group: str
    title: str
    program: Path
    entries: Path | None = None
    packet: str = _USUAL_PACKET
    # A program that is mended for one checker may be beyond the other, which waits to be asked.
    on_request: tuple[str, ...] = ()

    def as_json(self) -> dict[str, object]:
        """With the files as they are now."""
        return {
            "id": self.id,
            "group": self.group,
            "title": self.title,
            "file": str(self.program),
            "program": _read(self.program),
            "entries": _read(self.entries) if self.entries else "",
            "packet": self.packet,
            "on_request": self.on_request,
        }


class Menu:
    def __init__(self, program: Path | None, entries: Path | None, options: ProgramOptions) -> None:
        self._options = options
        own = [_own_item(program, entries)] if program else []
        self.items = {item.id: item for item in (*own, *_switches(), *_bugs())}
        # A missing file or a wrong `--target` is better refused now than on the page.
        registry.include_dirs(options.target)
        self.as_json()

    def options_for(self, item: Item) -> ProgramOptions:
        folders = (item.program.parent, *self._options.include_dirs)
        return replace(self._options, include_dirs=folders, confined=True)

    def as_json(self) -> list[dict[str, object]]:
        return [item.as_json() for item in self.items.values()]


def _read(path: Path) -> str:
    return read_source(path, limit=MAX_TEXT_CHARACTERS).text


def _own_item(program: Path, entries: Path | None) -> Item:
    return Item(str(program.resolve()), "Your program", program.name, program, entries)


def _switches() -> Iterator[Item]:
    for name, title, packet in _SWITCHES:
        folder = _EXAMPLES / name
        entries = min(folder.glob("*.yaml"))
        yield Item(name, "Switches", title, folder / f"{name}.p4", entries, packet)


def _bugs() -> Iterator[Item]:
    for folder, group, faulty, mended in _CHECKERS:
        for path in sorted((_EXAMPLES / folder).glob(f"*{faulty}.p4")):
            name = path.stem.removesuffix(faulty)
            title = " ".join(_SPELLINGS.get(word, word) for word in name.capitalize().split("_"))
            others = tuple(other for other, *_ in _CHECKERS if other != folder)
            yield Item(f"{folder}/{path.stem}", group, f"{title}: bug", path)
            program = path.with_stem(name + mended)
            id_ = f"{folder}/{program.stem}"
            yield Item(id_, group, f"{title}: mended", program, on_request=others)
