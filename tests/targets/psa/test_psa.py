"""What STF cannot show of PSA."""

from pathlib import Path

import pytest
from helpers.stf_cases import ENGINES

from p4interp import P4Error, Switch

EXTERNS = Path(__file__).with_name("externs.p4")


@pytest.mark.parametrize("engine", ENGINES)
def test_the_colour_of_a_meter_out_of_range_is_undefined(engine):
    def colour(index, havoc):
        switch = Switch.load(EXTERNS, engine=engine, havoc=havoc)
        [output] = switch.send(bytes([0x08, index]) + bytes(13)).outputs
        return {1: "green", 2: "yellow", 3: "red"}[output.data[-1]]

    assert [colour(3, "trap"), colour(4, "target"), colour(4, "ones")] == ["green", "green", "red"]
    with pytest.raises(P4Error, match="out of range"):
        colour(4, "trap")
