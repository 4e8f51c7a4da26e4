import re

import pytest

from baremo.api.models import Token
from baremo.api.services import issue_token
from baremo.core.accounts.services import reset_second_factor
from baremo.core.models import User
from tests.accounts.factor import enrol
from tests.api.calls import Caller


def test_a_token_is_made_shown_once_and_revoked_in_the_browser(desk):
    desk.ree.set_password("una clave larga")
    desk.ree.save()
    client, form = desk.client(desk.ree), {"name": "ERP", "days": 30, "once": "6f1d1f0e-0000-4000-8000-000000000000"}
    assert "reauthenticate" in client.post("/accounts/claves/nueva/", form).url
    client.post("/accounts/reauthenticate/", {"password": "una clave larga"})
    secret = re.search(r"baremo_[\w-]{43}", client.post("/accounts/claves/nueva/", form).text)[0]
    assert client.post("/accounts/claves/nueva/", form).url == "/accounts/claves/"
    assert secret not in client.get("/accounts/claves/").text + str(list(Token.objects.values()))
    assert Caller(secret=secret).read("yo")["sujetos"] == [{"clave": "REE", "nombre": "Red Eléctrica de España, S.A."}]
    assert client.get("/api/v1/yo").status_code == 401  # a session is no token
    client.post(f"/accounts/claves/{Token.objects.get().pk}/revocar/")
    assert Caller(secret=secret).get("yo").json() == {"error": "Falta la clave, o ha caducado o está revocada."}


@pytest.mark.parametrize("change", [{"is_active": False}, {"role": "instructor"}])
def test_a_token_ends_with_its_users_standing(desk, change):
    caller = Caller(desk.ree)
    assert caller.get("yo").status_code == 200
    User.objects.filter(pk=desk.ree.pk).update(**change)
    assert caller.get("yo").status_code == 401


def test_a_token_expires_after_its_last_day(desk, today):
    today(2024, 1, 1)
    caller = Caller(secret=issue_token(desk.ree, "Prueba", 2))
    today(2024, 1, 3, 23, 59)
    assert caller.get("yo").status_code == 200
    today(2024, 1, 4, 0, 1)
    assert caller.get("yo").status_code == 401


def test_a_new_password_or_second_factor_or_a_deactivation_revokes_the_tokens(desk):
    enrol(desk.officer)
    callers = [Caller(user) for user in (desk.ree, desk.officer, desk.approver, desk.ufd)]
    admin, passwords = desk.client(desk.admin), {"password1": "otra clave larga", "password2": "otra clave larga"}
    admin.post(f"/admin/core/user/{desk.ree.pk}/password/", passwords)
    admin.post("/admin/core/user/", {"action": "deactivate", "_selected_action": desk.approver.pk})
    User.objects.update(is_active=True)
    reset_second_factor(desk.admin, desk.officer)
    assert [caller.get("yo").status_code for caller in callers] == [401, 401, 401, 200]
