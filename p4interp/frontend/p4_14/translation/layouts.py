"""The fields of header types and instances. ("Headers and Fields")"""

from typing import NamedTuple

from p4interp.frontend.elaboration import limits
from p4interp.frontend.elaboration.problems import problem
from p4interp.frontend.p4_14 import tree
from p4interp.frontend.p4_14.translation.build import Bits
from p4interp.frontend.p4_14.translation.symbols import STANDARD_METADATA
from p4interp.frontend.p4_14.translation.unit import Unit
from p4interp.frontend.p4_14.translation.values import Arithmetic
from p4interp.support.diagnostics import NOWHERE, Label, Span

# BMv2 fills in and obeys the fields of these two that V1Model has in `standard_metadata`.
_INTRINSIC = ("intrinsic_metadata", "queueing_metadata")
_STANDARD_FIELDS = {
    "ingress_port": "ingress_port",
    "packet_length": "packet_length",
    "egress_spec": "egress_spec",
    "egress_port": "egress_port",
    "egress_instance": "egress_rid",
    "instance_type": "instance_type",
}


class Slot(NamedTuple):
    """A field."""

    member: str  # Its name in the translation.
    type: Bits | None  # None if its length varies.
    span: Span
    is_saturating: bool = False
    standard: Bits | None = None  # Its type in V1Model's standard metadata, if it lives there.


Slots = dict[str, Slot]


class Layouts:
    def __init__(self, unit: Unit) -> None:
        self._unit = unit
        self._arithmetic = Arithmetic(unit)
        self._slots: dict[tree.Declaration, Slots] = {}
        instances = unit.symbols.all(tree.Instance)
        self.members = unit.names.members(each.name.text for each in instances)

    def type_of(self, instance: tree.Instance) -> tree.HeaderType:
        return self._unit.symbols.get(tree.HeaderType, instance.type)

    def size(self, stack: tree.Instance) -> int:
        assert stack.size
        return self._arithmetic.natural(stack.size, "the size of a stack", 1, limits.MAX_STACK_SIZE)

    def of_type(self, type_: tree.HeaderType) -> Slots:
        if type_ not in self._slots:
            self._slots[type_] = self._lay_out(type_)
        return self._slots[type_]

    def of(self, instance: tree.Instance) -> Slots:
        if instance not in self._slots:
            self._slots[instance] = self._place(instance)
        return self._slots[instance]

    def _lay_out(self, type_: tree.HeaderType) -> Slots:
        members = self._unit.names.members(field.name.text for field in type_.fields)
        slots: Slots = {}
        for name, width, attributes, span in type_.fields:
            if first := slots.get(name.text):
                message = f"`{type_.name.text}` has two fields called `{name.text}`"
                label = Label(first.span, "the first is here")
                raise problem("duplicate-name", message, name.span, None, label)
            if width is None and any(slot.type is None for slot in slots.values()):
                message = "a header type can have only one field of variable length"
                raise problem("invalid-type", message, span)
            bits = Bits(self._arithmetic.width(width), "signed" in attributes) if width else None
            slots[name.text] = Slot(members[name.text], bits, span, "saturating" in attributes)
        return slots

    def _place(self, instance: tree.Instance) -> Slots:
        standard = self._unit.library.standard_fields
        if instance is STANDARD_METADATA:
            return {
                name: Slot(member, standard[member], NOWHERE, standard=standard[member])
                for name, member in _STANDARD_FIELDS.items()
            }
        slots = self.of_type(self.type_of(instance))
        if instance.is_metadata and any(slot.type is None for slot in slots.values()):
            message = "metadata cannot have a field of variable length"
            raise problem("invalid-type", message, instance.type.span)
        if instance.is_metadata and instance.name.text in _INTRINSIC:
            return {
                name: slot._replace(standard=standard.get(name)) for name, slot in slots.items()
            }
        return slots


def fixed_width(slots: Slots) -> int:
    return sum(slot.type.width for slot in slots.values() if slot.type)
