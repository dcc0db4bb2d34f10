"""Tables to which packets add entries, and entries that expire."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from p4interp.plugin import (
    BOOL,
    BitsType,
    P4Error,
    RegisterArray,
    Site,
    Steps,
    TableSetup,
    Term,
    choose,
    constant,
    give,
    inline,
    kind_of,
    local,
    when,
)

if TYPE_CHECKING:
    from .nic import Pna

# The specification leaves these two to the device. They are DPDK's.
DEFAULT_SIZE = 65_536
DEFAULT_SECONDS = (10, 30, 60, 120, 300, 43_200, 120)  # The last is that of every later profile.

_NUMBER = BitsType(64)
_SECOND = 10**9
_TIMER_FUNCTIONS = (
    "restart_expire_timer",
    "set_entry_expire_time",
    "set_entry_expire_time_if",
    "update_expire_info",
)


class Learning:
    """The externs below act on the table whose action calls them, which is the latest applied."""

    def __init__(self, target: Pna) -> None:
        self._target = target
        self._tables: list[TableSetup] = []
        self._timed: set[TableSetup] = set()
        self._latest = target.variable("latest_table", BitsType(32))  # From 1.
        self._seconds = RegisterArray(target, 256, BitsType(32), name="pna.expire_seconds")
        self.flow_ids = RegisterArray(target, 1, BitsType(32), name="pna.last_flow_id")

    def attach(self, table: TableSetup) -> Steps:
        """Returns what runs on each hit."""
        self._tables.append(table)
        table.before_lookup(self._latest.set(len(self._tables)))
        needs_no_property = self._target.is_p4tc and bool(table.calls("add_entry"))
        table.is_filled_by_packets = bool(table.setting("add_on_miss")) or needs_no_property
        policy = table.setting("pna_idle_timeout")
        if policy == "NOTIFY_CONTROL":
            table.has_timeouts = True
            self._timed.add(table)
        elif policy == "AUTO_DELETE" or self._deletes_as_dpdk_does(table):
            table.deletes_expired_entries = True
            self._timed.add(table)
            if policy == "AUTO_DELETE" and not any(map(table.calls, _TIMER_FUNCTIONS)):
                return table.restart_timer()
        return ()

    def _deletes_as_dpdk_does(self, table: TableSetup) -> bool:
        is_learner = table.is_filled_by_packets and self._target.has_pre_control
        return is_learner or bool(table.setting("idle_timeout_with_auto_delete"))

    def _each(self) -> Iterator[tuple[Term, TableSetup]]:
        for number, table in enumerate(self._tables, 1):
            yield self._latest == number, table

    def _timeout(self, profile: Term) -> tuple[Steps, Term]:
        """In nanoseconds. A profile that the control plane has not set has its default."""
        declare, seconds = local("seconds", self._seconds.read(profile).cast(_NUMBER))
        default = constant(DEFAULT_SECONDS[-1], _NUMBER)
        for number, each in enumerate(DEFAULT_SECONDS[:-1]):
            default = choose(profile == number, constant(each, _NUMBER), default)
        return (declare, when(seconds == 0, seconds.set(default))), seconds * _SECOND

    def add(self, site: Site[Pna], name: Term, parameters: Term, profile: Term) -> Steps:
        """Gives the outcome of `add_entry`."""
        data = parameters.parts() if kind_of(parameters) in ("struct", "tuple") else [parameters]
        steps, timeout = self._timeout(profile)
        additions = []
        for is_latest, table in self._each():
            size = table.setting("size")
            is_added = table.add_entry(
                str(name.constant),
                data,
                capacity=size if isinstance(size, int) else DEFAULT_SIZE,
                timeout=timeout if table in self._timed else None,
            )
            if is_added is not None:
                additions.append(when(is_latest, give(_outcome(site, is_added))))
        if not additions:
            raise P4Error.of(
                "invalid-table",
                f"no table with `add_on_miss` can hold the action `{name.constant}` with this data",
                site.span,
                "name one of the table's actions, and give one value for each of its parameters",
            )
        return steps, additions, _not_done(site)

    def restart(self, profile: Term | None = None) -> Iterator[Steps]:
        timeout = None
        if profile is not None:
            steps, timeout = self._timeout(profile)
            yield steps
        for is_latest, table in self._each():
            if table in self._timed:
                yield when(is_latest, table.restart_timer(timeout))


def _outcome(site: Site[Pna], is_added: Term) -> Term:
    """Since version 0.7 it is a status, in which zero means success."""
    return is_added if site.method.result is BOOL else (~is_added).cast(site.method.result)


def _not_done(site: Site[Pna]) -> Steps:
    return give(_outcome(site, constant(False, BOOL)))


@inline()
def add_entry(site: Site[Pna], name: Term, parameters: Term, profile: Term) -> Steps:
    return site.target.learning.add(site, name, parameters, profile)


@inline()
def add_entry_if(site: Site[Pna], condition: Term, *arguments: Term) -> Steps:
    return when(condition, site.target.learning.add(site, *arguments)), _not_done(site)


@inline()
def restart_expire_timer(site: Site[Pna]) -> Steps:
    return site.target.learning.restart()


@inline()
def set_entry_expire_time(site: Site[Pna], profile: Term) -> Steps:
    return site.target.learning.restart(profile)


@inline()
def set_entry_expire_time_if(site: Site[Pna], condition: Term, profile: Term) -> Steps:
    return when(condition, site.target.learning.restart(profile))


@inline()
def update_expire_info(site: Site[Pna], restarts: Term, sets_time: Term, profile: Term) -> Steps:
    learning = site.target.learning
    return when(restarts, when(sets_time, learning.restart(profile), otherwise=learning.restart()))


@inline()
def allocate_flow_id(site: Site[Pna]) -> Steps:
    """The ids count up from 1."""
    last, cell = site.target.learning.flow_ids, constant(0, BitsType(1))
    declare, fresh = local("flow_id", last.read(cell) + 1)
    return declare, last.write(cell, fresh), give(fresh.cast(site.method.result))
