"""The method of 2026-2031. No published figure confirms these cases: they were worked out by hand."""

from datetime import date
from decimal import Decimal as D

import pytest

from baremo.core.errors import UserError
from baremo.core.parameters.tables import official_tables
from baremo.remuneration.transmission.documents.plain import as_json
from baremo.remuneration.transmission.rules.assessment import assess
from baremo.remuneration.transmission.rules.calculation import calculate
from baremo.remuneration.transmission.rules.carry import as_left, carry_over
from baremo.remuneration.transmission.rules.derivation import derive_thetas
from baremo.remuneration.transmission.rules.faults import Concern
from baremo.remuneration.transmission.rules.impact import corrected_companies
from baremo.remuneration.transmission.rules.parameters import Parameters
from baremo.remuneration.transmission.rules.projection import project
from baremo.remuneration.transmission.rules.records import (
    AssetClass,
    Correction,
    Inputs,
    Ruling,
    Spending,
    Unavailability,
    Work,
)
from tests.remuneration.transmission.builders import asset, concerns, confirmed, line_of, owner, parameters, result_of

SINGULAR = {"asset_class": AssetClass.SINGULAR, "typology": None}


def company_of(*installations, year=2026, **more):
    return result_of(*installations, year=year, **more).companies[0]


def spent(*amounts, since=2021):
    return [Spending("A", year, D(amount)) for year, amount in enumerate(amounts, since)]


@pytest.mark.parametrize(
    ("values", "vi", "before"),
    [
        ({"real_value": 1_200_000, "aid": 200_000}, "1106554.12", "1106554.12"),
        ({"typology": "TI-187", "real_value": 10**7, "aid": 4 * 10**6}, "6943084.65", "6509141.86"),
        ({"real_value": 10**8, "singularity_value": 10**8, "aid": 2 * 10**7, **SINGULAR}, "88958272.14", "86788558.18"),
        ({"real_value": 15 * 10**7, "singularity_value": 10**8, **SINGULAR}, "135607122.16", "125000000.00"),
    ],
)
def test_investment_values(values, vi, before):
    assert line_of(2024, year=2026, **values).vi == D(vi)
    assert assess(asset(2024, **values), owner(), Parameters(official_tables(), 2026, "1")).line.vi == D(before)


def test_a_ruling_gives_its_value_and_no_limit():
    ruling = Ruling("R", date(2020, 1, 1), D(10**8), ("A",))
    result = result_of(asset(2024, real_value=15 * 10**7, **SINGULAR), year=2026, rulings=[ruling])
    assert result.lines[0].vi == D("135607122.16")
    assert not result.rulings[0].binds


@pytest.mark.parametrize(
    ("values", "ri"),
    [
        ({"typology": "TI-001P", "work": Work.UPRATING, "real_value": 10**6}, "206990.71"),
        ({"typology": "TI-166", "real_value": 10**7}, "1147778.68"),
        ({"typology": "TI-183", "real_value": 10**6}, "161788.34"),
        ({"typology": "TI-184", "real_value": 10**6}, "161788.34"),
        ({"typology": "TI-189", "real_value": 10**7}, "1256264.38"),
        ({"typology": "TI-189", "recognised_value": 1000, "useful_life": 10}, "165.80"),
    ],
)
def test_useful_lives(values, ri):
    assert line_of(2024, year=2026, **values).ri == D(ri)


def test_an_earlier_installation_keeps_its_life():
    assert line_of(2023, year=2026, typology="TI-166", recognised_value=4000).ri == D("356.62")  # 100 + 3,900 · 6.58 %


@pytest.mark.parametrize(("typology", "expected"), [("TI-186", Concern.TYPOLOGY), ("TI-013P", Concern.UNDERGROUND)])
def test_what_is_warned_of_and_no_technical_audit(typology, expected):
    found = concerns(result_of(asset(2024, typology=typology, real_value=10**9), year=2026))
    assert expected in found
    assert Concern.AUDIT not in found


