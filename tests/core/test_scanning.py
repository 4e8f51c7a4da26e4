import io
import socket
import zipfile
from datetime import timedelta

import pytest
from django.core import mail
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse
from django.utils import timezone

from baremo.allegations.services import drafting
from baremo.api.services import issue_token
from baremo.cases.models import DocumentText, Notification, State
from baremo.cases.reviews import before_approval
from baremo.cases.services import notifications
from baremo.core import checklist, held, jobs
from baremo.core.admin.logo import IssuingBodyForm
from baremo.core.errors import Busy
from baremo.core.models import Job, Scan, Upload
from baremo.core.scanning import clamd
from baremo.core.scanning.services import scan_soon
from baremo.deficit.forms import RightForm
from tests.core import antivirus
from tests.core.antivirus import FINDING, MARKED
from tests.desk import INVENTORIES
from tests.support import body, confirm

pytestmark = pytest.mark.slow
WAITS, BLOCKED = "A la espera del antivirus", "Bloqueado por el antivirus"


@pytest.fixture
def desk(desk):
    for user in (desk.ree, desk.ufd, desk.officer):
        user.email = f"{user.username}@example.org"
        user.save()
    return desk


@pytest.fixture
def daemon(settings):
    """Set, and not yet started."""
    with antivirus.daemon() as made:
        settings.CLAMD = str(made.socket)
        yield made


def sent(content, name="datos.csv"):
    return SimpleUploadedFile(name, content.encode() if isinstance(content, str) else content)


def send_inventory(desk, content):
    data = {"party": desk.parties["REE"].pk, "year": 2020, "file": sent(content)}
    assert desk.client(desk.ree).post(reverse("transmission:upload_inventory"), data).status_code == 302
    return Upload.objects.first()


def write(desk, case, *attached):
    address = reverse("cases:thread", args=[case.pk, desk.parties["REE"].pk])
    return desk.client(desk.ree).post(address, {"text": "Se adjunta.", "attached": list(attached)})


def step():
    return next(found.state for found in checklist.current() if found.title == "Antivirus")


def told():
    return {address for message in mail.outbox if "antivirus" in message.subject for address in message.to}


def test_the_daemon_is_heard_over_a_socket_or_a_port_and_its_limits_are_no_verdict(daemon, settings):
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    assert clamd.fault() == "No se puede conectar con el antivirus."
    daemon.start(TCPSocket=port, TCPAddr="127.0.0.1", MaxFileSize="500K")
    with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("dentro.txt", MARKED * 9)
    for settings.CLAMD in (str(daemon.socket), f"127.0.0.1:{port}"):
        found = [clamd.finding_in(io.BytesIO(each), 20) for each in (b"", b"limpio", MARKED, packed.getvalue())]
        assert found == ["", "", FINDING, FINDING]
        for size, limit in ((8_000_000, "StreamMaxLength"), (700_000, "MaxFileSize")):
            with pytest.raises(clamd.Unanswered, match=limit):
                clamd.finding_in(io.BytesIO(b"x" * size + MARKED), 20)
    for settings.CLAMD in ("clamd.sock", "127.0.0.1:", ":3310", "127.0.0.1:99999"):
        assert "servidor:puerto" in clamd.fault()


def test_an_inventory_waits_with_its_time_while_the_daemon_is_down_or_frozen(desk, daemon, today, monkeypatch):
    today(2019, 6, 30, 23, 59)
    arrived, upload = timezone.now(), send_inventory(desk, INVENTORIES["REE"])
    today(2019, 7, 2)
    for user in (desk.ree, desk.officer):
        client = desk.client(user)
        assert WAITS in client.get(upload.get_absolute_url()).text
        assert "1 fichero a la espera del antivirus" in client.get("/").text
        assert client.get(reverse("core:upload_file", args=[upload.pk])).status_code == 409
    assert "datos.csv" not in desk.client(desk.ufd).get(reverse("core:scans")).text
    assert "No se puede conectar" in desk.client(desk.admin).get(reverse("core:scans")).text

    daemon.start()
    with daemon.frozen(), monkeypatch.context() as patch:
        patch.setattr(clamd, "GREETING_SECONDS", 0.1)
        jobs.sweep()
        scan_soon()
        assert "no responde a tiempo" in desk.client(desk.admin).get(reverse("core:scans")).text
    upload = Upload.objects.get()
    assert (upload.state, upload.rows.count(), upload.job.state, upload.job.attempts) == ("pendiente", 0, "en_cola", 0)

    scan_soon()
    upload.refresh_from_db()
    assert (upload.state, upload.row_count, upload.uploaded_at) == ("aceptado", 4, arrived)
    assert body(client.get(reverse("core:upload_file", args=[upload.pk]))).decode() == INVENTORIES["REE"]
    assert "El antivirus responde: ClamAV" in desk.client(desk.admin).get(reverse("core:scans")).text


