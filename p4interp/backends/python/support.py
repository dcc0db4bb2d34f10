"""What generated code calls. In a program that is not byte-aligned, bits are strings of digits."""

from collections.abc import Callable
from typing import Any

from p4interp.semantics.runtime import limits
from p4interp.support.diagnostics import P4Error, Span

__all__ = [
    "P4Error",
    "bytes_of_digits",
    "digits",
    "digits_from",
    "from_bytes",
    "join",
    "quotient",
    "read_bits",
    "remainder",
    "run_queue",
]

Outputs = list[tuple[int, bytes]]

from_bytes = int.from_bytes
join = b"".join


def run_queue(queue: list[tuple[Any, ...]], outputs: Outputs, span: Span) -> Outputs:
    """Each waiting packet is a stage, the number of stages that it has run, and its variables."""
    stage: Callable[..., Outputs]
    # Until the first packet was queued, there was only one.
    for runs, (stage, stages_run, *variables) in enumerate(queue, queue[0][1] + 1):
        if runs > limits.MAX_STAGE_RUNS or stages_run >= limits.MAX_STAGES_IN_A_ROW:
            raise P4Error(limits.endless_packet(span))
        outputs += stage(queue, stages_run + 1, *variables)
    return outputs


def quotient(dividend: int, divisor: int) -> int:
    """Rounded towards zero."""
    magnitude = abs(dividend) // (abs(divisor) or 1)
    return magnitude if (dividend < 0) == (divisor < 0) else -magnitude


def remainder(dividend: int, divisor: int) -> int:
    return dividend - divisor * quotient(dividend, divisor)


def read_bits(data: bytes, start: int, count: int) -> int:
    end = start + count
    return (from_bytes(data[start >> 3 : (end + 7) >> 3]) >> (-end & 7)) & ((1 << count) - 1)


def digits(value: int, count: int) -> str:
    return bin(value | (1 << count))[3:]


def digits_from(data: bytes, start: int) -> str:
    return digits(from_bytes(data), len(data) * 8)[start:]


def bytes_of_digits(bits: str) -> bytes:
    return (int(bits or "0", 2) << (-len(bits) & 7)).to_bytes((len(bits) + 7) >> 3)
