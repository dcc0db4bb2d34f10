"""The files that a compiler would have left for a lab's controllers: a P4Info and BMv2's JSON."""

from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from p4interp.control import bmv2_json
from p4interp.dataplane.packets.folders import make_room
from p4interp.semantics.architecture.pipeline import Pipeline
from p4interp.support.diagnostics import P4Error
from p4interp.support.writing import write_file


class Products(NamedTuple):
    p4info: Path
    json: Path


def write_products(pipeline: Pipeline, products: Products) -> Products:
    """The JSON only names its source, so a push of it runs the program as that is by then."""
    from p4interp.control.p4info import describe

    write_file(products.p4info, describe(pipeline))
    if not _is_from_p4c(products.json):
        write_file(products.json, bmv2_json.write(pipeline))
    return products


def write_as_the_tutorials_do(program: str, pipeline: Pipeline) -> Products:
    stem = Path(program).stem
    make_room([Path("build"), Path("logs")], ())
    products = Products(Path(f"build/{stem}.p4.p4info.txtpb"), Path(f"build/{stem}.json"))
    return write_products(pipeline, products)


def _is_from_p4c(path: Path) -> bool:
    """Such a file may be one that the user cannot make again."""
    with suppress(OSError, P4Error):
        match bmv2_json.read(str(path), path.read_bytes()).document:
            case {"__meta__": {"compiler": compiler}}:
                return bool(compiler != "p4interp")
    return False
