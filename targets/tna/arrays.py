"""What the externs share that have a cell for each index, or for each entry of a table."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from p4interp.plugin import (
    BitsType,
    CounterArray,
    Extern,
    MeterArray,
    RegisterArray,
    TableSetup,
    Term,
)

if TYPE_CHECKING:
    from .switch import Tna


class Cells(Extern["Tna"]):
    """Its direct form takes no `size`."""

    target: Tna

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self.size = self.number("size")
        self.arrays: list[CounterArray | MeterArray | RegisterArray] = []

    def number(self, parameter: str) -> int | None:
        """A constructor's argument, if it was given."""
        argument = self.constructor_argument(parameter)
        value = None if argument is None else argument.constant
        return value if isinstance(value, int) else None

    def attach(self, table: TableSetup) -> None:
        """A property may also name an indexed extern, which changes nothing."""
        for array in self.arrays if self.size is None else ():
            array.attach(table)

    def cell(self, index: Term | None) -> Term | None:
        """An address has only as many bits as the size needs."""
        if index is None or self.size is None:
            return None
        return index.cast(BitsType(max(self.size - 1, 1).bit_length()))
