"""The installed entry points, through which the core reaches targets and further commands."""

from functools import cache


@cache
def entry_points(group: str) -> dict[str, str]:
    """Each name in the group, with its `module:attribute`."""
    from importlib import metadata

    return {point.name: point.value for point in metadata.entry_points(group=group)}
