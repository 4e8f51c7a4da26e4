import pytest
from django.db import connection

from tests.faults.instance import database_url
from tests.support import ROOT, baremo


class Elsewhere:
    """Another instance, reached only through its commands."""

    def __init__(self, folder, url):
        self.folder, self.root = folder, ROOT
        self.environment = {"BAREMO_DATA_DIR": str(folder), "DATABASE_URL": url, "REDIS_URL": "", "BAREMO_DEMO": "1"}

    def run(self, *arguments):
        return baremo(*arguments, root=self.root, PYTHONPATH=str(ROOT), **self.environment)

    def does(self, *arguments):
        done = self.run(*arguments)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout


@pytest.fixture
def laptop(tmp_path):
    return Elsewhere(tmp_path / "laptop", "")


@pytest.fixture
def server(transactional_db, tmp_path):
    """On the kind of database that the tests are running on."""
    if connection.vendor == "sqlite":
        yield Elsewhere(tmp_path / "server", "")
        return
    name = f"{connection.settings_dict['NAME']}_elsewhere"
    drop = f'DROP DATABASE IF EXISTS "{name}" WITH (FORCE)'
    with connection.cursor() as cursor:
        cursor.execute(drop)
        cursor.execute(f'CREATE DATABASE "{name}"')
    yield Elsewhere(tmp_path / "server", database_url(name))
    with connection.cursor() as cursor:
        cursor.execute(drop)