def test_theta_is_derived_again_and_neither_it_nor_beta_crosses_into_the_period():
    singular = asset(2000, "S", recognised_value=0, base_maintenance=1000, **SINGULAR)
    network = (asset(units=100, days_disconnected=366), singular)
    assert round(derive_thetas(network, parameters(2027))[0].theta, 6) == D("0.040535")
    network = (asset(units=100), singular)
    last = result_of(
        *network, year=2025, company=owner(theta="0.13"), corrections=[Correction("S", "beta", "beta", D("0.5"))]
    )
    first = calculate(carry_over(Inputs(network), last), parameters(2026))
    assert (first.companies[0].company.theta, first.lines[1].rom) == (None, 1000)
    assert "Falta el θ de T" in next(first.method.rules.open_questions(first))
    projected = next(project(last, official_tables()))
    assert (round(projected.companies[0].company.theta, 6), projected.lines[1].rom) == (D("0.040535"), 1000)


@pytest.mark.parametrize(
    ("commissioned", "beta", "rom"), [(2015, "1.2", "1065800"), (2023, "0.6", "1065800"), (2022, "0.6", "639480")]
)
def test_beta(commissioned, beta, rom):
    assert line_of(commissioned, year=2026, recognised_value=0, base_maintenance=10**6, beta=beta, **SINGULAR).rom == D(
        rom
    )


def compared(value, code="A", **values):
    """Its U is 100,000,000: of 1 January 2026, so delayed by 1.0658 ^ 2."""
    return asset("2026-01-01", code, recognised_value=value, unit_value=D(10**8) / D("1.0658") ** 2, **values)


@pytest.mark.parametrize(
    ("value", "adjustment", "first", "second"),
    [
        (103_000_000, "0", "0", "0"),
        (110_000_000, "-2500000", "-227000", "-222887.50"),
        (130_000_000, "-20000000", "-1816000", "-1783100"),
        (70_000_000, "7000000", "635600", "624085"),
    ],
)
def test_the_three_year_adjustment_and_its_return(value, adjustment, first, second):
    setting = result_of(compared(value), year=2028)
    held = setting.companies[0]
    assert (held.adjustment_set_in(2028), held.adjustments_ri) == (D(adjustment), D(first))
    assert held.ri == setting.lines[0].ri + D(first)
    after = calculate(carry_over(Inputs((compared(value),)), setting), parameters(2029))
    assert (after.companies[0].adjustment_set_in(2029), after.companies[0].adjustments_ri) == (None, D(second))
    assert Concern.ADJUSTMENT not in concerns(after, None)


@pytest.mark.parametrize(
    "other",
    [
        compared(10**9, "B", aid=10**8),
        compared(10**9, "B", typology="TI-187"),
        compared(10**9, "B", **SINGULAR),
        compared(10**9, "B", connected=False),
        asset(2023, "B", recognised_value=10**9),
        asset(2000, "B", recognised_value=10**9, transferred=2025),
        asset(2024, "B", recognised_value=10**9, planned=2025),
    ],
)
def test_what_the_adjustment_leaves_out(other):
    assert company_of(compared(110_000_000), other, year=2028).adjustment_set_in(2028) == -2_500_000


def test_a_given_adjustment_replaces_this_years_and_a_later_one_is_ignored():
    company = owner(adjustments=((2028, D(400)), (2031, D(10**6))))
    result = result_of(compared(130_000_000), year=2028, company=company)
    assert result.companies[0].adjustments_ri == D("36.32")
    assert "transporte.valor_trienal" not in result.unconfirmed_names
    assert Concern.ADJUSTMENT in concerns(result, None)
    assert Concern.ADJUSTMENT in concerns(result_of(compared(1), year=2029), None)


