"""The yearly expediente, from its balances to the settlements."""

import io
import re
from datetime import date
from decimal import Decimal as D

import openpyxl
import pytest
from django.template.loader import render_to_string

from baremo.allegations.services import assessing
from baremo.cases.decisions import CALCULATIONS
from baremo.cases.editions import COMPLETE, Edition, Stage
from baremo.cases.inbox import tasks_for
from baremo.cases.models import Case, State
from baremo.cases.procedures import procedure_of
from baremo.cases.selectors import staleness
from baremo.cases.services import calculations, opening, transitions
from baremo.core.errors import UserError
from baremo.core.models import Upload
from baremo.remuneration.losses.procedure import LOSSES
from baremo.remuneration.losses.rules.hours import days_of, hours_of_month
from baremo.remuneration.losses.selectors.adopted import adopted_incentives
from baremo.remuneration.losses.selectors.inputs import Input
from baremo.remuneration.losses.yearly.selectors import Sealed
from tests.api.calls import Caller
from tests.desk import stored
from tests.remuneration.losses import yearly
from tests.remuneration.losses.builders import METERING, flat_rows
from tests.remuneration.losses.office import Office
from tests.remuneration.losses.yearly import BALANCES, HEADER, SECRETS_OF_VSE
from tests.settlements.office import Office as SettlementsOffice
from tests.settlements.office import balances
from tests.support import body, confirm, pdf_text


def page(client, url):
    return " ".join(client.get(url).text.split())


def post(client, url, **fields):
    return client.post(url, fields, follow=True).text


@pytest.mark.slow
def test_from_an_upload_through_the_pages_to_the_settlements(desk, no_proposals, today):
    today(2026, 3, 2)
    officer = desk.client(desk.officer)
    link = re.search(r'href="([^"]*)">Abrir el expediente de 2026', page(officer, "/perdidas/anual/2026/"))[1]
    post(officer, link.partition("?")[0], procedure="losses", year=2026)
    case = Case.objects.get()
    assert "perdidas.base" in page(officer, case.get_absolute_url())  # unconfirmed, from its first day

    file = io.BytesIO(BALANCES.replace("1234567", "999").encode())
    file.name = "balances.csv"
    post(officer, "/perdidas/anual/2026/", file=file)
    row = {"distribuidora": "VSE", "energia_frontera_kwh": "31000000", "energia_consumo_kwh": "27900000"}
    row |= {"retribucion": "1234567", "seen": Upload.objects.get().pk}
    assert "1.234.567,00 €" in post(officer, "/perdidas/anual/2026/3/", **row)
    assert "han cambiado mientras tanto" in post(officer, "/perdidas/anual/2026/3/", **row)

    projection = desk.advance(case, State.PROPOSAL).latest_calculation()
    for path in ("", "UFD/"):
        assert "Es una proyección" in page(officer, projection.get_absolute_url() + path)
    assert "(26.172,84 € + 21.762,00 €) / 87.750,00 €" in page(officer, f"{projection.get_absolute_url()}UFD/")
    with pytest.raises(UserError, match="Es una proyección"):
        transitions.start_hearing(desk.officer, case, 20)
    yearly.confirm_parameters(desk)
    desk.calculate(case)
    check_page = page(officer, f"{case.get_absolute_url()}tramite/abrir-audiencia/")
    assert [amount for amount in ("47.934,84", "-21.762,00", "26.172,84") if amount not in check_page] == []
    for path in ("redaccion/", "textos/resuelve-incentivo/"):
        assert officer.get(case.get_absolute_url() + path, follow=True).status_code == 200
    proposal = desk.advance(case, State.HEARING).proposal

    ufd, url = desk.client(desk.ufd), proposal.get_absolute_url()
    own = page(ufd, f"{url}UFD/")
    for expected in ("100.000.000 − 93.000.000", "70.200,00 € · 1,25 = 87.750,00 €", "47.934,84 €"):
        assert expected in own
    read = own + page(ufd, url) + body(ufd.get(f"{url}?exportar=csv")).decode()
    assert [secret for secret in (*SECRETS_OF_VSE, "21762", "proyección") if secret in read] == []
    assert ufd.get(f"{url}VSE/").status_code == 404
    sent = Caller(desk.ufd).read(f"calculos/{proposal.pk}")["incentivos"]
    assert [(row["distribuidora"], row["incentivo"]) for row in sent] == [("UFD", "47934.84")]

    point = desk.allege(case, desk.ufd, text="La referencia es otra.")
    assessing.answer_point(desk.officer, point, "desestimada", "Es la fijada.")
    desk.advance(case, State.RESOLVED)
    assert case.notifications.latest("pk").title == "Resolución aprobada"
    assert "Indicar el año en que se liquida" in page(officer, case.get_absolute_url())
    post(officer, f"/perdidas/expedientes/{case.pk}/liquidacion/", year=2027, reason="Resolución sintética")
    publication = {"published_on": case.approved_on, "gazette_reference": "BOE-A-2026-1"}
    confirm(officer, f"{case.get_absolute_url()}tramite/publicar/", publication)
    assert adopted_incentives() == []  # it takes effect the day after

    today(2028, 2, 1)
    office = SettlementsOffice(desk, 2027, costs={})
    office.declare("REE", 1, 100_000)
    assert balances(office.settle(12), "collected") == {"REE": 0, "UFD": D("47934.84"), "VSE": -21_762}
    assert f"Resolución {case}, eficaz" in page(desk.client(desk.officer), "/liquidaciones/2027/costes/")
    case.refresh_from_db()
    assert [*CALCULATIONS.faults(case.approved), *CALCULATIONS.replay(case.approved).differences] == []


