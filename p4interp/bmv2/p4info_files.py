"""P4Info in the three formats that p4c writes."""

from collections.abc import Iterator
from pathlib import Path

from p4interp.control.p4info import describe
from p4interp.semantics.architecture.pipeline import Pipeline
from p4interp.support.diagnostics import InputError, P4Error

FORMATS = ("binary", "json", "text")
_BY_SUFFIX = {".txtpb": "text", ".txt": "text", ".json": "json", ".bin": "binary"}


def requested(lists: list[str], single: Path | None, its_format: str) -> dict[Path, str]:
    """Each file's format. In the lists, which have commas, its suffix says which."""
    formats = {single: its_format} if single else {}
    for path in (Path(name) for each in lists for name in each.split(",")):
        if path.suffix not in _BY_SUFFIX:
            hint = f"end its name in one of {', '.join(_BY_SUFFIX)}"
            raise InputError.of("bad-option", f"{path} names no format of P4Info", hint=hint)
        formats[path] = _BY_SUFFIX[path.suffix]
    return formats


def contents(pipeline: Pipeline, formats: dict[Path, str]) -> Iterator[tuple[Path, str | bytes]]:
    text = describe(pipeline) if formats else ""
    for path, format_ in formats.items():
        yield path, text if format_ == "text" else _converted(text, format_)


def _converted(text: str, format_: str) -> str | bytes:
    try:
        from google.protobuf import json_format, text_format

        from p4interp.servers.p4runtime.messages import P4Info
    except ModuleNotFoundError as error:
        message = f"P4Info in the format `{format_}` needs the module `{error.name}`"
        hint = "install the extra: pip install 'p4interp[bmv2]'"
        raise InputError.of("missing-extra", message, hint=hint) from None
    try:
        p4info = text_format.Parse(text, P4Info())
    except text_format.ParseError as error:  # Such as a size that is too large for its field.
        raise P4Error.of("no-p4info", f"P4Info cannot describe the program: {error}") from None
    if format_ == "json":
        return json_format.MessageToJson(p4info) + "\n"
    return bytes(p4info.SerializeToString())
