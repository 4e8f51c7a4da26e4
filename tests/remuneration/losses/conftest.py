import pytest

from tests.remuneration.losses.builders import Command
from tests.remuneration.losses.office import YEAR, Office, without_pdfs


@pytest.fixture
def command(tmp_path):
    return Command(tmp_path)


@pytest.fixture
def office(desk):
    return Office(desk, year=YEAR)


@pytest.fixture
def governed(desk):
    """An office whose expediente can be heard and approved."""
    return Office(desk)


@pytest.fixture
def no_proposals(no_pdfs):
    with without_pdfs():
        yield
