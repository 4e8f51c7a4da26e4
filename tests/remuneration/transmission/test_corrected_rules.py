"""What version 1 of the rules got wrong or could not express, for 2020-2025. The figures were worked out by hand."""

from datetime import date
from decimal import Decimal as D

import pytest

from baremo.core.errors import UserError
from baremo.core.parameters.tables import official_tables
from baremo.core.rule_corrections import undone
from baremo.remuneration.transmission import rules
from baremo.remuneration.transmission.documents import summary_tables
from baremo.remuneration.transmission.rules.calculation import calculate
from baremo.remuneration.transmission.rules.carry import as_left, carry_over
from baremo.remuneration.transmission.rules.faults import Concern
from baremo.remuneration.transmission.rules.groups import Group
from baremo.remuneration.transmission.rules.records import (
    AssetClass,
    Correction,
    Inputs,
    Plan,
    Ruling,
    Unavailability,
)
from baremo.remuneration.transmission.rules.service import Inactivity
from tests.remuneration.transmission.builders import asset, concerns, line_of, owner, parameters, result_of

SINGULAR = {"asset_class": AssetClass.SINGULAR, "typology": None}


def ruling(amount, *codes):
    return Ruling("R", date(2017, 1, 1), D(amount), codes)


def first_beta(tables):
    return (
        result_of(
            asset("2018-01-01", recognised_value=1, base_maintenance=10**6, beta="0.5", **SINGULAR), tables=tables
        )
        .lines[0]
        .rom
    )


def lone_ruling(tables):
    singular = asset("2018-01-01", real_value=80_000_000, **SINGULAR)
    return result_of(singular, rulings=[ruling(100_000_000, "A")], tables=tables).lines[0].vi


def early_aid(tables):
    line = asset("2016-01-01", typology="TI-001P", real_value=4 * 10**8, unit_value=4 * 10**8, eu_aid=2 * 10**8)
    return result_of(line, tables=tables).lines[0].vi


def early_singular(tables):
    return (
        result_of(asset(2012, real_value=110_000_000, singularity_value=10**8, **SINGULAR), tables=tables).lines[0].vi
    )


def yearly_weights(tables):
    network = [
        asset(2000, "L", typology="TI-007P", units=100),
        asset(2000, "T-1", typology="TI-140P", units=200),
        asset("2018-01-01", "T-2", typology="TI-140P", units=1000, recognised_value=0),
    ]
    indices = [Unavailability("T", "linea_aerea_220", year, D(1)) for year in range(2015, 2019)]
    indices += [
        Unavailability("T", "transformador_400", year, D(3 if year == 2018 else 4)) for year in range(2015, 2019)
    ]
    return result_of(*network, unavailability=indices, tables=tables).companies[0].incentive.amount


def group_with_theta(tables):
    result = result_of(asset(units=10), company=owner(theta="0.13"), tables=tables)
    return next(row[1] for row in summary_tables.pool_table(result).rows if row[0].startswith("ROM de las no"))


@pytest.mark.parametrize(
    ("figure", "correction", "right", "before"),
    [
        (first_beta, rules.FIRST_YEAR_BETA, "1060033.00", "530016.50"),
        (lone_ruling, rules.LONE_RULING, "102086001.08", "90743112.07"),
        (early_aid, rules.AID_CEILING, "249543558.20", "238200669.19"),
        (early_singular, rules.EARLY_SINGULAR, "120902546.16", "115406975.88"),
        (yearly_weights, rules.YEARLY_WEIGHTS, "-12973.25", "4589.18"),
        (group_with_theta, rules.GROUPS_WITH_THETA, "534930.70", "473390.00"),
    ],
)
def test_each_wrong_result_is_right_and_its_correction_gives_the_old_one_back(figure, correction, right, before):
    assert figure(official_tables()) == D(right)
    with undone([correction]):
        assert figure(official_tables()) == D(before)


def test_a_beta_that_is_set_aside_is_warned_of_and_never_inherited():
    declared = asset("2018-01-01", recognised_value=1, base_maintenance=1000, beta="0.5", **SINGULAR)
    first = result_of(declared)
    assert Concern.BETA in concerns(first)
    redeclared = asset("2018-01-01", recognised_value=1, base_maintenance=1000, beta="0.8", **SINGULAR)
    assert calculate(carry_over(Inputs((redeclared,)), first), parameters(2021)).lines[0].rom == D("844.64")


