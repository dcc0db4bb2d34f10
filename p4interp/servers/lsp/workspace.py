"""Which program each open file belongs to, and a snapshot of each such program."""

import os
import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from p4interp.frontend.p4_14.recognition import is_p4_14
from p4interp.frontend.preprocessor import Preprocessor
from p4interp.frontend.syntax.limits import MAX_FILE_BYTES
from p4interp.loading import ProgramOptions, parse_options
from p4interp.servers.editing import Overtaken, Snapshot, take_snapshot
from p4interp.servers.editing.snapshot import real_path
from p4interp.support.diagnostics import Diagnostic, P4Error, Source
from p4interp.support.diagnostics.diagnostic import our_bug
from p4interp.support.project import Project, find_project
from p4interp.support.reading import read_source

# The search for the program that includes a file.
MAX_FOLDERS_UP = 3
MAX_FILES_READ = 500
MAX_PROGRAMS_TRIED = 20

_MAIN = re.compile(r"\)\s*main\s*;")
_OWN_INCLUDE = re.compile(r'#\s*include\s*"')

Buffers = Mapping[str, Source]  # The open files, by their real paths.
_Version = Source | tuple[int, int] | None  # A buffer, or a file's time and size.


class Checked(NamedTuple):
    """One program, as it was when it was last checked."""

    snapshot: Snapshot
    diagnostics: list[Diagnostic]  # The snapshot's, and those about its settings.
    project: Project | None  # None if `p4interp.toml` is faulty.
    versions: dict[str, _Version]

    def is_current(self, buffers: Buffers, project: Project | None) -> bool:
        may_have_appeared = any(each.code == "include-not-found" for each in self.diagnostics)
        if project is None or project != self.project or may_have_appeared:
            return False
        return all(_version(path, buffers) == was for path, was in self.versions.items())


class Workspace(NamedTuple):
    roots: dict[str, str]  # For each open file, the file with which its program begins.
    programs: dict[str, Checked]  # By that file.

    def snapshot_of(self, path: str) -> Snapshot | None:
        return self.programs[self.roots[path]].snapshot if path in self.roots else None

    def refreshed(
        self, buffers: Buffers, is_overtaken: Callable[[], bool], *, searches: bool
    ) -> "Workspace":
        """Checks again what has changed. With `searches`, each file's program is sought anew."""
        refresh = _Refresh(self, buffers, is_overtaken)
        roots = {path: refresh.root_of(path, searches) for path in buffers}
        return Workspace(roots, {root: refresh.checked(root) for root in roots.values()})


class _Refresh:
    def __init__(
        self, before: Workspace, buffers: Buffers, is_overtaken: Callable[[], bool]
    ) -> None:
        self._before = before
        self._buffers = buffers
        self._is_overtaken = is_overtaken
        self._checked: dict[str, Checked] = {}

    def root_of(self, path: str, searches: bool) -> str:
        known = self._before.roots.get(path)
        if known is not None and not searches:
            return known if path in self.checked(known).snapshot.sources else path
        candidates = islice(dict.fromkeys(self._candidates(path)), MAX_PROGRAMS_TRIED)
        return next((each for each in candidates if self._includes(each, path)), path)

    def _candidates(self, path: str) -> Iterator[str]:
        """The programs that may include a file, the likeliest first."""
        project, _ = _project_of(path)
        if project and project.program:
            yield real_path(project.program)
        if _MAIN.search(self._buffers[path].text):
            return
        yield from (each for each, source in self._buffers.items() if _MAIN.search(source.text))
        yield from self._before.programs
        nearby = {each: self._read(each) for each in islice(_files_near(path), MAX_FILES_READ)}
        texts = {each: source.text for each, source in nearby.items() if source}
        includers = [each for each, text in texts.items() if _OWN_INCLUDE.search(text)]
        name = Path(path).name
        yield from sorted(
            includers, key=lambda each: (not _MAIN.search(texts[each]), name not in texts[each])
        )

    def _includes(self, root: str, path: str) -> bool:
        """Whether `root` is a whole program, with a `main`, of which `path` is a part."""
        if self._is_overtaken():
            raise Overtaken
        if root == path or (source := self._read(root)) is None:
            return False
        with suppress(P4Error):
            reading = parse_options(_options(_project_of(root)[0]))
            preprocessor = Preprocessor(reading._replace(buffers=self._buffers), goes_on=True)
            tokens = preprocessor.run(source).texts
            files = {real_path(each.name) for each in preprocessor.included.values()}
            return path in files and ("main" in tokens or is_p4_14(tokens))
        return False

    def _read(self, path: str) -> Source | None:
        if path in self._buffers:
            return self._buffers[path]
        with suppress(P4Error):
            return read_source(path, limit=MAX_FILE_BYTES) if os.path.isfile(path) else None  # noqa: PTH113
        return None

    def checked(self, root: str) -> Checked:
        if root not in self._checked:
            project, problems = _project_of(root)
            earlier = self._before.programs.get(root)
            is_current = earlier is not None and earlier.is_current(self._buffers, project)
            self._checked[root] = (
                earlier if earlier and is_current else self._check(root, project, problems)
            )
        return self._checked[root]

    def _check(self, root: str, project: Project | None, problems: list[Diagnostic]) -> Checked:
        source = self._read(root) or Source(root, "")
        try:
            snapshot = take_snapshot(source, _options(project), self._buffers, self._is_overtaken)
        except Overtaken:
            raise
        except Exception as error:  # The server outlives a bad setting, and a bug of ours too.
            problems = list(error.diagnostics) if isinstance(error, P4Error) else [our_bug(error)]
            snapshot = take_snapshot(Source(source.name, ""), ProgramOptions())
        versions = {path: _version(path, self._buffers) for path in snapshot.sources}
        return Checked(snapshot, [*problems, *snapshot.diagnostics], project, versions)


def _version(path: str, buffers: Buffers) -> _Version:
    if path in buffers:
        return buffers[path]
    try:
        status = Path(path).stat()
    except OSError:
        return None
    return status.st_mtime_ns, status.st_size


def _project_of(path: str) -> tuple[Project | None, list[Diagnostic]]:
    try:
        return find_project(path), []
    except P4Error as error:
        return None, list(error.diagnostics)


def _options(project: Project | None) -> ProgramOptions:
    """A target in Python is never run. Only its include files are used."""
    if project is None:
        return ProgramOptions()
    options = ProgramOptions().within(project.without_code())
    if project.target and not options.target:
        beside = Path(project.target).parent
        return replace(options, include_dirs=[*options.include_dirs, beside / "include", beside])
    return options


def _files_near(path: str) -> Iterator[str]:
    for folder in Path(path).parents[: MAX_FOLDERS_UP + 1]:
        with suppress(OSError):
            yield from (real_path(str(each)) for each in sorted(folder.glob("*.p4")))
