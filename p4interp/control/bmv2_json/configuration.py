"""Writing a JSON file with a program in it, and reading one that we or p4c wrote."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from p4interp.control.bmv2_json.fields import VALIDITY, Json
from p4interp.control.bmv2_json.objects import describe
from p4interp.support.diagnostics import P4Error
from p4interp.support.reading import decode_source

if TYPE_CHECKING:
    from p4interp.semantics.architecture.pipeline import Pipeline

OUR_KEY = "p4interp"
VERSION = 1  # Of what lies under our key.
_NAMED_SECTIONS = (
    *("tables", "actions", "action_profiles", "counter_arrays", "meter_arrays", "register_arrays"),
    *("parse_vsets", "learn_lists"),
)
_SWITCH_TABLE = re.compile(r"switch_\d+_table")  # p4c makes one for a `switch` on a value.
_BMV2_VERSION = [2, 23]
REMEDY = "compile the program again, with the `p4c` that `p4interp bmv2 --install` writes"


class Embedded(NamedTuple):
    """A preprocessed program, which includes nothing but our own library files."""

    name: str
    text: str
    std: Literal["p4-14", "p4-16"] | None = None


class Configuration(NamedTuple):
    name: str  # Of the file, for messages.
    text: str
    document: Json
    embedded: Embedded | None  # None in a file from the real p4c.

    @property
    def source_name(self) -> str | None:
        """The path of the P4 file, as the compiler was given it."""
        name = self.document.get("program")
        return name if isinstance(name, str) else None


def write(pipeline: Pipeline, embedded: Embedded | None = None) -> str:
    document = describe(pipeline)
    document["program"] = embedded.name if embedded else pipeline.span.file
    document["__meta__"] = {"version": _BMV2_VERSION, "compiler": "p4interp"}
    if embedded:
        document[OUR_KEY] = {"version": VERSION, **embedded._asdict()}
    return json.dumps(document, indent=2) + "\n"


def of(pipeline: Pipeline) -> Configuration:
    """For a program that came in no JSON file."""
    return read(pipeline.span.file, write(pipeline).encode())


def ids(configuration: Configuration) -> dict[str, dict[str, int]]:
    """The ids in each section, by name. Those of the two pipelines are taken together."""
    document = configuration.document
    holders = [document, *_objects(document, "pipelines")]
    return {
        section: {
            each["name"]: each["id"]
            for holder in holders
            for each in _objects(holder, section)
            if isinstance(each.get("name"), str) and isinstance(each.get("id"), int)
            if 0 <= each["id"] < 2**31
        }
        for section in _NAMED_SECTIONS
    }


def _objects(holder: Json, key: str) -> list[Json]:
    listed = holder.get(key)
    return [each for each in listed if isinstance(each, dict)] if isinstance(listed, list) else []


def read(name: str, data: bytes) -> Configuration:
    """Raises `P4Error` unless the data is a JSON object, and whole if it has our key."""
    text = decode_source(name, data).text
    try:
        document = json.loads(text)
    except (ValueError, RecursionError) as error:
        cause = "it is nested too deeply" if isinstance(error, RecursionError) else error
        raise _broken(name, f"is not JSON: {cause}") from None
    if not isinstance(document, dict):
        raise _broken(name, "is not a JSON object")
    embedded = _embedded(name, document[OUR_KEY]) if OUR_KEY in document else None
    return Configuration(name, text, document, embedded)


def _embedded(file: str, ours: object) -> Embedded:
    match ours:
        case {"version": int(version)} if version > VERSION:
            message = f"{file} is from a later release of p4interp"
            raise P4Error.of("bad-json", message, hint=f"upgrade p4interp, or {REMEDY}")
        case {"version": 1, "name": str(name), "text": str(text), "std": None}:
            return Embedded(name, text)
        case {"version": 1, "name": str(name), "text": str(text), "std": "p4-14"}:
            return Embedded(name, text, "p4-14")
        case {"version": 1, "name": str(name), "text": str(text), "std": "p4-16"}:
            return Embedded(name, text, "p4-16")
    raise _broken(file, f"holds no program under its key `{OUR_KEY}`")


def _broken(name: str, complaint: str) -> P4Error:
    return P4Error.of("bad-json", f"{name} {complaint}", hint=REMEDY)


def require_agreement(configuration: Configuration, pipeline: Pipeline) -> None:
    """Refuses a file from the real p4c whose tables or arrays are not those of the program."""
    try:
        theirs = dict(_shapes(configuration.document))
    except (LookupError, TypeError, AttributeError, ValueError):
        raise _broken(configuration.name, "is not a JSON file for BMv2") from None
    ours = dict(_shapes(describe(pipeline)))
    for thing, shape in theirs.items():
        if ours.get(thing) != shape:
            state = "is not in" if thing not in ours else "differs from that in"
            raise _broken(configuration.name, f"has the {thing}, which {state} the P4 program")
    for thing in ours.keys() - theirs.keys():
        if thing.startswith("table"):  # p4c drops an array that nothing uses.
            raise _broken(configuration.name, f"lacks the P4 program's {thing}")


def _shapes(document: Json) -> Iterator[tuple[str, object]]:
    """What a controller relies on. A table with no key may be one that p4c made up."""
    types = {each["name"]: each["fields"] for each in document["header_types"]}
    widths = {
        (header["name"], field[0]): field[1]
        for header in document["headers"]
        for field in [*types[header["header_type"]], (VALIDITY, 1)]
    }
    # An action that is also called directly has a second copy under its name, with no data.
    actions = {each["id"]: each for each in document["actions"]}

    def key_shape(key: Json) -> tuple[str, Any]:
        is_validity = key["match_type"] == "valid"
        return ("exact", 1) if is_validity else (key["match_type"], widths[tuple(key["target"])])

    for table in (table for pipeline in document["pipelines"] for table in pipeline["tables"]):
        if table["key"] and not _SWITCH_TABLE.fullmatch(table["name"]):
            listed = [actions[id_] for id_ in table["action_ids"]]
            data = {a["name"]: [each["bitwidth"] for each in a["runtime_data"]] for a in listed}
            data.pop("NoAction", None)
            yield f"table `{table['name']}`", ([key_shape(key) for key in table["key"]], data)
    for noun in "counter", "meter", "register":
        for array in document.get(f"{noun}_arrays", ()):
            if not array.get("is_direct"):
                yield f"{noun} `{array['name']}`", (array["size"], array.get("bitwidth"))
