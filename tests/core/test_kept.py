"""What grows with the data is a job, and what it makes is kept."""

import re

import pytest
from django.urls import reverse

from baremo.cases.models import State
from baremo.core import files, jobs, kept
from baremo.core.errors import UserError
from baremo.core.models import Job
from baremo.remuneration.transmission.services import derivations
from tests.desk import INVENTORIES
from tests.settlements.office import Office
from tests.support import body, tamper
from tests.walker import _text_of

BROWSER = {"Accept": "text/html"}


@pytest.fixture
def case(desk, no_pdfs):
    case = desk.case_in(State.HEARING)
    desk.send(case, "sicore", "codigo,tipologia,unidades\nR-1,TI-092P,3\n")
    desk.send_inventory("REE", INVENTORIES["REE"].replace("Retama", "Retamar"))
    desk.correct(case, ("R-2", "unidades", "7"))
    desk.calculate(case)
    return case


@pytest.fixture
def large(settings, monkeypatch):
    """From when it is called, everything counts as large and jobs wait to be run."""

    def begin():
        settings.REQUEST_ROWS = 0
        monkeypatch.setattr("baremo.core.jobs.queue._dispatch", lambda job_id: None)

    return begin


def content(response):
    assert response.status_code == 200
    return re.sub(r'value="[\w-]{32,}"|seconds="\d+"|\d\d:\d\d:\d\d', "", _text_of(body(response)))


def through_its_job(client, url):
    waiting = client.get(url, headers=BROWSER, follow=True)
    assert "<progress" in waiting.text, url
    jobs.run((job := waiting.context["job"]).pk)
    done = client.get(job.get_absolute_url(), headers=BROWSER, follow=True)
    if job.arguments["is_download"]:
        assert "data-download" in done.text
        return client.get(job.arguments["address"], headers=BROWSER)
    return done


def test_each_is_made_once_by_a_job_and_equals_what_the_request_would_make(desk, case, large):
    client, calculation = desk.client(desk.officer), case.latest_calculation().get_absolute_url()
    settlement = Office(desk).calculate(1).get_absolute_url()
    urls = [
        *(f"{calculation}{tail}" for tail in ("anexo-con-formulas/", "comparar/", "comparar/?exportar=xlsx")),
        *(f"{calculation}instalaciones/?exportar=csv{query}" for query in ("", "&empresa=UFD")),
        *(f"/transporte/inventarios/2020/cambios/?frente=version{query}" for query in ("", "&exportar=csv")),
        *(f"/transporte/expedientes/{case.pk}/{tail}" for tail in ("correcciones/contraste/", "factores/")),
        f"/expedientes/{case.pk}/exportar/",
        "/liquidaciones/2020/costes/?exportar=xlsx",
        f"{settlement}libro.xlsx",
    ]
    direct = {url: content(client.get(url)) for url in urls}
    large()
    for url in urls:
        assert content(through_its_job(client, url)) == direct[url], url
        assert content(desk.client(desk.officer).get(url, headers=BROWSER)) == direct[url], url
    assert Job.objects.filter(kind=kept.JOB).count() == len(urls)


def test_a_company_never_gets_what_was_kept_for_another_reader(desk, case, large):
    url = f"{case.proposal.get_absolute_url()}instalaciones/?exportar=csv"
    large()
    assert "R-1" in content(through_its_job(desk.client(desk.officer), url))
    assert "R-1" in content(through_its_job(desk.client(desk.ree), url))
    own = content(through_its_job(desk.client(desk.ufd), url))
    assert "U-1" in own
    assert "R-1" not in own
    desk.ufd.parties.set([desk.parties["CCU"]])
    assert desk.client(desk.ufd).get(url).status_code == 404


def test_a_later_act_outdates_the_zip(desk, case, large):
    client, url = desk.client(desk.officer), f"/expedientes/{case.pk}/exportar/"
    large()
    through_its_job(client, url)
    desk.correct(case, ("R-2", "unidades", "8"))
    assert content(through_its_job(client, url)).count("transmission.corrected") == 2


def test_each_check_of_a_seal_is_a_new_one(desk, case, large):
    client, url = desk.client(desk.officer), f"/calculos/{case.proposal_id}/verificar/"
    large()
    assert "Da los mismos importes" in through_its_job(client, url).text
    tamper("UPDATE transmission_companyfigures SET total_cents = 1")
    assert "sus cifras no coinciden" in through_its_job(client, url).text


def test_a_program_still_gets_the_file_from_the_same_address(desk, case, settings):
    settings.REQUEST_ROWS, settings.JOB_RUNNER = 0, "embedded"
    response = desk.client(desk.ree).get(f"{case.proposal.get_absolute_url()}anexo-con-formulas/")
    assert "anexo-ii-con-formulas.xlsx" in response["Content-Disposition"]
    assert "Robledal" in content(response)


def test_a_theta_that_cannot_be_derived_says_why_beside_beta(desk, case, large, monkeypatch):
    def refuse(*arguments):
        raise UserError("Falta un valor unitario")

    monkeypatch.setattr(derivations, "_thetas", refuse)
    large()
    page = content(through_its_job(desk.client(desk.officer), reverse("transmission:factors", args=[case.pk])))
    assert "Falta un valor unitario" in page


def test_a_start_forgets_what_was_kept_but_not_what_is_being_written(settings):
    old, new = (settings.DATA_DIR / "kept" / (digit * 64) for digit in "01")
    files.write_at(old, b"antes")
    with files.writing_at(new) as file:
        kept.forget_all()
        file.write(b"ahora")
    assert (old.exists(), new.read_bytes()) == (False, b"ahora")
