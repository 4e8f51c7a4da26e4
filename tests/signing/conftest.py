import pytest

from baremo.core.signing import troubles


@pytest.fixture(autouse=True)
def _no_troubles_left():
    yield
    troubles.clear(troubles.SEAL)
    troubles.clear(troubles.AUTHORITY)