def test_work_in_progress():
    singular = asset(2024, recognised_value=0, **SINGULAR)
    result = result_of(singular, year=2026, spending=spent(10**7, 2 * 10**7, 3 * 10**7, 999))
    (paid,) = result.companies[0].sums.constructions
    assert (paid.applied.values["intereses"], paid.amount) == (2_630_000, D("2931696.87"))
    assert round(paid.applied.values["intereses_compuestos"], 2) == D(
        "2664766.41"
    )  # 10·(1.0263³−1) + 20·(1.0263²−1) + 30·0.0263
    assert result.total == D("2931696.87")
    assert Concern.CONSTRUCTION in concerns(result)
    assert "transporte.coste_deuda" not in result.unconfirmed_names


def test_spending_before_the_five_years_earns_only_in_them_and_reads_their_cost_of_debt():
    spending = [Spending("A", 2015, D(1500), D(300), D(200))]
    result = result_of(asset(2024, recognised_value=0, **SINGULAR), year=2026, spending=spending)
    assert result.companies[0].sums.constructions[0].applied.values["intereses"] == D("131.5")
    assert "transporte.coste_deuda" in result.unconfirmed_names


@pytest.mark.parametrize(
    "other",
    [
        asset(2023, recognised_value=0, **SINGULAR),
        asset(2024, recognised_value=0, asset_class=AssetClass.CONTROL_CENTRE),
    ],
)
def test_only_a_new_singular_is_paid_its_work_in_progress(other):
    result = result_of(other, year=2026, spending=spent(10**7))
    assert result.companies[0].work_in_progress == 0
    assert Concern.CONSTRUCTION in concerns(result)


@pytest.mark.parametrize(("year", "incentive"), [(2027, "525600"), (2026, "527040")])
def test_the_quality_formula_takes_the_interruption_time_of_its_year(year, incentive):
    company = owner(energy_not_supplied=250, demand=250_000_000)
    held = company_of(asset(), year=year, company=company, tables=confirmed(calidad="TIM * 1000000"))
    assert held.incentive.amount == D(incentive)


def test_a_stated_incentive_replaces_the_formula_which_is_then_not_read():
    result = result_of(asset(), year=2026, company=owner(quality_incentive="-12.5", quality_reason="Informe"))
    assert result.total == D("43776.50")
    assert result.unconfirmed_names == ["transporte.trf"]


def test_the_old_incentive_does_not_stand_in():
    result = result_of(asset(), year=2026, company=owner(availability=99, minimum_availability=98))
    assert result.companies[0].incentive.amount == 0
    assert result.unconfirmed_names == ["transporte.calidad", "transporte.trf"]


@pytest.mark.parametrize(
    ("formula", "said"),
    [("rom / (D - 99)", "divide por cero.*D = 99"), ("SI(D > 98; TIM; 0)", "necesita TIM, que no consta")],
)
def test_a_formula_with_no_value_names_itself_the_company_and_the_values(formula, said):
    with pytest.raises(UserError, match=f"«transporte.calidad» no puede aplicarse a T: {said}"):
        company_of(asset(), company=owner(availability=99), tables=confirmed(calidad=formula))


@pytest.mark.parametrize(
    ("data", "penalty", "is_read"),
    [
        ({"ratio_index": "0.8"}, "-87.58", True),
        ({"ratio_index": "0.9"}, "0", True),
        ({}, "0", False),
        ({"ratio_index": "0.8", "is_exempt_from_prudence": True}, "0", False),
    ],
)
def test_prudence(data, penalty, is_read):
    result = result_of(asset(), year=2026, company=owner(**data))
    assert result.companies[0].penalty == D(penalty)
    assert ("transporte.prudencia" in result.unconfirmed_names) is is_read


def test_a_penalty_typed_without_its_sign_must_be_settled_before_the_hearing():
    result = result_of(
        asset(), year=2026, company=owner(theta=0, ratio_index="0.8"), tables=confirmed(prudencia="1% * R")
    )
    assert "le falta el signo" in next(result.method.rules.open_questions(result))


