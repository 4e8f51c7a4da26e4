from datetime import date
from decimal import Decimal as D

import pytest
from django.core.exceptions import PermissionDenied

from baremo.core.errors import UserError
from baremo.core.intake import DecimalMark
from baremo.core.uploads.services import choose_mark
from baremo.settlements.models import Declaration
from baremo.settlements.rules.records import Concept, Regime
from baremo.settlements.selectors.declarations import Control, Declared
from tests.settlements.office import Office

HEADER = "periodo,concepto,importe\n"


@pytest.fixture
def office(desk):
    return Office(desk)


def tolls(office, key, period=15):
    return Declared(office.year).through(office.desk.parties[key].pk, period).get(Concept.TOLLS)


def errors(upload):
    return " ".join(error["message"] for error in upload.report["errors"])


def test_a_correction_is_a_new_version_and_a_repetition_is_none(desk, office):
    first = office.declare("UFD", 1, 100, desk.ufd)
    assert office.declare("UFD", 1, "100.00", desk.ufd, otros_ingresos=0) is None
    second = office.declare("UFD", 1, 120, desk.ufd)
    assert (first.version, second.version, tolls(office, "UFD")) == (1, 2, 120)
    assert Declaration.objects.get(version=1).amounts == {Concept.TOLLS: 100}


def test_a_files_rows_add_up_and_sending_it_again_counts_once(desk, office):
    content = HEADER + "1,facturacion_peajes,100\n1,facturacion_peajes,-10\n2,facturacion_peajes,95\n"
    assert office.send(content, desk.ufd, "UFD").is_accepted
    again = office.send(content, desk.ufd, "UFD")
    assert "ni se cuenta dos veces" in again.report["warnings"][0]["message"]
    assert (Declaration.objects.count(), tolls(office, "UFD")) == (2, 185)
    corrected = office.send(content.replace("95", "500"), desk.ufd, "UFD")
    assert corrected.report["summary"] == [["Declaraciones nuevas", "0"], ["Correcciones", "1"], ["Sin cambios", "1"]]
    assert "se aparta de los meses anteriores (90,00 €)" in corrected.report["warnings"][1]["message"]
    assert tolls(office, "UFD") == 590


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("VSE,1,facturacion_peajes,1", "solo puede declarar por su propio sujeto"),
        ("UFD,16,facturacion_peajes,1", "el periodo va de 1 a 15"),
        ("UFD,1,propinas,1", "No es un concepto"),
        ("UFD,1,compras_a_tarifa,1", "no puede declarar compras_a_tarifa"),
    ],
)
def test_a_file_with_a_bad_row_stores_nothing(desk, office, row, message):
    upload = office.send(f"sujeto,{HEADER}UFD,2,facturacion_peajes,5\n{row}\n", desk.ufd, "UFD")
    assert message in errors(upload)
    assert not Declaration.objects.exists()


def test_an_officers_file_declares_for_several_and_stays_the_regulators(desk, office):
    assert "No es un sujeto de este ejercicio" in errors(office.send(f"sujeto,{HEADER}CCU,1,otros_ingresos,1\n"))
    upload = office.send(f"sujeto,{HEADER}ufd,1,facturacion_peajes,5\nVSE,1,facturacion_peajes,7\n")
    assert (tolls(office, "UFD"), tolls(office, "VSE")) == (5, 7)
    assert upload.get_absolute_url() not in desk.client(desk.ufd).get("/liquidaciones/2020/declaraciones/UFD/1/").text


def test_a_file_that_waited_does_not_undo_a_later_declaration(desk, office):
    waiting = office.send("periodo;concepto;importe\n1;facturacion_peajes;1.500\n", desk.ufd, "UFD")
    office.declare("UFD", 1, 2000, desk.ufd)
    choose_mark(desk.ufd, waiting, DecimalMark.COMMA)
    waiting.refresh_from_db()
    assert "ha declarado de nuevo" in errors(waiting)
    assert tolls(office, "UFD") == 2000


def test_the_form_takes_the_cost_of_energy_as_price_energy_and_losses(desk, office):
    client, url = desk.client(desk.ufd), "/liquidaciones/2020/declaraciones/UFD/1/"
    energy = {"precio_eur_mwh": "35,5", "energia_mwh": "1000", "perdidas_pct": "9,4"}
    assert "necesita los tres datos" in client.post(url, {"precio_eur_mwh": "35,5"}).text
    assert "dan 38.837,00 €" in client.post(url, energy | {"coste_energia": "1"}).text
    assert "al menos un importe" in client.post(url, {}).text
    page = client.post(url, energy | {"facturacion_tarifa": "50.000,10"}, follow=True).text
    assert Declaration.objects.get().amounts == {Concept.TARIFF: D("50000.10"), Concept.ENERGY: D("38837.00")}
    assert "35,5 €/MWh · 1.000 MWh · (1 + 9,4 %)" in page
    assert 'value="50000,10"' in page


def test_who_is_missing_late_or_unusual(desk, today):
    today(2020, 2, 25)
    office = Office(desk)
    office.declare("UFD", 1, 100)
    today(2020, 3, 26)
    office.declare("UFD", 1, 101)
    office.declare("UFD", 2, 1010)
    today(2020, 4, 1)
    control = Control(office.year)
    standing = {
        m.party.key: [c.status for c in control.row(m.party_id, m.declares)[:4]] for m in office.year.members.all()
    }
    assert standing == {
        "REE": ["", "", "", ""],
        "UFD": ["Recibida", "Recibida tarde, con cifras atípicas", "En plazo", ""],
        "VSE": ["Falta", "Falta", "En plazo", ""],
    }
    page = desk.client(desk.officer).get("/liquidaciones/2020/declaraciones/?incidencias=on").text
    assert ("Sóller Energía, S.L.U., periodo 1: Falta" in page, "España, S.A., periodo" in page) == (True, False)
    assert "Declarar la facturación de marzo de 2020" in desk.client(desk.ufd).get("/").text
    assert office.calculate(2).cautions == [
        "Falta la declaración del periodo 1 de Vall de Sóller Energía, S.L.U.",
        "Falta la declaración del periodo 2 de Vall de Sóller Energía, S.L.U.",
        "El periodo 2 se aparta de los meses anteriores en UFD Grupo Naturgy.",
    ]
    assert control.cell(desk.parties["VSE"].pk, 3, True).due_on == date(2020, 4, 25)


def test_who_may_declare(desk, office):
    with pytest.raises(PermissionDenied):
        office.declare("VSE", 1, 1, desk.ufd)
    with pytest.raises(UserError, match="no es un sujeto del ejercicio"):
        office.declare("CCU", 1, 1)
    office.declare("UFD", 1, 7200)
    office.close()
    with pytest.raises(UserError, match="está cerrado"):
        office.declare("UFD", 1, 1, desk.ufd)


@pytest.mark.parametrize(("number", "deducts"), [(2007, True), (2008, False)])
def test_purchases_are_deducted_until_2007(desk, number, deducts):
    office = Office(desk, number, Regime.DECREE)
    office.member("VSE", regimen_cuotas="pequeña_distribuidora")
    assert office.send(f"sujeto,{HEADER}VSE,1,compras_a_tarifa,5\n").is_accepted == deducts
