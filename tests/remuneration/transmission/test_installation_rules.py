"""Each branch of the rules for one installation, worked by hand.

An asset commissioned on 31 December waits 366 days, so tr = 1.00 and its delay factor is just 1 + TRF.
"""

from decimal import Decimal as D

import pytest

from baremo.core.errors import UserError
from baremo.core.parameters.tables import official_tables
from baremo.core.parameters.values import MissingParameter
from baremo.remuneration.transmission.rules.calculation import calculate
from baremo.remuneration.transmission.rules.faults import Uncalculable
from baremo.remuneration.transmission.rules.parameters import Parameters
from baremo.remuneration.transmission.rules.records import AssetClass, Inputs, Work
from baremo.remuneration.transmission.rules.returns import investment_return
from tests.remuneration.transmission.builders import asset, concerns, line_of, owner, parameters, result_of

M = 1_000_000
SINGULAR = {"asset_class": AssetClass.SINGULAR, "typology": None, "units": None}
CONTROL_CENTRE = SINGULAR | {"asset_class": AssetClass.CONTROL_CENTRE}


@pytest.mark.parametrize(
    ("commissioned", "retired", "year", "days"),
    [
        (1990, None, 2020, 365),
        (1990, None, 2022, 366),
        ("2018-12-31", None, 2020, 1),
        (2018, None, 2020, 184),  # from 1 July
        (1990, "2018-01-02", 2020, 1),  # the day of retirement does not count
        (1990, 2018, 2020, 181),
        ("2018-03-01", "2018-04-01", 2020, 31),
    ],
)
def test_days_in_service(commissioned, retired, year, days):
    line = line_of(commissioned, retired=retired, year=year, recognised_value=0)
    assert (line.days, line.is_active) == (days, True)


@pytest.mark.parametrize(
    ("values", "reason"),
    [
        ({"commissioned": "2019-01-01"}, "futura"),
        ({"commissioned": 2016, "retired": "2018-01-01"}, "baja"),
        ({"commissioned": 2016, "connected": False}, "no_conectada"),
        ({"commissioned": 2016, "excluded": True}, "excluida"),
    ],
)
def test_an_inactive_installation_needs_no_data_and_earns_nothing(values, reason):
    line = line_of(units=None, **values)
    assert (line.inactivity, line.vi, line.ri, line.rom, line.revu, line.weight) == (reason, 0, 0, 0, 0, 0)