def test_only_a_ruling_over_one_singular_gives_its_value():
    one, other = (asset("2018-01-01", code, real_value=80_000_000, **SINGULAR) for code in "AB")
    shared = result_of(one, other, rulings=[ruling(200_000_000, "A", "B")])
    assert shared.lines[0].vi == D("90743112.07")
    assert Concern.SINGULARITY in concerns(shared)
    assert Concern.SINGULARITY not in concerns(result_of(one, rulings=[ruling(10**8, "A")]))
    centre = asset("2018-01-01", real_value=80_000_000, asset_class=AssetClass.CONTROL_CENTRE, typology=None)
    assert result_of(centre, rulings=[ruling(10**8, "A")]).lines[0].vi == D("90743112.07")


def test_the_joint_limit_leaves_out_the_singulars_of_1998_to_2014():
    early, late = asset(2005, "A", real_value=1000, **SINGULAR), asset(2018, "B", real_value=1000, **SINGULAR)
    lines = result_of(early, late, rulings=[ruling(400, "A", "B")]).lines
    assert [line.vi for line in lines] == [D("1032.00"), D(500)]  # 1,000 · 1.06503 ^ 0.5, and 1.25 · 400


@pytest.mark.parametrize(
    ("values", "days", "inactivity"),
    [
        ({"connected_on": "2018-12-01"}, 31, None),
        ({"connected_on": "1985-01-01"}, 365, None),
        ({"connected_on": "2019-01-01"}, 0, Inactivity.UNCONNECTED),
        ({"days_disconnected": 65}, 300, None),
        ({"days_disconnected": 366}, 0, Inactivity.UNCONNECTED),
        ({"transferred": "2018-05-30", "recognised_value": 0}, 216, None),
        ({"transferred": 2019}, 0, Inactivity.NOT_YET),
        ({"planned": 2019}, 0, Inactivity.NOT_YET),
        ({"planned": 1980}, 365, None),
    ],
)
def test_days_in_service_of_the_special_cases(values, days, inactivity):
    line = line_of(1990, **values)
    assert (line.days, line.inactivity) == (days, inactivity)


def test_a_late_connection_changes_the_days_and_not_the_vi():
    plain, late = (line_of("2018-01-01", real_value=10**6, **extra) for extra in ({}, {"connected_on": 2018}))
    assert (late.vi, late.ri) == (plain.vi, plain.ri)
    assert late.rom == D("25296.67")  # 47,339 · 1.060033 · 184 / 365


def test_a_transfer_stands_for_the_commissioning_and_needs_its_recognised_vi():
    line = line_of(1990, transferred="2018-01-01", recognised_value=4000)
    assert line.group is Group.SINCE_2018
    assert (line.ri, line.rom) == (D("340.13"), D("50180.90"))  # 100 + 4,000 · 6.0033 %; 47,339 · 1.060033
    with pytest.raises(UserError, match="vi_reconocido"):
        line_of(2009, transferred=2018)
    with pytest.raises(UserError, match="fecha_transmision"):
        line_of(2009, transferred=2005, recognised_value=1)


def test_an_installation_ahead_of_its_plan():
    line = line_of(2024, year=2028, planned=2026, real_value=5, aid=1000, third_party_share=50)
    assert (line.vi, line.ri) == (D("1021464.70"), D("94093.03"))
    assert line_of(2024, year=2028, planned=2026, recognised_value=3800).ri == D("350.04")  # 3,800 / 38 + 6.58 %
    with pytest.raises(UserError, match="fecha_planificada"):
        line_of(2010, planned=2018, useful_life=8)


@pytest.mark.parametrize(("renovated", "revu"), [(2018, "0"), ("2019-01-01", "14201.70")])
def test_a_renovated_installation_earns_no_extension(renovated, revu):
    assert line_of(1978, renovated=renovated).revu == D(revu)


def test_a_retired_installation_weighs_in_the_years_when_it_was_in_service():
    machines = [asset(2000, "T-1", typology="TI-140P", units=200, retired="2017-01-01")]
    machines += [asset(2000, "T-2", typology="TI-140P", units=100, days_disconnected=365)]
    machines += [asset(2000, "T-3", typology="TI-140P", units=50, connected=False)]
    sums = result_of(*machines).companies[0].sums
    per_mva = parameters().maintenance_value(parameters().typologies["TI-140P"], 2016).value
    assert sums.weights == {}
    assert [weights["transformador_400"] / per_mva for weights in sums.earlier_weights] == [100, 300, 300]


