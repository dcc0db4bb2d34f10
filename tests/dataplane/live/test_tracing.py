from types import SimpleNamespace

from helpers.lab import Lab

from p4interp.dataplane.live.tracing import Tracer
from p4interp.semantics.runtime.clock import SECOND


def test_traces_stop_for_the_second_once_they_have_had_their_time():
    switch, shown = Lab().switch, []
    tracer = Tracer("all", SimpleNamespace(uses_colour=False, show=shown.append), time_limit=1)
    for now in 0, 1, 2, SECOND, SECOND + 1:
        switch.pipeline.runtime.clock.now = now
        assert tracer.process(switch, bytes(8), 0) == [(0, bytes(8))]
    assert [text.split()[2] for text in shown] == ["0.000000", "1.000000"]
