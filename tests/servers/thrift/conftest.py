import sys
import tempfile

import pytest

if sys.platform != "linux":
    pytest.skip("a live switch needs Linux", allow_module_level=True)


@pytest.fixture
def folder():
    """The path of a Unix socket must be short."""
    with tempfile.TemporaryDirectory() as name:
        yield name


@pytest.fixture
def lab(folder):
    from helpers.stand_ins import ThriftSwitch

    with ThriftSwitch(folder, allows_swap=True, device_id=7) as switch:
        yield switch
