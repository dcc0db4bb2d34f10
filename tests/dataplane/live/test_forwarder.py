"""The forwarder without interfaces."""

import sys
from collections import Counter
from contextlib import closing
from types import SimpleNamespace

import pytest
from helpers.captures import ROUTER

from p4interp.loading import ProgramOptions, RunOptions
from p4interp.switch import open_switch


@pytest.mark.skipif(sys.platform != "linux", reason="the live switch needs Linux")
def test_a_packet_that_hits_a_bug_is_counted_and_the_next_goes_on(capfd):
    from p4interp.dataplane.live.console import Console  # These can be imported only on Linux.
    from p4interp.dataplane.live.forwarder import Forwarder
    from p4interp.dataplane.live.settings import Settings

    settings = Settings(str(ROUTER), ProgramOptions(), RunOptions(), (), {}, cpu_port=9)
    engine = SimpleNamespace(process=lambda frame, _: [(int(frame), frame)])
    opened = open_switch(ROUTER, settings.options, settings.run)._replace(engine=engine)
    with closing(Console()) as console:
        forwarder = Forwarder(opened, [], Counter(), settings, console)
        for frame in b"one", b"two", b"3":
            forwarder.inject(frame, 9)
        forwarder.loop.run(forwarder.loop.stop)
    drops = {"stopped by internal": 2, "sent to port 3, which has no interface": 1}
    assert forwarder.counts().drops == drops
    assert capfd.readouterr().err.count("error[internal]: ValueError") == 1
