"""The control plane as BMv2 offers it: things are known by handles, and values are whole bytes.

Command files, `simple_switch_CLI`, the prompt of `net` and Thrift are faces on this.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

from p4interp.control.by_handle.arrays import Arrays
from p4interp.control.by_handle.multicast import MulticastNodes
from p4interp.control.by_handle.profiles import NumberedProfile
from p4interp.control.by_handle.tables import NumberedTable
from p4interp.control.implicit_names import implicit_profile_names
from p4interp.control.journal import Journal
from p4interp.control.names import Names

if TYPE_CHECKING:
    from p4interp.control.plane import ControlPlane


class ByHandle:
    def __init__(self, control: ControlPlane, journal: Journal) -> None:
        runtime = control.runtime
        self._control = control
        tables = {name: NumberedTable(each, journal) for name, each in control.editors.items()}
        self.tables = Names("table", tables.items(), separator=control.spelling.separator)
        implicit = implicit_profile_names(runtime)
        profiles = {
            name: NumberedProfile(implicit.get(name, name), profile, control, journal)
            for name, profile in runtime.profiles.items()
        }
        aliases = {profile.name: profile for profile in profiles.values()}
        self.profiles = Names("action profile", (aliases | profiles).items())
        self.arrays = Arrays(control, self.tables)
        self.multicast = MulticastNodes(runtime.multicast_groups, journal, control.port_width)
        self.reset_listeners: list[Callable[[], None]] = []

    def take_replication(self, earlier: ByHandle) -> None:
        """BMv2 keeps multicast and mirroring when it swaps one program for another."""
        self.multicast.take_over(earlier.multicast)
        self._control.runtime.clone_sessions.update(earlier._control.runtime.clone_sessions)

    def reset_state(self) -> None:
        """As on BMv2, value sets, mirroring sessions, CRCs and queues stay as they are."""
        control = self._control
        for editor in control.editors.values():
            editor.clear()
            editor.reset_default()
        for profile in self.profiles.values():
            profile.clear()
        for counter in control.counters.values():
            counter.reset()
        for register in control.registers.values():
            register.reset()
        for meter in control.meters.values():
            meter.set_all(None)
        self.multicast.clear()
        for listener in self.reset_listeners:
            listener()
