"""The installed entry points, through which the core reaches targets and further commands."""

import sys
from collections.abc import Iterator
from functools import cache
from pathlib import Path


@cache
def entry_points(group: str) -> dict[str, str]:
    """Each name in the group, with its `module:attribute`. The first on `sys.path` wins."""
    found: dict[str, str] = {}
    for name, reference in _listed_in_folders(group):
        found.setdefault(name, reference)
    if found and not any(Path(place).is_file() for place in sys.path):
        return found
    # This also knows archives and frozen programs, but would add a tenth to each command's start.
    from importlib import metadata

    return {point.name: point.value for point in metadata.entry_points(group=group)}


def _listed_in_folders(group: str) -> Iterator[tuple[str, str]]:
    for place in sys.path:
        for package in Path(place).glob("*.*-info"):
            try:
                text = (package / "entry_points.txt").read_text("utf-8", "replace")
            except OSError:
                continue
            section = text.partition(f"[{group}]\n")[2].partition("\n[")[0]
            for line in section.splitlines():
                name, equals, reference = line.partition("=")
                if equals and not name.startswith("#"):
                    yield name.strip(), reference.strip()
