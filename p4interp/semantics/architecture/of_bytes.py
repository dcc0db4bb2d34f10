"""A native function that wants a scalar's bytes, as a hash does."""

from collections.abc import Callable
from dataclasses import dataclass


@dataclass(slots=True, eq=False)
class OfBytes:
    """Calls `function(data, *constants)`, where `data` is the one argument as `size` bytes.

    Compiled code cuts those bytes straight from the packet, and never builds the number.
    """

    function: Callable[..., int]
    size: int
    constants: tuple[int, ...] = ()

    def __call__(self, value: int) -> int:
        return self.function(value.to_bytes(self.size), *self.constants)
