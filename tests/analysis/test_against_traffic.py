"""No packet does what Π4 or the generator proved impossible.

The packets are those of the corpus's own tests, and random ones with random entries. A sample of
programs runs by default. With SYMBOLIC_SOUNDNESS=full, 200 random programs and the corpus do.
"""

import os
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from random import Random
from typing import NamedTuple

import pytest
from helpers.corpus import companion, corpus_path, generated_programs
from helpers.generating import Generated
from helpers.programs import random_program
from helpers.traffic import Packets, changes_for, configure
from p4interp.stf.discovery import likeliest_program
from p4interp.stf.runner import Run

from p4interp.analysis import pi4, testgen
from p4interp.analysis.pi4.report import Request
from p4interp.analysis.symbolic.deadline import Deadline
from p4interp.analysis.testgen.goals import KnownEntry
from p4interp.control import ControlPlane
from p4interp.control.formats.stf.reader import read_test
from p4interp.explain.coverage import CoverageObserver
from p4interp.loading import ProgramOptions, RunOptions, link, load_program
from p4interp.semantics.evaluator import Evaluator
from p4interp.semantics.runtime.entry import Entry
from p4interp.semantics.runtime.profile import Group
from p4interp.support.diagnostics import P4Error
from p4interp.support.reading import read_source, text_source

IS_FULL = os.environ.get("SYMBOLIC_SOUNDNESS") == "full"
# Some random programs divide wide numbers, and would keep the solver for hours.
SECONDS = 10 if IS_FULL else 3600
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


class Subject(NamedTuple):
    name: str
    source: object
    tests: Sequence[Path] = ()
    options: ProgramOptions = ProgramOptions()
    plugins: Sequence[str] = ()

    def link(self, program):
        return link(program, self.options, RunOptions(plugins=self.plugins))


class Watcher(CoverageObserver):
    def __init__(self):
        super().__init__()
        self.invalid_accesses, self.entries = set(), set()

    def looked_up(self, frame, table, key, outcome, span):
        if outcome.entry:
            self.entries.add(KnownEntry(table, outcome.entry.match, outcome.entry.priority))

    def accessed_invalid(self, frame, header, span):
        self.invalid_accesses.add(str(span))


def watch_traffic(subject, program):
    """Unlike `--havoc trap`, this goes on after an invalid access, and so sees the later ones."""
    watcher = Watcher()
    for stf in subject.tests:
        pipeline = subject.link(program)
        with suppress(P4Error):  # The known differences stop early.
            Run(ControlPlane(pipeline), Evaluator(pipeline, watcher)).execute(
                read_test(read_source(stf))
            )
    pipeline = subject.link(program)
    send(packets_with_entries(pipeline, Random(subject.name)), pipeline, watcher)
    return watcher


def packets_with_entries(pipeline, rng):
    """Before it yields a packet, it may add entries that the packet hits."""
    configure(pipeline.runtime, rng)
    packets = Packets(pipeline)
    for number in range(PACKETS):
        data, port = packets.make(rng), rng.randrange(4)
        changes_for(pipeline, data, port, rng)
        if number == PACKETS // 2:
            empty_groups(pipeline.runtime)
        yield data, port


def send(packets, pipeline, watcher):
    """Returns the packets that were sent."""
    sent = []
    for data, port in packets:
        try:
            Evaluator(pipeline, watcher).process(data, port)
        except P4Error as error:
            if error.diagnostics[0].code.startswith("limit"):
                break  # The evaluator takes seconds to reach a limit.
        sent.append((data, port))
    return sent


def empty_groups(runtime):
    for table in runtime.tables.values():
        for entry in list(table.entries.values()):
            if isinstance(entry.indirect, Group):
                table.insert(
                    Entry(entry.match, entry.priority, *table.schema.default, Group(None, {}))
                )


def subjects():
    for seed in SEEDS:
        yield Subject(f"random-{seed}", text_source("random.p4", random_program(seed)))
    corpus = corpus_path("corpus")
    paths = [corpus / "p4c/p4_16_samples" / name for name in SAMPLES]
    tests = defaultdict(list)
    for stf in sorted((corpus / "p4c").rglob("*.stf")) if IS_FULL else paths:
        if (stf := stf.with_suffix(".stf")).exists() and (path := likeliest_program(str(stf))):
            tests[Path(path)].append(stf)
    if IS_FULL:
        paths += [*tests, *sorted(corpus.glob("tutorials/*/solution/*.p4"))]
        paths += sorted((corpus / "p4c/p4_16_samples").glob("*.p4"))
        yield from p4testgen_subjects(corpus)
    for path in dict.fromkeys(paths):
        options = ProgramOptions(target=companion("architectures", path))
        name = str(path.relative_to(corpus).with_suffix(""))
        plugin = companion("plugins", path)
        yield Subject(name, path, tests[path], options, [plugin] if plugin else [])


def p4testgen_subjects(corpus):
    include_dirs = [corpus / "tofino/examples"]
    for folder, path in generated_programs().items():
        options = ProgramOptions(include_dirs, target="t2na" if folder[:4] == "t2na" else None)
        yield Subject(folder, path, sorted(corpus.glob(f"generated/{folder}/*.stf")), options)


@pytest.fixture(params=list(subjects()), ids=lambda subject: subject.name)
def subject(request):
    return request.param


@pytest.fixture
def program(subject):
    program = load_program(subject.source, subject.options)
    try:
        subject.link(program)
    except P4Error as error:
        pytest.skip(f"no target runs it ({error.diagnostics[0].code})")
    return program


def places_not_proved(pipeline, has_fixed_entries=False):
    reported = set()

    def note(finding):  # With its errors accepted, the report also says what it assumed.
        reported.add(str(finding.span))
        return True

    settings = {"is_strict": True, "has_fixed_entries": has_fixed_entries, "is_accepted": note}
    report = pi4.check(pipeline, Request(Deadline(SECONDS), pi4.Limits().mtu, **settings))
    if not report.is_complete:
        pytest.skip("the time ran out, so nothing was proved")
    return reported | set(map(str, report.assumed_places))


def reached_though_unreachable(suite, watcher, program):
    reached = {point for point, count in watcher.hits(program).items() if count} | watcher.entries
    verdicts = ((goal, suite.verdicts.get(goal)) for goal in reached)
    return [goal for goal, verdict in verdicts if verdict and verdict.status == "unreachable"]


def test_no_packet_makes_an_access_that_pi4_proved_valid(subject, program):
    not_proved = places_not_proved(subject.link(program))
    assert watch_traffic(subject, program).invalid_accesses <= not_proved


@pytest.mark.usefixtures("program")
def test_generated_tests_pass_and_no_packet_reaches_what_is_unreachable(subject):
    result = Generated(
        subject.source, options=subject.options, plugins=subject.plugins, seconds=SECONDS
    ).verify()
    watcher = watch_traffic(subject, result.program)
    assert reached_though_unreachable(result.suite, watcher, result.program) == []


def test_what_is_proved_for_given_entries_holds_for_them(subject, program):
    pipeline, watcher = subject.link(program), Watcher()
    if IS_FULL and not pipeline.runtime.tables:
        pytest.skip("it has no table")
    packets = send(packets_with_entries(pipeline, Random(subject.name)), pipeline, Watcher())
    suite = testgen.generate(pipeline, SECONDS, has_fixed_entries=True)
    not_proved = places_not_proved(pipeline, has_fixed_entries=True)
    send(packets, pipeline, watcher)
    assert watcher.invalid_accesses <= not_proved
    assert reached_though_unreachable(suite, watcher, program) == []
