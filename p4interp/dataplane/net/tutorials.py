"""The files that the P4 tutorials' `make` leaves for their controllers."""

from pathlib import Path

from p4interp.loading import ProgramOptions, RunOptions, link, load_program
from p4interp.support.diagnostics import InputError


def write_build_products(program: str, options: ProgramOptions) -> tuple[Path, Path]:
    """A P4Info, and JSON that the controllers push unread. A switch then keeps its own program."""
    from p4interp.control.p4info import describe

    stem = Path(program).stem
    p4info = describe(link(load_program(program, options), options, RunOptions()))
    p4info_file, json_file = Path(f"build/{stem}.p4.p4info.txtpb"), Path(f"build/{stem}.json")
    try:
        for folder in "build", "logs":
            Path(folder).mkdir(exist_ok=True)
        p4info_file.write_text(p4info, encoding="utf-8")
        if not json_file.exists():
            json_file.write_text("{}\n")
    except OSError as error:
        message = f"cannot write {error.filename}: {error.strerror}"
        raise InputError.of("write-failed", message) from None
    return p4info_file, json_file