@pytest.mark.slow
def test_each_edition_of_the_resolution_has_only_its_readers_figures(desk, no_pdfs):
    yearly.confirm_parameters(desk)
    case = desk.advance(yearly.open_case(desk), State.HEARING)
    files = {d.file.name.rpartition("-")[2]: d.file.path.read_bytes() for d in case.documents.filter(kind="propuesta")}
    texts = {name: pdf_text(files[f"{name}.pdf"]) for name in ("completa", "UFD", "publica")}
    secrets = ("47.934,84", *SECRETS_OF_VSE)
    assert {name: [secret for secret in secrets if secret in text] for name, text in texts.items()} == {
        "completa": list(secrets),
        "UFD": ["47.934,84"],
        "publica": [],
    }
    for text in texts.values():
        assert "RESUELVE" in text.upper()
        assert "Audiencia Nacional" in text
        assert "Ministerio" not in text
    book = openpyxl.load_workbook(io.BytesIO(files["UFD.xlsx"]))
    cells = {cell for sheet in book for row in sheet.values for cell in row}
    assert cells & {47934.84, -21762, 21762, 1234567, 5234567} == {47934.84}


@pytest.mark.slow
def test_an_inspected_distributor_is_not_shown_the_cut_that_the_others_figures_would_give_it(desk, no_proposals):
    yearly.confirm_parameters(desk)
    case = desk.advance(yearly.open_case(desk, BALANCES.replace("7.75,", "7.75,inspeccion")), State.HEARING)
    own = page(desk.client(desk.ufd), f"{case.proposal.get_absolute_url()}UFD/")
    assert [figure for figure in ("-160.000,00", "47.934,84", "0,5462") if figure in own] == ["-160.000,00"]
    [sent] = Caller(desk.ufd).read(f"calculos/{case.proposal_id}")["incentivos"]
    assert D(sent["coeficiente_reparto"]) == 1
    book = openpyxl.load_workbook(case.documents.get(file__name__endswith="UFD.xlsx").file.path.open("rb"))
    assert list(book["Cálculo"].values)[-1][-2:] == (1, -160_000)


