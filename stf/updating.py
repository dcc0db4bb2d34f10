"""`test --update`: rewriting a test's file, so that it expects what the program now does."""

from dataclasses import replace
from difflib import unified_diff

from p4interp.control.formats.stf.reader import read_test
from p4interp.support.editing import apply_edits
from p4interp.support.reading import decode_source, read_bytes
from p4interp.support.writing import write_file

from .edits import check_edits, packet_edits
from .trial import Trial, Verdict


def update(path: str, trial: Trial) -> tuple[Trial, Verdict, str]:
    """Gives the new test, its verdict, and the difference between the old file and the new."""
    original = data = read_bytes(path)
    trial, verdict = _try(path, data, trial)
    # Whether a `no_packet` holds depends on the expectations, so they come first.
    if verdict.finished:
        data = apply_edits(data, packet_edits(trial.commands, *verdict.finished))
        trial, verdict = _try(path, data, trial)
    if verdict.finished and (edits := list(check_edits(verdict.finished[0]))):
        data = apply_edits(data, edits)
        trial, verdict = _try(path, data, trial)
    if data != original:
        write_file(path, data)
    old, new = (decode_source(path, each).text.splitlines() for each in (original, data))
    lines = unified_diff(old, new, path, path, lineterm="", n=1)
    return trial, verdict, "".join(f"{line}\n" for line in lines)


def _try(path: str, data: bytes, trial: Trial) -> tuple[Trial, Verdict]:
    trial = replace(trial.under(trial.run.havoc), commands=read_test(decode_source(path, data)))
    return trial, trial.verdict()
