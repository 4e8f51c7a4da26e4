"""Filling, closing and reading a year."""

import io
import zipfile
from decimal import Decimal as D

import pytest
from django.core.exceptions import PermissionDenied

from baremo.cases.inbox import tasks_for
from baremo.core.errors import UserError
from baremo.core.models import Role
from baremo.core.models.base import FrozenError
from baremo.settlements.stranded.integrity import closing_faults
from baremo.settlements.stranded.rules.currency import Currency
from baremo.settlements.stranded.rules.records import sum_of
from baremo.settlements.stranded.selectors.years import working, year_for
from baremo.settlements.stranded.services import closing, data
from tests.settlements.stranded.office import COAL, MARKET
from tests.support import at_once, tamper


def titles(user):
    return [task.title for task in tasks_for(user)]


def test_a_year_is_closed_by_a_second_person_and_opens_the_next(office):
    office.fill()
    before, proposal = working(1998).ledger, office.propose()
    assert titles(office.approver) == ["CTC: cerrar el ejercicio 1998"]
    with pytest.raises(PermissionDenied):
        closing.close(office.officer, 1998, proposal.sha256)
    office.officer.role = Role.APPROVER
    with pytest.raises(UserError, match="persona distinta"):
        closing.close(office.officer, 1998, proposal.sha256)
    office.officer.role = Role.OFFICER
    closing.close(office.approver, 1998, proposal.sha256)
    assert year_for(office.officer, 1998).ledger == before
    office.figures(1999, D(166_386), currency=Currency.PESETAS)
    lines = working(1999).ledger.lines
    # 1,988,561 million pesetas are 11,951,492,313.05 €, less 1,000,000,000 paid and 777,111 of market excess.
    assert sum_of(lines, "opening") == D("10950715202.05")
    assert sum_of(lines, "paid") == 1000


def test_a_closed_year_never_changes(office):
    office.fill()
    closed = office.close()
    for change in (
        office.figures,
        lambda: office.send("mercado", MARKET),
        lambda: data.put_row(office.officer, 1998, "mercado", 1, 2, None),
        lambda: closing.propose(office.officer, 1998, closed.sha256),
        lambda: closing.send_back(office.approver, 1998, "Tarde"),
    ):
        with pytest.raises(UserError, match="cerrado y ya no cambia"):
            change()
    for change in (closed.save, closed.lines.first().delete):
        with pytest.raises(FrozenError):
            change()
    with pytest.raises(UserError, match="hay que cerrar el ejercicio 1999"):
        office.figures(2000)


def test_the_period_ends_with_2007(office):
    for year in range(1998, 2008):
        office.fill(year, fixed=D(1_400_000_000))
        office.close(year)
    with pytest.raises(UserError, match="terminó"):
        office.request()
    client = office.desk.client(office.officer)
    assert "Ejercicio abierto" not in client.get("/ctc/").text
    assert "Sobrante" in client.get("/ctc/2007/cuentas/ENDESA/").text
    assert client.get("/ctc/2008/").status_code == 404


def test_a_change_or_a_return_voids_the_proposal(office):
    office.fill()
    seen = office.propose().sha256
    office.figures(rate=1)
    with pytest.raises(UserError, match="han cambiado"):
        closing.close(office.approver, 1998, seen)
    with pytest.raises(UserError, match="proponer antes"):
        closing.close(office.approver, 1998, working(1998).sha256)
    office.propose()
    office.desk.client(office.approver).post("/ctc/1998/devolver/", {"reason": "Revise el tipo"})
    assert (titles(office.approver), titles(office.officer)) == ([], ["CTC: proponer de nuevo el cierre de 1998"])
    assert office.close().closed_by == office.approver


def test_two_closings_at_once_close_it_once(office):
    office.fill()
    seen = office.propose().sha256
    outcomes = at_once(*[lambda: closing.close(office.approver, 1998, seen)] * 2)
    assert sorted(type(outcome).__name__ for outcome in outcomes) == ["Closing", "UserError"]


def test_nothing_is_calculated_until_the_data_are_there(office):
    assert "Faltan las cifras" in working(1998).blockers[0]
    office.figures(fixed=None)
    assert "Indique su retribución fija" in working(1998).blockers[0]
    office.figures()
    with pytest.raises(UserError, match="reparto del stock"):
        office.propose()


def test_tampering_shows_and_stops_the_next_year(office):
    office.fill()
    office.close()
    assert list(closing_faults()) == []
    tamper("UPDATE stranded_ledgerline SET interest_cents = 1 WHERE company = 'ERZ'")
    assert "no coinciden con su huella" in next(closing_faults())
    office.figures(1999)
    with pytest.raises(UserError, match="no coinciden con su huella"):
        office.propose(1999)


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("stock", "empresa,porcentaje\nENDESA,60\nERZ,41\n", "suman 101"),
        ("stock", "empresa,porcentaje\nENDESSA,100\n", "¿Quiso decir ENDESA"),
        ("mercado", "empresa,energia_mwh,ingresos_euros,ingresos_pesetas\nERZ,1,2,3\n", "solo en una moneda"),
        ("mercado", "empresa,energia_mwh,ingresos_euros\nERZ,0,2\n", "sin energía"),
        ("carbon", "central,empresa,produccion_mwh\nAlmaraz,ERZ,1\n", "centrales del anexo II"),
        ("carbon", "central,empresa,produccion_mwh,produccion_25_mwh\nLada,ERZ,1,2\n", "no puede superarla"),
        ("carbon", "central,empresa,produccion_mwh,prima\nLada,ERZ,1,2\n", "0,5812"),
        ("carbon", "central,empresa,produccion_mwh,mes\nLada,ERZ,1,\nLada,ERZ,1,2\n", "todo el año"),
        ("carbon", "central,empresa,produccion_mwh\nLada,ERZ,1\nLADA HN,ERZ,1\n", "fila 2"),
    ],
)
def test_a_bad_file_says_why_and_changes_nothing(office, name, content, message):
    upload = office.send(name, content)
    assert message in upload.report["errors"][0]["message"]
    assert working(1998).versions["uploads"] == {}


