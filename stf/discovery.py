"""From the paths that a user gives to STF files, each with its program."""

import os
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from p4interp.support.diagnostics import InputError
from p4interp.support.project import find_project


class Case(NamedTuple):
    name: str  # The path as given, or below the folder as given.
    stf: str
    program: str | None  # None is whichever `program_for` finds.


def find_cases(path: str, program: str | None) -> list[Case]:
    """A path with no tests still gives a case, which then reports that."""
    if Path(path).is_dir():
        return [Case(stf, stf, program) for stf in _tests_below(path)] or [
            Case(path, path, program)
        ]
    extension = Path(path).suffix
    if extension.lower() != ".p4":
        return [Case(path, path, program)]
    beside = _beside(path, ".stf")
    if same_name := [stf for stf in beside if Path(stf).stem == Path(path).stem]:
        return [Case(path, same_name[0], program or path)]
    if _is_same(find_project(path).program, path):
        beside = list(_tests_below(find_project(path).folder))
    own = [
        Case(stf, stf, program or path) for stf in beside if _is_same(likeliest_program(stf), path)
    ]
    missing = f"{path.removesuffix(extension)}.stf" if Path(path).exists() else path
    return own or [Case(path, missing, program or path)]


def program_for(stf: str) -> str:
    program = likeliest_program(stf)
    if program is None:
        message = f"{stf}: there is no program `{Path(stf).stem}.p4` beside it"
        raise InputError.of(
            "no-program", message, hint="name the program with --program, or in p4interp.toml"
        )
    return program


def likeliest_program(stf: str) -> str | None:
    """`NAME.p4`, the longest name that starts the test's, the project's, or the only one there."""
    namesake = f"{stf.removesuffix(Path(stf).suffix)}.p4"
    if Path(namesake).is_file():
        return namesake
    programs, stem = _beside(stf, ".p4"), Path(stf).stem
    starts = [
        program
        for program in programs
        if stem.startswith(name := Path(program).stem) and not stem[len(name) :][:1].isalnum()
    ]
    if starts:
        return max(starts, key=len)
    return find_project(stf).program or (programs[0] if len(programs) == 1 else None)


def _is_same(program: str | None, other: str) -> bool:
    return program is not None and os.path.realpath(program) == os.path.realpath(other)


def _beside(path: str, extension: str) -> list[str]:
    folder = path.removesuffix(Path(path).name)
    try:
        names = sorted(each.name for each in Path(folder).iterdir())
    except OSError:
        return []
    return [folder + name for name in names if _is_wanted(name, extension)]


def _tests_below(folder: str) -> Iterator[str]:
    for parent, folders, names in os.walk(folder):
        folders[:] = sorted(name for name in folders if not name.startswith("."))
        prefix = parent if parent.endswith(os.sep) else parent + os.sep
        prefix = prefix.removeprefix(os.curdir + os.sep) if folder == os.curdir else prefix
        yield from (prefix + name for name in sorted(names) if _is_wanted(name, ".stf"))


def _is_wanted(name: str, extension: str) -> bool:
    return name.lower().endswith(extension) and not name.startswith(".")
