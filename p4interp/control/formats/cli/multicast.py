"""The commands for multicast and mirroring."""

from collections.abc import Iterable, Iterator, Sequence

from p4interp.control.by_handle.arrays import Mirror
from p4interp.control.errors import refusal
from p4interp.control.formats.cli.profiles import ITEM_RULE, SECTION_RULE
from p4interp.control.formats.cli.session import Lines, Session, Words, command, query, read_handle
from p4interp.control.replication import read_exclusion_id
from p4interp.control.values import read_integer
from p4interp.semantics.runtime.replication import Branch

_MAX_PORT_IN_A_MAP = 4095  # A map has a digit for each port. PSA's ports have 32 bits.


@command("GROUP")
def mc_mgrp_create(session: Session, group: str) -> Lines:
    session.model.multicast.create_group(id_ := read_integer(group, "group"))
    return [f"Creating multicast group {id_}"]


@command("GROUP")
def mc_mgrp_destroy(session: Session, group: str) -> Lines:
    session.model.multicast.destroy_group(id_ := read_integer(group, "group"))
    return [f"Destroying multicast group {id_}"]


@command("RID [PORT...] [| LAG...]")
def mc_node_create(session: Session, rid: str, *words: str) -> Lines:
    instance, (ports, lags) = read_integer(rid, "rid"), _ports_and_lags(words)
    node = session.model.multicast.create_node(instance, ports, lags)
    session.nodes.created(node)
    return [
        f"Creating node with rid {instance} , port map {_map(ports)} and lag map {_map(lags)}",
        f"node was created with handle {node}",
    ]


@command("NODE [PORT...] [| LAG...]")
def mc_node_update(session: Session, handle: str, *words: str) -> Lines:
    node, (ports, lags) = _node(session, handle), _ports_and_lags(words)
    session.model.multicast.update_node(node, ports, lags)
    return [f"Updating node {node} with port map {_map(ports)} and lag map {_map(lags)}"]


@command("GROUP NODE [EXCLUSION_ID]")
def mc_node_associate(session: Session, group: str, handle: str, *exclusion: str) -> Lines:
    id_, node = read_integer(group, "group"), _node(session, handle)
    session.model.multicast.associate(id_, node, Branch(_exclusion_id(exclusion)))
    return [f"Associating node {node} to multicast group {id_}"]


@command("GROUP NODE [NODE...] [| EXCLUSION_ID]")
def mc_ecmp_associate(session: Session, group: str, *words: str) -> None:
    """BMv2 has no such command. Each packet takes one of the nodes."""
    id_, (handles, exclusion) = read_integer(group, "group"), _around_bar(words)
    if not handles:
        raise refusal("bad-command", "`mc_ecmp_associate` needs at least one node")
    with session.control.batch():
        for member, handle in enumerate(handles):
            branch = Branch(_exclusion_id(exclusion), ecmp_member=member, ecmp_size=len(handles))
            session.model.multicast.associate(id_, _node(session, handle), branch)


def _exclusion_id(words: Words) -> int:
    return read_exclusion_id(" ".join(words) or None)


@command("GROUP NODE")
def mc_node_dissociate(session: Session, group: str, handle: str) -> Lines:
    id_, node = read_integer(group, "group"), _node(session, handle)
    session.model.multicast.dissociate(id_, node)
    return [f"Dissociating node {node} from multicast group {id_}"]


@command("NODE")
def mc_node_destroy(session: Session, handle: str) -> Lines:
    session.model.multicast.destroy_node(node := _node(session, handle))
    session.nodes.destroyed(node)
    return [f"Destroying node {node}"]


@command("LAG [PORT...]")
def mc_set_lag_membership(session: Session, lag: str, *words: str) -> Lines:
    id_, ports = read_integer(lag, "lag"), _numbers(words)
    session.model.multicast.set_lag(id_, ports)
    return [f"Setting lag membership: {id_} <- {_map(ports)}"]


@query()
def mc_dump(session: Session) -> Iterator[str]:
    groups, nodes, lags = session.model.multicast.listing()
    yield from (SECTION_RULE, "MC ENTRIES")
    for group, handles in groups.items():
        yield from (ITEM_RULE, f"mgrp({group})")
        for handle in handles:
            instance, ports, node_lags, *_ = nodes[handle]
            reached = f"ports={list(ports)}, lags={list(node_lags)}"
            yield f"  -> (L1h={handle}, rid={instance}) -> ({reached})"
    yield from (SECTION_RULE, "LAGS")
    yield from (f"lag({lag}) -> ports={list(ports)}" for lag, ports in lags.items())
    yield SECTION_RULE


def _node(session: Session, word: str) -> int:
    return session.nodes.handle(read_handle(word))


def _ports_and_lags(words: Words) -> tuple[list[int], list[int]]:
    ports, lags = _around_bar(words)
    return _numbers(ports), _numbers(lags)


def _around_bar(words: Words) -> tuple[Words, Words]:
    bar = words.index("|") if "|" in words else len(words)
    return words[:bar], words[bar + 1 :]


def _numbers(words: Sequence[str]) -> list[int]:
    return [read_integer(word, "port") for word in words]


def _map(ports: Iterable[int]) -> str:
    """A binary number with a one for each port."""
    bits = sum(1 << port for port in set(ports) if port <= _MAX_PORT_IN_A_MAP)
    return f"{bits:b}" if bits else ""


@command("SESSION PORT [MAX_BYTES]")
def mirroring_add(session: Session, id_: str, port: str, max_bytes: str = "0") -> None:
    mirror, length = Mirror(port=read_integer(port, "port")), read_integer(max_bytes, "length")
    session.model.arrays.set_mirror(read_integer(id_, "session"), mirror, length)


@command("SESSION GROUP [MAX_BYTES]")
def mirroring_add_mc(session: Session, id_: str, group: str, max_bytes: str = "0") -> None:
    mirror, length = Mirror(group=read_integer(group, "group")), read_integer(max_bytes, "length")
    session.model.arrays.set_mirror(read_integer(id_, "session"), mirror, length)


@command("SESSION")
def mirroring_delete(session: Session, id_: str) -> None:
    session.model.arrays.delete_mirror(read_integer(id_, "session"))


@query("SESSION")
def mirroring_get(session: Session, id_: str) -> Lines:
    port, group = session.model.arrays.mirror(read_integer(id_, "session"))
    return [f"MirroringSessionConfig(port={port}, mgid={group})"]
