"""Numbers in decimal, up to the widest that P4 values get. Python's own limit is 4,300 digits."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager

MAX_DIGITS = 160_000  # A value of 524,288 bits has 157,827.


def to_decimal(number: int) -> str:
    try:
        return str(int(number))
    except ValueError:
        from decimal import Decimal

        return str(Decimal(number))


def from_decimal(text: str) -> int:
    """Raises `ValueError` for anything but digits, perhaps after a minus sign, or for too many."""
    if len(text) > MAX_DIGITS or not text.removeprefix("-").isdecimal():
        raise ValueError(text)
    from decimal import Decimal

    return int(Decimal(text))


@contextmanager
def allowing_wide_decimals() -> Iterator[None]:
    """Lets `str` and `json` take them too. The limit is the process's, which must be ours."""
    usual = sys.get_int_max_str_digits()
    sys.set_int_max_str_digits(MAX_DIGITS)
    try:
        yield
    finally:
        sys.set_int_max_str_digits(usual)
