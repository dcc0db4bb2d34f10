"""Entries files. Each format is a thin reader in front of the control plane."""

from __future__ import annotations

import os
import re
from collections.abc import Mapping
from contextlib import nullcontext
from dataclasses import replace
from itertools import islice
from typing import TYPE_CHECKING

from p4interp.control.doubts import gathering_doubts
from p4interp.control.table_editor import TableEditor, capacity, stated_size
from p4interp.support.diagnostics import Diagnostic, P4Error, Source
from p4interp.support.gc_tuning import without_collecting
from p4interp.support.reading import read_source

if TYPE_CHECKING:
    from p4interp.control.formats.document import Skims
    from p4interp.control.plane import ControlPlane

_LARGE_FILE = 100_000
_FIRST_LINE = re.compile(r"^[ \t]*(?!#|//)(\S.*)", re.MULTILINE)
_YAML_START = re.compile(r"---|%YAML|[\"']?\w+[\"']?\s*:(\s|$)")


Entries = str | os.PathLike[str] | Source | Mapping[str, object]  # A path, text, or Python's data.


def load_entries(control: ControlPlane, entries: Entries) -> list[Diagnostic]:
    """Applies all of a file, or raises `P4Error` and applies none of it. Returns warnings."""
    if isinstance(entries, Mapping):
        return _load_python(control, entries)
    source = entries if isinstance(entries, Source) else read_source(entries)
    # Text from an editor is often empty on purpose.
    if source is not entries and (warnings := warn_if_empty(source)):
        return warnings
    is_large = len(source.text) > _LARGE_FILE
    with without_collecting(all_is_kept=True) if is_large else nullcontext():
        if not is_large or _syntax(source) == "lines":
            return _load(control, source, None)
        try:
            return _load(control, source, lambda _: True)
        except P4Error as error:
            if (culprit := error.diagnostics[0].span) is None:
                raise
        # A skimmed item knows only its first line, so the one at fault is now read in full.
        return _load(control, source, lambda offset: offset != culprit.start)


def load_what_fits(control: ControlPlane, path: str) -> list[Diagnostic]:
    """As `load_entries`. But a file of commands goes on after an error, as on BMv2."""
    from p4interp.control.formats import cli

    source = read_source(path)
    try:
        return load_entries(control, source)
    except P4Error as error:
        if _syntax(source) != "lines":
            raise
        for name, *words in filter(None, map(str.split, source.text.splitlines())):
            if name in cli.COMMANDS:
                cli.answer(control, name, words)
        first = error.diagnostics[0]
        message = f"{first.message}; this command is skipped, as is any other that is refused"
        return [replace(first, message=message, severity="warning")]


def warn_if_empty(source: Source) -> list[Diagnostic]:
    if _FIRST_LINE.search(source.text) or _syntax(source) == "json":
        return []
    return [Diagnostic("no-entries", f"{source.name} holds no entries", severity="warning")]


def _load_python(control: ControlPlane, entries: Mapping[str, object]) -> list[Diagnostic]:
    """A line's number would mean nothing, so each message starts with the value's path."""

    def with_path(each: Diagnostic) -> Diagnostic:
        path = f"{each.span.text}: " if each.span else ""
        return replace(each, message=path + each.message, span=None)

    try:
        return list(map(with_path, _load(control, entries, None)))
    except P4Error as error:
        raise type(error)(*map(with_path, error.diagnostics)) from None


def _load(
    control: ControlPlane, entries: Source | Mapping[str, object], skims: Skims | None
) -> list[Diagnostic]:
    warnings: list[Diagnostic] = []
    is_commands = isinstance(entries, Source) and _syntax(entries) == "lines"
    sizes = {editor: len(editor.table.entries) for editor in control.editors.values()}
    with control.batch(), gathering_doubts(warnings):
        if isinstance(entries, Source) and is_commands:
            from p4interp.control.formats.stf.setup import load_commands

            load_commands(control, entries)
        else:
            _load_document(control, entries, skims)
    for editor, before in sizes.items():
        # Only BMv2's own commands are held to the size that p4c gives a table that states none.
        size = (capacity if is_commands else stated_size)(editor.table.declaration)
        if size and before <= size < len(editor.table.entries):
            warnings.append(_overfull(editor, size))
    return warnings


def _overfull(editor: TableEditor, size: int) -> Diagnostic:
    entries = editor.table.entries
    first_too_many = next(islice(entries.values(), size, None))
    message = f"`{editor.name}` now has {len(entries):,} entries, and BMv2 would take only {size:,}"
    hint = "they all match here; give the table a larger `size`"
    return Diagnostic("table-full", message, first_too_many.span, hint, severity="warning")


def _load_document(
    control: ControlPlane, entries: Source | Mapping[str, object], skims: Skims | None
) -> None:
    from p4interp.control.formats import document, runtime_json, yaml_entries

    if isinstance(entries, Mapping):
        root = document.from_python(entries, "entries")
    elif _syntax(entries) == "json":
        root = document.read_json(entries, skims)
    else:
        root = document.read_yaml(entries, skims)
    (runtime_json if runtime_json.recognises(root) else yaml_entries).load(control, root)


def _syntax(source: Source) -> str:
    """The file's format, by its extension or else by its first line."""
    name = source.name.lower()
    if name.endswith((".yaml", ".yml")):
        return "yaml"
    first = _FIRST_LINE.search(source.text)
    line = first[1] if first else ""
    if name.endswith(".json") or line.startswith(("{", "[")):
        return "json"
    return "yaml" if _YAML_START.match(line) else "lines"
