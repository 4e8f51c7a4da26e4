"""E-mail, against a mail server on loopback that refuses some addresses."""

import socketserver
import threading
from types import SimpleNamespace

import pytest

from baremo.cases.inbox import tasks_for
from baremo.cases.services import notifications
from baremo.core import background, mail
from baremo.core.models import Mail, Party, User


@pytest.fixture
def server(settings):
    state = SimpleNamespace(received=[], answers={}, is_down=False, is_free=threading.Event())
    state.is_free.set()

    class Conversation(socketserver.StreamRequestHandler):
        def say(self, line):
            self.wfile.write(f"{line}\r\n".encode())

        def handle(self):
            state.is_free.wait(30)
            self.say("421 cerrado" if state.is_down else "220 hola")
            for line in self.rfile:
                if line.upper().startswith(b"RCPT"):
                    address = line.decode().partition("<")[2].partition(">")[0]
                    self.say(state.answers.get(address, "250 vale"))
                elif line.upper().startswith(b"DATA"):
                    self.say("354 siga")
                    list(iter(self.rfile.readline, b".\r\n"))
                    state.received.append(address)
                    self.say("250 vale")
                else:
                    self.say("250 vale")

    with socketserver.ThreadingTCPServer(("127.0.0.1", 0), Conversation) as listening:
        threading.Thread(target=listening.serve_forever, args=[0.01]).start()
        settings.EMAIL_BACKEND = "django.core.mail.backends.smtp.EmailBackend"
        settings.EMAIL_HOST, settings.EMAIL_PORT = listening.server_address
        yield state
        state.is_free.set()
        listening.shutdown()


@pytest.fixture
def notify(desk, today):
    today(2023, 6, 12)
    case = desk.open()
    Party.objects.filter(key="REE").update(email="a@example.org")
    User.objects.filter(username="ree").update(email="b@example.org")
    return lambda: notifications.request_from(
        desk.officer, case, Party.objects.get(key="REE"), "informacion", "Acta", "Texto", 10
    )


def states():
    return dict(Mail.objects.values_list("address", "state"))


def test_a_refused_address_silences_no_other_and_the_officer_sees_it(desk, server, notify):
    server.answers["a@example.org"] = "550 no existe"
    notification, officer = notify(), desk.client(desk.officer)
    assert server.received == ["b@example.org"]
    assert states() == {"a@example.org": "fallido", "b@example.org": "enviado"}
    assert "rechaza la dirección (código 550)" in officer.get(notification.get_absolute_url()).text
    assert "example.org" not in desk.client(desk.ree).get(notification.get_absolute_url()).text
    assert "1 correo sin entregar" in [task.title for task in tasks_for(desk.officer)]
    server.answers.clear()
    officer.post(f"/correo/{mail.troubled().get().pk}/reenviar/")
    assert server.received == ["b@example.org", "a@example.org"]
    assert not mail.troubled()


def test_a_server_that_is_down_gets_each_message_once_it_is_back(server, notify, today):
    server.is_down = True
    notify()
    mail.deliver()
    server.is_down = False
    mail.deliver()
    assert server.received == []  # their minute has not passed
    today(2023, 6, 12, 12, 1)
    mail.deliver()
    mail.deliver()
    assert server.received == ["a@example.org", "b@example.org"]


def test_it_is_given_up_after_its_retries_and_an_account_s_link_is_erased(desk, server, today):
    server.answers["c@example.org"] = "451 más tarde"
    today(2023, 6, 1)
    mail.post("c@example.org", "Invitación", "un enlace")
    for day in range(2, 12):
        today(2023, 6, day)
        mail.deliver()
    given_up = Mail.objects.get()
    assert (given_up.state, given_up.attempts, given_up.body) == ("fallido", 8, "")


def test_in_a_server_no_act_waits_for_the_mail(server, notify, monkeypatch):
    monkeypatch.setattr(background, "_is_long_lived", SimpleNamespace(is_set=lambda: True))
    server.is_free.clear()
    notify()
    assert set(states().values()) == {"pendiente"}
    server.is_free.set()
    background.soon("mail", (sent := threading.Event()).set)
    assert sent.wait(30)
    assert server.received == ["a@example.org", "b@example.org"]
