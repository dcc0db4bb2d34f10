"""The commands for multicast and mirroring. BMv2 builds a group from nodes, each a set of ports."""

from collections.abc import Sequence

from p4interp.control.errors import refusal
from p4interp.control.formats.cli.session import MulticastNode, Session, command
from p4interp.control.values import read_bounded, read_integer
from p4interp.semantics.runtime.replication import CloneSession


@command("GROUP")
def mc_mgrp_create(session: Session, group: str) -> None:
    id_ = read_integer(group, "group")
    if id_ in session.control.multicast_groups:
        raise refusal("entry-exists", f"multicast group {id_} exists already")
    session.control.multicast_groups[id_] = ()


@command("GROUP")
def mc_mgrp_destroy(session: Session, group: str) -> None:
    id_ = read_integer(group, "group")
    del session.control.multicast_groups[id_]
    for node in session.group_nodes.pop(id_, ()):
        node.group = None


@command("RID [PORT...] [| LAG...]")
def mc_node_create(session: Session, rid: str, *words: str) -> None:
    node = MulticastNode(read_bounded(rid, "rid", 2**32))
    node.ports, node.lags = _ports_and_lags(session, words)
    session.nodes.add(node)


@command("NODE [PORT...] [| LAG...]")
def mc_node_update(session: Session, handle: str, *words: str) -> None:
    node = session.nodes[handle]
    node.ports, node.lags = _ports_and_lags(session, words)
    _publish(session, node.group)


@command("GROUP NODE")
def mc_node_associate(session: Session, group: str, handle: str) -> None:
    id_, node = read_integer(group, "group"), session.nodes[handle]
    replicas = session.control.multicast_groups[id_]
    if node.group is not None:
        raise refusal("in-use", f"node {handle} is in multicast group {node.group} already")
    if id_ not in session.group_nodes:  # Keep what another file put into the group.
        session.group_nodes[id_] = [MulticastNode(rid, [port]) for port, rid in replicas]
    node.group = id_
    session.group_nodes[id_].append(node)
    _publish(session, id_)


@command("GROUP NODE")
def mc_node_dissociate(session: Session, group: str, handle: str) -> None:
    id_, node = read_integer(group, "group"), session.nodes[handle]
    if node.group != id_:
        raise refusal("entry-missing", f"node {handle} is not in multicast group {id_}")
    node.group = None
    session.group_nodes[id_].remove(node)
    _publish(session, id_)


@command("NODE")
def mc_node_destroy(session: Session, handle: str) -> None:
    if (group := session.nodes[handle].group) is not None:
        mc_node_dissociate(session, str(group), handle)
    session.nodes.release(handle)


@command("LAG [PORT...]")
def mc_set_lag_membership(session: Session, lag: str, *ports: str) -> None:
    session.lags[read_integer(lag, "lag")] = _numbers(session, ports)
    for group in session.group_nodes:
        _publish(session, group)


def _ports_and_lags(session: Session, words: tuple[str, ...]) -> tuple[list[int], list[int]]:
    bar = words.index("|") if "|" in words else len(words)
    return _numbers(session, words[:bar]), _numbers(session, words[bar + 1 :])


def _numbers(session: Session, words: Sequence[str]) -> list[int]:
    return sorted({read_bounded(word, "port", 1 << session.control.port_width) for word in words})


def _publish(session: Session, group: int | None) -> None:
    if group is not None:
        session.control.multicast_groups[group] = [
            (port, node.instance)
            for node in session.group_nodes[group]
            for port in (*node.ports, *_lag_ports(session, node))
        ]


def _lag_ports(session: Session, node: MulticastNode) -> list[int]:
    """BMv2 picks each link group's port by a hash that is always the same."""
    groups = [session.lags.get(lag) for lag in node.lags]
    return [ports[0xFF % len(ports)] for ports in groups if ports]


@command("SESSION PORT")
def mirroring_add(session: Session, id_: str, port: str) -> None:
    session.control.clone_sessions[read_integer(id_, "session")] = [read_integer(port, "port")]


@command("SESSION GROUP")
def mirroring_add_mc(session: Session, id_: str, group: str) -> None:
    mirror = CloneSession(group=read_integer(group, "group"))
    session.control.clone_sessions[read_integer(id_, "session")] = mirror


@command("SESSION")
def mirroring_delete(session: Session, id_: str) -> None:
    del session.control.clone_sessions[read_integer(id_, "session")]
