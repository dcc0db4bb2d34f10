"""The commands that look at a switch's state: its counters, registers and digests."""

from typing import NamedTuple

from p4interp import ir
from p4interp.control import ControlPlane
from p4interp.control.arrays import Index
from p4interp.control.errors import refusal
from p4interp.control.formats.stf import model
from p4interp.control.names import Names
from p4interp.control.values import plain, read_bits
from p4interp.support.diagnostics import Diagnostic

_FRAME_CHECK_BYTES = 4


class FailedCheck(NamedTuple):
    command: model.Check
    diagnostic: Diagnostic
    corrected: model.Check | None = None  # The check that would hold, if there is just one such.


def check_counter(
    control: ControlPlane, check: model.CheckCounter, index: Index
) -> FailedCheck | None:
    packets, bytes_ = control.counters[check.name][index]
    count = packets if check.unit == "packets" else bytes_
    if check.unit is None or model.COMPARISONS[check.comparison](count, check.amount):
        return None
    message = (
        f"`{check.name}({check.cell})` has counted {count} {check.unit},"
        f" but the test expects {check.comparison} {check.amount}"
    )
    hint = None
    if check.unit == "bytes" and packets and check.amount == bytes_ + packets * _FRAME_CHECK_BYTES:
        hint = "hardware also counts each frame's 4-byte checksum, but BMv2 does not"
    corrected = check._replace(amount=count) if check.comparison == "==" else None
    return FailedCheck(check, Diagnostic("stf-counter", message, check.span, hint), corrected)


def check_register(control: ControlPlane, check: model.CheckRegister) -> FailedCheck | None:
    from . import fields

    register = control.runtime.registers[control.registers[check.name].name]
    value = control.by_handle.arrays.register_value(check.name, check.cell)
    parts = fields.named_fields(register.name, register.element_type, value)
    cell = f"{check.name}({check.cell})"
    if not check.field and len(parts) != 1:
        hint = f"name one, as in `{cell}.{next(iter(parts), 'FIELD')}`"
        raise refusal("bad-command", f"a cell of `{register.name}` has several fields", hint)
    field = parts[check.field or next(iter(parts))]
    type_ = fields.scalar_type(field)
    wanted = read_bits(check.value, type_, register.name)
    if model.COMPARISONS[check.comparison](ir.wrap(field.bits, type_), ir.wrap(wanted, type_)):
        return None
    found = fields.shown(field, like=check.value)
    place = f"{cell}.{check.field}" if check.field else cell
    message = f"`{place}` holds {found}, but the test expects {check.comparison} {check.value}"
    corrected = check._replace(value=found) if check.comparison == "==" else None
    return FailedCheck(check, Diagnostic("stf-register", message, check.span), corrected)


def check_digest(control: ControlPlane, check: model.CheckDigest) -> FailedCheck | None:
    """Takes the oldest digest from the queue."""
    from . import fields

    def failure(message: str, corrected: model.Check | None = None) -> FailedCheck:
        return FailedCheck(check, Diagnostic("stf-digest", message, check.span), corrected)

    digests = Names("digest", [(name, name) for name in control.runtime.digests])
    wanted = digests[check.name] if check.name else None
    queue = control.runtime.digest_queue.messages
    if not queue:
        return failure("a digest is missing: every one that was sent so far has been checked")
    digest, value, _ = queue.popleft()
    if wanted not in (None, digest.name):
        return failure(f"the next digest is `{digest.name}`, and not `{wanted}`")
    wrong = fields.differences(check.fields, fields.named_fields(digest.name, digest.type, value))
    if not wrong:
        return None
    found = {each.name: each.found for each in wrong}
    pairs = tuple((name, found.get(name) or text) for name, text in check.fields)
    message = f"the digest `{digest.name}` differs in {'; in '.join(map(str, wrong))}"
    return failure(message, check._replace(fields=pairs))


def check_no_digest(control: ControlPlane, check: model.NoDigest) -> FailedCheck | None:
    queue = control.runtime.digest_queue.messages
    if not queue:
        return None
    digest, value, _ = queue[0]
    message = f"no digest was expected, but `{digest.name}` was sent: {plain(value)}"
    return FailedCheck(check, Diagnostic("stf-digest", message, check.span))
