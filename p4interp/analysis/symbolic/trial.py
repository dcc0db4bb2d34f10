"""Running what the solver has found on the evaluator, which has the last word."""

from collections.abc import Sequence
from typing import NamedTuple

from p4interp.control import ControlPlane, load_entries
from p4interp.control.formats.stf import model
from p4interp.control.formats.stf.printer import print_test
from p4interp.semantics.architecture.pipeline import Pipeline
from p4interp.semantics.evaluator import Evaluator
from p4interp.semantics.evaluator.observer import Observer
from p4interp.semantics.runtime.havoc import Policy
from p4interp.semantics.runtime.state import Runtime
from p4interp.support.reading import text_source


class Scenario(NamedTuple):
    """The commands that set a new switch up, and a packet to send through it."""

    setup: tuple[model.SetupCommand, ...]
    port: int
    data: bytes


class Trial:
    """A new switch like another, which runs as in an STF test. Its methods raise `P4Error`."""

    def __init__(
        self, like: Pipeline, setup: Sequence[model.SetupCommand], havoc: Policy = "target"
    ) -> None:
        program = like.program
        self.pipeline = Pipeline(program, type(like.target), Runtime(program), havoc, like.plugins)
        if setup:  # The commands pass through their text, as they will when a user runs them.
            load_entries(ControlPlane(self.pipeline), text_source("setup.stf", print_test(setup)))

    def send(
        self, port: int, data: bytes, observer: Observer | None = None
    ) -> list[tuple[int, bytes]]:
        self.pipeline.runtime.clock.now += model.PACKET_INTERVAL
        return Evaluator(self.pipeline, observer).process(data, port)
