import gc
import shutil
from datetime import datetime
from zoneinfo import ZoneInfo

import pytest
from django.apps import apps
from django.contrib.contenttypes.management import create_contenttypes
from django.core.cache import cache
from django.db import connection
from django.db.models.signals import post_migrate
from django.utils import timezone
from hypothesis import settings as hypothesis_settings

pytest_plugins = ["tests.signing.pki"]

hypothesis_settings.register_profile("baremo", derandomize=True, max_examples=60, deadline=None, database=None)
hypothesis_settings.load_profile("baremo")

WHOLE_PRODUCT = ("browser/", "demo/", "faults/", "stored/", "test_access.py", "test_compatibility.py")
AROUND_THE_SERVICES = (
    *("test_pages.py", "test_command.py", "test_jobs.py", "test_chain.py", "test_user_text.py"),
    *("test_kept.py", "test_waiting.py", "test_housekeeping.py", "test_pieces.py", "test_intake_shortcuts.py"),
    *("test_check_pages.py", "test_texts.py", "test_leaks.py", "test_briefs.py"),
)
EITHER_DATABASE = (
    *("browser/", "test_access.py", "test_user_text.py", "signing/"),
    *("cases/test_word.py", "cases/test_texts.py", "cases/test_leaks.py"),
)
DATABASE_FIXTURES = {"db", "transactional_db"}


def pytest_addoption(parser):
    parser.addoption("--quick", action="store_true", help="only the rules and the services: no test marked slow")


def pytest_configure(config):
    if config.option.quick:
        config.option.markexpr = " and ".join(f"({each})" for each in (config.option.markexpr, "not slow") if each)
    # Emptying the database after a test would create them again, and Baremo has roles instead.
    post_migrate.disconnect(dispatch_uid="django.contrib.auth.management.create_permissions")
    post_migrate.disconnect(create_contenttypes)  # each is made when it is first needed
    post_migrate.connect(_forget_content_types)
    if connection.vendor == "postgresql":
        type(connection.ops).sql_flush = _delete_rows


def _forget_content_types(**signal):
    apps.get_model("contenttypes", "ContentType").objects.clear_cache()


def _delete_rows(operations, style, tables, **options):
    """Many times faster than TRUNCATE, which rewrites every table and index even if it is empty."""
    return ["; ".join(f"DELETE FROM {operations.quote_name(table)}" for table in tables)]


def pytest_collection_finish():
    gc.freeze()  # or every full collection would walk all that has been imported


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        name = item.nodeid.removeprefix("tests/")
        if name.startswith(WHOLE_PRODUCT) or item.path.name in AROUND_THE_SERVICES:
            item.add_marker("slow")
        if name.startswith(EITHER_DATABASE) or "[celery" in name:
            item.add_marker("either_database")
        if DATABASE_FIXTURES.intersection(item.fixturenames) or item.get_closest_marker("django_db"):
            item.add_marker("database")


@pytest.fixture
def desk(transactional_db, settings):
    """An instance with the official parameters, its people and nothing else."""
    from tests.desk import Desk

    cache.clear()
    for folder in ("held", "kept", "quota", "orphans"):  # they name users by id
        shutil.rmtree(settings.DATA_DIR / folder, ignore_errors=True)
    return Desk()


@pytest.fixture
def no_pdfs(monkeypatch):
    """For tests of the procedure that never read the documents, which take a second each to lay out."""
    monkeypatch.setattr("baremo.remuneration.transmission.procedure.resolution_pdf", lambda *_: b"%PDF")
    monkeypatch.setattr("baremo.allegations.services.filing.receipt_pdf", lambda *_: b"%PDF")
    monkeypatch.setattr("baremo.cases.services.serving.receipt_pdf", lambda *_: b"%PDF")


@pytest.fixture
def today(monkeypatch):
    """Sets the clock, to a time in Madrid."""

    def set_clock(year, month, day, hour=12, minute=0):
        moment = datetime(year, month, day, hour, minute, tzinfo=ZoneInfo("Europe/Madrid"))

        class Stopped(datetime):
            @classmethod
            def now(cls, tz=None):
                return moment.astimezone(tz)

        monkeypatch.setattr(timezone, "datetime", Stopped)

    return set_clock
