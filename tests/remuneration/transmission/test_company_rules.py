"""The rules above one installation: pools, θ, availability, totals, rulings, corrections and slips."""

from datetime import date
from decimal import Decimal as D

import pytest

from baremo.remuneration.transmission.intake.corrections import correction_from
from baremo.remuneration.transmission.rules.efficiency import derive_theta
from baremo.remuneration.transmission.rules.faults import Uncalculable
from baremo.remuneration.transmission.rules.records import AssetClass, Ruling, Unavailability, Work
from tests.remuneration.transmission.builders import asset, concerns, line_of, owner, result_of

M = 1_000_000
LINE = asset(code="L", typology="TI-001P", units=187)  # weighs 3,106 · 187, at the values of 2018
TRANSFORMER = asset(code="X", typology="TI-140P", units=9318)  # weighs 187 · 9,318: three times as much


def singular(code="S", commissioned=2005, **values):
    return asset(commissioned, code, asset_class=AssetClass.SINGULAR, typology=None, **values)


def company_of(*installations, year=2020, indices=(), **values):
    reported = [Unavailability("T", family, when, D(index)) for family, when, index in indices]
    return result_of(*installations, year=year, company=owner(**values), unavailability=reported).companies[0]


def fix(code, column, value=None):
    return correction_from({"codigo": code, "campo": column} | ({} if value is None else {"valor": value}))


@pytest.mark.parametrize(
    ("year", "ri"),
    [(2020, "1240132"), (2021, "1167400"), (2023, "1055800"), (2024, "0")],  # 1,000,000 · (1 + VR · TRF)
)
def test_the_pool_earns_while_it_has_life(year, ri):
    company = company_of(year=year, pool_value=40 * M, pool_life=4)
    assert (company.pool_ri, company.ri) == (D(ri), D(ri))


def test_theta_applies_once_to_the_sum_of_the_standard_installations():
    company = company_of(asset(), asset(code="B"), singular(recognised_value=0, base_maintenance=1000), theta="0.125")
    assert company.rom == D("107512.75")  # 94,678 · 1.125 + 1,000; line by line it would end in .76


def test_theta_shares_the_fall_in_unit_values():
    assert derive_theta(D(126), D(100), D("0.5")) == D("0.13")


def test_missing_company_data_is_zero_with_a_warning():
    result = result_of(asset())
    assert (result.companies[0].rom, result.companies[0].incentive.amount) == (47_339, 0)
    texts = " ".join(caution.text for caution in result.cautions)
    assert all(expected in texts for expected in ("θ", "vi_pre1998", "2015, 2016, 2017 y 2018"))


def test_a_company_named_in_any_file_is_in_the_result():
    result = result_of(asset(), company=owner("U"), unavailability=[Unavailability("V", "linea_aerea_66", 2018, D(1))])
    assert [company.company.key for company in result.companies] == ["T", "U", "V"]


@pytest.mark.parametrize(
    ("values", "family"),
    [
        ({"typology": "TI-008P"}, "linea_aerea_220"),
        ({"typology": "TI-012P"}, "linea_subterranea_220"),
        ({"typology": "TI-141P"}, "transformador_400"),
        ({"typology": "TI-146B"}, "transformador_132_66"),
        ({"typology": "TI-142P"}, "reactancia_400"),
        ({"typology": "TI-143P", "voltage": "220.0"}, "condensador_220"),
        ({"typology": "TI-149B", "voltage": 220}, "reactancia_66"),
        ({"typology": "TI-090P"}, None),
        ({"typology": "TI-008P", "work": Work.UPRATING}, None),
        ({"typology": "TI-008P", "asset_class": AssetClass.SINGULAR, "base_maintenance": 5}, None),
    ],
)
def test_families(values, family):
    assert line_of(**values).family == family


def test_availability_is_weighted_over_the_families_that_have_an_index_that_year():
    indices = [
        *[("linea_aerea_400", 2018, "1"), ("transformador_400", 2018, "2")],  # 99/4 + 98 · 3/4 = 98.25
        *[("linea_aerea_400", 2017, "4"), ("transformador_400", 2017, "2"), ("reactancia_66", 2017, "50")],  # 97.5
        ("transformador_400", 2016, "2.004"),  # 97.996
        ("condensador_66", 2015, "1.484"),  # alone, so it needs no weight: 98.516
    ]
    company = company_of(LINE, TRANSFORMER, asset(), indices=indices)
    assert company.sums.weights == {"linea_aerea_400": 580_822, "transformador_400": 1_742_466}
    # The mean is 98.004. Rounding each year first would make it 98.01.
    assert (company.availability.achieved, company.availability.minimum) == (D("98.25"), D("98.00"))
    # ROM is 571,472 + 1,220,658 + 47,339, and the ratio 0.25 / 0.5.
    assert company.incentive.amount == D("22993.36")


@pytest.mark.parametrize(
    "indices",
    [
        [("linea_aerea_400", year, "1") for year in (2018, 2017, 2015)],
        [(family, year, "1") for family in ("reactancia_66", "condensador_66") for year in range(2015, 2019)],
    ],
)
def test_without_four_years_of_weighted_data_there_is_no_incentive(indices):
    company = company_of(LINE, indices=indices)
    assert (company.availability.minimum, company.incentive.amount) == (None, 0)


