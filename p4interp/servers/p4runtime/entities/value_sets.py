"""`ValueSetEntry`."""

from collections.abc import Iterator

from p4interp.control import ControlPlane
from p4interp.control.matches import MatchField, MatchReader
from p4interp.semantics.runtime.value_set import ValueSet
from p4interp.servers.p4runtime import messages
from p4interp.servers.p4runtime.entities.common import ById, require_modify
from p4interp.servers.p4runtime.matches import MatchCodec
from p4interp.servers.p4runtime.messages import Message
from p4interp.servers.p4runtime.status import Code, Refusal
from p4interp.servers.p4runtime.translation import Translator


class _BoundSet:
    def __init__(self, info: Message, value_set: ValueSet, translator: Translator) -> None:
        self.set, name = value_set, value_set.name
        declared = value_set.declaration.fields
        fields = [MatchField(each.name or name, each.type, each.match_kind) for each in declared]
        self.reader = MatchReader(name, fields)
        self.matches = MatchCodec(self.reader, info.match, translator)
        self.is_scalar = not declared[0].name


class ValueSets:
    def __init__(self, p4info: Message, control: ControlPlane, translator: Translator) -> None:
        sets = {each.name: each for each in control.runtime.value_sets.values()}
        bound = (
            (i.preamble.id, _BoundSet(i, sets[i.preamble.name], translator))
            for i in p4info.value_sets
        )
        self._sets, self._handles = ById("value set", bound), control.value_sets

    def write(self, change: int, message: Message) -> None:
        require_modify(change, "a value set")
        bound = self._sets[message.value_set_id]
        matches = [bound.matches.read(member.match) for member in message.members]
        if len(set(matches)) < len(matches):
            raise Refusal(Code.ALREADY_EXISTS, "a member is given twice")
        name, members = bound.set.name, map(bound.reader.show, matches)
        self._handles[name].replace(each.get(name) if bound.is_scalar else each for each in members)

    def read(self, query: Message) -> Iterator[Message]:
        for id_, bound in self._sets.select(query.value_set_id):
            entity = messages.Entity()
            entity.value_set_entry.value_set_id = id_
            for member in bound.set.members:
                bound.matches.write(entity.value_set_entry.members.add().match, member)
            yield entity