@pytest.mark.slow
def test_blank_energies_are_summed_from_a_whole_year_of_metering(desk):
    case, office = yearly.open_case(desk, HEADER + "UFD,,,4000000,,\nVSE,,,1000,,sin_datos\n"), Office(desk, year=2024)

    def send(month, days=slice(None)):
        rows = (flat_rows(day, "UFD", 1000, 900) for day in days_of(hours_of_month(2024, month))[days])
        assert office.send_month(METERING + "".join(rows), month).is_accepted

    for month in range(1, 12):
        send(month)
    with pytest.raises(UserError, match="faltan las medidas horarias de diciembre de 2024"):
        calculations.start_calculation(desk.officer, case)
    assert "Enviar las medidas horarias de 2024" in [task.title for task in tasks_for(desk.ree)]
    send(12, slice(30))
    job = calculations.start_calculation(desk.officer, case)
    job.refresh_from_db()
    assert "UFD no tiene energía en frontera en 24 horas: 31/12/2024" in job.error
    send(12)
    profiled = "distribuidora,tarifa,perfil,desde,hasta,energia_kwh\nUFD,2.0TD,P2.0TD,2024-01-01,2024-12-31,263520\n"
    office.send(Input.PROFILED, profiled)
    calculation = desk.calculate(case)
    result = Sealed(calculation).results[0]
    # 8,784 hours. It loses 7 %, and 0.0702 · 87,840 is 6,166.368.
    assert (result.balance.border, result.balance.consumed, result.incentive) == (8_784_000, 8_169_120, D("6166.37"))
    assert list(CALCULATIONS.faults(calculation)) == []
    send(6)
    assert staleness(calculation) == "han cambiado los datos"


def test_a_faulty_file_changes_nothing_and_an_absent_distributor_is_a_doubt(desk):
    case = opening.open_case(desk.officer, LOSSES, 2027)
    assert [task.due for task in tasks_for(desk.officer) if "balances" in task.title] == [date(2026, 11, 14)]
    assert yearly.send(desk, HEADER + "ufd,100,101,4000,0.08,\n", 2027).is_accepted
    errors = yearly.send(desk, HEADER + "UFD,100,,1,,\nXYZ,100,90,1,,\n", 2027).report["errors"]
    assert [(error["row"], error["column"]) for error in errors] == [(2, "energia_consumo_kwh"), (3, "distribuidora")]
    [error] = yearly.send(desk, HEADER + "UFD Grupo Naturgy,100,90,1,,\n", 2027).report["errors"]
    assert error["message"].endswith("Escriba UFD.")
    sealed = Sealed(desk.calculate(case))
    absent, negative, fraction = sealed.warnings(sealed.lines, names_others=True)
    assert "Vall de Sóller" in absent
    assert "UFD tiene más consumo que energía en frontera" in negative
    assert "es del 0,08 %" in fraction
    with pytest.raises(UserError, match="entre 2026 y 2031"):
        yearly.send_balances(desk.officer, 2025, stored(BALANCES))


@pytest.mark.slow
def test_a_rectification_replaces_the_resolution_once_it_is_in_force(desk, no_proposals, today):
    today(2026, 3, 2)
    yearly.confirm_parameters(desk)
    case = desk.advance(yearly.open_case(desk), State.PUBLISHED)
    today(2026, 6, 1)
    yearly.send(desk, BALANCES.replace("1234567,,", "1234567,,inspeccion"))
    later = desk.advance(opening.open_rectification(desk.officer, case, "error", "Acta sintética"), State.PUBLISHED)
    edition = Edition.of(later, later.approved, Stage.RESOLUTION, COMPLETE)
    text = " ".join(render_to_string(*procedure_of(later).text_layout(later.approved, edition)).split())
    for expected in ("Resolución por la que se rectifica", "Se revisa la resolución aprobada", "-27.620,68"):
        assert expected in text
    assert [adopted.case for adopted in adopted_incentives()] == [case]
    today(2026, 6, 2)
    [adopted] = adopted_incentives()
    assert (adopted.case, list(adopted.amounts.values())) == (later, [D("47934.84"), D("-49382.68")])
