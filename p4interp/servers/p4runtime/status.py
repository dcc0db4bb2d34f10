"""Refusals, under the status codes that the specification names."""

from collections.abc import Iterator
from contextlib import contextmanager

from grpc import StatusCode as Code

from p4interp.servers.p4runtime import messages
from p4interp.support.diagnostics import P4Error

__all__ = ["BatchRefusal", "Code", "Refusal", "as_invalid", "invalid", "number", "refusing"]

# A status travels in metadata, of which most clients take only 8 KB.
_LONGEST_MESSAGE = 800
_ROOM_FOR_MESSAGES = 1_600
_CODES = {  # Any other diagnostic is an invalid argument.
    "entry-exists": Code.ALREADY_EXISTS,
    "entry-missing": Code.NOT_FOUND,
    "in-use": Code.FAILED_PRECONDITION,
    "constant-entry": Code.PERMISSION_DENIED,
    "constant-default": Code.PERMISSION_DENIED,
    "index-out-of-range": Code.OUT_OF_RANGE,
    "value-too-wide": Code.OUT_OF_RANGE,
    "value-set-full": Code.RESOURCE_EXHAUSTED,
}


class Refusal(Exception):
    def __init__(self, code: Code, message: str) -> None:
        self.code, self.message = code, message[:_LONGEST_MESSAGE]
        super().__init__(self.message)


def invalid(message: str) -> Refusal:
    return Refusal(Code.INVALID_ARGUMENT, message)


def number(code: Code) -> int:
    return code.value[0]


@contextmanager
def refusing() -> Iterator[None]:
    """Turns what the control plane raises into a `Refusal`."""
    try:
        yield
    except P4Error as error:
        first = error.diagnostics[0]
        text = f"{first.message} ({first.hint})" if first.hint else first.message
        raise Refusal(_CODES.get(first.code, Code.INVALID_ARGUMENT), text) from None


@contextmanager
def as_invalid() -> Iterator[None]:
    """For where the specification calls a value that does not fit an invalid argument."""
    try:
        yield
    except Refusal as refusal:
        if refusal.code == Code.OUT_OF_RANGE:
            refusal.code = Code.INVALID_ARGUMENT
        raise


class BatchRefusal(Refusal):
    """Of a Write or a Read of which some part failed. It has an outcome for each part."""

    def __init__(self, outcomes: list[Refusal | None]) -> None:
        failed = [outcome for outcome in outcomes if outcome]
        cause = next(each for each in failed if each.code != Code.ABORTED)
        super().__init__(Code.UNKNOWN, f"{len(failed)} of {len(outcomes)} failed: {cause.message}")
        self._outcomes = outcomes

    def details(self) -> bytes:
        status = messages.Status(code=number(self.code), message=self.message)
        room = _ROOM_FOR_MESSAGES
        for outcome in self._outcomes:
            error = messages.Error()
            if outcome:
                error.canonical_code = number(outcome.code)
                room -= len(outcome.message)
                error.message = outcome.message if room >= 0 else ""
            status.details.add().Pack(error)
        return bytes(status.SerializeToString())
