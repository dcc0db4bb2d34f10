"""The files that the P4 tutorials' `make` leaves for their controllers."""

from pathlib import Path

from p4interp.dataplane.packets.folders import make_room
from p4interp.loading import ProgramOptions, RunOptions, link, load_program
from p4interp.support.writing import write_file


def write_build_products(program: str, options: ProgramOptions) -> tuple[Path, Path]:
    """A P4Info, and JSON that the controllers push unread. A switch then keeps its own program."""
    from p4interp.control.p4info import describe

    stem = Path(program).stem
    p4info = describe(link(load_program(program, options), options, RunOptions()))
    p4info_file, json_file = Path(f"build/{stem}.p4.p4info.txtpb"), Path(f"build/{stem}.json")
    make_room([Path("build"), Path("logs")], ())
    write_file(p4info_file, p4info)
    if not json_file.exists():
        write_file(json_file, "{}\n")
    return p4info_file, json_file
