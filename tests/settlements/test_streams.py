"""Years that split tolls and charges, and earmarked charges that change within a year."""

from decimal import Decimal as D
from io import BytesIO

import pytest
from openpyxl import load_workbook

from baremo.core import integrity
from baremo.core.errors import UserError
from baremo.settlements.documents import reports
from baremo.settlements.documents.plain import as_json
from baremo.settlements.models import Year
from baremo.settlements.selectors.inputs import quotas_of
from baremo.settlements.selectors.payments import dues_through
from baremo.settlements.services import years
from tests.settlements.account import declare, split_office
from tests.settlements.office import Office, balances
from tests.support import tamper

pytestmark = pytest.mark.usefixtures("no_pdfs")
HEADER = "cuota,porcentaje_tarifa,porcentaje_peajes,desde_periodo,hasta_periodo\n"


def rates(year):
    return [(quota.first_period, quota.last_period, quota.on_tolls) for quota in quotas_of(year)]


def test_a_split_year_shows_its_streams_everywhere(desk):
    office = split_office(desk, 2022)
    office.charge("comision", 1)
    assert "Ninguna cuota tiene porcentaje sobre los cargos" in office.calculate(1).cautions[-1]
    office.charge("comision", 1, porcentaje_cargos=D(2))
    assert office.send_file(
        "costes", "sujeto,partida,importe,flujo\nREE,Interrumpibilidad,120,Transporte\n"
    ).is_accepted
    declare(office, "UFD", 1, peaje_transporte=300, peaje_distribucion=500, cargos=100, subastas_co2=7)
    settlement = office.settle(1)
    # 300 − 3 − 200 − 10, 500 − 5 − 400, and 107 − 2.
    results = {"transporte": "87.00", "distribucion": "95.00", "cargos": "105.00"}
    assert {found["flujo"]: found["resultado"] for found in as_json(settlement.result)["flujos"]} == results
    sheet = load_workbook(BytesIO(reports.workbook(settlement)))["Flujos"]
    assert ("Transporte", 300, 3, 0, 210, 87) in sheet.iter_rows(values_only=True)
    client = desk.client(desk.officer)
    assert "Peajes y cargos, por flujo" in client.get(settlement.get_absolute_url()).text
    assert "Resultado acumulado de cada flujo" in client.get("/liquidaciones/2022/").text
    assert "Peaje de transporte · % + Peaje de distribución · % + Cargos · %" in str(
        reports.own_figures(settlement, "UFD")
    )
    form = client.get("/liquidaciones/2022/declaraciones/UFD/2/").context["form"]
    assert "peaje_transporte" in form.fields
    assert "facturacion_peajes" not in form.fields

    assert not list(integrity.row_faults())
    tamper("UPDATE settlements_year SET is_split = %s", False)
    tamper("UPDATE settlements_costentry SET stream = ''")
    tamper("UPDATE settlements_charge SET stored_quotas = '[]'")
    assert len(list(integrity.row_faults())) == 3


def test_a_concept_of_the_other_kind_of_year_is_refused_and_nothing_is_stored(desk):
    plain, split = Office(desk, 2021), split_office(desk, 2022)
    for office, concept, advice in (
        (plain, "cargos", "Use facturacion_peajes"),
        (split, "facturacion_peajes", "Use peaje_"),
    ):
        upload = office.send(f"sujeto,periodo,concepto,importe\nUFD,1,otros_ingresos,1\nUFD,2,{concept},1\n")
        assert advice in upload.report["errors"][0]["message"]
        with pytest.raises(UserError, match=advice):
            declare(office, "UFD", 1, **{concept: 1})
        assert not office.year.declarations.exists()
    with pytest.raises(UserError, match="deje en blanco «flujo»"):
        plain.cost("REE", "transporte", 1, flujo="cargos")
    with pytest.raises(UserError, match="deje en blanco «porcentaje_cargos»"):
        plain.charge("comision", 1, porcentaje_cargos=D(1))
    plain.declare("UFD", 1, 1)
    with pytest.raises(UserError, match="ya no puede cambiar"):
        years.change_year(desk.officer, plain.year, plain.year.regime, D(1), "", None, is_split=True)


def test_a_split_year_needs_no_rate_on_tariffs_and_says_that_it_ignores_one(desk):
    office = split_office(desk, 2022)
    upload = office.send_file("cuotas", "cuota,porcentaje_peajes,porcentaje_cargos\ncomision,1,2\n")
    assert upload.is_accepted
    assert not upload.report["warnings"]
    upload = office.send_file("cuotas", "cuota,porcentaje_tarifa,porcentaje_peajes\ncomision,2,1\n")
    assert "Use porcentaje_cargos" in upload.report["warnings"][0]["message"]


def test_the_browser_splits_years_from_2022_unless_told_otherwise(desk):
    client = desk.client(desk.officer)
    for number, regime, streams in (
        (2021, "cobertura", ""),
        (2022, "cobertura", ""),
        (2023, "cobertura", "juntos"),
        (2024, "1997", ""),
    ):
        client.post(
            "/liquidaciones/abrir/", {"number": number, "regime": regime, "streams": streams, "estimated_income": 1}
        )
    client.post("/liquidaciones/2022/datos/", {"regime": "cobertura", "estimated_income": 2})
    assert dict(Year.objects.values_list("number", "is_split")) == {2021: False, 2022: True, 2023: False, 2024: False}


def test_a_charge_changes_within_the_year_and_its_rows_cannot_overlap(desk):
    office, client = Office(desk, 2015), desk.client(desk.officer)
    office.charge("moratoria_nuclear", 10)
    with pytest.raises(UserError, match="se solapan: todo el ejercicio, y periodos 9 a 15"):
        office.charge("moratoria_nuclear", 2, desde_periodo=9)
    upload = office.send_file("cuotas", f"{HEADER}comision,0,1,,8\nComisión,0,2,8,\n")
    assert "se solapan" in upload.report["errors"][0]["message"]
    assert rates(office.year) == [(1, 15, 10)]

    edit = f"/liquidaciones/2015/datos/cuotas/{office.year.charges.get(key='moratoria_nuclear').pk}/"
    client.post(edit, {"porcentaje_peajes": "10", "hasta_periodo": "8", "beneficiario": "REE"})
    office.charge("moratoria_nuclear", 1, desde_periodo=9)
    assert office.year.charges.get(key="moratoria_nuclear").beneficiary.key == "REE"
    client.post(f"{edit}?desde=9", {"porcentaje_peajes": "2"})
    for address in (edit, "/liquidaciones/2015/datos/cuotas/nuevo/"):  # with the periods left blank
        assert "se solapan" in client.post(address, {"cuota": "Moratoria nuclear", "porcentaje_peajes": "3"}).text
    assert rates(office.year) == [(1, 8, 10), (9, 15, 2)]
    assert "periodos 9 a 15" in client.get("/liquidaciones/2015/cuotas/").text
    office.declare("UFD", 8, 1000)
    office.declare("UFD", 10, 500)
    settlement = office.settle(10)
    assert balances(settlement, "charged")["UFD"] == 110
    assert [dues.amount for dues in dues_through(office.year, 8, list(office.year.members.all()))] == [100]
    assert "[periodos 1 a 8: Facturación de peajes · %] + [periodos 9" in str(reports.own_figures(settlement, "UFD"))
    assert rates(Office(desk, 2016).year) == [(1, 15, 2)]
