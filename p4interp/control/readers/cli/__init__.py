"""The commands of BMv2's `simple_switch_CLI`. In them, the smaller priority wins."""

from p4interp.control.readers.cli import externs, multicast, profiles, tables
from p4interp.control.readers.cli.session import COMMANDS, Session

__all__ = ["COMMANDS", "Session", "externs", "multicast", "profiles", "tables"]
