"""Reading topologies, and what each switch gets. No privilege is needed."""

import codecs
import json
from pathlib import Path

import pytest
from helpers.captures import command

from p4interp.dataplane.live.settings import Settings
from p4interp.dataplane.live.wires import Shape
from p4interp.dataplane.net.plan import Choices, plan
from p4interp.dataplane.net.topology_file import read_topology
from p4interp.loading import ProgramOptions, RunOptions
from p4interp.support.diagnostics import InputError

PLAIN = {
    "hosts": {"h1": {"ip": "10.0.0.1"}, "h2": {"ip": "fd00::2/64"}},
    "switches": {"s10": {}, "s2": {"cpu_port": "510"}},
    "links": [["h1", "s2-p1", 5], ["s10-p1", "s2-p2", "0", 0.5], ["s10-p2", "h1", "250us", None]],
}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    (tmp_path / "exercise/topo").mkdir(parents=True)
    monkeypatch.chdir(tmp_path)


def read(**changes):
    Path("exercise/topo/topology.json").write_text(json.dumps(PLAIN | changes, indent=1))
    return read_topology("exercise/topo/topology.json")


def planned(topology, program=None, **programs):
    common = Settings("", ProgramOptions(), RunOptions(), (), {})
    return plan(topology, Choices(program, programs, {}, {}, True), common)


def test_ports_shapes_and_addresses():
    topology = read()
    s2, s10 = planned(topology, "a.p4").values()
    assert {name: str(host.address) for name, host in topology.hosts.items()} == {
        "h1": "10.0.0.1/8"
    }
    assert [end.interface for end in topology.links[2].ends] == ["s10-eth2", "eth1"]
    assert (s2.grpc, s2.device_id, s2.cpu_port) == ("127.0.0.1:50051", 0, 510)
    assert (s10.grpc, s10.device_id, s10.cpu_port) == ("127.0.0.1:50052", 1, None)
    assert s2.leaving == {1: Shape(5_000_000), 2: Shape(0, 500_000)}
    assert (s2.arriving, s10.arriving) == ({1: Shape(5_000_000)}, {2: Shape(250_000)})


def test_other_encodings_and_yaml_read_alike():
    expected = read()
    text = expected.path.read_text().replace("\n", "\r\n")
    for name, data in [
        ("a.json", codecs.BOM_UTF8 + text.encode()),
        ("b.json", text.encode("utf-16")),
        ("c.YAML", text.encode()),
    ]:
        Path(name).write_bytes(data)
        assert (read_topology(name).links, read_topology(name).hosts) == (
            expected.links,
            expected.hosts,
        )


@pytest.mark.parametrize(
    ("given", "by_switch", "expected"),
    [
        (None, {}, ["exercise/wall.p4", "exercise/basic.p4"]),
        ("solution/wall.p4", {}, ["solution/wall.p4", "exercise/basic.p4"]),
        ("solution/basic.p4", {}, ["exercise/wall.p4", "solution/basic.p4"]),
        ("mine.p4", {}, ["exercise/wall.p4", "mine.p4"]),
        (None, {"s2": "mine.p4"}, ["mine.p4", "exercise/basic.p4"]),
    ],
)
def test_build_products_stand_for_their_sources(given, by_switch, expected):
    for name in "wall.p4", "basic.p4":
        Path("exercise", name).touch()
    Path("exercise/topo/s10.json").write_text('{"bmv2_json": "build/basic.json"}')
    switches = {"s2": {"program": "build/wall.json"}, "s10": {"runtime_json": "topo/s10.json"}}
    plans = planned(read(switches=switches), given, **by_switch)
    assert [settings.program for settings in plans.values()] == expected


def test_a_given_program_is_never_ignored():
    topology = read(switches={"s2": {"program": "a.p4"}, "s10": {"program": "b.p4"}})
    assert {settings.program for settings in planned(topology, "mine.p4").values()} == {"mine.p4"}


def test_the_only_program_nearby_is_the_default():
    Path("exercise/one.p4").touch()
    assert planned(read())["s2"].program == "exercise/one.p4"
    Path("exercise/two.p4").touch()
    with pytest.raises(InputError, match="--program"):
        planned(read())


@pytest.mark.parametrize(
    ("changes", "complaint"),
    [
        ({"link": []}, "did you mean `links`"),
        ({"hosts": ["h1"]}, "must be a mapping"),
        ({"hosts": {"h1": {}}}, "needs the field `ip`"),
        ({"hosts": {"h1": {"ip": "10.0.0.256/24"}}}, "not an address"),
        ({"hosts": {"h1": {"ip": "10.0.0.1", "mac": "01:00:00:00:00:01"}}}, "not a unicast"),
        ({"hosts": {"h1": {"ip": "10.0.0.1", "commands": ["\0"]}}}, "does not allow"),
        ({"hosts": {"h1; ls": {}}}, "cannot be a name"),
        ({"hosts": {"s2": {}}}, "both a host and a switch"),
        ({"switches": {f"s{n}": {} for n in range(201)}}, "at most 200 switches"),
        ({"switches": {"s2": {"cpu_port": "cpu"}}}, "must be a number"),
        ({"switches": {"s2": {"runtime_json": "gone.json"}}, "links": []}, "no such file"),
        ({"switches": {"a_long_name": {}}, "links": [["h1", "a_long_name-p1"]]}, "shorter name"),
        ({"links": [["h1"]]}, "two ends"),
        ({"links": [["h1", "s3-p1"]]}, "no host or switch `s3-p1`"),
        ({"links": [["h1", "s2"]]}, "write it as `s2-p1`"),
        ({"links": [["h1", "s2-p1"], ["h2", "s2-p01"]]}, "two links"),
        ({"links": [["h1", "s2-p510"]]}, "cpu_port"),
        ({"links": [["h1", "s2-p1", "soon"]]}, "a latency"),
        ({"links": [["h1", "s2-p1", 0, -1]]}, "a bandwidth"),
        ({"links": [["h1", "h2", 5]]}, "needs a switch"),
    ],
)
def test_a_mistake_is_named_with_its_place(changes, complaint):
    with pytest.raises(InputError, match=rf"topology.json:\d+.*{complaint}"):
        planned(read(**changes), "a.p4")


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        ("--program a.p4 --program b.p4", "only one --program"),
        ("--entries a.yaml", "s1=a.yaml"),
        ("--program s3=a.p4", "there is no switch `s3`"),
        ("--program a.p4 --trace s2=tpc", "bad-filter"),
    ],
)
def test_wrong_usage(arguments, complaint):
    done = command("net", read().path, *arguments.split())
    assert done.status == 2 and complaint in done.err