@pytest.mark.parametrize(
    ("commissioned", "values", "basis", "vi"),
    [
        ("1997-12-31", {"recognised_value": M}, "pre1998", None),
        (2005, {"recognised_value": "123456.78", "aid": 5000}, "reconocido", "123456.78"),
        (2018, {"recognised_value": 0, "real_value": M}, "reconocido", "0"),
        # 1,000,000 · 1.06503^0.5 and ^1.5, whatever the day
        ("1998-01-01", {"unit_value": M}, "reposicion", "1032002.91"),
        ("2010-12-31", {"unit_value": M}, "reposicion", "1032002.91"),
        ("2011-01-01", {"unit_value": M}, "reposicion", "1099114.06"),
        ("2014-12-31", {"unit_value": M, "real_value": 5}, "reposicion", "1099114.06"),
        # 700,000 and 1,125,000, by 1.06503: the decree has no limit over the unit value
        ("2016-12-31", {"real_value": M, "unit_value": 400_000}, "decreto_semisuma", "745521"),
        ("2017-12-31", {"real_value": M, "unit_value": 2 * M}, "decreto_limite_real", "1198158.75"),
        # 1,050,000, 1,125,000 and 450,000, by 1.06503
        ("2018-12-31", {"real_value": M, "unit_value": 1_100_000}, "semisuma", "1118281.50"),
        ("2018-12-31", {"real_value": M, "unit_value": 2 * M}, "limite_real", "1198158.75"),
        ("2018-12-31", {"real_value": M, "unit_value": 400_000}, "limite_unitario", "479263.50"),
        (2018, {"real_value": M, "unit_value": M}, "semisuma", "1099114.06"),
        # 730 days: tr = 2, and 1.06503² = 1.1342889009
        ("2018-01-01", {"real_value": M, "unit_value": M}, "semisuma", "1134288.90"),
        (
            "2018-12-31",
            {"real_value": 1_200_000, "capitalised_interest": 200_000, "unit_value": M},
            "semisuma",
            "1065030",
        ),
        # (1,000,000 · 0.8 − (40,000 + 90,000)) · 1.06503
        (
            "2018-12-31",
            {"real_value": M, "unit_value": M, "third_party_share": 20, "aid": 40_000, "eu_aid": 100_000},
            "semisuma",
            "713570.10",
        ),
        # The margin stops at 10 M€: (500 − 190) M€ · 1.06503
        ("2018-12-31", {"real_value": 500 * M, "unit_value": 500 * M, "eu_aid": 200 * M}, "semisuma", "330159300"),
        ("2018-12-31", {"real_value": M, "unit_value": M, "aid": 2 * M}, "semisuma", "0"),
        ("2018-12-31", {"typology": "TI-166", "real_value": M}, "sin_valor_unitario", "1065030"),
        ("2017-12-31", SINGULAR | {"real_value": M}, "singular_real", "1065030"),
        ("2018-12-31", CONTROL_CENTRE | {"real_value": M}, "singular_real", "1065030"),
        ("2018-12-31", SINGULAR | {"real_value": M, "singularity_value": 1_100_000}, "singular_semisuma", "1118281.50"),
        ("2018-12-31", SINGULAR | {"real_value": 2 * M, "singularity_value": M}, "singular_limite", "1250000"),
    ],
)
def test_investment_value(commissioned, values, basis, vi):
    line = line_of(commissioned, **values)
    assert (line.basis, line.vi) == (basis, None if vi is None else D(vi))


@pytest.mark.parametrize(("commissioned", "vi"), [("2020-12-31", "1060033"), ("2021-12-31", "1055800")])
def test_the_delay_uses_the_rate_of_the_commissioning_year(commissioned, vi):
    assert line_of(commissioned, year=2025, real_value=M, unit_value=M).vi == D(vi)


def test_from_2024_the_real_cost_counts_and_all_aid_keeps_its_margin():
    # (1,000,000 − 0.9 · 200,000) · 1.0558
    line = line_of("2024-12-31", year=2026, real_value=M, aid=150_000, eu_aid=50_000)
    assert (line.basis, line.vi, line.unit_value) == ("coste_real", 865_756, None)


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        ({"units": 3}, "3131727"),  # 3 · 1,043,909
        ({"typology": "TI-001P", "units": 10}, "2984370"),  # 10 · 298,437
        ({"typology": "TI-001P", "units": 2}, "837727"),  # 2 · 268,331 + 301,065
        ({"typology": "TI-012P", "units": 2}, "3523178"),  # 2 · 1,236,015 + 1,051,148
        ({"typology": "TI-002P", "units": 20, "work": Work.FIRST_CIRCUIT}, "8080752"),  # 20 · 505,047 · 0.8
        ({"typology": "TI-002P", "units": 20, "work": Work.SECOND_CIRCUIT}, "3030282"),  # · 0.3
        ({"work": Work.SPARE_UNEQUIPPED}, "432178.33"),  # 1,043,909 · 0.414
        ({"work": Work.SPARE_EQUIPPED}, "611730.67"),  # · 0.586
        ({"typology": "TI-007P", "units": 10, "work": Work.UPRATING, "added_mva": 100}, "194000"),
    ],
)
def test_unit_value(values, expected):
    assert line_of(2018, real_value=M, **values).unit_value == D(expected)


def test_unit_values_are_those_of_the_first_paid_year():
    assert line_of(2023, year=2027, real_value=M).unit_value == 1_043_909  # not 2026's 1,075,226
    assert line_of(2000).unit_value == 1_043_909


