"""Entries files. Each format is a thin reader in front of the control plane."""

from __future__ import annotations

import os
import re
from contextlib import nullcontext
from typing import TYPE_CHECKING

from p4interp.support.diagnostics import Diagnostic, Source
from p4interp.support.gc_tuning import without_collecting
from p4interp.support.reading import read_source

if TYPE_CHECKING:
    from p4interp.control.plane import ControlPlane

_LARGE_FILE = 100_000
_FIRST_LINE = re.compile(r"^[ \t]*(?!#|//)(\S.*)", re.MULTILINE)
_YAML_START = re.compile(r"---|%YAML|[\"']?\w+[\"']?\s*:(\s|$)")


def load_entries(
    control: ControlPlane, entries: str | os.PathLike[str] | Source
) -> list[Diagnostic]:
    """Applies all of a file, or raises `P4Error` and applies none of it. Returns warnings."""
    source = entries if isinstance(entries, Source) else read_source(entries)
    is_file = source is not entries  # Text from an editor is often empty on purpose.
    if is_file and not _FIRST_LINE.search(source.text) and _syntax(source) != "json":
        message = f"{source.name} holds no entries"
        return [Diagnostic("no-entries", message, severity="warning")]
    is_large = len(source.text) > _LARGE_FILE
    with without_collecting(all_is_kept=True) if is_large else nullcontext(), control.batch():
        return _load(control, source)


def _load(control: ControlPlane, source: Source) -> list[Diagnostic]:
    syntax = _syntax(source)
    if syntax == "lines":
        from p4interp.control.formats.stf.setup import load_commands

        return load_commands(control, source)
    from p4interp.control.formats import document, runtime_json, yaml_entries

    root = document.read_json(source) if syntax == "json" else document.read_yaml(source)
    reader = runtime_json if runtime_json.recognises(root) else yaml_entries
    reader.load(control, root)
    return []


def _syntax(source: Source) -> str:
    """By the file's extension, or else by its first line."""
    name = source.name.lower()
    if name.endswith((".yaml", ".yml")):
        return "yaml"
    first = _FIRST_LINE.search(source.text)
    line = first[1] if first else ""
    if name.endswith(".json") or line.startswith(("{", "[")):
        return "json"
    return "yaml" if _YAML_START.match(line) else "lines"
