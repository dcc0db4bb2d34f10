"""Decides what each switch of a topology runs: its program, entries, ports and servers."""

import json
import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path, PurePath
from typing import NamedTuple

from p4interp.dataplane.live.filters import read_filter
from p4interp.dataplane.live.settings import Settings
from p4interp.dataplane.net.topology import SwitchNode, Topology, require_node
from p4interp.servers import thrift
from p4interp.support.diagnostics import Diagnostic, InputError
from p4interp.support.reading import read_source


class Choices(NamedTuple):
    """What the command line says. Each mapping is by switch."""

    program: str | None
    programs: Mapping[str, str]
    entries: Mapping[str, Sequence[str]]
    traces: Mapping[str, str]
    serves_grpc: bool
    serves_thrift: bool = False


def plan(topology: Topology, choices: Choices, common: Settings) -> dict[str, Settings]:
    for name in (*choices.programs, *choices.entries, *choices.traces):
        require_node(name, topology.switches, "switch", "switches")
    for text in choices.traces.values():
        read_filter(text)
    entries = {
        name: choices.entries.get(name) or list(_entries(topology, node))
        for name, node in topology.switches.items()
    }
    programs = _programs(topology, choices, entries)

    def settings(name: str, node: SwitchNode) -> Settings:
        has_grpc = choices.serves_grpc and node.grpc_port is not None
        served = thrift.ThriftSettings(node.thrift_port, device_id=node.device_id)
        return replace(
            _with_links(common, topology, name),
            program=programs[name],
            entries=entries[name],
            skips_refused_commands=topology.is_p4app,
            pcap=common.pcap / name if common.pcap else topology.pcap,
            names_captures_by_interface=not common.pcap,
            trace=choices.traces.get(name),
            grpc=f"127.0.0.1:{node.grpc_port}" if has_grpc else None,
            device_id=node.device_id,
            cpu_port=node.cpu_port if has_grpc else None,
            priority_queues=node.priority_queues,
            more_servers=[partial(thrift.serve, settings=served)] if choices.serves_thrift else [],
        )

    return {name: settings(name, node) for name, node in topology.switches.items()}


def _with_links(common: Settings, topology: Topology, name: str) -> Settings:
    """Each direction of a link is shaped by the switch that sends, or else by the one that gets."""
    interfaces, leaving, arriving = {}, {}, {}
    for (one, other), shape, *_ in topology.links:
        for near, far in (one, other), (other, one):
            if near.node == name and near.port is not None:
                interfaces[near.port] = near.interface
                if shape:
                    leaving[near.port] = shape
                    if far.port is None:
                        arriving[near.port] = shape
    return replace(common, interfaces=interfaces, leaving=leaving, arriving=arriving)


def _find(topology: Topology, *paths: str) -> str | None:
    places = [folder / path for path in paths for folder in topology.folders]
    with suppress(OSError):
        return next((_tidy(place) for place in places if place.is_file()), None)
    return None


def _tidy(path: Path) -> str:
    shorter = Path(os.path.normpath(path))  # It leads elsewhere if `..` follows a symbolic link.
    return str(shorter if shorter.resolve() == path.resolve() else path)


def _entries(topology: Topology, node: SwitchNode) -> Iterator[str]:
    """A p4-utils exercise may name a file that the student is yet to write."""
    for path in node.entries:
        if found := _find(topology, path, PurePath(path).name):
            yield found
            continue
        message = f"switch `{node.name}` names {path}, and there is no such file"
        hint = "paths start in the topology's folder, the one above it, or the current one"
        if not topology.is_p4app:
            raise InputError.of("file-not-found", message, node.span, hint)
        topology.warnings.append(
            Diagnostic("file-not-found", message, node.span, hint, (), "warning")
        )


def _programs(
    topology: Topology, choices: Choices, entries: Mapping[str, Sequence[str]]
) -> dict[str, str]:
    """The tutorials name build products. `build/firewall.json` stands for `firewall.p4`."""
    named = {n: node.program or _built_from(entries[n]) for n, node in topology.switches.items()}
    wanted = _stem(choices.program)
    # `--program` stands in for its namesake, or else for the default, or else for them all.
    replaced = (
        [name for name, path in named.items() if _stem(path) == wanted]
        or [name for name, node in topology.switches.items() if not node.program]
        or [*named]
    )

    def choose(node: SwitchNode, path: str | None) -> str:
        if choices.program and node.name in replaced:
            return choices.program
        if path and (found := _source(topology, path)):
            return found
        if not node.program and (found := choices.program or _only_program(topology)):
            return found
        about = f"no {_stem(path)}.p4 beside the topology" if path else "nothing names one"
        message = f"switch `{node.name}` has no program: {about}"
        hint = f"name it with --program {f'{node.name}=' if node.program else ''}FILE.p4"
        raise InputError.of("no-program", message, node.span, hint)

    switches = topology.switches.items()
    return {name: choices.programs.get(name) or choose(n, named[name]) for name, n in switches}


def _stem(path: str | None) -> str | None:
    return path and PurePath(path).name.removesuffix(".json").removesuffix(".p4")


def _source(topology: Topology, path: str) -> str | None:
    if not path.endswith(".json"):
        return _find(topology, path)
    return _find(topology, str(PurePath(path).parent / f"{_stem(path)}.p4"), f"{_stem(path)}.p4")


def _built_from(entries: Sequence[str]) -> str | None:
    for path in entries:
        with suppress(ValueError, TypeError, KeyError, RecursionError):  # Its reader says why.
            return str(json.loads(read_source(path).text)["bmv2_json"])
    return None


def _only_program(topology: Topology) -> str | None:
    for folder in topology.folders[:2]:
        if programs := sorted(Path(folder).glob("*.p4")):
            return str(programs[0]) if len(programs) == 1 else None
    return None