@pytest.mark.parametrize(
    ("name", "content", "columns"),
    [
        ("stock", "empresa,porcentaje\nNadie,5\nERZ,x\n", ["empresa", "porcentaje"]),
        ("mercado", "empresa,energia_mwh\nNadie,5\n", ["empresa", "ingresos_euros"]),
        ("mercado", "empresa,energia_mwh,ingresos_euros\nERZ,5,x\n", ["ingresos_euros"]),
        ("carbon", "central,empresa,produccion_mwh,mes\nLada,Nadie,5,1\nLada,ERZ,x,1\n", ["empresa", "produccion_mwh"]),
    ],
)
def test_a_row_with_a_bad_cell_shows_its_other_faults_and_no_false_one(office, name, content, columns):
    assert [error["column"] for error in office.send(name, content).report["errors"]] == columns


def test_a_totals_row_is_skipped(office):
    assert office.send("stock", "empresa,porcentaje\nERZ,100\nTotal,100\n").row_count == 1


def test_a_file_sent_twice_counts_once(office):
    office.fill()
    office.send("carbon", COAL)
    assert [found.amount for found in working(1998).ledger.workings.premiums] == [5_812_000]


def test_rows_are_added_changed_and_removed_by_hand(office):
    client = office.desk.client(office.officer)
    client.post("/ctc/1998/datos/stock/0/0/", {"empresa": "ERZ", "porcentaje": "12,5"})
    client.post("/ctc/1998/datos/stock/1/0/", {"empresa": "HEC", "porcentaje": "1"})
    assert "han cambiado" in client.post("/ctc/1998/datos/stock/1/2/", {"empresa": "ERZ", "porcentaje": "5"}).text
    client.post("/ctc/1998/datos/stock/2/3/", {"empresa": "HEC", "porcentaje": "100"})  # too much while ERZ is there
    client.post("/ctc/1998/datos/stock/2/2/", {"quitar": ""})
    client.post("/ctc/1998/datos/stock/3/2/", {"empresa": "HEC", "porcentaje": "100"})
    office.figures()
    assert [line.company for line in working(1998).ledger.lines if line.component == "stock"] == ["HEC"]


def test_figures_are_typed_in_spanish_and_come_back_as_typed(office):
    client = office.desk.client(office.officer)
    typed = {"rate": "4,25 %", "currency": "pesetas", "fixed": "166.386.000", "maximum": "0", "source": "Tarifa"}
    assert "más de 2 decimales" in client.post("/ctc/1998/cifras/", typed | {"fixed": "1,234"}).text
    assert "No se sabe si el punto" in client.post("/ctc/1998/cifras/", typed | {"fixed": "1.234"}).text
    client.post("/ctc/1998/cifras/", typed)
    figures = working(1998).figures
    assert (figures.percent, figures.in_euros("fixed"), figures.maximum_cents) == (D("4.25"), 1_000_000, 0)
    assert 'value="166.386.000,00"' in client.get("/ctc/1998/cifras/").text


def test_each_figure_explains_itself_in_both_currencies(office):
    office.fill(rate=10, maximum=D(900_000_000))
    client = office.desk.client(office.officer)
    page = client.get("/ctc/1998/cuentas/ENDESA/").text
    assert "Parte de la empresa en los CTC" in page
    for text in (
        "1.354.628 millones de pesetas ÷ 166,386 × 31,03 %",
        "1.663.860.000 kWh × 0,5812 pta/kWh = 967.035.432 pesetas",
        "máx(0; 6.777.111,00 € − 6.000.000,00 €)",
        "máx(0; 1.000.000.000,00 € − 900.000.000,00 €)",
    ):
        assert text in page
    assert "254.365,000" in client.get("/ctc/1998/cuentas/fondo-comun/?moneda=pesetas").text
    assert "1.988.561,000" in client.get("/ctc/1998/?moneda=pesetas").text


def test_a_company_sees_only_its_own_accounts_and_only_once_closed(office):
    office.fill()
    office.propose()
    client = office.desk.client(office.iberdrola)
    assert {client.get(url).status_code for url in ("/ctc/1998/", "/ctc/1998/cuentas/IBERDROLA/")} == {404}
    closing.close(office.approver, 1998, working(1998).sha256)
    assert client.get("/ctc/1998/cuentas/fondo-comun/").status_code == 404
    for url in ("/ctc/", "/ctc/1998/", "/ctc/1998/cuentas/IBERDROLA/"):
        book = zipfile.ZipFile(io.BytesIO(client.get(f"{url}?exportar=xlsx").content))
        sheets = "".join(book.read(name).decode() for name in book.namelist())
        for text in (client.get(url).text, client.get(f"{url}?exportar=csv").text, sheets):
            assert "Iberdrola" in text
            assert [word for word in ("Endesa", "ENDESA", "TERUEL", "777111", "Fondo común") if word in text] == []
    rows = client.get("/ctc/?exportar=csv&moneda=pesetas").text.splitlines()
    assert rows[1].startswith("1998;Iberdrola, S.A.;Asignación general;367104,188;0,000;0,000;0,000;")