def test_an_infected_inventory_is_rejected_by_page_and_api_and_both_sides_are_told(desk, daemon):
    daemon.start()
    upload = send_inventory(desk, INVENTORIES["REE"].encode() + MARKED)
    assert (upload.state, upload.rows.count()) == ("rechazado", 0)
    assert told() == {desk.ree.email, desk.officer.email}
    for user in (desk.ree, desk.officer):
        client = desk.client(user)
        assert FINDING in client.get(upload.get_absolute_url()).text
        assert "El antivirus ha bloqueado 1 fichero" in client.get("/").text
        assert client.get(reverse("core:upload_file", args=[upload.pk])).status_code == 409

    api, bearer = desk.client(), {"Authorization": f"Bearer {issue_token(desk.ufd, 'programa')}"}
    answer = api.post("/api/v1/inventarios", {"ejercicio": 2020, "fichero": sent(MARKED)}, headers=bearer).json()
    checked = api.get(f"/api/v1/envios/{answer['id']}", headers=bearer).json()
    assert checked["estado"] == "rechazado"
    assert FINDING in checked["errores"][0]["mensaje"]
    assert desk.ufd.email in told()


def test_a_brief_is_filed_in_time_and_staff_hear_of_its_files_only_then(desk, daemon, no_pdfs):
    case, ree, officer = desk.case_in(State.HEARING), desk.client(desk.ree), desk.client(desk.officer)
    brief = drafting.start_draft(desk.ree, case, desk.parties["REE"])
    attach = reverse("allegations:add_evidence", args=[brief.pk])
    daemon.start()
    ree.post(attach, {"attached": [sent(MARKED, "marcado.txt")]})
    daemon.stop()
    ree.post(attach, {"attached": [sent(b"%PDF limpio", "limpio.pdf")]})
    assert told() == {desk.ree.email}
    assert "No hay ningún fichero retenido" in officer.get(reverse("core:scans")).text

    confirm(ree, reverse("allegations:submit", args=[brief.pk]))
    brief.refresh_from_db()
    assert brief.registry_number
    assert not brief.is_late
    assert desk.officer.email in told()
    marked, clean = (case.documents.get(file__name=name) for name in ("marcado.txt", "limpio.pdf"))
    listed = officer.get(reverse("cases:documents", args=[case.pk])).text
    assert (listed.count(WAITS), listed.count(BLOCKED)) == (1, 1)
    assert [desk.client().get(each.get_absolute_url()).status_code for each in (marked, clean)] == [409, 409]
    assert not DocumentText.objects.filter(document=clean).exists()
    assert any("antivirus" in doubt.text for doubt in before_approval(case).doubts)

    daemon.start()
    scan_soon()
    assert DocumentText.objects.filter(document=clean).exists()
    assert body(officer.get(clean.get_absolute_url())) == b"%PDF limpio"
    with zipfile.ZipFile(io.BytesIO(body(officer.get(reverse("cases:export", args=[case.pk]))))) as archive:
        assert not any(MARKED in archive.read(name) for name in archive.namelist())
        assert FINDING in archive.read(f"documentos/{marked.number:04}-marcado.txt.retenido.txt").decode()

    daemon.stop()
    daemon.start(sought=b"una firma ya corregida")
    again = reverse("core:scan_again", args=[marked.file.scan.pk])
    assert officer.post(again).status_code == 403
    desk.client(desk.admin).post(again)
    assert body(officer.get(marked.get_absolute_url())) == MARKED