def test_what_one_calculation_read_does_not_stick_to_the_next():
    battery = asset(2024, typology="TI-189", real_value=1)
    assert "transporte.primer_anio_vidas_nuevas" in result_of(battery, year=2026).unconfirmed_names
    assert "transporte.primer_anio_vidas_nuevas" not in result_of(asset(), year=2026).unconfirmed_names
    assert not result_of(battery, year=2026, tables=confirmed()).is_projection
    assert not result_of(asset(), year=2025).is_projection


def test_an_unconfirmed_unit_value_counts_only_if_it_is_read():
    tables = confirmed()
    tables["valores_om"] = [row | {"confirmado": row["codigo"] != "TI-092P"} for row in tables["valores_om"]]
    assert not result_of(asset(), tables=tables).is_projection
    assert as_json(result_of(asset(typology="TI-092P"), tables=tables))["sin_confirmar"] == ["valores_om: TI-092P"]


def test_a_buyer_is_paid_on_the_value_of_the_transfer_and_never_told_the_sellers():
    before = result_of(asset(2018, recognised_value=1_234_567), year=2026)
    bought = asset(2018, company="U", transferred="2025-01-01", former_owner="T", recognised_value=600_000)
    after = calculate(carry_over(Inputs((bought,)), before), parameters(2027))
    assert after.lines[0].ri == D("54480.00")  # 600,000 · (1 / 40 + 6.58 %)
    assert not any("1.234.567" in caution.text for caution in after.cautions)
    again = asset(2018, company="U", transferred="2025-01-01", former_owner="T", recognised_value=700_000)
    assert calculate(carry_over(Inputs((again,)), after), parameters(2028)).lines[0].vi == 600_000


def test_a_year_unconnected_reaches_neither_the_download_nor_the_projection():
    result = result_of(asset(connected=False), year=2026, company=owner(theta=0))
    assert result.lines[0].rom == 0
    assert [left.connected for left in as_left(result)] == [True]
    assert next(project(result, official_tables())).lines[0].rom == 43_789


@pytest.mark.parametrize(
    "correction",
    [
        Correction("A", "vi_reconocido", "recognised_value", D(125_000_000)),
        Correction("A", "excluida", "excluded", True),
        Correction("S", "fecha_aps", "commissioned", 2025),
        Correction("S", "empresa", "company", "U"),
        Correction("L", "fecha_baja", "retired", 2024),
    ],
)
def test_a_corrections_worth_is_what_a_whole_recalculation_gives(correction):
    network = [compared(110_000_000), asset(2026, "S", real_value=10**6, **SINGULAR)]
    network += [asset(2000, "L", typology="TI-001P", units=70), asset(2000, "M", typology="TI-140P", units=600)]
    indices = [
        Unavailability("T", family, year, D(value))
        for family, value in (("linea_aerea_400", 1), ("transformador_400", 3))
        for year in range(2023, 2027)
    ]
    tables = confirmed(calidad="SI(ri > 10000000; (D - D_anterior) * rom; 0)")
    given = {
        "year": 2028,
        "tables": tables,
        "unavailability": indices,
        "spending": [Spending("S", 2025, D(10**6))],
        "company": owner(ratio_index="0.5"),
    }
    before, whole = result_of(*network, **given), result_of(*network, corrections=[correction], **given)
    old = [line for line in before.lines if line.installation.code == correction.code]
    quick = corrected_companies(before, old, [correction], Parameters(tables, 2028))
    assert {key: held.total for key, held in quick.items()} == {
        held.company.key: held.total for held in whole.companies
    }
    assert whole.total != before.total


def test_a_projection_sets_both_adjustments_and_lacks_no_data():
    start = result_of(compared(110_000_000), year=2025)
    years = {result.year: result.companies[0] for result in project(start, confirmed(calidad="TIM"))}
    assert [years[year].adjustments_ri for year in (2027, 2028, 2029)] == [0, -227_000, D("-222887.50")]
    assert years[2031].adjustment_set_in(2031) == 0
