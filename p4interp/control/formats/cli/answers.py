"""A command at a prompt, where a refusal is printed and the next command still runs."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from p4interp.control.doubts import gathering_doubts
from p4interp.control.errors import Refusal
from p4interp.control.formats.cli.session import Session
from p4interp.support.diagnostics import Diagnostic, P4Error

if TYPE_CHECKING:
    from p4interp.control.plane import ControlPlane

# What BMv2 calls the operations of the commands that start so. The rest are a table's.
_OPERATIONS = {
    "counter_": "counter",
    "meter_": "meter",
    "register_": "register",
    "mc_": "PRE",
    "mirroring_": "mirroring",
}


def answer(control: ControlPlane, name: str, words: list[str]) -> list[str]:
    """The lines that one of `COMMANDS` prints. One that is refused changes nothing."""
    warnings: list[Diagnostic] = []
    try:
        with control.batch(), gathering_doubts(warnings):
            lines = list(Session(control, is_live=True).run(name, words))
    except P4Error as error:
        return list(refusal_lines(name, error))
    return [*(f"Warning: {warning.message}" for warning in warnings), *lines]


def refusal_lines(name: str, error: P4Error) -> Iterator[str]:
    """Scripts look for `Invalid` and `Error`. The indented lines are our own."""
    cause = error.diagnostics[0]
    if isinstance(error, Refusal):
        yield f"Invalid {_operation(name, error.status)} operation ({error.status})"
        yield f"  {cause.message}"
    else:
        yield f"Error: {cause.message}"
    if cause.hint:
        yield f"  {cause.hint}"


def _operation(name: str, status: str) -> str:
    if status in ("INVALID_HANDLE", "EXPIRED_HANDLE"):  # Also of a direct counter or meter.
        return "table"
    return next((noun for start, noun in _OPERATIONS.items() if name.startswith(start)), "table")
