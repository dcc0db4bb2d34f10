"""What a controller pushes, made ready to run: P4 text, BMv2's JSON file, or nothing.

What is pushed can read no file but our own include files, those under `-I`, and a P4 program that
lies in the switch's folders. Plug-ins and targets come only from the switch's command line.
"""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path, PurePath
from typing import NamedTuple

from p4interp.control import bmv2_json
from p4interp.servers.protocols import RunningSwitch
from p4interp.support.diagnostics import P4Error
from p4interp.support.reading import decode_source, text_source
from p4interp.switch import OpenSwitch

_JSON = re.compile(rb"(\xef\xbb\xbf)?\s*\{|(\xff\xfe|\xfe\xff)[\s\0]*\{")


class Push(NamedTuple):
    opened: OpenSwitch
    note: str  # For the log.
    is_restart: bool = False  # The push has no program, so the loaded one stands in for it.


def prepare_push(switch: RunningSwitch, data: bytes) -> Push:
    """Raises `P4Error`, and changes nothing."""
    confined = replace(switch.options, confined=True)
    if not data.strip():
        return _restart(switch, "no program")
    if not _JSON.match(data):
        opened = switch.prepare(decode_source("pushed.p4", data), confined)
        return Push(opened, "a controller pushed a P4 program")
    configuration = bmv2_json.read("the pushed JSON", data)
    if embedded := configuration.embedded:
        options = replace(confined, defines={}, std=embedded.std)  # It has been preprocessed.
        opened = switch.prepare(text_source(embedded.name, embedded.text), options)
        return Push(opened, f"a controller pushed a build of {embedded.name}")
    if source := find_source(configuration, switch.folders):
        opened = switch.prepare(source, switch.options)
        push = Push(opened, f"a controller pushed BMv2 JSON, so its source {source} is read afresh")
    else:
        name = configuration.source_name
        push = _restart(switch, f"BMv2 JSON whose source {name or ''} is not at hand")
    if "pipelines" in configuration.document:
        bmv2_json.require_agreement(configuration, push.opened.pipeline)
    return push


def _restart(switch: RunningSwitch, what: str) -> Push:
    what = " ".join(what.split())
    if (current := switch.current) is None:
        hint = f"{bmv2_json.REMEDY}; or start the switch in the folder of the P4 file"
        raise P4Error.of(
            "no-program", f"the switch has no program, and was pushed {what}", hint=hint
        )
    opened = switch.prepare(current.pipeline.program, switch.options)
    note = f"warning: a controller pushed {what}, so the loaded program stands in for it"
    return Push(opened, note, is_restart=True)


def find_source(configuration: bmv2_json.Configuration, folders: Sequence[Path]) -> Path | None:
    """The P4 file that the real p4c was given, if that lies in one of the folders."""
    if configuration.source_name:
        with suppress(OSError, ValueError, RuntimeError):  # The name may be no path at all.
            for path in _candidates(PurePath(configuration.source_name), folders):
                real = path.resolve()
                is_within = any(real.is_relative_to(folder.resolve()) for folder in folders)
                if is_within and path.suffix.lower() == ".p4" and real.is_file():
                    return path
    return None


def _candidates(named: PurePath, folders: Sequence[Path]) -> Iterator[Path]:
    """p4c may have run in another folder, and its driver names the preprocessed copy, `.p4i`."""
    if named.suffix == ".p4i":
        named = named.with_suffix(".p4")
    for path in named, PurePath(named.name):
        yield from (folder / path for folder in folders)
