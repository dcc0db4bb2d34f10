import pytest
from helpers.controllers import Bench


@pytest.fixture
def bench():
    with Bench() as bench:
        yield bench


@pytest.fixture
def client(bench):
    return bench.client()
