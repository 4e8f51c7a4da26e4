"""Estimates and comparisons must agree, to the cent, with calculating everything again."""

from dataclasses import replace
from datetime import date
from decimal import Decimal as D

from hypothesis import given, settings
from hypothesis import strategies as st

from baremo.core.text import identity
from baremo.remuneration.transmission.intake.corrections import stored_correction
from baremo.remuneration.transmission.intake.inventory import INVENTORY, installation_from
from baremo.remuneration.transmission.rules.calculation import calculate
from baremo.remuneration.transmission.rules.families import FAMILIES
from baremo.remuneration.transmission.rules.impact import affected, corrected_companies
from baremo.remuneration.transmission.rules.records import Inputs, Ruling, Unavailability
from baremo.remuneration.transmission.selectors.results import comparison_of
from baremo.remuneration.transmission.synthetic import synthetic_rows
from tests.desk import COMPANIES, INVENTORIES
from tests.remuneration.transmission.builders import asset, owner, parameters

RULED = tuple(asset(2018, f"D{n}", real_value=10**6 * n) for n in (1, 2, 3))
INPUTS = Inputs(
    (*(installation_from(INVENTORY.load(row)) for row in synthetic_rows(40, 7, "T", parameters())), *RULED),
    (owner(theta="0.13", pool_value=10**8, pool_life=0), owner("U", theta="0.2")),
    tuple(
        Unavailability("T", family, year, D(150 + (number * 7 + year) % 60) / 100)
        for number, family in enumerate(FAMILIES)
        for year in range(2015, 2019)
    ),
    rulings=(Ruling("R", date(2022, 1, 1), D(2_000_000), ("D1", "D2", "D3")),),
)
CHANGES = [
    ("tipologia", "TI-002P"),
    ("tipologia", "TI-140P"),
    ("unidades", "7.5"),
    ("excluida", "si"),
    ("vi_reconocido", "1234.56"),
]


@settings(max_examples=40)
@given(
    st.lists(
        st.tuples(st.sampled_from([i.code for i in INPUTS.installations]), st.sampled_from(CHANGES)),
        min_size=1,
        max_size=6,
    )
)
def test_an_estimate_equals_a_full_recalculation(changes):
    corrections = tuple(stored_correction(code, *change) for code, change in changes)
    before = calculate(INPUTS, parameters())
    keys, _ = affected(before, (correction.code for correction in corrections))
    touched = [line for line in before.lines if identity(line.installation.code) in keys]
    estimated = corrected_companies(before, touched, corrections, parameters())
    assert estimated["T"] == calculate(replace(INPUTS, corrections=corrections), parameters()).companies[0]


def test_a_comparison_splits_the_difference_by_cause(desk):
    case = desk.open()
    before = desk.calculate(case)
    desk.send_inventory("UFD", INVENTORIES["UFD"] + "U-3,Nueva,TI-097P,1990,,2\n")
    desk.correct(case, ("R-1", "unidades", "7"), ("U-1", "excluida", "si", "alegacion"))
    desk.send(case, "empresas", COMPANIES.replace("2468", "468"))
    desk.send(
        case,
        "indisponibilidad",
        "empresa,familia,anio,indisponibilidad\n"
        + "".join(f"UFD,linea_aerea_66,{y},{2019 - y}\n" for y in range(2015, 2019)),
    )
    after = desk.calculate(case)
    comparison = comparison_of(before, after, None)
    assert comparison.by_cause == {
        "Inventario declarado": 49_136,
        "Correcciones de oficio": D("213498.89"),
        "Alegaciones": -24_568,
        "Datos de la empresa": 1000,
        "Índices de indisponibilidad": D("1351.24"),  # 2.5 % of 49,136 + 4,913.60
    }
    assert sum(comparison.by_cause.values()) == after.total - before.total
    assert [change.latest.installation.code for change in comparison.lines] == ["R-1", "U-1", "U-3"]
    assert list(comparison_of(before, after, ["UFD"]).by_company) == ["UFD"]


def test_any_two_calculations_compare_even_of_different_years(desk):
    before, after = desk.calculate(desk.open(2020)), desk.calculate(desk.open(2022))
    assert comparison_of(before, after, None).by_cause == {"Parámetros, ejercicio o reglas": after.total - before.total}
