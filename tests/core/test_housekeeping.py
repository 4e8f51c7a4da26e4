"""Files that nobody names, quotas, and addresses that name nothing."""

import os
import time

import pytest
import time_machine
from django.core.files.uploadedfile import SimpleUploadedFile

from baremo.api.services import issue_token
from baremo.core import files, orphans
from baremo.core.models import Upload, User
from tests.desk import INVENTORIES, stored


def age(path, days):
    os.utime(path, (then := time.time() - days * 86400, then))


def test_files_that_no_row_names_are_set_aside_and_then_deleted(desk, settings):
    named, orphan, recent, late = files.saved(stored("con fila")), stored("sin fila"), stored("de hoy"), stored("tarde")
    for file in (named, orphan, late):
        age(file.path, 2)
    orphans.sweep()
    assert [file.name for file in (named, orphan, recent, late) if file.path.exists()] == [named.name, recent.name]
    assert not orphan.path.exists()
    files.saved(late)
    for aside in (settings.DATA_DIR / "orphans").iterdir():
        age(aside, 8)
    orphans.sweep()
    assert late.path.read_bytes() == b"tarde"
    assert not list((settings.DATA_DIR / "orphans").iterdir())


def test_each_account_has_a_quota_in_the_pages_and_in_the_api(desk, settings, today):
    content = INVENTORIES["REE"].encode()
    settings.QUOTA_BYTES = 2 * len(content)

    def send(user):
        form = {"party": desk.parties["REE"].pk, "year": 2020, "file": SimpleUploadedFile("a.csv", content)}
        return desk.client(user).post("/transporte/inventarios/enviar/", form)

    today(2023, 6, 1)
    assert [send(desk.ree).status_code for _ in range(2)] == [302, 302]
    assert "que puede subir en 30 días" in send(desk.ree).text
    key = {"Authorization": f"Bearer {issue_token(desk.ree, 'Clave')}"}
    form = {"ejercicio": 2020, "fichero": SimpleUploadedFile("a.csv", content)}
    assert "que puede subir" in desk.client().post("/api/v1/inventarios", form, headers=key).json()["error"]
    assert Upload.objects.count() == 2
    assert send(desk.officer).status_code == 302
    today(2023, 7, 1)
    assert send(desk.ree).status_code == 302


def test_an_address_can_sign_up_only_so_many_accounts_a_day(desk):
    def sign_up(number, address="10.0.0.1"):
        names = {"username": f"nueva{number}", "first_name": "Sintética", "email": f"n{number}@example.org"}
        form = names | {"password1": "una-clave-larga-9", "password2": "una-clave-larga-9"}
        return desk.client().post("/accounts/signup/", form, REMOTE_ADDR=address)

    for number in range(20):
        sign_up(number)
    with time_machine.travel(time.time() + 23 * 3600):
        assert "Vuelva a intentarlo mañana" in sign_up(20).text
        assert sign_up(21, "10.0.0.2").status_code == 302
    with time_machine.travel(time.time() + 25 * 3600):
        assert sign_up(22).status_code == 302
    assert User.objects.filter(username__startswith="nueva").count() == 22


@pytest.mark.parametrize(
    "address",
    [
        "/transporte/calculos/{}/instalaciones/R%00/",
        "/transporte/calculos/{}/empresas/%00/",
        "/transporte/calculos/{}/instalaciones/?empresa=%00",
        "/admin/core/party/%00/change/",
        "/api/v1/expedientes/%00",
        "/static/%00",
    ],
)
def test_a_nul_in_an_address_is_not_found(desk, address):
    calculation = desk.calculate(desk.open())
    assert desk.client(desk.admin).get(address.format(calculation.pk)).status_code == 404
