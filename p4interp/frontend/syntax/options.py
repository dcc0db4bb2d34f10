"""What changes how a program is read."""

import os
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from pathlib import Path
from types import MappingProxyType
from typing import NamedTuple

from p4interp.support.diagnostics import Source

EXTENSIONS = ("unions",)


class ParseOptions(NamedTuple):
    include_dirs: Sequence[str | os.PathLike[str]] = ()
    # Searched after `include_dirs`. The files found there are library files.
    library_dirs: Sequence[str | os.PathLike[str]] = ()
    defines: Mapping[str, str] = MappingProxyType({})
    extensions: Collection[str] = ()
    # Whether includes, once links are resolved, must lie inside the folders above.
    confined: bool = False
    # Text that stands for an included file, by the file's real path: an editor's unsaved buffers.
    buffers: Mapping[str, Source] = MappingProxyType({})
    # If no target is chosen: the macros and the include folder of each, the likeliest first.
    installed_targets: Callable[[], Iterable[tuple[Mapping[str, str], Path]]] = list
