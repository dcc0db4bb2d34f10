"""`ActionProfileActionSet`: a group that belongs to one entry. Also the rules for any group."""

from collections.abc import Sequence

from p4interp.control.p4info.annotations import value_of
from p4interp.control.table_editor import TableEditor
from p4interp.semantics.runtime.profile import ActionProfile, Group, Member
from p4interp.servers.p4runtime.actions import ActionCodec
from p4interp.servers.p4runtime.entities.watches import GroupNotes, notes_of, read_watch
from p4interp.servers.p4runtime.messages import Message
from p4interp.servers.p4runtime.ports import Ports
from p4interp.servers.p4runtime.status import Code, Refusal, invalid

_RANDOM = 2  # An `ActionSelectionMode`. The others choose by the selector's hash.
_SUM_OF_MEMBERS = 2  # A `SizeSemantics`. Zero leaves it to the selector.
_SETTINGS = "action_selection_mode", "size_semantics"


def _limit(profile: ActionProfile, name: str) -> int:
    value = value_of(profile.declaration.annotations, name)
    return value if isinstance(value, int) else 0


def largest_group(profile: ActionProfile) -> int:
    """Zero is no limit."""
    return _limit(profile, "max_group_size")


def group_size(profile: ActionProfile, members: Sequence[Message], semantics: int = 0) -> int:
    """As the selector counts it. Refuses weights that it does not allow."""
    weights = [member.weight for member in members]
    if any(weight <= 0 for weight in weights):
        raise invalid("a weight must be at least 1")
    stated = value_of(profile.declaration.annotations, "selector_size_semantics")
    if not (semantics == _SUM_OF_MEMBERS if semantics else str(stated).lower() == "sum_of_members"):
        return sum(weights)
    if 0 < (heaviest := _limit(profile, "max_member_weight")) < max(weights, default=0):
        raise invalid(f"a weight in `{profile.name}` can be at most {heaviest}")
    return len(weights)


def read(message: Message, editor: TableEditor, actions: ActionCodec, ports: Ports) -> Group:
    profile, choices = editor.table.profile, message.action_profile_actions
    if profile is None or (profile.selector is None and len(choices) != 1):
        raise invalid(f"`{editor.name}` has no action selector, so it takes no set of actions")
    given = {field.name for field, _ in message.ListFields()}
    if unknown := given - {"action_profile_actions", *_SETTINGS}:
        raise Refusal(Code.UNIMPLEMENTED, f"`{min(unknown)}` is not supported")
    if message.action_selection_mode == _RANDOM:
        raise Refusal(
            Code.UNIMPLEMENTED, "a member is chosen by the selector's hash, not at random"
        )
    if group_size(profile, choices, message.size_semantics) > largest_group(profile) > 0:
        raise invalid(f"the set is larger than the `max_group_size` of `{profile.name}`")
    weights, watches = {}, {}
    for choice in choices:
        name, arguments = actions.read(choice.action)
        reader = editor.actions[name]
        member = Member(None, reader.action, reader.read(arguments))
        weights[member], watches[member] = choice.weight, read_watch(choice, ports)
    notes = GroupNotes(watches, {name: getattr(message, name) for name in _SETTINGS})
    group = Group(None, weights, notes.excluded(ports))
    group.metadata = notes
    return group


def write(message: Message, chosen: Group | Member, actions: ActionCodec) -> None:
    message.SetInParent()
    weights = chosen.weights if isinstance(chosen, Group) else {chosen: 1}
    notes = notes_of(chosen) if isinstance(chosen, Group) else GroupNotes()
    for name, value in notes.fields.items():
        setattr(message, name, value)
    for member, weight in weights.items():
        choice = message.action_profile_actions.add(weight=weight, **notes.watch_fields(member))
        actions.write(choice.action, member.action, member.data)
