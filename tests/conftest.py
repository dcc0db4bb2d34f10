import pytest

from p4interp.support.recursion import deep_recursion


@pytest.fixture(autouse=True, scope="session")
def room_for_deep_programs():
    """Tests call the inner passes directly, which count on their caller for this."""
    with deep_recursion:
        yield
