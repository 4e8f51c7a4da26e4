"""A year's parties, charges and entered costs."""

from decimal import Decimal as D

import pytest

from baremo.core.errors import UserError
from baremo.settlements.rules.records import Regime
from baremo.settlements.selectors.costs import entries_in_force
from baremo.settlements.services import costs, years
from baremo.settlements.synthetic import account_number
from tests.settlements.office import Office, balances

SMALL = "pequeña_distribuidora"


def in_force(office):
    return {(entry.party.key, entry.item): entry.amount for entry in entries_in_force(office.year).values()}


def test_a_year_starts_from_the_one_before(desk):
    before = Office(desk)
    before.member("VSE", regimen_cuotas=SMALL, iban=account_number(1))
    before.charge("comision", "0.2")
    year = Office(desk, 2021, costs={}).year
    assert year.members.values_list("profile", "iban").get(party__key="VSE") == (SMALL, account_number(1))
    assert (year.charges.get(key="comision").on_tolls, year.ministry.key) == ("0.2", "DGPEM")
    for number, message in ((2021, "ya está abierto"), (2005, "entre 2013 y")):
        with pytest.raises(UserError, match=message):
            Office(desk, number)
    with pytest.raises(UserError, match="El régimen ya no puede cambiar"):
        years.change_year(desk.officer, before.year, Regime.DECREE, D(1), "", None)


def test_a_costs_file_replaces_what_it_names_and_never_adds_twice(desk):
    office = Office(desk)
    content = "sujeto;partida;importe_anual\nREE;Transporte;3.000,50\nVSE;distribucion;0\nUFD;Bono social;10\n"
    for _ in range(2):
        assert office.send_file("costes", content).is_accepted
    office.cost("UFD", "BONO SOCIAL", 12)
    assert in_force(office) == {
        ("REE", "transporte"): D("3000.50"),
        ("UFD", "distribucion"): 3600,
        ("UFD", "BONO SOCIAL"): 12,
    }
    assert office.year.costs.count() == 7


@pytest.mark.parametrize(
    ("kind", "content", "message"),
    [
        ("costes", "sujeto,partida,importe\nNADIE,transporte,1\n", "No es un sujeto dado de alta"),
        ("costes", "sujeto,partida,importe\nREE,x,1\nree,X,2\n", "ya figura en la fila 2"),
        ("cuotas", "cuota,porcentaje_tarifa,porcentaje_peajes\na,60,\nb,41,\n", "suman un 101 %"),
        ("sujetos", "sujeto,declara,iban\nREE,no,ES001\n", "El IBAN no es válido"),
    ],
)
def test_bad_files(desk, kind, content, message):
    assert message in Office(desk).send_file(kind, content).report["errors"][0]["message"]


def test_rows_are_added_and_edited_by_form(desk):
    office, client = Office(desk, costs={}), desk.client(desk.officer)
    base = "/liquidaciones/2020/datos"
    client.post(f"{base}/costes/nuevo/", {"sujeto": "REE", "partida": "Transporte", "importe_anual": "1.200,5"})
    client.post(f"{base}/costes/{office.year.costs.get().pk}/", {"sujeto": "UFD", "importe_anual": "1300"})
    assert in_force(office) == {("REE", "transporte"): 1300}
    charge = office.year.charges.get(key="operador_sistema")
    client.post(f"{base}/cuotas/{charge.pk}/", {"porcentaje_peajes": "0,5", "beneficiario": "REE"})
    charge.refresh_from_db()
    assert (charge.on_tolls, charge.beneficiary.key, office.year.charges.count()) == ("0.5", "REE", 8)
    member = office.year.members.get(party__key="VSE")
    assert 'value="si" selected' in client.get(f"{base}/sujetos/{member.pk}/").text
    client.post(f"/liquidaciones/2020/sujetos/{member.pk}/quitar/")
    assert office.year.members.count() == 2


def test_provisional_costs_are_indexed_from_the_year_before(desk):
    Office(desk, 1998, Regime.DECREE)
    office = Office(desk, 1999, Regime.DECREE, {("VSE", "distribucion"): 1500})
    costs.index_costs(desk.officer, office.year, "distribucion", D("2.1"), demand=D(3))
    costs.index_costs(
        desk.officer, office.year, "transporte", D("2.1"), party=desk.parties["REE"], new_investment=D(50)
    )
    with pytest.raises(UserError, match="que actualizar"):  # it would lose REE's new investment
        costs.index_costs(desk.officer, office.year, "transporte", D(3))
    # 3,600 · 1.011 · 1.018 and 2,400 · 1.011 + 50. VSE's firm cost stays.
    assert in_force(office) == {
        ("VSE", "distribucion"): 1500,
        ("UFD", "distribucion"): D("3705.11"),
        ("REE", "transporte"): D("2476.40"),
    }
    assert (
        "2.400,00 € · (1 + (2,1 − 1)/100) + 50,00 €"
        in desk.client(desk.officer).get("/liquidaciones/1999/costes/").text
    )
    with pytest.raises(UserError, match="ningún coste de transporte de 1998"):
        costs.index_costs(desk.officer, office.year, "transporte", D(2), party=desk.parties["UFD"])


def test_a_small_distributor_with_no_energy_figure_is_pointed_out(desk):
    Office(desk).member("VSE", False, regimen_cuotas=SMALL, energia_adquirida_mwh=D(100))
    assert (
        "falta la energía adquirida el año anterior por Vall de Sóller" in Office(desk, 2021).calculate(1).cautions[-1]
    )


def test_the_exemption_and_the_reducer_which_holds_for_two_years(desk):
    charged = []
    for number in (2020, 2021, 2022):
        office = Office(desk, number)
        office.charge("moratoria_nuclear", 10)
        office.member("UFD", regimen_cuotas=SMALL, energia_adquirida_mwh=D(15_000))
        member = office.member("VSE", regimen_cuotas=SMALL, energia_adquirida_mwh=D(22_000))
        if number == 2020:
            years.grant_reducer(desk.officer, member, D(7), D(20), "Resolución sintética")
        for key in ("UFD", "VSE"):
            office.declare(key, 1, 1000)
        charged.append(balances(office.calculate(1), "charged"))
    assert [(year["UFD"], year["VSE"]) for year in charged] == [(0, 75), (0, 75), (0, 100)]
