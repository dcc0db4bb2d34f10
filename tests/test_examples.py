import json
import runpy

import pytest
from helpers.captures import command, outputs
from helpers.corpus import ROOT

EXAMPLES, PCAPS = ROOT / "examples", ROOT / "pcaps"


def replay(name, folder, *inputs):
    """The milliseconds at which packets left each port, and the final state."""
    program, entries = EXAMPLES / name / f"{name}.p4", EXAMPLES / name / "entries.yaml"
    inputs = [f"{port}@{PCAPS / capture}.pcap" for port, capture in enumerate(inputs, 1)]
    options = "--entries", entries, "--out", folder, "--state", folder / "state.json"
    assert command("replay", program, *options, "-i", *inputs).status == 0
    times = {
        file: [time // 10**6 % 10**6 for time, _ in packets]
        for file, packets in outputs(folder).items()
    }
    return times, json.loads((folder / "state.json").read_text())


@pytest.mark.parametrize(
    "name",
    ["router", "learning_switch", "firewall", "nic_firewall", "ebpf_filter", "heavy_hitters"],
)
def test_an_example_passes_its_tests_and_reads_nothing_undefined(name):
    assert command("test", EXAMPLES / name, "--havoc", "trap").status == 0
    assert command("check", "--safep4", EXAMPLES / name / f"{name}.p4")[::2] == (0, "")


def test_the_captures_are_what_their_script_writes(tmp_path):
    runpy.run_path(str(PCAPS / "make_pcaps.py"))["main"](tmp_path)
    assert outputs(tmp_path) == outputs(PCAPS)


def test_the_learning_switch_floods_until_it_has_learnt(tmp_path):
    times, state = replay("learning_switch", tmp_path, "learning_switch_1", "learning_switch_2")
    assert times == {"port1.pcap": [1, 3], "port2.pcap": [0, 2], "port3.pcap": [0, 3]}
    assert [digest["value"] for digest in state["digests"]] == [
        {"mac": 0x020000000001, "port": 1},
        {"mac": 0x020000000002, "port": 2},
    ]


def test_the_firewall_admits_only_timely_answers_and_services(tmp_path):
    times, state = replay("firewall", tmp_path, "firewall_inside", "firewall_outside")
    assert times == {"port1.pcap": [20, 40], "port2.pcap": [10, 30]}
    assert [cell["packets"] for cell in state["counters"]["Guard.verdicts"]] == [2, 1, 1, 3]


def test_a_heavy_hitter_is_reported_once_and_then_mirrored(tmp_path):
    times, state = replay("heavy_hitters", tmp_path, "heavy_hitters")
    assert times == {"port2.pcap": [0, 1, 2, 3, 4, 5], "port64.pcap": [3, 4]}
    assert [digest["value"] for digest in state["digests"]] == [{"sender": 0x0A000101}]


def test_the_card_admits_only_the_timely_answer(tmp_path):
    times, _ = replay("nic_firewall", tmp_path, "nic_firewall_network", "nic_firewall_host")
    assert times == {"port1.pcap": [10], "port2.pcap": [20]}


def test_the_filter_counts_its_reasons(tmp_path):
    times, state = replay("ebpf_filter", tmp_path, "ebpf_filter")
    assert times == {"port1.pcap": [0, 2, 5]}
    assert [(c["index"], c["packets"]) for c in state["counters"]["Filter.refusals"]] == [
        (1, 1),
        (2, 2),
    ]
