"""The primitive actions, with those that p4c adds. ("Primitive Actions")

Each is a function of its site and its arguments. Of the statements that it gives, one has the span
of the call, so traces and coverage see one statement.
"""

import inspect
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from p4interp.frontend.p4_14.translation.primitives import fields, headers, packet, state
from p4interp.frontend.p4_14.translation.primitives.site import Statements


class Primitive(NamedTuple):
    translate: Callable[..., Statements]
    arities: range
    written: int | None  # Which argument it changes.


def _primitive(
    translate: Callable[..., Statements], written: int | None, **settings: object
) -> Primitive:
    _site, *parameters = inspect.signature(translate).parameters.values()
    operands = [each for each in parameters if each.kind is not each.KEYWORD_ONLY]
    required = [each for each in operands if each.default is each.empty]
    arities = range(len(required), len(operands) + 1)
    return Primitive(partial(translate, **settings), arities, written)


_writes_first = partial(_primitive, written=0)
_writes_none = partial(_primitive, written=None)

PRIMITIVES = {
    "add_header": _writes_first(headers.add_header),
    "remove_header": _writes_first(headers.remove_header),
    "copy_header": _writes_first(headers.copy_header),
    "push": _writes_first(headers.push),
    "pop": _writes_first(headers.pop),
    "modify_field": _writes_first(fields.modify_field),
    "modify_field_conditionally": _writes_first(fields.modify_conditionally),
    "modify_field_with_shift": _writes_first(fields.modify_with_shift),
    "add": _writes_first(fields.combine, symbol="+"),
    "subtract": _writes_first(fields.combine, symbol="-"),
    "add_to_field": _writes_first(fields.accumulate, symbol="+"),
    "subtract_from_field": _writes_first(fields.accumulate, symbol="-"),
    "min": _writes_first(fields.extreme, symbol="<="),
    "max": _writes_first(fields.extreme, symbol=">="),
    "bit_not": _writes_first(fields.bit_not),
    "bit_and": _writes_first(fields.bitwise, symbol="&"),
    "bit_or": _writes_first(fields.bitwise, symbol="|"),
    "bit_xor": _writes_first(fields.bitwise, symbol="^"),
    "bit_nand": _writes_first(fields.bitwise, symbol="&", complemented="result"),
    "bit_nor": _writes_first(fields.bitwise, symbol="|", complemented="result"),
    "bit_xnor": _writes_first(fields.bitwise, symbol="^", complemented="result"),
    "bit_andca": _writes_first(fields.bitwise, symbol="&", complemented="left"),
    "bit_andcb": _writes_first(fields.bitwise, symbol="&", complemented="right"),
    "bit_orca": _writes_first(fields.bitwise, symbol="|", complemented="left"),
    "bit_orcb": _writes_first(fields.bitwise, symbol="|", complemented="right"),
    "shift_left": _writes_first(fields.shift, symbol="<<"),
    "shift_right": _writes_first(fields.shift, symbol=">>"),
    "funnel_shift_right": _writes_first(fields.funnel_shift),
    "modify_field_with_hash_based_offset": _writes_first(fields.hash_based_offset),
    "modify_field_rng_uniform": _writes_first(fields.random_in_range),
    "modify_field_from_rng": _writes_first(fields.random_bits),
    "count": _writes_none(state.count),
    "execute_meter": _primitive(state.execute_meter, written=2),
    "register_read": _writes_first(state.register_read),
    "register_write": _writes_none(state.register_write),
    "no_op": _writes_none(packet.no_op),
    "exit": _writes_none(packet.exit_pipeline),
    "drop": _writes_none(packet.drop),
    "truncate": _writes_none(packet.truncate),
    "generate_digest": _writes_none(packet.generate_digest),
    "resubmit": _writes_none(packet.resubmit),
    "recirculate": _writes_none(packet.recirculate),
    "clone_ingress_pkt_to_egress": _writes_none(packet.clone, origin="ingress", goal="egress"),
    "clone_egress_pkt_to_egress": _writes_none(packet.clone, origin="egress", goal="egress"),
    "clone_ingress_pkt_to_ingress": _writes_none(packet.clone, origin="ingress", goal="ingress"),
    "clone_egress_pkt_to_ingress": _writes_none(packet.clone, origin="egress", goal="ingress"),
}
_ALIASES = {
    "meter": "execute_meter",
    "mark_for_drop": "drop",
    "clone_i2e": "clone_ingress_pkt_to_egress",
    "clone_e2e": "clone_egress_pkt_to_egress",
    "clone_i2i": "clone_ingress_pkt_to_ingress",
    "clone_e2i": "clone_egress_pkt_to_ingress",
}
PRIMITIVES |= {alias: PRIMITIVES[name] for alias, name in _ALIASES.items()}
