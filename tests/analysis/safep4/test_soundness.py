"""Every invalid access that `--havoc trap` catches in the corpus is one that `--strict` reports.

A sample runs by default. With SAFEP4_SOUNDNESS=full, and pytest's `-rP`, all programs do.
"""

import os
from collections import Counter
from contextlib import suppress
from random import Random

import pytest
from helpers.corpus import ROOT, corpus_path
from helpers.traffic import Packets, changes_for, configure
from p4interp.stf.runner import Run

from p4interp.analysis import safep4
from p4interp.control import ControlPlane
from p4interp.control.formats.stf.reader import read_test
from p4interp.loading import ProgramOptions, RunOptions, link, load_program
from p4interp.semantics.evaluator import Evaluator
from p4interp.support.diagnostics import P4Error
from p4interp.support.reading import read_source

IS_FULL = os.environ.get("SAFEP4_SOUNDNESS") == "full"
PACKETS, PARTS = (30, 8) if IS_FULL else (12, 1)


class Trapper:
    """An engine that notes invalid accesses, and goes on to the next packet."""

    def __init__(self, pipeline):
        self.evaluator, self.places, self.packets = Evaluator(pipeline), set(), 0
        self.has_hit_limit = False

    def process(self, data, port):
        self.packets += 1
        try:
            return self.evaluator.process(data, port)
        except P4Error as error:
            first = error.diagnostics[0]
            self.has_hit_limit |= first.code.startswith("limit")
            if first.code == "havoc-invalid-header":
                self.places.add(first.span)
            return []


def trapped(path, program, plugins):
    pipeline, scout = (
        link(program, ProgramOptions(), RunOptions(havoc=policy, plugins=plugins))
        for policy in ("trap", "target")
    )
    engine = Trapper(pipeline)
    if (stf := path.with_suffix(".stf")).exists():
        with suppress(P4Error):
            Run(ControlPlane(pipeline), engine).execute(read_test(read_source(stf)))
    for each in pipeline, scout:
        configure(each.runtime, Random(0))
    rng, packets = Random(path.name), Packets(scout)
    for _ in range(PACKETS):
        data, port = packets.make(rng), rng.randrange(4)
        for change in changes_for(scout, data, port, rng) if scout.runtime.tables else ():
            change(pipeline.runtime)
        engine.process(data, port)
        if engine.has_hit_limit:
            break
    return engine


def programs():
    corpus = corpus_path("corpus")
    paths = sorted(path for path in corpus.rglob("*.p4") if "p4_16_errors" not in path.parts)
    return paths if IS_FULL else [path for path in paths if path.with_suffix(".stf").exists()][::6]


@pytest.mark.parametrize("part", range(PARTS))
def test_the_checker_reports_all_that_traps(part):
    counts, missed = Counter(), []
    for path in programs()[part::PARTS]:
        plugins = list((ROOT / "p4c-tests/plugins").glob(f"{path.stem}.py"))
        try:
            program = load_program(path, ProgramOptions())
            pipeline = link(program, ProgramOptions(), RunOptions(plugins=plugins))
        except P4Error:
            continue
        reported = {each.span for each in safep4.check(pipeline, strict=True)}
        engine = trapped(path, program, plugins)
        missed += [f"{span}: {span.text}" for span in engine.places - reported]
        counts.update(programs=1, packets=engine.packets, trapped=len(engine.places))
        counts.update(reported=len(reported))
    print(dict(counts))
    assert missed == []
    assert counts["trapped"] >= 10
