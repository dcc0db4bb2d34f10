"""SafeP4 and Π4, each time in a process of their own.

They can take long, and their solvers cannot be interrupted. A process can be stopped when the next
edit comes, and takes its memory with it. It reads its job from standard input.
"""

import asyncio
import json
import sys
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from p4interp.loading import ProgramOptions
from p4interp.servers.editing import Snapshot, take_snapshot
from p4interp.servers.editing.snapshot import real_path
from p4interp.support.diagnostics import Diagnostic, Label, P4Error, Source, Span
from p4interp.support.recursion import deep_recursion

MAX_SECONDS = 60
MAX_PI4_SECONDS = 20
MAX_FINDINGS = 200

_Json = dict[str, Any]


async def findings(snapshot: Snapshot) -> list[Diagnostic]:
    """They are all warnings here, since the program does compile."""
    # With -P, no module is imported from the folder that the editor has opened.
    process = await asyncio.create_subprocess_exec(
        *(sys.executable, "-P", "-m", __name__),
        stdin=asyncio.subprocess.PIPE,
        stdout=asyncio.subprocess.PIPE,
    )
    try:
        job = process.communicate(json.dumps(_job(snapshot)).encode())
        output, _ = await asyncio.wait_for(job, MAX_SECONDS)
    except TimeoutError:
        return [_unfinished(f"they took more than {MAX_SECONDS} seconds")]
    finally:
        with suppress(ProcessLookupError):
            process.kill()
        await process.wait()
    if process.returncode:
        return [_unfinished(f"their process ended with status {process.returncode}")]
    return [_decoded(each, snapshot) for each in json.loads(output)]


def _unfinished(reason: str) -> Diagnostic:
    message = f"the checkers did not finish: {reason}"
    return Diagnostic(
        "not-checked", message, hint="run `p4interp check --safep4`", severity="warning"
    )


def _job(snapshot: Snapshot) -> _Json:
    own = {path: each for path, each in snapshot.sources.items() if not each.is_library}
    return {
        "root": real_path(snapshot.root.name),
        "files": {path: [each.name, each.text] for path, each in own.items()},
        "include_dirs": list(map(str, snapshot.options.include_dirs)),
        "defines": dict(snapshot.options.defines),
        "target": snapshot.options.target,
    }


def _encoded(diagnostic: Diagnostic) -> _Json:
    def place(span: Span | None) -> list[object] | None:
        return [real_path(span.file), span.start, span.end] if span else None

    return {
        "text": [diagnostic.code, diagnostic.message, diagnostic.hint],
        "span": place(diagnostic.span),
        "labels": [[place(span), message] for span, message in diagnostic.labels],
    }


def _decoded(record: _Json, snapshot: Snapshot) -> Diagnostic:
    def span_of(place: list[Any] | None) -> Span | None:
        source = snapshot.sources.get(place[0]) if place else None
        return Span(source, *place[1:]) if source and place else None

    code, message, hint = record["text"]
    labels = [Label(span, text) for place, text in record["labels"] if (span := span_of(place))]
    return Diagnostic(code, message, span_of(record["span"]), hint, tuple(labels), "warning")


def _check(snapshot: Snapshot) -> Iterator[Diagnostic]:
    from p4interp.analysis import pi4, safep4

    program, options = snapshot.program, snapshot.options
    if program is None:
        return
    try:
        yield from safep4.check_program(program, options).grouped
        if any("@pi4" in each.text for each in snapshot.sources.values()):
            limits = pi4.Limits(timeout=MAX_PI4_SECONDS)
            found = pi4.check_program(snapshot.tree, program, options.target, limits)
            yield from found.diagnostics
    except P4Error as error:
        yield from error.diagnostics


@deep_recursion
def _main() -> None:
    job = json.load(sys.stdin)
    buffers = {path: Source(name, text) for path, (name, text) in job["files"].items()}
    options = ProgramOptions(job["include_dirs"], job["defines"], job["target"])
    found = list(_check(take_snapshot(buffers[job["root"]], options, buffers)))
    json.dump(list(map(_encoded, found[:MAX_FINDINGS])), sys.stdout)


if __name__ == "__main__":
    _main()
