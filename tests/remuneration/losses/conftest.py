import pytest

from tests.remuneration.losses.builders import Command
from tests.remuneration.losses.office import Office, without_pdfs


@pytest.fixture
def command(tmp_path):
    return Command(tmp_path)


@pytest.fixture
def office(desk):
    return Office(desk)


@pytest.fixture
def no_proposals(no_pdfs):
    with without_pdfs():
        yield