@pytest.mark.parametrize(("unit", "due"), [(850_000, False), (849_999, True)])
def test_an_audit_is_due_past_15_percent(unit, due):
    assert ("auditoria" in concerns(result_of(asset(2018, real_value=M, unit_value=unit)))) is due


def test_an_older_asset_with_no_recognised_value_is_an_estimate():
    assert concerns(result_of(asset(2017, real_value=M))) == ["vi_estimado"]
    assert concerns(result_of(asset(2018, real_value=M))) == []
    assert concerns(result_of(asset(2017, recognised_value=M))) == []


@pytest.mark.parametrize(
    ("commissioned", "year", "values", "ri"),
    [
        (2018, 2020, {}, "85033"),  # 25,000 + 1,000,000 · 0.060033
        (2008, 2020, {}, "70024.75"),  # 25,000 + 750,000 · 0.060033
        (2018, 2021, {}, "79405"),  # 25,000 + 975,000 · 0.0558
        (2018, 2026, {}, "80930"),  # 25,000 + 850,000 · 0.0658
        (2007, 2020, CONTROL_CENTRE, "88336.08"),  # the twelfth year: 83,333.33… · 1.060033
        (2006, 2020, CONTROL_CENTRE, "0"),
        (2013, 2020, {"useful_life": 10}, "130016.50"),  # 100,000 + 500,000 · 0.060033
        (2008, 2020, {"retired": "2018-01-02"}, "70024.75"),  # one day earns the whole year
    ],
)
def test_return_on_investment(commissioned, year, values, ri):
    assert line_of(commissioned, year=year, recognised_value=M, **values).ri == D(ri)


def test_an_exact_half_cent_rounds_up_when_the_depreciation_does_not_terminate():
    # 0.04/12 + (0.04 − 2 · 0.04/12) · 0.05 is exactly 0.005
    assert investment_return(D("0.04"), 2, 12, D("0.05")) == D("0.01")


@pytest.mark.parametrize(
    ("commissioned", "values", "rom"),
    [
        ("2010-12-31", {}, "47339"),
        ("2011-01-01", {}, "50180.90"),  # 47,339 · 1.060033
        ("2018-10-20", {}, "10036.18"),  # · 73/365
        (1990, {"retired": "2018-03-15"}, "9467.80"),  # 47,339 · 73/365
        (1990, {"typology": "TI-002P", "units": 10}, "57120"),  # 2,856 · 10 km · 2 circuits
        (1990, {"typology": "TI-002P", "units": 10, "circuits": 1}, "28560"),
        (1990, {"typology": "TI-002P", "units": 10, "circuits": 2, "work": Work.FIRST_CIRCUIT}, "28560"),
        (1990, {"typology": "TI-002P", "units": 10, "work": Work.SECOND_CIRCUIT}, "28560"),
        (1990, {"typology": "TI-140P", "units": 600, "circuits": 2}, "78600"),  # 131 · 600 MVA
        (1990, {"work": Work.SPARE_EQUIPPED}, "47339"),
        (1990, {"work": Work.SPARE_UNEQUIPPED}, "0"),
        (1990, {"typology": "TI-001P", "work": Work.UPRATING, "units": None}, "0"),
        (2005, SINGULAR | {"base_maintenance": M}, "1000000"),
        (2015, SINGULAR | {"base_maintenance": M, "beta": "0.79"}, "837426.07"),  # 790,000 · 1.060033
        (2005, SINGULAR | {"base_maintenance": M, "beta": 2}, "1250000"),
        (2005, SINGULAR | {"base_maintenance": M, "beta": 0}, "0"),
        (2005, SINGULAR | {"base_maintenance": M, "retired": "2018-03-15"}, "200000"),
        (2015, CONTROL_CENTRE | {"base_maintenance": M}, "0"),
    ],
)
def test_maintenance(commissioned, values, rom):
    assert line_of(commissioned, recognised_value=0, **values).rom == D(rom)


