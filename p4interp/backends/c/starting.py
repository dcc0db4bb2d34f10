"""From a pipeline to a native engine, at once or while another engine does the work."""

from p4interp.backends.c.build import Build, Unit, library_unit
from p4interp.backends.c.engine import NativeEngine
from p4interp.backends.c.generation.source import generate
from p4interp.midend.cfg.graph import Program
from p4interp.semantics.architecture.pipeline import Pipeline

MAX_FULLY_OPTIMISED_BYTES = 400_000  # Of C. Beyond this, -O2 takes long and gains little.

# Two halves, so that two cores can share the work.
_LIBRARY = (
    library_unit("memory", "map", "prefixes", "sieve", "classifier", "table"),
    library_unit("bits", "hashes", "cells", "engine", "requests", "replay"),
)


class NativeBuild:
    """Making one starts the compiler. `more` are library units that a packet loop needs."""

    def __init__(self, pipeline: Pipeline, program: Program, *more: Unit) -> None:
        self._pipeline = pipeline
        self._code = generate(pipeline, program)
        optimisation = "-O2" if len(self._code.text) <= MAX_FULLY_OPTIMISED_BYTES else "-O1"
        self._build = Build(
            [*_LIBRARY, *more, Unit(self._code.text, optimisation, is_library=False)]
        )

    @property
    def is_done(self) -> bool:
        return self._build.is_done

    def engine(self) -> NativeEngine:
        """Waits for the compiler. The switch's state then moves into the engine."""
        _, library, *_, program = self._build.load()
        return NativeEngine(self._pipeline, self._code, library, program)

    def cancel(self) -> None:
        self._build.cancel()
