"""The commands of BMv2's `simple_switch_CLI`. In them, the smaller priority wins."""

from p4interp.control.formats.cli import externs, multicast, profiles, tables
from p4interp.control.formats.cli.session import COMMANDS, Session

UNSUPPORTED = (
    *("port_add", "port_remove", "load_new_config_file", "swap_configs", "reset_state"),
    *("write_config_to_file", "serialize_state", "set_toeplitz_hash_key", "shell"),
)

__all__ = ["COMMANDS", "UNSUPPORTED", "Session", "externs", "multicast", "profiles", "tables"]
