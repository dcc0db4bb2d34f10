"""Generating tests for a program, and holding them to all that `generate` promises."""

from collections import Counter

from p4interp.stf.judge import Judge
from p4interp.stf.runner import Run

from p4interp.analysis import testgen
from p4interp.control import ControlPlane, load_entries
from p4interp.control.formats.stf.reader import read_test
from p4interp.explain.coverage import CoverageObserver
from p4interp.loading import ProgramOptions, RunOptions, link, load_program, start_engine
from p4interp.semantics.evaluator import Evaluator
from p4interp.support.reading import text_source

POLICIES = ("zero", "ones", "stale", "random")


class Generated:
    def __init__(self, source, entries=None, seed=0, options=None, plugins=(), seconds=3600):
        self.options, self.plugins = options or ProgramOptions(), plugins
        self.program = load_program(source, self.options)
        pipeline = self.start()
        if entries is not None:
            load_entries(ControlPlane(pipeline), text_source("entries.stf", entries))
        self.suite = testgen.generate(
            pipeline, seconds, has_fixed_entries=entries is not None, seed=seed
        )
        self.tests = {test.name: test.text for test in self.suite.tests}
        self.text = "".join(self.tests.values())

    def start(self, **settings):
        return link(self.program, self.options, RunOptions(plugins=self.plugins, **settings))

    def remaining(self, kind="statement"):
        return {each.label: verdict for each, verdict in self.suite.remaining if each.kind == kind}

    def verify(self, engines=()):
        """Every test passes under every policy, and together they cover what was claimed."""
        observer = CoverageObserver()
        for test in self.suite.tests:
            pipeline = self.start()
            self._passes(test, pipeline, Evaluator(pipeline, observer))
            for policy in POLICIES:
                pipeline = self.start(havoc=policy, seed=1)
                pipeline.runtime.clock.now = 123_456_789_012
                self._passes(test, pipeline, Evaluator(pipeline))
            for engine in engines:
                pipeline = self.start()
                self._passes(test, pipeline, start_engine(pipeline, engine))
        hits = observer.hits(self.program)
        reached = Counter(point.kind for point, count in hits.items() if count)
        for kind in "statement", "transition", "action":
            assert reached[kind] == self.suite.counts.get(kind, Counter())["covered"]
        assert (
            sum(point.kind == "statement" for point in hits) == self.suite.as_json()["statements"]
        )
        return self

    def _passes(self, test, pipeline, engine):
        run = Run(ControlPlane(pipeline), engine)
        run.execute(read_test(text_source("test.stf", test.text)))
        assert Judge(self.program, dict).failures(run) == [], (pipeline.havoc.policy, test.text)
