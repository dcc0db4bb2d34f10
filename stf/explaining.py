"""The traces of the packets that a failing test's errors are about."""

from bisect import bisect_left
from collections.abc import Sequence

from p4interp.control.formats.stf import model
from p4interp.explain.trace import Trace, record
from p4interp.semantics.architecture.pipeline import Engine, Pipeline
from p4interp.support.diagnostics import Diagnostic, Span

MAX_TRACES = 10  # For one test.


def suspects(commands: Sequence[model.Command], failures: Sequence[Diagnostic]) -> dict[int, Span]:
    """The `packet` commands to explain, by their numbers among the test's packets."""
    sends = [command.span for command in commands if isinstance(command, model.Send)]
    numbers = {span: number for number, span in enumerate(sends)}
    expectations = [command.span for command in commands if isinstance(command, model.Expectation)]
    expects_first = bool(sends and expectations) and expectations[0].start < sends[0].start
    chosen: set[int] = set()
    for failure in failures if sends else ():
        places = [failure.span, *(label.span for label in failure.labels)]
        named = {numbers[place] for place in places if place in numbers}
        chosen |= named
        is_in_test = failure.span and failure.span.source is sends[0].source
        # A missing packet may have left by another port, and then no label names it.
        if failure.span and is_in_test and (not named or failure.code == "stf-missing-packet"):
            following = bisect_left(sends, failure.span.start, key=lambda send: send.start)
            is_before = expects_first and failure.span in expectations
            chosen.add(min(following, len(sends) - 1) if is_before else max(following - 1, 0))
    return {number: sends[number] for number in sorted(chosen)[:MAX_TRACES]}


class TracingEngine:
    """Runs a test's packets again, and adds the traces of the wanted ones to a list."""

    def __init__(
        self,
        pipeline: Pipeline,
        engine: Engine,
        commands: Sequence[model.Command],
        wanted: dict[int, Span],
        traces: list[tuple[Span, Trace]],
    ) -> None:
        self._pipeline, self._engine, self._wanted = pipeline, engine, wanted
        self._sent = [command.data for command in commands if isinstance(command, model.Send)]
        self._count = 0
        self._traces = traces

    def process(self, data: bytes, port: int) -> list[tuple[int, bytes]]:
        number = self._count
        is_from_test = number < len(self._sent) and data is self._sent[number]
        self._count += is_from_test  # Any other is one that the switch has made itself.
        if not is_from_test or number not in self._wanted:
            return self._engine.process(data, port)
        trace = record(self._pipeline, data, port)
        self._traces.append((self._wanted[number], trace))
        if trace.error:
            raise trace.error
        return trace.outputs
