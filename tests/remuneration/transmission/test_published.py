"""The figures of resolution RAP/DE/005/19."""

import csv
from decimal import Decimal as D

import pytest

from baremo.remuneration.transmission.documents.plain import as_json
from baremo.remuneration.transmission.intake.files import Files, Paths
from baremo.remuneration.transmission.rules.availability import incentive
from baremo.remuneration.transmission.rules.companies import company_result
from baremo.remuneration.transmission.rules.efficiency import derive_beta, initial_beta
from baremo.remuneration.transmission.rules.groups import Group, GroupSum, Sums
from baremo.remuneration.transmission.rules.investment import singular_limit
from tests.remuneration.transmission.builders import owner, parameters
from tests.support import EXTRACT

PUBLISHED = list(csv.DictReader((EXTRACT / "publicado.csv").read_text().splitlines()))


@pytest.fixture(scope="module")
def output():
    paths = Paths(EXTRACT / "inventario.csv", EXTRACT / "empresas.csv", EXTRACT / "indisponibilidad.csv")
    return as_json(Files(paths, parameters()).calculate())


def test_all_162_published_figures(output):
    ours = {row["codigo"]: row for row in output["instalaciones"]} | {r["empresa"]: r for r in output["empresas"]}

    def tolerance(figure):
        return 0 if "disponibilidad" in figure["magnitud"] else 500 if "miles" in figure["fuente"] else 2

    missed = [f for f in PUBLISHED if abs(D(ours[f["clave"]][f["magnitud"]]) - D(f["valor"])) > tolerance(f)]
    assert len(PUBLISHED) == 162
    assert missed == []


def test_audits_are_due_for_the_installations_of_tablas_20_and_21(output):
    expected = {figure["clave"] for figure in PUBLISHED if figure["fuente"] in ("Tabla 20", "Tabla 21")}
    assert {warning["codigo"] for warning in output["avisos"] if warning["tipo"] == "auditoria"} == expected


@pytest.mark.parametrize(
    ("criterion", "tables"), [("limite_unitario", {"20", "21"}), ("limite_real", {"22", "23", "24"})]
)
def test_the_limit_applied_is_the_published_one(output, criterion, tables):
    expected = {figure["clave"] for figure in PUBLISHED if figure["fuente"][-2:] in tables}
    expected.discard("015-06949-LI")  # in Tabla 20, but its midpoint is below the limit and prevails (art. 7.3)
    assert {row["codigo"] for row in output["instalaciones"] if row["criterio"] == criterion} == expected


@pytest.mark.parametrize(
    ("rom", "achieved", "minimum", "published"),
    [
        (375_382_648, "98.10", "98.07", 654_737),
        (375_813_546, "97.84", "98.07", -7_035_579),
        (3_254_705, "99.23", "98.90", 81_368),
        (175_676, "95.73", "99.96", -6_149),
    ],
)
def test_published_incentives(rom, achieved, minimum, published):
    assert round(incentive(D(rom), D(achieved), D(minimum), parameters()).amount) == published


def test_published_totals_follow_from_the_published_ri_and_rom():
    results = [
        company_result(
            owner(availability=achieved, minimum_availability=minimum, other_income=income),
            Sums({Group.SINGULAR: GroupSum(1, 1, ri=D(ri), rom=D(rom))}),
            (),
            parameters(),
        )
        for ri, rom, achieved, minimum, income in [
            (1_157_380_384, 375_382_648, "98.10", "98.07", 14_880_000),
            (20_162_192, 3_254_705, "99.23", "98.90", 0),
            (404_037, 175_676, "95.73", "99.96", 0),
        ]
    ]
    assert abs(sum(result.remuneration for result in results) - 1_557_489_597) <= 2
    assert abs(sum(result.total for result in results) - 1_550_049_597) <= 2


@pytest.mark.parametrize(("initial", "published"), [("0.57", "0.79"), ("0.86", "0.93"), ("0.04", "0.52")])
def test_published_betas(initial, published):
    assert derive_beta(D(initial), D("0.5")) == D(published)


def test_beta_starts_from_the_unrounded_mean_cost():
    # Tabla 27: 2,457,175 on a base of 8,000,000 is 0.3071 and gives 0.65, where a rounded 0.31 would give 0.66.
    initial = initial_beta([D(2_457_000), D(2_457_350)], D(8_000_000))
    assert derive_beta(initial, D("0.5")) == D("0.65")


def test_published_maximum_of_the_2018_control_centres():
    assert singular_limit(D(35_525_000), parameters()) == 44_406_250
