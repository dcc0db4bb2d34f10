import pytest
from helpers.playground import serving


@pytest.fixture(scope="session")
def url():
    with serving() as address:
        yield address