@pytest.mark.parametrize(
    ("values", "concern"),
    [
        ({"typology": "TI-166"}, "sin_om"),
        (SINGULAR, "sin_om"),
        (SINGULAR | {"base_maintenance": 9, "beta": 2}, "limite"),
    ],
)
def test_maintenance_that_is_not_paid_in_full_is_warned_of(values, concern):
    assert concerns(result_of(asset(**values))) == [concern]


@pytest.mark.parametrize(
    ("years_past", "mu"),
    [
        (0, "0"),
        (1, "0.30"),
        (5, "0.30"),
        (6, "0.31"),
        (10, "0.35"),
        (11, "0.37"),
        (15, "0.45"),
        (16, "0.48"),
        (33, "0.99"),
        (34, "1"),
    ],
)
def test_life_extension_steps(years_past, mu):
    # In 2020 an asset of 1979 is in its fortieth paid year.
    assert line_of(1979 - years_past, base_maintenance=100_000, **SINGULAR).revu == 100_000 * D(mu)


def test_a_pooled_asset_ages_with_its_pool_and_earns_no_theta_on_the_extension():
    company = owner(pool_value=M, pool_life=4, theta="0.13")
    assert line_of(1950, year=2023, company=company).revu == 0
    assert line_of(1997, year=2024, company=company).revu == D("14201.70")  # 0.30 · 47,339


@pytest.mark.parametrize(
    ("commissioned", "values", "column"),
    [
        (2018, {}, "vi_real"),
        (2018, SINGULAR, "vi_real"),
        (1990, {"units": None}, "unidades"),
        (1990, {"typology": None}, "tipologia"),
        (1990, {"typology": "TI-190"}, "tipologia"),
        (1990, {"retired": 1980}, "fecha_baja"),
        (2018, {"real_value": 5, "capitalised_interest": 6}, "intereses_intercalarios"),
        (2000, {"work": Work.FIRST_CIRCUIT}, "actuacion"),
        (2000, {"typology": "TI-001P", "work": Work.UPRATING}, "incremento_mva"),
        (1990, {"typology": "TI-142P", "voltage": 380}, "tension_kv"),
    ],
)
def test_a_missing_or_impossible_value_is_an_error_that_names_its_column(commissioned, values, column):
    with pytest.raises(Uncalculable) as caught:
        line_of(commissioned, **values)
    assert [(fault.code, fault.column) for fault in caught.value.faults] == [("A", column)]


def test_a_missing_parameter_is_an_error_and_never_a_zero():
    tables = dict(official_tables())
    tables["valores_om"] = [row for row in tables["valores_om"] if row["codigo"] != "TI-090P"]
    with pytest.raises(MissingParameter, match=r"O&M de TI-090P.*2020"):
        calculate(Inputs((asset(),)), Parameters(tables, 2020))


@pytest.mark.parametrize("year", [2019, 2032])
def test_years_without_a_method_are_refused(year):
    with pytest.raises(UserError, match=str(year)):
        parameters(year)


def test_2026_is_a_projection_that_names_what_is_unconfirmed():
    assert not result_of(asset(), year=2025).is_projection
    projected = result_of(asset(), year=2026)
    assert projected.lines[0].rom == 43_789
    assert "transporte.trf" in projected.cautions[0].text


@pytest.mark.parametrize(
    ("key", "value"), [("vida_util", "0"), ("vida_util", "40.5"), ("denominador_minimo", "0"), ("trf", "-200")]
)
def test_a_senseless_parameter_is_refused_by_name(key, value):
    tables = dict(official_tables())
    tables["parametros"] = [
        r | {"valor": D(value)} if r["clave"] == f"transporte.{key}" else r for r in tables["parametros"]
    ]
    with pytest.raises(UserError, match=key):
        Parameters(tables, 2020)
