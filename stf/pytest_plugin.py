"""Lets pytest collect `.stf` files. Every run of pytest imports this, so it imports little."""

from __future__ import annotations

import shlex
from collections.abc import Iterator
from contextlib import chdir
from pathlib import Path
from typing import TYPE_CHECKING

import pytest

if TYPE_CHECKING:
    from .tester import Tester

_SETTINGS: pytest.StashKey[tuple[Tester, str | None]] = pytest.StashKey()


def pytest_addoption(parser: pytest.Parser) -> None:
    help_ = "options of `p4interp test` for .stf files, with paths from the root folder"
    parser.getgroup("p4interp").addoption("--stf-options", default="", metavar="TEXT", help=help_)
    parser.addini("stf_options", help_)
    parser.addini("stf_collect", "collect .stf files in folders", type="bool", default=True)


def pytest_collect_file(file_path: Path, parent: pytest.Collector) -> StfFile | None:
    """Unless it is named outright, a file that has no P4 program is somebody else's."""
    if file_path.suffix.lower() != ".stf":
        return None
    if parent.session.isinitpath(file_path) or _is_ours(file_path, parent.config):
        return StfFile.from_parent(parent, path=file_path)
    return None


def _is_ours(path: Path, config: pytest.Config) -> bool:
    from .discovery import likeliest_program

    if not config.getini("stf_collect"):
        return False
    return bool(likeliest_program(str(path)) or (_words(config) and _settings(config)[1]))


def _words(config: pytest.Config) -> list[str]:
    return shlex.split(f"{config.getini('stf_options')} {config.getoption('stf_options')}")


def _settings(config: pytest.Config) -> tuple[Tester, str | None]:
    """The tester, and the program if one is named."""
    if _SETTINGS not in config.stash:
        import click

        from .options import tester_options

        command = click.command()(tester_options(lambda tester, program: (tester, program)))
        try:
            config.stash[_SETTINGS] = command.main(_words(config), standalone_mode=False)
        except click.ClickException as error:
            raise pytest.UsageError(f"stf_options: {error.format_message()}") from None
    return config.stash[_SETTINGS]


class StfFile(pytest.File):
    def collect(self) -> Iterator[StfItem]:
        yield StfItem.from_parent(self, name=self.path.stem)


class StfItem(pytest.Item):
    def runtest(self) -> None:
        from .discovery import Case

        tester, program = _settings(self.config)
        with chdir(self.config.rootpath):
            result = tester.test(Case(self.name, str(self.path), program))
        if result.status != "pass":
            pytest.fail(result.report.rstrip(), pytrace=False)

    def reportinfo(self) -> tuple[Path, int, str]:
        return self.path, 0, self.path.name
