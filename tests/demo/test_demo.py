import os
import re
import shutil
import signal
import sqlite3
import subprocess
import sys
from contextlib import closing, contextmanager
from http.cookiejar import CookieJar
from urllib.parse import urlencode
from urllib.request import HTTPCookieProcessor, ProxyHandler, Request, build_opener

import pytest
from django.core.management import call_command
from django.urls import reverse

from baremo.core.errors import UserError
from baremo.core.models import Instance
from baremo.demo import loading
from tests.signing import judges
from tests.support import ROOT, baremo, pdf_text

ON_A_LAPTOP = {"DATABASE_URL": "", "REDIS_URL": "", "PORT": "0", "DJANGO_SETTINGS_MODULE": "baremo.config.settings"}


@contextmanager
def demo(folder):
    environment = os.environ | ON_A_LAPTOP | {"BAREMO_DATA_DIR": str(folder), "BAREMO_DEMO_PASSWORD": ""}
    command = [sys.executable, ROOT / "manage.py", "demo"]
    with subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, text=True) as server:
        try:
            printed = ""
            while "Ctrl-C" not in printed and (line := server.stdout.readline()):
                printed += line
            yield re.search(r"http://\S+(?=/)", printed)[0], re.search(r"Contraseña: (\S+)", printed)[1]
        finally:
            server.send_signal(signal.SIGINT)
            assert server.wait(30) == 0


def signed_in(address, password):
    """Returns a way to ask for pages as the officer, and the page that signing in led a browser to."""
    opener = build_opener(ProxyHandler({}), HTTPCookieProcessor(CookieJar()))

    def get(path, form=None, accept="*/*"):
        return opener.open(Request(address + path, form and urlencode(form).encode(), {"Accept": accept})).read()

    token = re.search(r'csrfmiddlewaretoken" value="(\w+)', get("/accounts/login/").decode())[1]
    form = {"login": "instructor", "password": password, "csrfmiddlewaretoken": token}
    return get, get("/accounts/login/", form, "text/html").decode()


def issued_by_every_domain(folder, get):
    """Copies of the PDFs that the demo has issued, and of one of each kind that it issues on request."""
    with closing(sqlite3.connect(folder / "baremo.sqlite3")) as database:
        [(settlement, key, holder)] = database.execute(
            "SELECT settlement_id, key, (SELECT min(party_id) FROM deficit_payment) FROM settlements_notice "
            "JOIN core_party ON core_party.id = party_id WHERE NOT is_copy LIMIT 1"
        )
        get(reverse("settlements:report", args=[settlement]))
        get(reverse("settlements:notice", args=[settlement, key]))
        get(reverse("deficit:certificate", args=[holder]))
        stored = database.execute(
            "SELECT name, sha256 FROM core_storedfile WHERE id IN "
            "(SELECT file_id FROM cases_document WHERE code != '' UNION SELECT file_id FROM core_imprint)"
        ).fetchall()
    return [shutil.copy(folder / "files" / sha256[:2] / sha256, folder / name) for name, sha256 in stored]


def test_the_demo_starts_serves_stops_and_is_never_served_as_a_real_instance(tmp_path):
    with demo(tmp_path) as (address, password):  # and stopped halfway
        assert "Preparando la demostración" in signed_in(address, password)[1]
    with demo(tmp_path) as (address, password):
        get, first_page = signed_in(address, password)
        assert "Preparando la demostración" in first_page
        assert get("/healthz") == b"ok"
        home = get("/")  # a program waits for it
        assert "Hay 48 pretensiones sin resolver" in home.decode()
        assert "162 de 162" in get("/demostracion/").decode()
        draft = re.search(r'href="([^"]+)">Borrador de resolución', get("/expedientes/1/").decode())[1]
        assert "BORRADOR · DEMOSTRACIÓN" in pdf_text(get(draft))
        assert get("/static/baremo/app.css")
        issued = issued_by_every_domain(tmp_path, get)
    with demo(tmp_path) as (_, second_password):
        assert second_password == password
    refused = baremo("serve", BAREMO_DATA_DIR=str(tmp_path), **ON_A_LAPTOP)
    assert (refused.returncode, "son de demostración" in refused.stderr) == (2, True)
    assert baremo("verify", BAREMO_DATA_DIR=str(tmp_path), **ON_A_LAPTOP).returncode == 0
    for path in issued:
        assert judges.pdfsig(path) == [("Sello de demostración", True, True)], path.name
    assert judges.verapdf(issued, "2u") == {}
    tagged = [path for path in issued if b"pdfuaid:part" in path.read_bytes()]
    assert {path for path in issued if "publica" in path.name} <= set(tagged)
    assert judges.verapdf(tagged, "ua1") == {}


def test_the_demo_never_loads_into_real_data(desk):
    with pytest.raises(UserError, match="datos reales"):
        loading.load()
    with pytest.raises(SystemExit, match="2"):
        call_command("demo")
    assert not Instance.load().is_demo


def test_any_server_refuses_a_demo_database_outside_demo_mode(desk):
    Instance(is_demo=True).save()
    assert desk.client().get("/accounts/login/").status_code == 503


def test_the_benchmark_runs(capsys):
    call_command("benchmark", rows=60, only=["upload"])
    assert "60 líneas selladas" in capsys.readouterr().out
