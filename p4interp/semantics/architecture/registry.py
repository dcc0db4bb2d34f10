"""Finding targets and plug-ins: through the entry point `p4interp.targets`, or in a file."""

from __future__ import annotations

import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, nullcontext
from functools import cache
from importlib import import_module, util
from itertools import count
from pathlib import Path
from types import ModuleType
from typing import TYPE_CHECKING

from p4interp import ir
from p4interp.support.diagnostics import Diagnostic, InputError, P4Error
from p4interp.support.entry_points import entry_points

if TYPE_CHECKING:
    from p4interp.semantics.architecture.target import Target

_module_numbers = count(1)  # Two files may have one stem, and two threads may load one file.


@cache
def _references() -> dict[str, str]:
    return {name.lower(): value for name, value in entry_points("p4interp.targets").items()}


def _include_dir(module_file: str | Path) -> Path:
    folder = Path(module_file).parent
    return folder / "include" if (folder / "include").is_dir() else folder


@cache
def _installed_include_dirs() -> dict[str, Path]:
    # Only located, not imported: a program pays for no target but its own.
    specs = {
        name: util.find_spec(reference.partition(":")[0])
        for name, reference in _references().items()
    }
    return {name: _include_dir(spec.origin) for name, spec in specs.items() if spec and spec.origin}


def include_dirs(choice: str | None) -> list[Path]:
    """The folders of all targets' include files, those of `--target`'s choice first."""
    installed = _installed_include_dirs()
    if choice is None:
        return list(installed.values())
    if choice.endswith(".py"):
        return [_include_dir(_existing(choice)), *installed.values()]
    if choice.lower() not in installed:
        hint = f"choose from {', '.join(sorted(installed))}, or name a Python file"
        raise InputError.of("unknown-target", f"there is no target `{choice}`", None, hint)
    return [installed[choice.lower()], *installed.values()]


def macros(choice: str | None) -> Mapping[str, str]:
    """What the compiler of an installed target defines, if `--target` names one."""
    is_installed = choice is not None and choice.lower() in _references()
    return _installed(choice.lower()).macros if choice and is_installed else {}


def default_macros() -> list[tuple[Mapping[str, str], Path]]:
    """Those of each installed target, with its include folder. The lowest values come first."""
    found = [
        (_installed(name).macros, folder) for name, folder in _installed_include_dirs().items()
    ]
    return sorted(found, key=lambda each: sorted(each[0].items()))


def select_target(program: ir.Program, choice: str | None = None) -> type[Target]:
    """The target that `--target` names, or else the one for the package type of `main`."""
    if program.main is None:
        hint = "instantiate the architecture's package, as in `V1Switch(…) main;`"
        raise P4Error.of("no-main", "the program has no `main` to run", None, hint)
    if choice is not None:
        return _from_file(choice) if choice.endswith(".py") else _installed(choice.lower())
    for target in _likeliest_first(program.main):
        if target.runs(program.main.type_name, program.types):
            return target
    raise P4Error.of(
        "no-target",
        f"no target runs the package `{program.main.type_name}`",
        program.main.span,
        f"there are {', '.join(sorted(_references()))}; pass your own with --target FILE.py",
    )


def _likeliest_first(main: ir.Package) -> Iterator[type[Target]]:
    folders, declared_in = _installed_include_dirs(), Path(main.type_span.file)
    for name in sorted(folders, key=lambda name: not declared_in.is_relative_to(folders[name])):
        yield _installed(name)


def _installed(name: str) -> type[Target]:
    module, _, attribute = _references()[name].partition(":")
    target: type[Target] = getattr(import_module(module), attribute)
    return target


def _from_file(path: str) -> type[Target]:
    from p4interp.semantics.architecture.target import Target

    module = load_module(path)
    found = [
        value
        for value in vars(module).values()
        if isinstance(value, type) and issubclass(value, Target)
        if value.__module__ == module.__name__
    ]
    if len(found) != 1:
        message = f"{path} must define one subclass of Target, and defines {len(found)}"
        raise InputError.of("bad-target", message)
    found[0]._file_module = module
    return found[0]


def _existing(path: str | Path) -> Path:
    if not Path(path).is_file():
        raise InputError.of("unreadable-file", f"cannot read {path}: no such file")
    return Path(path)


def load_module(path: str | Path) -> ModuleType:
    """Runs a Python file afresh, so that no state carries over from one switch to the next."""
    file = _existing(path)
    module = ModuleType(f"p4interp_file_{file.stem}_{next(_module_numbers)}")
    module.__file__ = str(file)
    try:
        with _listed(module):
            exec(compile(file.read_bytes(), str(file), "exec"), vars(module))
    except Exception as error:
        from traceback import extract_tb

        lines = [f.lineno for f in extract_tb(error.__traceback__) if f.filename == str(file)]
        place = f"{file}:{lines[-1]}" if lines else file
        message = f"cannot load {place}: {type(error).__name__}: {error}"
        raise InputError(Diagnostic("bad-plugin", message)) from error
    return module


def extern_modules(target: Target) -> Sequence[ModuleType]:
    """A target from a file may look for its own module in `sys.modules`, as ours do."""
    module = type(target)._file_module
    with _listed(module) if module else nullcontext():
        return list(target.externs())


@contextmanager
def _listed(module: ModuleType) -> Iterator[None]:
    """`sys.modules` is the host's, so a file's module is there only while it may be asked for."""
    sys.modules[module.__name__] = module
    try:
        yield
    finally:
        sys.modules.pop(module.__name__, None)
