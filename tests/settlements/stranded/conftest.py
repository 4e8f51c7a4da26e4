import pytest


@pytest.fixture
def office(desk):
    from tests.settlements.stranded.office import Office

    return Office(desk)
