from functools import partial

import pytest
from helpers.rules import ENGINES, run_on


@pytest.fixture(params=ENGINES)
def run(request):
    """Every rule holds on every engine, and so for the flat form."""
    return partial(run_on, request.param)
