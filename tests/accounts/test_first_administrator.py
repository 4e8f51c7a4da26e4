import os
import subprocess
import sys

import pytest
from django.core.management import call_command

from baremo.core.models import AuditEntry, User
from tests.support import ROOT, baremo

pytestmark = pytest.mark.slow


def test_an_empty_instance_says_how_to_create_its_administrator_until_it_has_one(tmp_path):
    settings = {"DJANGO_SETTINGS_MODULE": "baremo.config.settings", "DATABASE_URL": "", "REDIS_URL": ""}
    environment = settings | {"BAREMO_DATA_DIR": str(tmp_path), "DJANGO_SUPERUSER_PASSWORD": "una-clave-larga-9"}

    def serve():
        command, pipes = [sys.executable, ROOT / "manage.py", "serve", "--port=0"], subprocess.PIPE
        with subprocess.Popen(command, env=os.environ | environment, stdout=pipes, stderr=pipes, text=True) as server:
            address = server.stdout.readline()
            server.terminate()
            assert address.startswith("Baremo atiende en")
            return server.stderr.read()

    assert "baremo createsuperuser" in serve()
    created = baremo("createsuperuser", "--noinput", "--username=Primera", "--email=a@example.org", **environment)
    assert "Administrador creado: primera" in created.stderr
    assert serve() == ""


def test_it_asks_in_spanish_and_refuses_a_weak_or_mistyped_password(transactional_db, monkeypatch, capsys):
    def create(*passwords):
        answers, secrets = iter(["Primera", "a@example.org"]), iter(passwords)
        monkeypatch.setattr("builtins.input", lambda prompt: next(answers))
        monkeypatch.setattr("getpass.getpass", lambda prompt: next(secrets))
        call_command("createsuperuser")

    monkeypatch.setattr(sys.stdin, "isatty", lambda: True)
    for passwords, reason in ((["corta"], "demasiado corta"), (["una-clave-larga-9", "otra"], "no coinciden")):
        with pytest.raises(SystemExit, match="2"):
            create(*passwords)
        assert reason in capsys.readouterr().err
    create("una-clave-larga-9", "una-clave-larga-9")
    user = User.objects.get()
    assert (user.username, user.is_administrator, user.check_password("una-clave-larga-9")) == ("primera", True, True)
    assert AuditEntry.objects.latest("pk").action == "user.created"
