from datetime import datetime
from zoneinfo import ZoneInfo

import pytest
from django.core.cache import cache
from django.utils import timezone
from hypothesis import settings as hypothesis_settings

hypothesis_settings.register_profile("baremo", derandomize=True, max_examples=60, deadline=None, database=None)
hypothesis_settings.load_profile("baremo")


@pytest.fixture
def desk(transactional_db):
    """An instance with the official parameters, its people and nothing else."""
    from tests.desk import Desk

    cache.clear()
    return Desk()


@pytest.fixture
def no_pdfs(monkeypatch):
    """For tests of the procedure that never read the documents, which take a second each to lay out."""
    monkeypatch.setattr("baremo.remuneration.transmission.procedure.resolution_pdf", lambda *_: b"%PDF")
    monkeypatch.setattr("baremo.allegations.services.filing.receipt_pdf", lambda *_: b"%PDF")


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
