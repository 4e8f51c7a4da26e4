"""The expediente, its documents and its pages."""

import io
import zipfile
from datetime import date, timedelta
from decimal import Decimal

import openpyxl
import pytest

from baremo.allegations.services import assessing
from baremo.cases.inbox import tasks_for
from baremo.cases.models import State
from baremo.cases.services import opening, transitions
from baremo.cases.services.calculations import seal_faults
from baremo.core.errors import UserError
from baremo.core.models import Role
from baremo.remuneration.losses.selectors.adopted import adopted_incentives
from baremo.remuneration.losses.selectors.inputs import Input
from baremo.remuneration.losses.selectors.results import lines_for
from tests.remuneration.losses.builders import LONG_DAY, METERING, WINTER_DAY, WORKED, flat_rows, price_table
from tests.remuneration.losses.office import ORDER, without_pdfs
from tests.support import body, confirm, pdf_text, tamper


def text_of(response):
    return " ".join(response.text.split())


@pytest.mark.slow
def test_each_edition_has_only_its_readers_figures(desk, governed, no_pdfs):
    case = desk.advance(governed.open(), State.HEARING)
    point = desk.allege(
        case, desk.ufd, text="Falta un punto frontera [INICIO CONFIDENCIAL]en Ulmaria[FIN CONFIDENCIAL]."
    )
    assessing.answer_point(desk.officer, point, "desestimada", "Ya está en las medidas.")
    desk.advance(case, State.RESOLVED)
    files = {d.file.name.rpartition("-")[2]: d.file.path.read_bytes() for d in case.documents.filter(kind="resolucion")}
    assert set(files) == {"completa.pdf", "completa.xlsx", "publica.pdf", "UFD.pdf", "UFD.xlsx", "VSE.pdf", "VSE.xlsx"}
    secrets = ("199,80", "Ulmaria", "-8.642,02", "432.101,00", "-8.442,22")
    texts = {name: pdf_text(files[f"{name}.pdf"]) for name in ("completa", "UFD", "VSE", "publica")}
    assert {name: [secret in text for secret in secrets] for name, text in texts.items()} == {
        "completa": [True] * 5,
        "UFD": [True, True, False, False, False],
        "VSE": [False, False, True, True, False],
        "publica": [False] * 5,
    }
    for expected in ("PROPUESTA AL MINISTERIO", "Cálculo parcial", "Ya está en las medidas", "ANEXO II"):
        assert all(expected.upper() in text.upper() for text in texts.values())
    cells = {
        cell for sheet in openpyxl.load_workbook(io.BytesIO(files["UFD.xlsx"])) for row in sheet.values for cell in row
    }
    assert (199.8 in cells, -8642.02 in cells, "VSE" in cells) == (True, False, False)


def test_the_order_that_adopts_it_reaches_the_settlements(desk, governed, no_proposals):
    case = desk.advance(governed.open(), State.RESOLVED)
    client, day = desk.client(desk.officer), case.approved_on
    assert (adopted_incentives(), case.get_state_display()) == ([], "Aprobado")
    assert case.notifications.latest("pk").title == "Propuesta aprobada"
    with pytest.raises(UserError, match="Indique la orden"):
        transitions.publish(desk.officer, case, day, "BOE-A-2022-1")
    url = f"{case.get_absolute_url()}tramite/publicar/"
    form = {
        "order_reference": ORDER,
        "order_dated": day,
        "published_on": day,
        "gazette_reference": f"BOE-A-{day.year}-1",
    }
    assert "debe estar entre la de aprobación" in confirm(client, url, form | {"order_dated": day - timedelta(1)}).text
    page = text_of(confirm(client, url, form))
    assert ("Adoptado por orden" in page, ORDER in page, "Recurso hasta" in page) == (True, True, False)
    [adopted] = adopted_incentives()
    amounts = {desk.parties["UFD"]: Decimal("199.80"), desk.parties["VSE"]: Decimal("-8642.02")}
    assert adopted == (case, 2015, ORDER, day, amounts)

    governed.send(Input.DISTRIBUTORS, governed.distributors.replace("432101", "100000"))
    later = opening.open_rectification(desk.officer, case, "error", "La retribución era otra.")
    desk.advance(later, State.RESOLVED)
    assert adopted_incentives() == [adopted]
    governed.adopt(later, "Orden TED/2/2022")
    assert [(a.case, a.amounts[desk.parties["VSE"]]) for a in adopted_incentives()] == [(later, -2000)]