def test_a_file_past_the_daemons_limit_waits_alone_until_it_is_raised(desk, daemon):
    case = desk.open()
    daemon.start()
    write(desk, case, sent(b"x" * 3_000_000, "grande.txt"), sent(b"breve", "breve.txt"))
    assert dict(Scan.objects.values_list("file__name", "state")) == {"grande.txt": "en_espera", "breve.txt": "limpio"}
    assert "StreamMaxLength" in desk.client(desk.admin).get(reverse("core:scans")).text
    assert "StreamMaxLength" in desk.client(desk.admin).get("/").text
    daemon.stop()
    daemon.start(StreamMaxLength="5M")
    Scan.objects.update(retry_at=timezone.now() - timedelta(seconds=1))
    scan_soon()
    assert set(Scan.objects.values_list("state", flat=True)) == {"limpio"}
    assert step() == "ok"


def test_a_filing_held_for_the_database_is_scanned_like_any_other(desk, daemon, monkeypatch):
    def busy(*arguments):
        raise Busy

    case = desk.open()
    daemon.start()
    with monkeypatch.context() as patch:
        patch.setattr("baremo.core.views.support._act_once", busy)
        write(desk, case, sent(MARKED, "marcado.txt"))
    (filing,) = held.filings()
    held.file_waiting()
    scan = Scan.objects.get()
    assert (scan.state, scan.sender, scan.arrived_at) == ("infectado", desk.ree, filing.arrived_at)
    assert (case.messages.get().sent_at, scan.page) == (filing.arrived_at, case.messages.get().get_absolute_url())


def test_a_reply_may_name_an_upload_that_waits_and_unsetting_the_scanner_frees_it(desk, daemon, settings, no_pdfs):
    case, kind = desk.open(), Notification.Kind.CORRECTED_FILE
    asked = notifications.request_from(desk.officer, case, desk.parties["REE"], kind, "Corrija", "El inventario.", 10)
    notifications.open_notification(desk.ree, asked)
    upload = send_inventory(desk, INVENTORIES["REE"])
    assert "(a la espera del antivirus)" in desk.client(desk.ree).get(asked.get_absolute_url()).text
    assert not notifications.reply_to(desk.ree, asked, "Corregido.", [], upload).is_late
    assert WAITS in desk.client(desk.officer).get(asked.get_absolute_url()).text
    assert step() == "error"
    settings.CLAMD = ""
    assert step() == "warning"
    scan_soon()
    upload.refresh_from_db()
    assert (upload.state, Scan.objects.get().state) == ("aceptado", "sin_analizar")
    assert send_inventory(desk, INVENTORIES["REE"]).is_accepted
    assert Scan.objects.count() == 1


def test_a_form_that_reads_its_file_at_once_reads_none_unscanned(desk, daemon, no_pdfs, settings):
    case, officer = desk.case_in(State.HEARING), desk.client(desk.officer)
    point = desk.draft(case, desk.ree)

    def answers():
        word = officer.post(reverse("cases:upload_word", args=[case.pk]), {"file": sent(MARKED, "texto.docx")})
        claims = desk.client(desk.ree).post(reverse("allegations:claims_file", args=[point.pk]), {"file": sent(MARKED)})
        table = desk.client(desk.admin).post(
            reverse("admin:core_holiday_import"), {"format": "0", "import_file": sent(MARKED)}
        )
        with pytest.raises(Exception, match="antivirus") as logo:
            IssuingBodyForm.declared_fields["new_logo"].clean(sent(MARKED, "logo.png"))
        holders = RightForm({}, {"file": sent(MARKED)}).errors["file"]
        return [word.text, claims.text, table.text, str(logo.value), str(holders)]

    assert ["no se puede leer sin analizarlo" in text for text in answers()] == [True] * 5
    daemon.start()
    assert [FINDING in text for text in answers()] == [True] * 5


def test_files_loaded_together_wait_together(desk, daemon):
    case = desk.open()
    both = [sent(INVENTORIES[key], f"inventario-{key}.csv") for key in INVENTORIES]
    desk.client(desk.officer).post(reverse("transmission:load_files", args=[case.pk]), {"sent": both})
    job = Job.objects.get(awaited__isnull=False)
    assert not Upload.objects.filter(job=job).exists()
    daemon.start()
    scan_soon()
    assert [(each.state, each.uploaded_at) for each in Upload.objects.filter(job=job)] == [
        ("aceptado", job.created_at)
    ] * 2
