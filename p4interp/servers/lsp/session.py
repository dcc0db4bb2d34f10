"""The open files, and the work that keeps what is known of them up to date.

Programs are checked on a second thread, so that the server can go on reading messages. A newer edit
stops the check that is under way. All else happens on the event loop.
"""

import asyncio
import gc
import time
import traceback
from collections import defaultdict
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace
from functools import partial

from p4interp.servers.editing import Overtaken, Snapshot
from p4interp.servers.editing.snapshot import real_path
from p4interp.servers.lsp import checkers
from p4interp.servers.lsp.workspace import Checked, Workspace
from p4interp.support.diagnostics import Diagnostic, Label, Source, Span

# Completion waits for a check only if checks are this quick. Otherwise it uses the one before.
_QUICK_SECONDS = 0.04
# A snapshot is full of cycles. They are collected in a pause, or else after this many checks.
_PAUSE_SECONDS = 1.0
_MAX_UNCOLLECTED = 10


class Session:
    def __init__(self, publish: Callable[[str, list[Diagnostic]], None]) -> None:
        """`publish` is given all the diagnostics of a file whenever they may have changed."""
        self._publish = publish
        self.buffers: dict[str, Source] = {}
        self.workspace = Workspace({}, {})
        self.diagnostics: dict[str, list[Diagnostic]] = {}  # By file.
        self._thread = ThreadPoolExecutor(max_workers=1)
        self._revision = 0
        self._searches = False
        self._edited: set[str] = set()
        self._is_current = asyncio.Event()
        self._is_current.set()
        self._last_seconds = 0.0
        self._uncollected = 0
        self._collection: asyncio.TimerHandle | None = None
        self._worker: asyncio.Task[None] | None = None
        self._checkers: dict[Snapshot, asyncio.Task[None]] = {}
        self._findings: dict[Snapshot, list[Diagnostic]] = {}

    def put(self, path: str, source: Source) -> None:
        self.buffers[path] = source
        self._edited.add(path)
        self.refresh(searches=False)

    def close(self, path: str) -> None:
        self.buffers.pop(path, None)
        self.refresh(searches=True)

    def refresh(self, *, searches: bool) -> None:
        self._revision += 1
        self._searches |= searches
        if self._is_current.is_set():
            self._is_current.clear()
            self._worker = asyncio.ensure_future(self._work())

    async def start_checkers(self, path: str) -> None:
        snapshot = await self.snapshot_of(path)
        if snapshot and snapshot.program and snapshot not in self._checkers:
            self._checkers[snapshot] = asyncio.ensure_future(self._run_checkers(snapshot))

    async def snapshot_of(self, path: str) -> Snapshot | None:
        """One that has every edit so far."""
        while not self._is_current.is_set():
            await self._is_current.wait()
        return self.workspace.snapshot_of(path)

    async def recent_snapshot_of(self, path: str) -> Snapshot | None:
        """One that may lack the last edits, if it would take long to check them."""
        snapshot = self.workspace.snapshot_of(path)
        if snapshot is None or self._last_seconds < _QUICK_SECONDS:
            return await self.snapshot_of(path)
        return snapshot

    def stop(self) -> None:
        self._revision += 1
        self._thread.shutdown(wait=False, cancel_futures=True)

    async def _work(self) -> None:
        try:
            while not await self._check_once():
                pass
        except Exception:  # A bug of ours. It goes to the editor's log, and the next edit may do.
            traceback.print_exc()
        finally:
            self._is_current.set()

    async def _check_once(self) -> bool:
        """False if an edit came in the meantime."""
        revision, start = self._revision, time.perf_counter()

        def is_overtaken() -> bool:
            return self._revision != revision

        job = partial(
            self.workspace.refreshed, dict(self.buffers), is_overtaken, searches=self._searches
        )
        with suppress(Overtaken):
            workspace = await asyncio.get_running_loop().run_in_executor(self._thread, job)
            if not is_overtaken():
                if self._edited:
                    self._last_seconds = time.perf_counter() - start
                self.workspace, self._searches = workspace, False
                self._forget_old_findings()
                self._publish_changes()
        self._plan_collection()
        return not is_overtaken()

    async def _run_checkers(self, snapshot: Snapshot) -> None:
        self._findings[snapshot] = await checkers.findings(snapshot)
        if self._is_current.is_set():
            self._edited.add(real_path(snapshot.root.name))
            self._publish_changes()

    def _forget_old_findings(self) -> None:
        current = {each.snapshot for each in self.workspace.programs.values()}
        for snapshot in self._checkers.keys() - current:
            self._checkers.pop(snapshot).cancel()
            self._findings.pop(snapshot, None)

    def _publish_changes(self) -> None:
        by_file: dict[str, dict[object, Diagnostic]] = defaultdict(dict)
        for checked in self.workspace.programs.values():
            for each in _placed(checked, self._findings.get(checked.snapshot, [])):
                assert each.span is not None
                # Two programs that include one file say the same about it.
                by_file[real_path(each.span.file)][each.span.start, each.message] = each
        before = self.diagnostics
        self.diagnostics = {path: list(found.values()) for path, found in by_file.items()}
        edited, self._edited = self._edited, set()
        for path in sorted({*before, *self.diagnostics, *edited}):
            if path in edited or before.get(path) != self.diagnostics.get(path):
                self._publish(path, self.diagnostics.get(path, []))

    def _plan_collection(self) -> None:
        self._uncollected += 1
        if self._collection:
            self._collection.cancel()
        delay = 0 if self._uncollected >= _MAX_UNCOLLECTED else _PAUSE_SECONDS
        self._collection = asyncio.get_running_loop().call_later(delay, self._collect)

    def _collect(self) -> None:
        self._uncollected = 0
        gc.collect()


def _placed(checked: Checked, findings: list[Diagnostic]) -> Iterator[Diagnostic]:
    """Each gets a place in the program's own files. An error in another file is also shown where
    that file is included, since it may not be open."""
    snapshot, top = checked.snapshot, Span(checked.snapshot.root, 0, 0)
    faulty: set[Source] = set()
    for each in (*checked.diagnostics, *findings):
        span = each.span
        if span is None:
            yield replace(each, span=top)
        elif span.source.is_library or not snapshot.version_of(span.source):
            where = _directive_in_root(span.source, snapshot) or top
            yield replace(each, span=where, labels=(Label(span, "here"), *each.labels))
        else:
            yield each
            directive = _directive_in_root(span.source, snapshot)
            if directive and each.severity == "error" and span.source not in faulty:
                faulty.add(span.source)
                message = f"in {span}: {each.message}"
                yield Diagnostic(each.code, message, directive, labels=(Label(span, "here"),))


def _directive_in_root(source: Source, snapshot: Snapshot) -> Span | None:
    directive = None
    for _ in snapshot.included:  # No chain of includes is longer, unless it is a cycle.
        if source is snapshot.root or not (directive := snapshot.directive_including(source)):
            break
        source = directive.source
    return directive