@pytest.mark.parametrize(
    ("data", "penalty"),
    [
        ({}, "-94.68"),
        ({"is_exempt_from_prudence": True}, "0"),
        ({"group_ratio_index": "0.9"}, "0"),
        ({"group_ratio_index": "0.89"}, "-94.68"),
    ],
)
def test_the_prudence_penalty_and_its_exemptions(data, penalty):
    assert result_of(asset(), year=2023, company=owner(ratio_index="0.8", **data)).companies[0].penalty == D(penalty)


def test_fibre_is_taken_off_whole():
    held = result_of(asset(), company=owner(other_income=1000, fibre_adjustment="300.50")).companies[0]
    assert (held.adjustment, held.total) == (D("-800.50"), D("46538.50"))


def test_the_groups_share_thetas_effect_to_the_cent():
    bays = [asset(year, f"B-{year}", recognised_value=0) for year in (1990, 2000, 2016, 2018)]
    held = result_of(*bays, company=owner(theta="0.0333333")).companies[0]
    assert sum(held.rom_of([group]) for group in Group) == held.rom


def test_the_incentive_before_a_correction_needs_the_first_availability():
    def first_row(**data):
        company = owner(availability="98.10", minimum_availability="98.07", theta=0, **data)
        rom = asset(2000, recognised_value=0, base_maintenance=375_813_546, **SINGULAR)
        first = [Unavailability("T", "linea_aerea_400", 2018, D(2))]
        return summary_tables.first_incentive_table(result_of(rom, company=company, first_reported=first)).rows[-1]

    assert round(first_row(first_availability="97.84")[1]) == -7_035_579
    assert len(first_row()) == 1


def test_the_pool_is_worked_out_from_its_return_of_2015():
    """10 − 3 + 1 = 8 years in 2016, so 9 in 2015 and 4 in 2020: 1,585,270 · 40 / (1 + 9 · 6.503 %)."""
    held = result_of(company=owner(pool_return_2015=1_585_270, pool_life_2011=10, pool_life_added=1)).companies[0]
    assert (held.company.pool_value, held.pool_remaining, held.pool_ri) == (40_000_000, 4, D("1240132.00"))


def test_a_plan_is_checked_at_unit_values():
    built = [
        asset(2018, "A", real_value=5, third_party_share=50),
        asset(2018, "B", real_value=5, singularity_value=2000, aid=1000, **SINGULAR),
    ]
    (plan,) = result_of(*built, plans=[Plan("T", 2018, D(1))]).plans
    delay = 1.06503**1.5
    assert plan.by_kind["Posiciones"] == D(f"{1_043_909 / 2 * delay:.2f}")
    assert plan.by_kind["Singulares"] == D(f"{1000 * delay:.2f}")


def test_a_fixed_availability_is_carried_although_its_indices_are_reported_again():
    def indices(value):
        return [Unavailability("T", "linea_aerea_400", year, D(value)) for year in range(2015, 2020)]

    first = result_of(asset(), unavailability=indices("1.004"))
    second = calculate(carry_over(Inputs((asset(),), unavailability=tuple(indices(4))), first), parameters(2021))
    assert [year.availability for year in second.companies[0].availability.years] == [96, 99, 96, 96]


@pytest.mark.parametrize(
    ("column", "attribute", "value"), [("conectada", "connected", False), ("dias_desconectada", "days_disconnected", 9)]
)
def test_the_facts_of_one_year_do_not_carry_over(column, attribute, value):
    first = result_of(asset(), corrections=[Correction("A", column, attribute, value)])
    second = calculate(carry_over(Inputs((asset(),)), first), parameters(2021))
    assert second.lines[0].days == 365
    assert Concern.UNADOPTED not in concerns(second)


def test_the_inventory_as_left_needs_no_correction():
    declared = [asset(2018, "A", real_value=10**6), asset(code="B"), asset(code="C")]
    changes = [Correction("B", "unidades", "units", D(3)), Correction("C", "excluida", "excluded", True)]
    changes += [Correction("N", "alta", "added", "T"), Correction("N", "fecha_aps", "commissioned", 1990)]
    changes += [Correction("N", "tipologia", "typology", "TI-090P"), Correction("N", "unidades", "units", D(2))]
    first = result_of(*declared, corrections=changes)
    kept, adopted = (
        calculate(carry_over(Inputs(tuple(rows)), first), parameters(2021)) for rows in (declared, as_left(first))
    )
    assert adopted.total == kept.total
    assert not {caution.concern for caution in adopted.cautions} & {Concern.UNADOPTED, Concern.VANISHED}
