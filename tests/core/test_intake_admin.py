"""The admin's imports keep the promises of any other upload."""

import hashlib

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from baremo.core.models import AuditEntry, Holiday, StoredFile


@pytest.fixture
def send(desk, client):
    client.force_login(desk.admin)
    url = reverse("admin:core_holiday_import")
    return lambda content: client.post(url, {"format": "0", "import_file": SimpleUploadedFile("fiestas.csv", content)})


def test_the_imported_bytes_are_kept(send, client):
    content = "Fiestas\r\nFECHA;Festivo\r\n6 de enero de 2099;Epifanía\r\n".encode("cp1252")
    preview = send(content)
    assert "Windows-1252" in preview.text
    client.post(reverse("admin:core_holiday_process_import"), preview.context["confirm_form"].initial)
    assert Holiday.objects.get(day="2099-01-06").name == "Epifanía"
    assert StoredFile.objects.get(name="fiestas.csv").path.read_bytes() == content
    assert AuditEntry.objects.get(action="admin.imported").data["sha256"] == hashlib.sha256(content).hexdigest()


def test_errors_beyond_the_screen_are_offered(send):
    page = send(b"dia;motivo\n" + b"x;Fiesta\n" * 201).text
    assert (page.count("No es una fecha"), page.count('<a download="errores.zip"')) == (200, 1)


def test_a_file_past_the_limit_is_refused(send, settings):
    settings.INTAKE_MAX_BYTES = 2**20
    assert "límite de 1 MB" in send(b"x" * (2**20 + 1)).text
