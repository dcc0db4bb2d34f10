"""Pieces of C. The program's text reaches the source only through `comment` and `Variables`."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from p4interp.backends.c.words import GREATEST_WORD, WORD_BITS

MAX_NARROW_WIDTH = 128  # C has integers of up to so many bits. A wider number is an array.

_UNSAFE_IN_COMMENT = re.compile(r"[^\w .:,()\[\]<>$-]", re.ASCII)


def comment(text: str) -> str:
    """With no backslash, trigraph or line break, it ends where its line does."""
    return f"// {_UNSAFE_IN_COMMENT.sub('_', text)}"


def indented(lines: Iterable[str]) -> list[str]:
    return [f"    {line}" for line in lines]


def braced(heading: str, lines: Iterable[str]) -> list[str]:
    return [f"{heading} {{".lstrip(), *indented(lines), "}"]


def c_type(width: int) -> str:
    return "u64" if width <= WORD_BITS else "u128"


def ones(width: int) -> int:
    return (1 << width) - 1


def offset(pointer: str, count: int) -> str:
    return f"{pointer} + {count}" if count else pointer


class Number(NamedTuple):
    """A C expression. Unless `is_typed`, it may be an `int`, as a literal or a comparison is."""

    text: str
    depth: int = 0  # Of operators. With none, it needs no parentheses.
    is_typed: bool = True

    def __str__(self) -> str:
        return f"({self.text})" if self.depth else self.text


def literal(value: int) -> Number:
    if value > GREATEST_WORD:
        return Number(f"U128({value >> WORD_BITS:#x}, {value & GREATEST_WORD:#x})")
    return Number(str(value) if value < 256 else f"{value:#x}", is_typed=False)
