"""The examples, against the evaluator: each property is written once more, in Python."""

from pathlib import Path
from random import Random

import pytest
from helpers import traffic
from helpers.proofs import Checked

from p4interp.ir import Cause
from p4interp.semantics.evaluator import Evaluator
from p4interp.semantics.evaluator.observer import Observer

EXAMPLES = Path(__file__).parents[3] / "examples" / "pi4"


class Watcher(Observer):
    """Notes each block's valid headers and egress port, as it begins and as it ends."""

    def __init__(self):
        self.before, self.after = {}, {}
        self.read_invalid = self.was_short = False

    def entered(self, frame, routine, span):
        self.before[getattr(routine, "type_name", None)] = _heap(frame, routine)

    def left(self, frame, routine):
        self.after[getattr(routine, "type_name", None)] = _heap(frame, routine)

    def undefined(self, frame, what, cause, span):
        self.read_invalid |= cause is Cause.INVALID_HEADER

    def rejected(self, frame, error, span):
        self.was_short = True


def _heap(frame, routine):
    values = {each.name: frame.variables.get(each) for each in routine.parameters}
    headers = values["hdr"].fields if "hdr" in values else {}
    heap = {name: header.fields for name, header in headers.items() if header.valid}
    if "standard_metadata" in values:
        heap["port"] = values["standard_metadata"].fields["egress_spec"]
    return heap


def header_dependency(run):
    y = run.after["ParseIpv4"]
    return "ipv4" not in y or y["ethernet"]["type"] == 0x0800


def ipv4_options(run):
    y = run.after["ParseOptions"]
    return ("options" in y) == ("ipv4" in y and y["ipv4"]["ihl"] > 5)


def ttl(run):
    if "Hop" not in run.after:
        return True
    hops, y = run.before["Hop"]["ipv4"]["ttl"], run.after["Hop"]
    return y["port"] == 511 if hops < 2 else y["ipv4"]["ttl"] == hops - 1


def mutual_exclusion(run):
    return not {"ipv4", "ipv6"} <= run.after["Route"].keys()


def determined_forwarding(run):
    return run.after["Route"]["port"] != 0


def round_trip(run):
    y = run.after["Route"]
    return ("ipv4" in y, "ipv6" in y) == (y["vlan"]["type"] == 0x0800, y["vlan"]["type"] == 0x86DD)


def modular_router(run):
    x, y = run.before["Vendor"], run.after["Vendor"]
    return "vlan" not in x or y["vlan"]["id"] == x["vlan"]["id"]


def validity(run):
    return not run.read_invalid


PROPERTIES = [
    header_dependency, ipv4_options, ttl, mutual_exclusion, determined_forwarding, round_trip,
    modular_router, validity,
]  # fmt: skip


def watch(pipeline, data, port):
    watcher = Watcher()
    return watcher, Evaluator(pipeline, watcher).process(data, port)


@pytest.mark.parametrize("holds", PROPERTIES)
def test_no_random_packet_refutes_what_was_proved(holds):
    checked = Checked(EXAMPLES / f"{holds.__name__}_safe.p4")
    assert checked.errors == []
    rng, pipeline = Random(0), checked.pipeline()
    packets = traffic.Packets(pipeline)
    for _ in range(100):
        data = packets.make(rng) + rng.randbytes(80)
        traffic.changes_for(pipeline, data, 1, rng)
        run, _ = watch(pipeline, data, 1)
        assert not run.was_short
        assert holds(run), data.hex()


@pytest.mark.parametrize("holds", PROPERTIES)
def test_each_counterexample_reproduces(holds):
    checked = Checked(EXAMPLES / f"{holds.__name__}_unsafe.p4")
    assert checked.errors
    for _, found in checked.findings:
        run, outputs = watch(checked.pipeline(entries=found.entries), found.data, found.port)
        assert not holds(run)
        assert outputs == found.outputs
