"""The forwarder without interfaces."""

import sys
from contextlib import closing
from types import SimpleNamespace

import pytest
from helpers.captures import ROUTER

from p4interp.loading import ProgramOptions, RunOptions
from p4interp.switch import open_switch


@pytest.mark.skipif(sys.platform != "linux", reason="the live switch needs Linux")
def test_a_packet_that_hits_a_bug_is_counted_and_the_next_goes_on(capfd):
    from p4interp.dataplane.live.console import Console  # These can be imported only on Linux.
    from p4interp.dataplane.live.settings import Settings
    from p4interp.dataplane.live.switch import LiveSwitch

    settings = Settings(str(ROUTER), ProgramOptions(), RunOptions(), (), {}, cpu_port=9)
    engine = SimpleNamespace(process=lambda frame, _: [(int(frame), frame)])
    opened = open_switch(ROUTER, settings.options, settings.run)._replace(engine=engine)
    with closing(Console()) as console:
        switch = LiveSwitch(settings, console)
        switch.replace(opened)
        switch.connect_controller(9, bool)
        for frame in b"one", b"two", b"3":
            switch.inject(frame, 9)
        switch.loop.run(switch.loop.stop)
    drops = {"stopped by internal": 2, "sent to port 3, which has no interface": 1}
    assert switch.counts().drops == drops
    assert capfd.readouterr().err.count("error[internal]: ValueError") == 1
