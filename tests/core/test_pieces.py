"""Rows written in pieces: nobody sees them before they are published, and none outlives a failure."""

import pytest
from django.core.management import call_command
from django.db import connection

from baremo.cases.models import Calculation
from baremo.cases.services import calculations
from baremo.core import jobs, schedule
from baremo.core.jobs import pieces
from baremo.core.models import Job, UploadRow
from baremo.core.models.base import changes
from baremo.remuneration.transmission.models import InstallationFigures
from tests.desk import INVENTORIES


@pytest.fixture
def after_each_piece(monkeypatch, settings):
    """Makes pieces of two rows, and calls a function once each is committed."""
    write = pieces.write

    def watch(function):
        settings.PIECE_ROWS = 2
        monkeypatch.setattr(pieces, "write", lambda run, rows, written=None: write(run, rows, lambda n: function(n)))

    return watch


def crash(count):
    raise RuntimeError


def test_pieces_give_the_same_seal_and_hold_no_lock_between_them(desk, after_each_piece):
    case = desk.open()
    whole, client, seen = desk.calculate(case), desk.client(desk.officer), []

    def look(count):
        assert changes.get() is None
        assert not connection.in_atomic_block
        assert case.latest_calculation() == whole
        assert client.get(f"/transporte/calculos/{whole.pk + 1}/").status_code == 404
        call_command("verify")
        seen.append(InstallationFigures.objects.exclude(calculation=whole).count())

    after_each_piece(look)
    assert desk.send_inventory("REE", INVENTORIES["REE"]).is_accepted
    in_pieces = desk.calculate(case)
    assert (in_pieces.number, in_pieces.sha256) == (2, whole.sha256)
    assert {2, 4, 6} <= set(seen)
    call_command("verify")


def test_what_a_failed_calculation_wrote_is_swept_and_takes_no_number(desk, after_each_piece):
    case = desk.open()
    after_each_piece(lambda count: InstallationFigures.objects.exists() and crash(count))
    job = calculations.start_calculation(desk.officer, case)
    assert (InstallationFigures.objects.count(), Calculation.objects.count()) == (2, 0)
    schedule.tick()
    assert (InstallationFigures.objects.count(), Calculation._base_manager.count()) == (0, 0)
    after_each_piece(lambda count: None)
    jobs.retry(desk.officer, job)
    assert case.calculations.get().number == 1


@pytest.mark.parametrize("is_swept", [True, False])
def test_a_failed_upload_s_rows_go_before_its_next_attempt(desk, after_each_piece, is_swept):
    after_each_piece(crash)
    upload = desk.send_inventory("REE", INVENTORIES["REE"])
    assert (upload.state, UploadRow.objects.count()) == ("pendiente", 2)
    if is_swept:
        schedule.tick()
        assert not UploadRow.objects.exists()
    after_each_piece(lambda count: None)
    jobs.retry(desk.officer, upload.job)
    upload.refresh_from_db()
    assert (upload.state, UploadRow.objects.count()) == ("aceptado", 4)
    call_command("verify")


def test_an_attempt_that_was_taken_over_commits_no_further_piece(desk, after_each_piece):
    after_each_piece(lambda count: Job.objects.update(attempts=2))
    upload = desk.send_inventory("REE", INVENTORIES["REE"])
    assert (upload.state, UploadRow.objects.count()) == ("pendiente", 2)
    schedule.tick()
    assert UploadRow.objects.count() == 2  # they are the running attempt's to discard
