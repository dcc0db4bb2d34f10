"""Registers (TNA, 7.13). Each pipe has cells of its own."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING

from p4interp.plugin import (
    BitsType,
    Extern,
    RegisterArray,
    Site,
    Steps,
    Term,
    constant,
    give,
    inline,
    struct_type,
)

from .arrays import Cells

if TYPE_CHECKING:
    from .switch import Tna

INDEX = BitsType(32)
ONLY_CELL = constant(0, INDEX)


class AnyRegister(Cells):
    def setup(self, *_: object) -> None:
        self.array = RegisterArray(
            self,
            self.size,
            self.type_argument(0),
            initial=self.constructor_argument("initial_value"),
            pipes=self.target.pipes_of(self),
        )
        self.arrays = [self.array]

    @cached_property
    def ring(self) -> RegisterArray:
        """The cells that are in use, if the register serves as a log, a queue or a stack."""
        return RegisterArray(
            self,
            1,
            struct_type("ring_t", first=INDEX, count=INDEX),
            name=f"{self.declaration.name}.in_use",
            pipes=self.target.pipes_of(self),
        )

    @inline()
    def clear(self, _: Site[Tna], value: Term, _while_busy: Term | None) -> Steps:
        """It takes no time here, so no packet finds the register busy."""
        return self.array.fill(value)

    def _write(self, site: Site[Tna], index: Term | None, value: Term) -> Steps:
        """Older include files give `write` no result."""
        has_result = site.method.result == value.type
        return self.array.write(self.cell(index), value), [give(value)] if has_result else []


class Register(AnyRegister):
    @inline()
    def read(self, _: Site[Tna], index: Term) -> Steps:
        return give(self.array.read(self.cell(index)))

    @inline()
    def write(self, site: Site[Tna], index: Term, value: Term) -> Steps:
        return self._write(site, index, value)


class DirectRegister(AnyRegister):
    @inline()
    def read(self, _: Site[Tna]) -> Steps:
        return give(self.array.read(None))

    @inline()
    def write(self, site: Site[Tna], value: Term) -> Steps:
        return self._write(site, None, value)


class RegisterParam(Extern["Tna"]):
    """The control plane sees a register of one cell."""

    def setup(self, _initial: object) -> None:
        initial = self.constructor_argument("initial_value")
        self._array = RegisterArray(self, 1, self.type_argument(0), initial=initial)

    @inline()
    def read(self, _: Site[Tna]) -> Steps:
        return give(self._array.read(ONLY_CELL))
