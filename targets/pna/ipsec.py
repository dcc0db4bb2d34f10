"""DPDK's IPsec accelerator. As there, the cipher is a device outside, which ports lead to."""

from __future__ import annotations

from typing import TYPE_CHECKING

from p4interp.plugin import (
    BOOL,
    BitsType,
    Extern,
    RegisterArray,
    Site,
    Steps,
    Term,
    choose,
    constant,
    drop,
    emit,
    give,
    inline,
    when,
)

if TYPE_CHECKING:
    from .nic import Pna

_WORD = BitsType(32)
_NO_PORT = constant(-1, _WORD)
_ONLY_CELL = constant(0, _WORD)


class ipsec_accelerator(Extern["Pna"]):
    def setup(self) -> None:
        self._is_enabled = self.target.variable("ipsec_enabled", BOOL)
        self._association = self.target.variable("ipsec_sa_index", _WORD)
        self._from_inbound, self._from_outbound, self._to_inbound, self._to_outbound = (
            self._port(f"ipsec_port_{way}_{traffic}")
            for way in ("in", "out")
            for traffic in ("inbound", "outbound")
        )
        self.target.accelerators.append(self)

    def _port(self, name: str) -> Term:
        """The control plane gives each in a register of one cell."""
        register = RegisterArray(self.target, 1, _WORD, name=name, initial=_NO_PORT)
        return register.read(_ONLY_CELL)

    def divert(self) -> Steps:
        """Comes before the deparser. The device finds the association's index before the packet."""
        route, is_outbound = self.target.route, self.target.ports.is_host(self.target.port)
        return when(
            self._is_enabled & ~route.is_dropped,
            route.port.set(choose(is_outbound, self._to_outbound, self._to_inbound)),
            when(route.port == _NO_PORT, drop("no port leads to the IPsec accelerator")),
            emit(self._association),
        )

    @inline()
    def enable(self, _: Site[Pna]) -> Steps:
        return self._is_enabled.set(True)

    @inline()
    def disable(self, _: Site[Pna]) -> Steps:
        return self._is_enabled.set(False)

    @inline()
    def set_sa_index(self, _: Site[Pna], index: Term) -> Steps:
        return self._association.set(index)

    @inline()
    def from_ipsec(self, _: Site[Pna], status: Term) -> Steps:
        port = self.target.port
        is_back = (port == self._from_inbound) | (port == self._from_outbound)
        return status.set("IPSEC_SUCCESS"), give(is_back)
