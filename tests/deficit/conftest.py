import pytest

from tests.deficit.register import Register


@pytest.fixture
def register(desk, today):
    today(2016, 4, 11)
    return Register(desk)
