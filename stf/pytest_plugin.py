"""Lets pytest collect `.stf` files. Every run of pytest imports this, so it imports little."""

from __future__ import annotations

import os
import shlex
import warnings
from collections import Counter
from collections.abc import Generator, Iterator
from contextlib import chdir
from pathlib import Path
from typing import TYPE_CHECKING

import pytest

if TYPE_CHECKING:
    from p4interp.explain.coverage import Point

    from .options import Settings
    from .tester import Result

_SETTINGS: pytest.StashKey[Settings] = pytest.StashKey()


def pytest_addoption(parser: pytest.Parser) -> None:
    help_ = "options of `p4interp test` for .stf files, with paths from the root folder"
    parser.getgroup("p4interp").addoption("--stf-options", default="", metavar="TEXT", help=help_)
    parser.addini("stf_options", help_)
    parser.addini("stf_collect", "collect .stf files in folders", type="bool", default=True)


def pytest_configure(config: pytest.Config) -> None:
    if _words(config):
        config.pluginmanager.register(_Summary(config))


def pytest_collect_file(file_path: Path, parent: pytest.Collector) -> StfFile | None:
    """Unless it is named outright, a file that has no P4 program may be somebody else's."""
    if file_path.suffix.lower() != ".stf":
        return None
    if not parent.session.isinitpath(file_path):
        # On its way to a folder that was named, pytest also offers the files beside that folder.
        is_wanted = any(map(parent.session.isinitpath, file_path.parents))
        if not (is_wanted and parent.config.getini("stf_collect")):
            return None
        if not _has_program(file_path, parent.config):
            message = (
                f"this test is not run, since it has no program: put {file_path.stem}.p4 beside it,"
                " or set `program` in p4interp.toml"
            )
            warnings.warn_explicit(message, pytest.PytestCollectionWarning, str(file_path), 1)
            return None
    return StfFile.from_parent(parent, path=file_path)


def _has_program(path: Path, config: pytest.Config) -> bool:
    from p4interp.support.diagnostics import P4Error

    from .discovery import likeliest_program

    try:
        return bool((_words(config) and _settings(config).program) or likeliest_program(str(path)))
    except P4Error:
        return True  # The test will fail, and say what is wrong with p4interp.toml.


def _words(config: pytest.Config) -> list[str]:
    return shlex.split(f"{config.getini('stf_options')} {config.getoption('stf_options')}")


def _settings(config: pytest.Config) -> Settings:
    if _SETTINGS not in config.stash:
        import click

        from .options import tester_options

        command = click.command()(tester_options(lambda settings: settings))
        try:
            config.stash[_SETTINGS] = command.main(_words(config), standalone_mode=False)
        except click.ClickException as error:
            raise pytest.UsageError(f"stf_options: {error.format_message()}") from None
    return config.stash[_SETTINGS]


class StfFile(pytest.File):
    def collect(self) -> Iterator[StfItem]:
        yield StfItem.from_parent(self, name=self.path.stem)


class StfItem(pytest.Item):
    result: Result | None = None

    def runtest(self) -> None:
        from .discovery import Case

        settings = _settings(self.config)
        with chdir(self.config.rootpath):
            case = Case(self.name, os.path.relpath(self.path), settings.program)
            self.result = settings.tester.test(case)
        if self.result.status != "pass":
            pytest.fail(self.result.report.rstrip(), pytrace=False)
        for each in self.result.diagnostics:
            text = f"warning[{each['code']}]: {each['message']}"
            warnings.warn_explicit(text, UserWarning, str(each["file"]), int(str(each["line"])))

    def reportinfo(self) -> tuple[Path, int, str]:
        return self.path, 0, self.path.name


class _Summary:
    """Gathers coverage and updates. They travel in reports, which also reach us from xdist."""

    def __init__(self, config: pytest.Config) -> None:
        self._config = config
        self._hits: Counter[Point] = Counter()
        self._differences: list[str] = []
        self._files_read: list[str] = []

    @pytest.hookimpl(wrapper=True)
    def pytest_runtest_makereport(
        self, item: pytest.Item
    ) -> Generator[None, pytest.TestReport, pytest.TestReport]:
        report = yield
        if report.when == "call" and isinstance(item, StfItem) and (result := item.result):
            hits = [(tuple(point), count) for point, count in (result.coverage or {}).items()]
            vars(report)["stf"] = hits, result.difference, list(map(str, result.files_read))
        return report

    def pytest_runtest_logreport(self, report: pytest.TestReport) -> None:
        if "stf" in vars(report):
            from p4interp.explain.coverage import Point

            hits, difference, files_read = report.stf
            self._hits.update({Point(*point): count for point, count in hits})
            self._differences += filter(None, [difference])
            self._files_read += files_read

    def pytest_terminal_summary(self, terminalreporter: pytest.TerminalReporter) -> None:
        if not self._files_read or hasattr(self._config, "workerinput"):
            return
        from p4interp.support.diagnostics import P4Error
        from p4interp.support.diagnostics.render import printable
        from p4interp.support.writing import write_file

        from .coverage import as_lcov, summary

        settings = _settings(self._config)
        if self._differences:
            terminalreporter.section("updated STF tests")
            terminalreporter.line(printable("\n".join(self._differences), keep="\n\t"))
        if settings.shows_coverage:
            terminalreporter.section("P4 coverage")
            terminalreporter.line(summary(self._hits))
        if settings.lcov:
            try:
                with chdir(self._config.rootpath):
                    settings.protect(self._files_read)
                    write_file(settings.lcov, as_lcov(self._hits))
            except P4Error as error:
                raise pytest.UsageError(str(error)) from None
