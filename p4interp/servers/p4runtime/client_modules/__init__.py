"""The Python modules that controllers import: `p4.v1`, `p4.config.v1` and `p4.tmp`.

In our own environment, `p4interp-p4.pth` asks our package `p4` about each import below `p4`. Any
other environment gets that package from `PYTHONPATH`.
"""

from importlib.util import find_spec
from pathlib import Path


def files() -> dict[str, str]:
    """The texts for a folder on `PYTHONPATH`, by their paths in it.

    An environment with no `p4runtime` of its own borrows ours through them.
    """
    text = (Path(__file__).parent / "p4/__init__.py").read_text("utf-8")
    spec = find_spec("p4")
    for folder in (spec and spec.submodule_search_locations) or ():
        if (Path(folder) / "v1").is_dir():
            text += f"    __path__.append({folder!r})\n"
    return {"p4/__init__.py": text}
