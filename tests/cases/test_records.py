"""The audit chain, the seals and the export: what shows that nothing has changed."""

import hashlib
import io
import zipfile

import pytest
from django.core.management import call_command

from baremo.cases.models import State
from baremo.cases.services import documents
from baremo.core.models import AuditEntry, FrozenError, StoredFile
from baremo.remuneration.transmission.procedure import TRANSMISSION
from tests.support import body, tamper

pytestmark = pytest.mark.usefixtures("no_pdfs")


def test_verify_passes_on_a_whole_procedure(desk, capsys):
    desk.case_in(State.PUBLISHED)
    call_command("verify")
    assert "Todo coincide" in capsys.readouterr().out
    with pytest.raises(FrozenError):
        AuditEntry.objects.all().delete()


@pytest.mark.parametrize(
    ("statement", "fault"),
    [
        ("UPDATE core_auditentry SET summary = 'x' WHERE sequence = 3", "asiento de auditoría 3 no coincide"),
        ("DELETE FROM core_auditentry WHERE sequence = 3", "entre el 2 y el 4"),
        ("DELETE FROM core_auditentry WHERE sequence > 3", "posteriores al 3"),
        (
            "UPDATE transmission_installationfigures SET rom_cents = rom_cents + 1 WHERE code = 'U-1'",
            "resultados guardados",
        ),
        ("UPDATE transmission_companyfigures SET total_cents = 1", "resultados guardados"),
        ("UPDATE cases_calculation SET total_cents = 1", "asiento"),
        ("UPDATE core_scalarparameter SET value = '9' WHERE value = '6.0033'", "parámetros guardados"),
    ],
)
def test_verify_finds_a_change_made_behind_the_application(desk, capsys, statement, fault):
    desk.calculate(desk.open())
    tamper(statement)
    with pytest.raises(SystemExit, match="1"):
        call_command("verify")
    assert fault in capsys.readouterr().out


def test_verify_finds_a_changed_file(desk, capsys):
    desk.open()
    StoredFile.objects.first().path.write_text("otro")
    with pytest.raises(SystemExit):
        call_command("verify")
    assert "«datos.csv» no coincide" in capsys.readouterr().out


def test_no_document_is_made_from_a_broken_seal(desk):
    calculation = desk.calculate(desk.open())
    tamper("UPDATE transmission_installationfigures SET days = 1")
    job = documents.start_draft(desk.officer, calculation)
    job.refresh_from_db()
    assert "no coinciden con su huella" in job.error


def test_a_replay_reports_what_newer_rules_change_and_alters_nothing(desk, monkeypatch):
    case = desk.open()
    calculation = desk.calculate(case)
    desk.correct(case, ("U-1", "unidades", "9"))
    assert list(TRANSMISSION.replay_differences(calculation)) == []
    monkeypatch.setattr("baremo.remuneration.transmission.rules.maintenance._prorated", lambda amount, service: amount)
    assert "ROM de U-2: sellado 4.913,60 €; ahora 24.568,00 €." in TRANSMISSION.replay_differences(calculation)
    page = desk.client(desk.officer).get(f"/transporte/calculos/{calculation.pk}/instalaciones/U-2/").text
    assert "ya no dan las cifras selladas" in page
    assert TRANSMISSION.stored_digest(calculation) == calculation.sha256


def test_the_export_holds_every_document_with_its_hash(desk):
    case = desk.case_in(State.PUBLISHED)
    archive = zipfile.ZipFile(io.BytesIO(body(desk.client(desk.officer).get(f"/expedientes/{case.pk}/exportar/"))))
    listed = dict(reversed(line.split("  ", 1)) for line in archive.read("SHA256SUMS").decode().splitlines())
    assert listed == {n: hashlib.sha256(archive.read(n)).hexdigest() for n in archive.namelist() if n != "SHA256SUMS"}
    folders = [name.partition("/")[0] for name in listed]
    assert (folders.count("documentos"), folders.count("datos")) == (case.documents.count(), 3)
    assert "Inventario de REE, versión 1" in archive.read("indice.csv").decode()
