"""The macros by which a compiler tells a program its target, when nobody has named a target.

The target is known only from the architecture's file, and the program may have asked before it
includes that. It may even choose the file by the answer. So the preprocessor may start again.
"""

from collections.abc import Collection, Iterator, Mapping
from pathlib import Path

from p4interp.frontend.syntax.options import ParseOptions
from p4interp.support.diagnostics import Source

_PREFIX = "__TARGET_"


def names_a_target(macro: str) -> bool:
    return macro.startswith(_PREFIX)


def guesses(
    undefined: Collection[str], libraries: Collection[Source], options: ParseOptions
) -> Iterator[Mapping[str, str]]:
    """The macros of each target that would give one of the `undefined` names a value.

    A program that has included one architecture's files is not taken for another's.
    """
    if not any(map(names_a_target, undefined)):
        return
    targets = list(options.installed_targets())
    chosen = {
        folder
        for _, folder in targets
        if any(Path(each.name).is_relative_to(folder) for each in libraries)
    }
    for macros, folder in targets:
        if not macros.keys().isdisjoint(undefined) and (folder in chosen or not chosen):
            yield macros
