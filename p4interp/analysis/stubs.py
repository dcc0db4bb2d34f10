"""The P4 file that goes beside written tests. It includes their program, so `test` finds that."""

import os
import re
from collections.abc import Mapping
from pathlib import Path

_UNSPELLABLE = re.compile(r'["\n\r\ud800-\udfff]')


def stub_text(program: str, folder: Path, defines: Mapping[str, str]) -> str | None:
    """None if `#include` cannot spell the path. That is relative, so the project can be moved."""
    path = Path(os.path.relpath(os.path.realpath(program), os.path.realpath(folder))).as_posix()
    if _UNSPELLABLE.search(path) or any("\n" in name + text for name, text in defines.items()):
        return None
    macros = "".join(
        f"#ifndef {name.partition('(')[0]}\n#define {name} {text}\n#endif\n"
        for name, text in defines.items()
    )
    return f'{macros}#include "{path}"\n'
