"""The commands of BMv2's `simple_switch_CLI`, and what they print."""

from p4interp.control.formats.cli import externs, listings, multicast, profiles, tables
from p4interp.control.formats.cli.answers import answer
from p4interp.control.formats.cli.session import COMMANDS, Session

__all__ = [
    "COMMANDS",
    "Session",
    "answer",
    "externs",
    "listings",
    "multicast",
    "profiles",
    "tables",
]
