"""Random packets, with random entries, do nothing that Π4 or the generator proved impossible.

A sample runs by default. With SYMBOLIC_SOUNDNESS=full, many more programs do.
"""

import os
from random import Random

import pytest
from helpers.corpus import corpus_path
from helpers.generating import Generated
from helpers.programs import random_program
from helpers.proofs import request
from helpers.traffic import Packets, changes_for, configure

from p4interp.analysis import pi4
from p4interp.explain.coverage import CoverageObserver
from p4interp.loading import ProgramOptions, RunOptions, link, load_program
from p4interp.semantics.evaluator import Evaluator
from p4interp.semantics.runtime.entry import Entry
from p4interp.semantics.runtime.profile import Group
from p4interp.support.diagnostics import P4Error
from p4interp.support.reading import text_source

IS_FULL = os.environ.get("SYMBOLIC_SOUNDNESS") == "full"
PACKETS = 30
SEEDS = range(200) if IS_FULL else (0, 3)
SAMPLES = (
    "action_selector_shared-bmv2.p4",
    "table-entries-range-bmv2.p4",
    "psa-action-selector1.p4",
    "pna-add-on-miss.p4",
    "stack_complex-bmv2.p4",
    "checksum1-bmv2.p4",
    "issue1755-bmv2.p4",
)


class Watcher(CoverageObserver):
    def __init__(self):
        super().__init__()
        self.invalid_accesses = set()

    def accessed_invalid(self, frame, header, span):
        self.invalid_accesses.add(str(span))


def watch_traffic(program, seed):
    """Unlike `--havoc trap`, this goes on after an invalid access, and so sees the later ones."""
    pipeline, watcher, rng = link(program, ProgramOptions(), RunOptions()), Watcher(), Random(seed)
    configure(pipeline.runtime, rng)
    packets = Packets(pipeline)
    for number in range(PACKETS):
        data, port = packets.make(rng), rng.randrange(4)
        changes_for(pipeline, data, port, rng)
        if number == PACKETS // 2:
            empty_groups(pipeline.runtime)
        try:
            Evaluator(pipeline, watcher).process(data, port)
        except P4Error as error:
            if error.diagnostics[0].code.startswith("limit"):
                break  # The evaluator takes seconds to reach a limit.
    return watcher


def empty_groups(runtime):
    for table in runtime.tables.values():
        for entry in list(table.entries.values()):
            if isinstance(entry.indirect, Group):
                table.insert(
                    Entry(entry.match, entry.priority, *table.schema.default, Group(None, {}))
                )


def source_of(name):
    if isinstance(name, int):
        return text_source("random.p4", random_program(name))
    return corpus_path("corpus/p4c/p4_16_samples") / name


def names():
    if not IS_FULL:
        return [*SEEDS, *SAMPLES]
    tested = corpus_path("corpus/p4c/p4_16_samples").glob("*-bmv2.stf")
    return [*SEEDS, *SAMPLES, *sorted(f"{path.stem}.p4" for path in tested)]


@pytest.mark.parametrize("name", names())
def test_no_packet_makes_an_access_that_pi4_proved_valid(name):
    program = load_program(source_of(name), ProgramOptions())
    reported = set()

    def note(finding):  # With its errors accepted, the report also says what it assumed.
        reported.add(str(finding.span))
        return True

    pipeline = link(program, ProgramOptions(), RunOptions())
    report = pi4.check(pipeline, request(is_strict=True, is_accepted=note))
    assert report.is_complete
    reported.update(map(str, report.assumed_places))
    assert watch_traffic(program, str(name)).invalid_accesses <= reported


@pytest.mark.parametrize("name", names())
def test_generated_tests_pass_and_no_packet_reaches_what_is_unreachable(name):
    result = Generated(source_of(name)).verify()
    hits = watch_traffic(result.program, str(name)).hits(result.program)
    reached = {(point.line, point.kind, point.label) for point, count in hits.items() if count}
    remaining = [(each[1:4], verdict.status) for each, verdict in result.suite.remaining]
    places = [(point.line, point.kind, point.label) for point in hits]
    unreachable = {place for place, status in remaining if status == "unreachable"}
    assert {place for place in unreachable & reached if places.count(place) == 1} == set()
