"""BMv2 builds a multicast group from nodes. Each has ports, and link aggregation groups (LAGs)."""

from collections.abc import Iterable, Iterator, MutableMapping
from typing import NamedTuple

from p4interp.control.errors import quoted, refusal
from p4interp.control.handles import COUNTING_HINT, FreeNumbers
from p4interp.control.journal import Journal
from p4interp.control.values import read_bounded
from p4interp.semantics.runtime.replication import NO_BRANCH, Branch, BranchingReplica, Replica

_NUMBER_LIMIT = 2**32
_LAG_HASH = 0xFF  # BMv2 picks the port of a LAG by a hash that is always the same.


class Node(NamedTuple):
    instance: int  # BMv2's replication id.
    ports: tuple[int, ...]
    lags: tuple[int, ...] = ()
    group: int | None = None
    branch: Branch = NO_BRANCH  # Its place in that group.


class _Makeup(NamedTuple):
    """How a group came to have the replicas that it had when a node last changed."""

    replicas: tuple[Replica, ...]
    foreign: tuple[Replica, ...]  # Those that YAML, P4Runtime or Python put there.
    nodes: tuple[int, ...] = ()


class Listing(NamedTuple):
    groups: dict[int, list[int]]  # Each one's nodes.
    nodes: dict[int, Node]
    lags: dict[int, tuple[int, ...]]


class MulticastNodes:
    def __init__(
        self, groups: MutableMapping[int, tuple[Replica, ...]], journal: Journal, port_width: int
    ) -> None:
        self._groups, self._journal, self._port_limit = groups, journal, 1 << port_width
        self._nodes: dict[int, Node] = {}
        self._free = FreeNumbers(self._nodes, journal)
        self._makeups: dict[int, _Makeup] = {}
        self._lags: dict[int, tuple[int, ...]] = {}

    def create_group(self, group: int) -> None:
        """A group that exists stays as it is."""
        if read_bounded(group, "group", _NUMBER_LIMIT) not in self._groups:
            self._journal.assign(self._groups, group, ())

    def destroy_group(self, group: int) -> None:
        """Its nodes stay, and belong to no group. There need be no such group."""
        if group in self._groups:
            self._journal.delete(self._groups, group)
        self._catch_up(group)

    def create_node(self, instance: int, ports: Iterable[int], lags: Iterable[int] = ()) -> int:
        instance = read_bounded(instance, "rid", _NUMBER_LIMIT)
        node = Node(instance, self._numbers(ports), self._numbers(lags))
        handle = self._free.lowest()
        self._journal.assign(self._nodes, handle, node)
        return handle

    def update_node(self, handle: int, ports: Iterable[int], lags: Iterable[int] = ()) -> None:
        node = self._node(handle)._replace(ports=self._numbers(ports), lags=self._numbers(lags))
        self._journal.assign(self._nodes, handle, node)
        if node.group is not None:
            self._publish(node.group, self._makeups[node.group])

    def destroy_node(self, handle: int) -> None:
        if (group := self._node(handle).group) is not None:
            self.dissociate(group, handle)
        self._journal.delete(self._nodes, handle)
        self._free.release(handle)

    def associate(self, group: int, handle: int, branch: Branch = NO_BRANCH) -> None:
        node, makeup = self._node(handle), self._makeup(group)
        if node.group is not None:
            message = f"node {handle} is in multicast group {node.group} already"
            raise refusal("in-use", message, status="ERROR")
        self._journal.assign(self._nodes, handle, node._replace(group=group, branch=branch))
        self._publish(group, makeup._replace(nodes=(*makeup.nodes, handle)))

    def dissociate(self, group: int, handle: int) -> None:
        node, makeup = self._node(handle), self._makeup(group)
        if node.group != group:
            message = f"node {handle} is not in multicast group {group}"
            raise refusal("entry-missing", message, status="ERROR")
        self._journal.assign(self._nodes, handle, node._replace(group=None))
        others = tuple(each for each in makeup.nodes if each != handle)
        self._publish(group, makeup._replace(nodes=others))

    def set_lag(self, lag: int, ports: Iterable[int]) -> None:
        lag = read_bounded(lag, "lag", self._port_limit)
        self._journal.assign(self._lags, lag, self._numbers(ports))
        for group in list(self._makeups):
            self._catch_up(group)
        for group, makeup in list(self._makeups.items()):
            self._publish(group, makeup)

    def clear(self) -> None:
        self._free.release(*self._nodes)
        self._journal.clear(self._groups)
        self._journal.clear(self._makeups)
        self._journal.clear(self._nodes)
        self._journal.clear(self._lags)

    def take_over(self, earlier: "MulticastNodes") -> None:
        """Copies all that another has, into one that is new."""
        self._groups.update(earlier._groups)
        self._makeups.update(earlier._makeups)
        self._nodes.update(earlier._nodes)
        self._lags.update(earlier._lags)

    def listing(self) -> Listing:
        """Replicas that came by no node are shown as nodes, with handles that no node has."""
        makeups = {group: self._makeup(group) for group in sorted(self._groups)}
        groups, nodes = {}, dict(self._nodes)
        spare = max(nodes, default=-1) + 1
        for group, makeup in makeups.items():
            ports: dict[int, list[int]] = {}
            for port, instance in makeup.foreign:
                ports.setdefault(instance, []).append(port)
            made_up = [Node(instance, tuple(each), (), group) for instance, each in ports.items()]
            nodes.update(enumerate(made_up, spare))
            groups[group] = [*range(spare, spare + len(made_up)), *makeup.nodes]
            spare += len(made_up)
        return Listing(groups, nodes, dict(self._lags))

    def _numbers(self, given: Iterable[int]) -> tuple[int, ...]:
        return tuple(sorted({read_bounded(each, "port", self._port_limit) for each in given}))

    def _node(self, handle: int) -> Node:
        if handle not in self._nodes:
            message = f"no multicast node has the handle {quoted(handle)}"
            raise refusal("entry-missing", message, COUNTING_HINT, status="INVALID_L1_HANDLE")
        if (group := self._nodes[handle].group) is not None:
            self._catch_up(group)
        return self._nodes[handle]

    def _makeup(self, group: int) -> _Makeup:
        self._catch_up(group)
        if group not in self._groups:
            message, hint = f"there is no multicast group {quoted(group)}", "use `mc_mgrp_create`"
            raise refusal("entry-missing", message, hint, status="INVALID_MGRP_HANDLE")
        return self._makeups.get(group) or _Makeup(self._groups[group], self._groups[group])

    def _catch_up(self, group: int) -> None:
        """A group that has been replaced or deleted as a whole has lost its nodes."""
        makeup = self._makeups.get(group)
        if makeup and makeup.replicas != self._groups.get(group):
            self._journal.delete(self._makeups, group)
            for handle in makeup.nodes:
                self._journal.assign(self._nodes, handle, self._nodes[handle]._replace(group=None))

    def _publish(self, group: int, makeup: _Makeup) -> None:
        nodes = [self._nodes[handle] for handle in makeup.nodes]
        replicas = (*makeup.foreign, *(each for node in nodes for each in self._replicas_of(node)))
        self._journal.assign(self._makeups, group, makeup._replace(replicas=replicas))
        self._journal.assign(self._groups, group, replicas)

    def _replicas_of(self, node: Node) -> Iterator[Replica]:
        for port in node.ports:
            yield BranchingReplica.of(Replica(port, node.instance), node.branch)
        for ports in filter(None, map(self._lags.get, node.lags)):
            replica = Replica(ports[_LAG_HASH % len(ports)], node.instance)
            yield BranchingReplica.of(replica, node.branch._replace(lag=ports))
