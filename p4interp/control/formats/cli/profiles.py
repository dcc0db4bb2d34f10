"""The commands for action profiles. Each has an older twin that names one of the tables."""

from collections.abc import Callable, Iterator

from p4interp.control.by_handle.profiles import NumberedProfile
from p4interp.control.by_handle.tables import Call
from p4interp.control.errors import refusal
from p4interp.control.formats.cli.session import (
    COMMANDS,
    Lines,
    Session,
    after_arrow,
    command,
    query,
    read_handle,
)

SECTION_RULE, ITEM_RULE = "=" * 10, "*" * 10


@command("PROFILE ACTION [ARGUMENT...]")
def act_prof_create_member(session: Session, name: str, action: str, *words: str) -> Lines:
    member = session.model.profiles[name].add_member(Call(action, after_arrow(words)))
    return [f"Member has been created with handle {member}"]


@command("PROFILE ACTION MEMBER [ARGUMENT...]")
def act_prof_modify_member(
    session: Session, name: str, action: str, member: str, *words: str
) -> None:
    call = Call(action, after_arrow(words))
    session.model.profiles[name].modify_member(read_handle(member), call)


@command("PROFILE MEMBER")
def act_prof_delete_member(session: Session, name: str, member: str) -> None:
    session.model.profiles[name].delete_member(read_handle(member))


@command("PROFILE")
def act_prof_create_group(session: Session, name: str) -> Lines:
    return [f"Group has been created with handle {session.model.profiles[name].create_group()}"]


@command("PROFILE GROUP")
def act_prof_delete_group(session: Session, name: str, group: str) -> None:
    session.model.profiles[name].delete_group(read_handle(group))


@command("PROFILE MEMBER GROUP")
def act_prof_add_member_to_group(session: Session, name: str, member: str, group: str) -> None:
    session.model.profiles[name].add_to_group(read_handle(member), read_handle(group))


@command("PROFILE MEMBER GROUP")
def act_prof_remove_member_from_group(session: Session, name: str, member: str, group: str) -> None:
    session.model.profiles[name].remove_from_group(read_handle(member), read_handle(group))


@query("PROFILE MEMBER")
def act_prof_dump_member(session: Session, name: str, member: str) -> Lines:
    return _member_lines(session.model.profiles[name], read_handle(member))


@query("PROFILE GROUP")
def act_prof_dump_group(session: Session, name: str, group: str) -> Lines:
    return _group_lines(session.model.profiles[name], read_handle(group))


@query("PROFILE")
def act_prof_dump(session: Session, name: str) -> Iterator[str]:
    profile = session.model.profiles[name]
    yield from (SECTION_RULE, "MEMBERS")
    for member in sorted(profile.state.members):
        yield from (ITEM_RULE, *_member_lines(profile, member))
    if profile.state.selector:
        yield from (SECTION_RULE, "GROUPS")
        for group in sorted(profile.state.groups):
            yield from (ITEM_RULE, *_group_lines(profile, group))


def _member_lines(profile: NumberedProfile, member: int) -> list[str]:
    return [f"Dumping member {member}", call_text(profile.call_of(member))]


def _group_lines(profile: NumberedProfile, group: int) -> list[str]:
    return [f"Dumping group {group}", f"Members: {list(profile.members_of(group))}"]


def call_text(call: Call) -> str:
    data = [argument.hex() for argument in call.arguments if isinstance(argument, bytes)]
    return f"Action entry: {call.action} - {', '.join(data)}"


def _by_table(run: Callable[..., Lines | None]) -> Callable[..., Lines | None]:
    def run_on_profile(session: Session, name: str, *words: str) -> Lines | None:
        table = session.control.editors[name].table
        if table.profile is None:
            raise refusal("bad-command", f"`{table.name}` has no action profile")
        return run(session, table.profile.name, *words)

    return run_on_profile


COMMANDS.update(
    {
        name.replace(
            "act_prof", "table" if known.only_prints else "table_indirect"
        ): known._replace(
            run=_by_table(known.run),
            usage=known.usage._replace(text=known.usage.text.replace("PROFILE", "TABLE")),
        )
        for name, known in COMMANDS.items()
        if known.usage.text.startswith("PROFILE") and name != "act_prof_dump"
    }
)
