"""The commands for action profiles. Each has an older twin that names one of the tables."""

from collections.abc import Callable, Collection
from itertools import count

from p4interp.control.errors import refusal
from p4interp.control.formats.cli.session import COMMANDS, Session, after_arrow, command
from p4interp.control.profiles import ProfileHandle, find_group, find_member
from p4interp.control.values import read_integer
from p4interp.semantics.runtime.profile import ActionProfile


def _find(session: Session, name: str) -> tuple[ProfileHandle, ActionProfile]:
    handle = session.control.profiles[name]
    return handle, session.control.runtime.profiles[handle.name]


def _new_id(session: Session, profile: str, noun: str, taken: Collection[int]) -> int:
    """The lowest that is free. None below the one remembered is, until a deletion."""
    id_ = next(id_ for id_ in count(session.next_ids.get((profile, noun), 0)) if id_ not in taken)
    session.next_ids[profile, noun] = id_
    return id_


@command("PROFILE ACTION [ARGUMENT...]")
def act_prof_create_member(session: Session, name: str, action: str, *words: str) -> None:
    handle, profile = _find(session, name)
    id_ = _new_id(session, profile.name, "member", profile.members)
    handle.set_member(id_, action, after_arrow(words))


@command("PROFILE ACTION MEMBER [ARGUMENT...]")
def act_prof_modify_member(
    session: Session, name: str, action: str, member: str, *words: str
) -> None:
    handle, profile = _find(session, name)
    id_ = read_integer(member, "handle")
    find_member(profile, id_)
    handle.set_member(id_, action, after_arrow(words))


@command("PROFILE MEMBER")
def act_prof_delete_member(session: Session, name: str, member: str) -> None:
    handle, _ = _find(session, name)
    handle.delete_member(read_integer(member, "handle"))
    session.next_ids.pop((handle.name, "member"), None)


@command("PROFILE")
def act_prof_create_group(session: Session, name: str) -> None:
    handle, profile = _find(session, name)
    handle.set_group(_new_id(session, profile.name, "group", profile.groups), ())


@command("PROFILE GROUP")
def act_prof_delete_group(session: Session, name: str, group: str) -> None:
    handle, _ = _find(session, name)
    handle.delete_group(read_integer(group, "handle"))
    session.next_ids.pop((handle.name, "group"), None)


@command("PROFILE MEMBER GROUP")
def act_prof_add_member_to_group(session: Session, name: str, member: str, group: str) -> None:
    handle, profile = _find(session, name)
    id_ = read_integer(group, "handle")
    # BMv2 keeps a group in the order of its members' handles, and the hash picks by position.
    handle.set_group(id_, sorted([*_members(profile, id_), read_integer(member, "handle")]))


@command("PROFILE MEMBER GROUP")
def act_prof_remove_member_from_group(session: Session, name: str, member: str, group: str) -> None:
    handle, profile = _find(session, name)
    id_, unwanted = read_integer(group, "handle"), read_integer(member, "handle")
    members = _members(profile, id_)
    if unwanted not in members:
        raise refusal("entry-missing", f"member {unwanted} is not in group {id_}")
    handle.set_group(id_, [kept for kept in members if kept != unwanted])


def _members(profile: ActionProfile, group: int) -> list[int]:
    return [member.id for member in find_group(profile, group).weights if member.id is not None]


def _by_table(run: Callable[..., None]) -> Callable[..., None]:
    def run_on_profile(session: Session, name: str, *words: str) -> None:
        table = session.control.editors[name].table
        if table.profile is None:
            raise refusal("bad-command", f"`{table.name}` has no action profile")
        run(session, table.profile.name, *words)

    return run_on_profile


COMMANDS.update(
    {
        name.replace("act_prof", "table_indirect"): known._replace(
            run=_by_table(known.run), usage=known.usage.replace("PROFILE", "TABLE")
        )
        for name, known in COMMANDS.items()
        if known.usage.startswith("PROFILE")
    }
)
