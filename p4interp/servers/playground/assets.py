"""The files that the server hands out. A request picks one by name, and never forms a path."""

from importlib.resources import files
from pathlib import Path
from typing import NamedTuple

_PAGE = Path(__file__).parent / "page"
_MEDIA_TYPES = {
    ".html": "text/html; charset=utf-8",
    ".css": "text/css; charset=utf-8",
    ".js": "text/javascript; charset=utf-8",
    ".svg": "image/svg+xml",
    ".ttf": "font/ttf",
}


class Asset(NamedTuple):
    path: Path
    media_type: str


def find_assets() -> dict[str, Asset]:
    """Our page, and the Monaco editor from the package `rocher`, by their addresses."""
    monaco = Path(str(files("rocher"))) / "vs"
    paths = {
        "/": _PAGE / "index.html",
        "/editor-worker.js": next(monaco.glob("assets/editor.worker*.js")),
        **_under("/", _PAGE),
        **_under("/vs/", monaco),
    }
    return {address: Asset(path, _MEDIA_TYPES[path.suffix]) for address, path in paths.items()}


def _under(prefix: str, folder: Path) -> dict[str, Path]:
    paths = (path for path in folder.rglob("*") if path.suffix in _MEDIA_TYPES)
    return {prefix + path.relative_to(folder).as_posix(): path for path in paths}
