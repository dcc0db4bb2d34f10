"""What Intel's compiler would refuse, and what we refuse because it is not modelled."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from p4interp.plugin import Extern, P4Error, Restrictions, Site, Target, Usage

if TYPE_CHECKING:
    from .switch import Tna

RESTRICTIONS = Restrictions(
    compiler="the Tofino compiler",
    table_properties=(
        *("counters", "filters", "idle_timeout", "implementation", "meters", "registers"),
        *("alpm", "atcam", "proxy_hash", "requires_versioning"),
    ),
    max_lpm_keys=1,
    allows_partial_bytes=False,
)

# Fields of the deparsers' and the port's metadata that would change what is sent.
_UNMODELLED_FIELDS = (
    *("coalesce_flush", "coalesce_length", "mirror_coalesce_length"),
    *("mirror_egress_port", "mirror_hash", "mirror_multicast_ctrl"),
    *("force_tx_error", "mtu_trunc_err_f", "update_delay_on_tx"),
)


def refuse_unmodelled_fields(switch: Tna) -> None:
    metadata, usage = switch.metadata, Usage(switch)
    for variable in metadata.for_ingress_deparser, metadata.for_egress_deparser, metadata.for_port:
        for name in _UNMODELLED_FIELDS:
            if hasattr(variable, name) and usage.mentions(variable[name]):
                raise not_modelled(f"`{name}`", switch)


def not_modelled(what: str, where: Site[Any] | Extern[Any] | Target) -> P4Error:
    hint = "docs/tofino.md lists what is"
    return refusal(f"Tofino's {what} is not modelled", where, hint, code="not-modelled")


def refusal(
    message: str,
    where: Site[Any] | Extern[Any] | Target,
    hint: str | None = None,
    code: str = "invalid-extern",
) -> P4Error:
    match where:
        case Site():
            return P4Error.of(code, message, where.span, hint)
        case Extern():
            return P4Error.of(code, message, where.declaration.span, hint)
        case _:
            main = where.program.main
            return P4Error.of(code, message, main.span if main else None, hint)
