"""The names that p4c gives BMv2 for action profiles that are built inside their tables."""

from p4interp.semantics.runtime.state import Runtime
from p4interp.semantics.runtime.table import Table


def implicit_profile_names(runtime: Runtime) -> dict[str, str]:
    """By our own name for each, which is that of its table and its property."""
    owners = filter(_builds_its_profile, runtime.tables.values())
    return {
        table.profile.name: f"action_profile_{number}"
        for number, table in enumerate(owners)  # One that has a `@name` uses up a number too.
        if table.profile and table.profile.name == f"{table.name}.implementation"
    }


def _builds_its_profile(table: Table) -> bool:
    """An instance is declared before the table that names it, so any other lies within it."""
    if table.profile is None:
        return False
    profile, own = table.profile.declaration.span, table.declaration.span
    return profile.source is own.source and profile.start > own.start
