from decimal import Decimal as D

import pytest
from django.urls import reverse

from baremo.cases.inbox import tasks_for
from baremo.cases.models import State
from baremo.cases.selectors import staleness
from baremo.cases.services import opening, transitions
from baremo.cases.services.calculations import seal_faults
from baremo.core.errors import UserError
from baremo.deficit.procedure import RATES_REPORT
from baremo.deficit.services import reports
from tests.deficit.register import quotes
from tests.desk import stored
from tests.support import pdf_text

QUOTES = quotes(IRS="0.05", REE="25", BONO="0.31")


@pytest.fixture
def case(register, desk, today):
    today(2016, 11, 21)
    return opening.open_case(desk.officer, RATES_REPORT, 2015)


def send(desk, case, content):
    upload = reports.send_quotes(desk.officer, case, stored(content))
    upload.refresh_from_db()
    return upload


@pytest.mark.slow
def test_from_quotes_to_an_adopted_report_and_the_rights_rates(register, desk, case, monkeypatch):
    monkeypatch.setattr("baremo.allegations.services.filing.receipt_pdf", lambda *_: b"%PDF")
    upload = send(desk, case, QUOTES.replace("REE", '"Red Eléctrica de España, S.A."') + "2015-12-25,IRS,9\n")
    assert "25/12/2015" in upload.report["notices"][0]
    with pytest.raises(UserError, match="diferencial del tipo final"):
        desk.calculate(case)
    reports.enter_rates(desk.officer, case, {"final_spread": D("31.8")}, {"UFD": D("62.5")})
    desk.advance(case, State.RESOLVED)
    texts = {d.visibility: pdf_text(d.file.path.read_bytes()) for d in case.documents.filter(kind="resolucion")}
    # 0.05 + (0.6 · 25 + 0.4 · 62.5) / 100, and 0.31 + 0.318.
    assert "tipo anual del 0,450 % para el periodo inicial y del 0,628 %" in texts["publico"]
    for secret in ("40,00000", "62,5000", "S.A. (pb)"):
        assert (secret in texts["interno"], secret in texts["publico"]) == (True, False)
    page = desk.client(desk.ufd).get(case.approved.get_absolute_url()).text
    assert ("40,00000" in page, "60,00000" in page) == (True, False)
    assert [*seal_faults(case.approved), *RATES_REPORT.replay_differences(case.approved)] == []
    with pytest.raises(UserError, match="orden ministerial"):
        reports.apply_report(desk.officer, case)
    day = case.approved_on
    transitions.publish(desk.officer, case, day, "BOE-A-2016-1", order_reference="Orden ETU/1/2016", order_dated=day)
    assert any("aplicar los tipos" in task.title for task in tasks_for(desk.officer))
    terms = reports.apply_report(desk.officer, case)
    assert (terms.initial_rate, terms.final_rate, staleness(case.approved)) == (D("0.450"), D("0.628"), "")
    assert not any("aplicar los tipos" in task.title for task in tasks_for(desk.officer))


def test_rates_entered_directly(desk, case):
    reports.enter_rates(desk.officer, case, {"initial_rate": D(0), "final_rate": D(1)}, {})
    calculation = desk.calculate(case)
    assert calculation.total == 5_760_000  # 73 of 1,825 days repay 240 of 6,000 thousand
    reports.enter_rates(desk.officer, case, {"initial_rate": D(0), "final_rate": D(2)}, {})
    assert staleness(calculation) == "han cambiado los datos"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (QUOTES.replace("2015-10-12,REE,25\n", ""), "serie REE: 12/10/2015"),
        (QUOTES + "2015-10-01,VSE,3\n", "financiadores"),
        (QUOTES + "2015-10-01,IRS,3\n", "fila 2"),
        (QUOTES.replace("2015-10-12,REE,25", "2015-10-12,REE,0.25%"), "no se expresa en %"),
    ],
    ids=["gap", "stranger", "repeated", "unit"],
)
def test_bad_quotes(desk, case, content, message):
    upload = send(desk, case, content)
    assert (upload.state, [message in error["message"] for error in upload.report["errors"]]) == ("rechazado", [True])


def test_the_report_keeps_the_bond_that_it_used(desk, case):
    client, bond = desk.client(desk.officer), "Bono sintético con vencimiento el 31/01/2019"
    send(desk, case, QUOTES)
    assert "El informe no dirá cuál" in client.get(case.get_absolute_url()).text
    client.post(reverse("deficit:rates", args=[case.pk]), {"final_spread": "31,8", "bond": bond})
    calculation = desk.calculate(case)
    reports.enter_rates(desk.officer, case, {"final_spread": D("31.8")}, {}, "Otro bono")
    assert f"Bono empleado: {bond}." in client.get(calculation.get_absolute_url()).text