@pytest.mark.parametrize(
    ("achieved", "minimum", "incentive"),
    [
        ("98.00", "98.00", 0),
        ("98.10", "98.00", 5_000),  # 0.1/0.5 · 2.5 %
        ("99.90", "98.00", 25_000),
        ("97.90", "98.00", -7_000),  # −0.1/0.5 · 3.5 %
        ("90.00", "98.00", -35_000),
        ("99.05", "99.00", 12_500),  # the denominator is at least 0.1
        ("98.095", "98.004", 5_000),  # given values are rounded too
    ],
)
def test_incentive(achieved, minimum, incentive):
    paid = singular(recognised_value=0, base_maintenance=M)
    assert company_of(paid, availability=achieved, minimum_availability=minimum).incentive.amount == incentive


@pytest.mark.parametrize(
    ("year", "igr", "penalty"), [(2023, "0.80", -2_000), (2023, "0.90", 0), (2023, None, 0), (2022, "0.10", 0)]
)
def test_total_with_adjustment_and_prudence_penalty(year, igr, penalty):
    paid = singular(recognised_value=0, base_maintenance=M)
    company = company_of(paid, year=year, ratio_index=igr, other_income="100000.01")
    assert (company.adjustment, company.penalty) == (D("-50000.01"), penalty)
    assert company.total == D("949999.99") + penalty


def _ruling(amount, *codes):
    return Ruling("R-1", date(2022, 11, 29), D(amount), codes)


def test_a_ruling_cuts_its_installations_pro_rata_to_the_cent():
    members = [singular(code, "2018-12-31", real_value=M) for code in "ABC"]
    result = result_of(*members, rulings=[_ruling(800_000, "A", "B", "c")])
    assert [line.vi for line in result.lines] == [D("333333.34"), D("333333.33"), D("333333.33")]
    assert result.lines[1].ri == D("28344.33")  # 333,333.33 · 0.085033
    assert result_of(*members, rulings=[_ruling(3 * M, "A", "B", "C")]).lines[0].vi == 1_065_030


def test_a_ruling_never_cuts_a_recognised_value():
    members = [singular("A", 2016, recognised_value=900_000), singular("B", "2018-12-31", real_value=M)]
    assert [line.vi for line in result_of(*members, rulings=[_ruling(800_000, "A", "B")]).lines] == [900_000, 100_000]


@pytest.mark.parametrize("codes", [("Z",), ("A", "A"), ("A", "U")])
def test_a_ruling_must_name_known_codes_of_one_company_once(codes):
    with pytest.raises(Uncalculable, match="R-1"):
        result_of(asset(), asset(code="U", company="U"), rulings=[_ruling(1, *codes)])


def test_the_last_correction_wins_and_a_blank_one_clears():
    corrections = [fix("A", "unidades", D(5)), fix("a", "unidades", D(2)), fix("A", "fecha_baja")]
    result = result_of(asset(retired=2000), corrections=corrections)
    assert result.lines[0].rom == 94_678
    assert [(c.column, c.before, c.after) for c in result.changes] == [
        ("fecha_baja", "2000", ""),
        ("unidades", "1", "2"),
    ]


def test_a_typology_correction_leaves_a_recognised_value_alone():
    declared = [asset(2005, "A", recognised_value=M), asset("2018-12-31", "B", real_value=M)]
    recognised, new = result_of(*declared, corrections=[fix(code, "tipologia", "TI-092P") for code in "AB"]).lines
    assert (recognised.vi, recognised.rom) == (M, 38_972)
    assert new.vi == D("829607.51")  # 692,402 · 1.125 · 1.06503


def test_an_addition_is_filled_in_by_further_corrections_in_any_order():
    corrections = [
        fix("N", "fecha_aps", 1990),
        fix("N", "alta", "U"),
        fix("N", "tipologia", "TI-092P"),
        fix("N", "unidades", D(2)),
    ]
    added = result_of(asset(), corrections=corrections).lines[1]
    assert (added.installation.company, added.installation.added, added.rom) == ("U", True, 77_944)
    assert len(result_of(asset(), corrections=[*corrections, fix("N", "alta")]).lines) == 1


@pytest.mark.parametrize(
    ("correction", "message"),
    [
        (fix("Z", "unidades", D(1)), "no está en el inventario"),
        (fix("A", "alta", "T"), "ya está en el inventario"),
        (fix("Z", "alta", "T"), "fecha_aps"),
        (fix("A", "fecha_aps"), "No se puede vaciar"),
    ],
)
def test_impossible_corrections(correction, message):
    with pytest.raises(Uncalculable, match=message):
        result_of(asset(), corrections=[correction])


def test_two_companies_cannot_declare_one_code():
    with pytest.raises(Uncalculable, match="T y U"):
        result_of(asset(), asset(company="U"))


def test_the_slips_of_the_published_resolution_are_warned_of():
    old = {"name": "MEQUINENZA", "typology": "TI-140P", "commissioned": "1966-01-01"}
    result = result_of(
        asset(code="015-09991-LI"),
        asset("1900-01-01", "NEW-BAY"),
        asset(code="CABLE", typology="TI-089P"),
        asset(code="C1", name="Callejones", typology="TI-124C"),
        asset(code="C2", name="CALLEJONES", typology="TI-135DI"),
        *(asset(code=f"M{number}", retired="2018-06-19", **old) for number in (1, 2, 3)),
        asset(code="M4", **old),
        asset(code="015-00001-SB", name="MEQUINENZA"),
    )
    found = {line.installation.code: concerns(result, line.installation.code) for line in result.lines}
    assert {code: kinds for code, kinds in found.items() if kinds} == {
        "015-09991-LI": ["tipologia"],
        "NEW-BAY": ["fecha"],
        "CABLE": ["tipologia", "sin_om"],
        "C1": ["territorio"],
        "C2": ["territorio"],
        "M4": ["baja"],
    }
