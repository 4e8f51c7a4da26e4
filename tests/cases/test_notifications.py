from datetime import date

import pytest
from django.core.exceptions import PermissionDenied

from baremo.cases import inbox
from baremo.cases.services import notifications
from baremo.core.errors import UserError
from tests.desk import INVENTORIES, stored


@pytest.fixture
def request_sent(desk, today):
    today(2023, 6, 12)
    desk.ree.email = "ree@example.org"
    desk.ree.save()
    return notifications.request_from(
        desk.officer, desk.open(), desk.parties["REE"], "fichero", "Acta", "Texto reservado", 10
    )


def test_the_email_says_nothing_of_the_matter(desk, mailoutbox, request_sent):
    (mail,) = mailoutbox
    assert mail.to == ["ree@example.org"]
    assert not [secret for secret in ("reservado", "Acta", "RAP/") if secret in mail.subject + mail.body]


def test_the_content_shows_only_once_opened_and_the_first_opening_is_kept(desk, today, request_sent):
    client, url = desk.client(desk.ree), request_sent.get_absolute_url()
    assert "reservado" not in client.get(url).text
    assert [task.due for task in inbox.tasks_for(desk.ree)] == [date(2023, 6, 22)]
    with pytest.raises(PermissionDenied):
        notifications.open_notification(desk.officer, request_sent)
    for day in (14, 16):
        today(2023, 6, day)
        notifications.open_notification(desk.ree, request_sent)
    assert "reservado" in desk.client(desk.ree).get(url).text
    assert request_sent.opened_at.day == 14
    assert [task.due for task in inbox.tasks_for(desk.ree)] == [date(2023, 6, 28)]


def test_ten_days_unopened_is_a_refusal_from_which_the_term_runs(desk, today, request_sent):
    today(2023, 6, 22, 23, 59)
    assert not request_sent.is_refused
    today(2023, 6, 23, 0, 1)
    assert request_sent.is_refused
    today(2023, 7, 7)
    notifications.open_notification(desk.ree, request_sent)
    assert (request_sent.is_refused, request_sent.answer_by) == (True, date(2023, 7, 6))
    upload = desk.send_inventory("REE", INVENTORIES["REE"])
    assert notifications.reply_to(desk.ree, request_sent, "Adjunto", [stored("acta")], upload).is_late
    assert inbox.tasks_for(desk.ree) == []
    assert any("respuesta recibida" in task.title for task in inbox.tasks_for(desk.officer))
    with pytest.raises(UserError, match="no espera respuesta"):
        notifications.reply_to(desk.ree, request_sent, "Otra vez", [], None)
