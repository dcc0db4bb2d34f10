"""`ActionProfileActionSet`: a group that belongs to one entry. Also the rules for any group."""

from collections.abc import Sequence

from p4interp.control.p4info.annotations import value_of
from p4interp.control.table_editor import TableEditor
from p4interp.semantics.runtime.profile import ActionProfile, Group, Member
from p4interp.servers.p4runtime.actions import ActionCodec
from p4interp.servers.p4runtime.messages import Message
from p4interp.servers.p4runtime.status import Code, Refusal, invalid


def _limit(profile: ActionProfile, name: str) -> int:
    value = value_of(profile.declaration.annotations, name)
    return value if isinstance(value, int) else 0


def largest_group(profile: ActionProfile) -> int:
    """Zero is no limit."""
    return _limit(profile, "max_group_size")


def group_size(profile: ActionProfile, members: Sequence[Message]) -> int:
    """As the selector counts it. Refuses weights that it does not allow."""
    weights = [member.weight for member in members]
    if any(weight <= 0 for weight in weights):
        raise invalid("a weight must be at least 1")
    semantics = value_of(profile.declaration.annotations, "selector_size_semantics")
    if str(semantics).lower() != "sum_of_members":
        return sum(weights)
    if 0 < (heaviest := _limit(profile, "max_member_weight")) < max(weights, default=0):
        raise invalid(f"a weight in `{profile.name}` can be at most {heaviest}")
    return len(weights)


def read(message: Message, editor: TableEditor, actions: ActionCodec) -> Group:
    profile, choices = editor.table.profile, message.action_profile_actions
    if profile is None or (profile.selector is None and len(choices) != 1):
        raise invalid(f"`{editor.name}` has no action selector, so it takes no set of actions")
    given = {field.name for field, _ in message.ListFields()}
    if unknown := given - {"action_profile_actions"}:
        raise Refusal(Code.UNIMPLEMENTED, f"`{min(unknown)}` is not supported")
    if group_size(profile, choices) > largest_group(profile) > 0:
        raise invalid(f"the set is larger than the `max_group_size` of `{profile.name}`")
    weights = {}
    for choice in choices:
        name, arguments = actions.read(choice.action)
        reader = editor.actions[name]
        member = Member(None, reader.action, reader.read(arguments), watch_of(choice))
        weights[member] = choice.weight
    return Group(None, weights)


def write(message: Message, chosen: Group | Member, actions: ActionCodec) -> None:
    message.SetInParent()
    weights = chosen.weights if isinstance(chosen, Group) else {chosen: 1}
    for member, weight in weights.items():
        watch = member.metadata if isinstance(member.metadata, dict) else {}
        choice = message.action_profile_actions.add(weight=weight, **watch)
        actions.write(choice.action, member.action, member.data)


def watch_of(member: Message) -> dict[str, object]:
    """It is kept only to be read back: every port counts as up."""
    kind = member.WhichOneof("watch_kind")
    return {kind: getattr(member, kind)} if kind else {}