def test_a_rectification_states_what_changes(desk, governed, no_pdfs, monkeypatch):
    with without_pdfs():
        case = desk.advance(governed.open(), State.RESOLVED)
    governed.send(Input.DISTRIBUTORS, governed.distributors.replace("432101", "100000"))
    later, contexts = opening.open_rectification(desk.officer, case, "error", "Era otra."), []
    monkeypatch.setattr(
        "baremo.remuneration.losses.documents.proposal.render_edition",
        lambda layout, *__: contexts.append(layout.context) or b"%PDF",
    )
    desk.advance(later, State.HEARING)
    changed = [(desk.parties["VSE"].name, Decimal("-8642.02"), -2000, Decimal("6642.02"))]
    assert [context["differences"].table.rows for context in contexts] == [changed, [], [], changed]


def test_it_is_due_before_the_first_of_november(desk, governed):
    case = governed.open()
    assert [task.due for task in tasks_for(desk.officer)] == [date(2015, 10, 31)]
    page = desk.client(desk.officer).get(case.get_absolute_url()).text
    assert "antes del 1 de noviembre" in page
    assert ("tramite/archivar/" in page, "tramite/proponer/" in page) == (True, False)  # nothing is calculated yet


def test_whoever_sent_its_data_cannot_approve_it(desk, governed, no_proposals):
    case = governed.open()
    governed.send(Input.PRICES, WORKED["prices"], user=desk.colleague)
    desk.advance(case, State.AWAITING_APPROVAL)
    desk.colleague.role = Role.APPROVER
    with pytest.raises(UserError, match="persona distinta"):
        transitions.start_approval(desk.colleague, case)
    governed.send_month(governed.metering)
    with pytest.raises(UserError, match="desactualizado"):
        transitions.start_approval(desk.approver, case)


def test_the_way_down_to_an_hours_formula(desk, governed, no_proposals):
    case = governed.open()
    client, base = desk.client(desk.ufd), f"{desk.calculate(case).get_absolute_url()}UFD/"
    assert client.get(base).status_code == 404  # a working calculation
    base = f"{desk.advance(case, State.HEARING).proposal.get_absolute_url()}UFD/"
    for path, onward in (("", "1/"), ("1/", "1/15/"), ("1/15/", "1/15/13/")):
        assert f'href="{base}{onward}"' in client.get(f"{base}{path}").text
    assert "2 % · 1.000.000,00 €" in client.get(base).text
    page = text_of(client.get(f"{base}1/15/13/"))
    for expected in (
        "empieza a las 12:00 en horario de invierno",
        "Coeficiente zonal de punta",
        "1.100.000 − 1.000.000",
        "500.000 · 1.000.000 / 50.000.000",
        "1.110.000 · 1,01 − 1.000.000 − 10.000",
        "0,2 · 60 €/MWh / 1.000 · (111.100 − 100.000)",
        "133,2 €",
    ):
        assert expected in page
    assert [client.get(f"{base}{path}").status_code for path in ("13/", "2/30/", "1/15/25/", "1/16/1/")] == [404] * 4
    assert len(body(client.get(f"{base}?exportar=csv")).splitlines()) == 25


def test_losses_by_month_and_by_clock_hour_across_the_change_of_time(desk, office):
    case = office.open()
    days = (date(2020, 10, 24), LONG_DAY, date(2020, 10, 26))
    office.send_month(METERING + flat_rows(WINTER_DAY, "VSE"))
    odd = f"UFD,{LONG_DAY},4,frontera,,,-150\nUFD,{LONG_DAY},25,frontera,,,900\n"
    office.send_month(METERING + "".join(flat_rows(day, "UFD") for day in days) + odd, 10)
    office.send(Input.PRICES, price_table(*days))
    office.send(
        Input.SYSTEM, "fecha,hora,perdidas_transporte_kwh\n" + price_table(*days, price=lambda _: 1).partition("\n")[2]
    )
    calculation = desk.calculate(case)
    result = lines_for(desk.ufd, calculation)[0].result
    assert [(sums.hours, sums.real) for sums in result.by_month] == [(0, 0)] * 9 + [(73, 8050), (0, 0), (0, 0)]
    # The day's fourth hour is the second one to start at 02:00.
    assert [sums.real for sums in result.by_clock_hour] == [300, 300, 250, *[300] * 20, 1200]
    page = text_of(desk.client(desk.officer).get(f"{calculation.get_absolute_url()}UFD/anomalas/"))
    assert (page.count("Pérdidas negativas"), page.count("Pérdidas de más del 30 %"), "UFD/10/25/4/" in page) == (
        1,
        1,
        True,
    )


def test_the_seal_the_replay_and_the_archive(desk, office):
    case = office.open()
    calculation, client = desk.calculate(case), desk.client(desk.officer)
    assert "Da los mismos importes" in client.get(f"/calculos/{calculation.pk}/verificar/").text
    names = zipfile.ZipFile(io.BytesIO(body(client.get(f"{case.get_absolute_url()}exportar/")))).namelist()
    assert sum(name.startswith("datos/") for name in names) == 5
    tamper("UPDATE losses_incentive SET amount_cents = amount_cents + 1")
    assert "no coinciden con su huella" in next(seal_faults(calculation))
