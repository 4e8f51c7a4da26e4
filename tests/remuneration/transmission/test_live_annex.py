"""LibreOffice calculates the workbook with formulas from scratch, and must reach our figures."""

import io
from dataclasses import replace
from datetime import date, timedelta
from decimal import Decimal as D
from functools import cache
from random import Random

import openpyxl
import pytest
from django.urls import reverse
from msgspec import structs

from baremo.cases.models import State
from baremo.core.parameters.tables import official_tables
from baremo.core.parameters.values import MissingParameter
from baremo.demo.benchmarks import office
from baremo.remuneration.transmission.documents.live import live_annex
from baremo.remuneration.transmission.intake.files import Files, Paths
from baremo.remuneration.transmission.rules.assessment import assess
from baremo.remuneration.transmission.rules.calculation import calculate
from baremo.remuneration.transmission.rules.families import FAMILIES
from baremo.remuneration.transmission.rules.faults import BadData
from baremo.remuneration.transmission.rules.investment import Basis
from baremo.remuneration.transmission.rules.parameters import Parameters, Term, with_term
from baremo.remuneration.transmission.rules.period_2026 import LIVES
from baremo.remuneration.transmission.rules.records import (
    AssetClass,
    Inputs,
    Installation,
    Ruling,
    Spending,
    Unavailability,
    Work,
)
from baremo.remuneration.transmission.rules.service import Inactivity
from tests.remuneration.transmission.builders import asset, confirmed, owner, parameters
from tests.support import EXTRACT, program

pytestmark = pytest.mark.slow

YEARS = (2020, 2025, 2028, 2031)
TYPED = confirmed(
    calidad="SI(Y(ri > 0; O(rom < 1000000; revu < 0)); 2,5% * rom; "
    "REDONDEAR(MAX(-3,5%; MIN(2,5%; (D - D_anterior) / 100)) * rom; 0) - ABS(TIM - 0,5) ^ 2 * 1000)",
    obra_en_curso="(intereses + intereses_compuestos) / 2 * (1 + trf_aps) ^ 2",
)
COMPANIES = (
    owner(
        "A",
        theta="0.0731",
        pool_value="5123456789.12",
        pool_life=6,
        other_income="1234.57",
        ratio_index="0.83",
        energy_not_supplied=250,
        demand=10**8,
        fibre_adjustment="7.005",
        adjustments=((2028, D("-1234567.89")),),
    ),
    owner(
        "B",
        theta="-0.02",
        pool_value="1000",
        pool_life=-9,
        availability="91.005",
        plan_reduction="10.01",
        interruption_time="0.7",
        ratio_index="0.5",
        group_ratio_index="0.9",
    ),
    owner(
        "C",
        past_availability=((2017, D("97.125")), (2021, D("99.9"))),
        interruption_time=0,
        ratio_index="0.1",
        is_exempt_from_prudence=True,
    ),
    owner("D", quality_incentive="-5.005"),
)
LINE_FIGURES = {"VI (€)": "vi", "RI (€)": "ri", "ROM (€)": "rom", "REVU (€)": "revu", "Total (€)": "total"}


def any_installation(random, number, year):
    def sometimes(chance, value):
        return value if random.random() < chance else None

    def euros():
        return D(random.randint(0, 10 ** random.randint(5, 10))).scaleb(-2)

    def when(first):
        day = date(first, 1, 1) + timedelta(random.randint(0, 366 * (year - first)))
        return sometimes(0.2, day.year) or day

    values = {
        "typology": random.choice(list(parameters(year).typologies)),
        "asset_class": sometimes(0.15, random.choice(list(AssetClass))),
        "retired": sometimes(0.15, when(year - 4)),
        "units": D(random.randint(0, 10 ** random.randint(1, 5))).scaleb(-random.randint(0, 3)),
        "circuits": sometimes(0.3, random.randint(1, 4)),
        "voltage": sometimes(0.5, D(random.choice((400, 220, 66)))),
        "work": sometimes(0.5, random.choice(list(Work))),
        "added_mva": D(random.randint(1, 900)),
        "recognised_value": sometimes(0.15, euros() / 2),
        "real_value": euros(),
        "capitalised_interest": sometimes(0.2, euros() / 100),
        "unit_value": sometimes(0.15, euros()),
        "singularity_value": sometimes(0.7, euros()),
        "base_maintenance": sometimes(0.8, euros()),
        "beta": sometimes(0.6, D(random.randint(0, 200)) / 100),
        "third_party_share": sometimes(0.2, D(random.randint(0, 1000)) / 10),
        "aid": sometimes(0.2, euros() / 10),
        "eu_aid": sometimes(0.2, euros() * 3),
        "useful_life": sometimes(0.2, random.randint(1, 50)),
        "connected": sometimes(0.03, False),
        "excluded": sometimes(0.03, True),
        "connected_on": sometimes(0.1, when(year - 6)),
        "days_disconnected": sometimes(0.1, random.randint(0, 366)),
        "transferred": sometimes(0.1, when(year - 8)),
        "planned": sometimes(0.1, when(year - 8)),
        "renovated": sometimes(0.1, when(year - 8)),
    }
    commissioned = when(random.choice((1880, 1995, 2012, year - 6)))
    given = {name: value for name, value in values.items() if value is not None}
    return Installation(random.choice("ABC"), f"X-{number:04}", commissioned, "=1+1 <a> & ñ", **given)


def is_calculable(installation, year):
    try:
        return bool(assess(installation, COMPANIES[0], parameters(year)))
    except (BadData, MissingParameter):
        return False


@cache
def varied_inputs(year):
    """Seeded rows that take every branch of the rules."""
    random = Random(year)
    rows = [row for number in range(450) if is_calculable(row := any_installation(random, number, year), year)]
    singular = {"asset_class": AssetClass.SINGULAR, "company": "A"}
    rows += [asset(2018, f"R-{n}", real_value=cost, **singular) for n, cost in enumerate((900, 900, 900, 700, 5, 6))]
    rows += [asset(2010, "R-6", recognised_value="99.99", **singular), asset(1990, "R-7", **singular)]
    rows += [asset(2018, "L-1", real_value=900, **singular), asset(year - 2, "L-2", real_value=900, **singular)]
    rows += [asset(2018, "R-8", recognised_value="9.99", **singular)]
    rows += [
        asset(year - 2, f"N-{n}", "B", typology=code, real_value=10**6) for n, code in enumerate(LIVES) if year > 2025
    ]
    # Exact half cents, of which binary arithmetic leaves many just short.
    rows += [asset(1990, f"H-{n}", "D", units=f"{n}.005") for n in range(60)]
    rows += [asset(2010, f"V-{n}", "D", recognised_value=f"{7919 * n}.005") for n in range(60)]
    indices = [
        Unavailability(key, family, year - back, D(random.randint(0, 4000)) / 1000)
        for key, families in (("A", list(FAMILIES)), ("B", ["linea_aerea_400"]), ("C", list(FAMILIES)[:5]))
        for family in families
        for back in range(2, 6)
    ]
    rulings = (
        Ruling("Recorta", date(2017, 1, 1), D("1000.01"), ("R-2", "R-1", "R-0", "R-3", "R-6", "R-7", "R-8")),
        Ruling("No recorta", date(2017, 1, 1), D(1000), ("R-4", "R-5")),
        *(Ruling(code, date(2017, 1, 1), D(500), (code,)) for code in ("L-1", "L-2")),
    )
    spending = tuple(Spending("L-2", year - back, D(10**6 * back), D(back), D(7)) for back in (2, 3, 5, 9))
    return Inputs(tuple(rows), COMPANIES, tuple(indices), rulings=rulings, spending=spending)


def rows_in(sheet):
    """Each row below the headings, as cells by heading."""
    rows = list(sheet.rows)
    top = next(index for index, row in enumerate(rows) if row[1].value)
    return [dict(zip((cell.value for cell in rows[top]), row, strict=True)) for row in rows[top + 1 :]]


def edited(content):
    """An auditor changes the rate, a bay's O&M value, one row's units and one company's θ."""
    book = openpyxl.load_workbook(io.BytesIO(content))
    for sheet, name, key, column, value in (
        ("Parámetros", "Nombre en las fórmulas", "trf", "Valor", 6.5),
        ("Tipologías", "Tipología", "TI-090P", "O&M de 2020 (€)", 50000),
        ("Instalaciones", "Código", "H-1", "Unidades", 7),
        ("Empresas", "Empresa", "D", "θ", 0.25),
    ):
        next(row for row in rows_in(book[sheet]) if row[name].value == key)[column].value = value
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


def as_edited(inputs):
    tables = with_term(official_tables(), Term.RATE, 2020, D("6.5"))
    tables["valores_om"] = [
        row | {"valor": D(50000)} if row["codigo"] == "TI-090P" and 2020 in row["periodo"] else row
        for row in tables["valores_om"]
    ]
    rows = tuple(structs.replace(row, units=D(7)) if row.code == "H-1" else row for row in inputs.installations)
    companies = (*COMPANIES[:3], replace(COMPANIES[3], theta=D("0.25")))
    return calculate(replace(inputs, installations=rows, companies=companies), Parameters(tables, 2020))


@pytest.fixture(scope="module")
def cases(tmp_path_factory):
    """By name: our result, the workbook as we write it, and the workbook as LibreOffice calculates it."""
    program("soffice")
    folder = tmp_path_factory.mktemp("live")
    names = ("inventario", "empresas", "indisponibilidad", "correcciones", "singularidades")
    results = {str(year): calculate(varied_inputs(year), Parameters(TYPED, year)) for year in YEARS}
    results["real"] = Files(Paths(*(EXTRACT / f"{name}.csv" for name in names)), parameters()).calculate()
    results["empty"] = calculate(Inputs(companies=COMPANIES[:1]), parameters())
    written = {name: live_annex(result, Parameters(TYPED, result.year), "Prueba") for name, result in results.items()}
    first_rules = Parameters(official_tables(), 2020, "1")
    results["sealed by 0.1.0"] = calculate(varied_inputs(2020), first_rules)
    written["sealed by 0.1.0"] = live_annex(results["sealed by 0.1.0"], first_rules, "Prueba")
    results["edited"], written["edited"] = as_edited(varied_inputs(2020)), edited(written["2020"])
    for name, content in written.items():
        (folder / f"{name}.xlsx").write_bytes(office.without_results(content))
    office.convert(folder, "xlsx", *folder.glob("*.xlsx"))
    return {name: (results[name], written[name], folder / "converted" / f"{name}.xlsx") for name in results}


def exact(cell):
    return None if cell.value in (None, "") else D(f"{cell.value:.15g}")


def test_the_varied_rows_take_every_branch():
    results = [calculate(varied_inputs(year), Parameters(TYPED, year)) for year in YEARS]
    lines = [line for result in results for line in result.lines]
    assert {line.basis for line in lines} == {None, *Basis}
    assert {line.inactivity for line in lines} == {None, *Inactivity}
    assert {line.installation.work for line in lines if line.unit_value and not line.installation.unit_value} == {*Work}
    assert [bool(limit.cuts) for limit in results[0].rulings] == [True, False, False, False]
    incentives = [company.incentive.amount for result in results for company in result.companies]
    assert min(incentives) < 0 < max(incentives)
    for result in results[1:]:
        assert result.companies[0].penalty < 0
    for result in results[2:]:
        assert result.companies[0].work_in_progress > 0
        assert result.companies[1].adjustment_set_in(result.year)


def test_every_row_and_company_agrees_to_the_cent_and_follows_its_inputs(cases):
    assert cases["edited"][0].total != cases["2020"][0].total
    for name, (result, _, recalculated) in cases.items():
        book = openpyxl.load_workbook(recalculated, data_only=True)
        theirs = [[exact(row[label]) for label in LINE_FIGURES] for row in rows_in(book["Instalaciones"])]
        assert theirs == [[getattr(line, figure) for figure in LINE_FIGURES.values()] for line in result.lines], name
        totals = [exact(row["Retribución total (€)"]) for row in rows_in(book["Empresas"])]
        assert totals == [*(company.total for company in result.companies), result.total], name


def test_every_stored_result_is_what_its_formula_gives(cases):
    """So a viewer that does not calculate shows the same."""
    for name in ("real", "2031"):
        _, written, recalculated = cases[name]
        ours, theirs = (openpyxl.load_workbook(f, data_only=True) for f in (io.BytesIO(written), recalculated))
        for sheet in ours:
            for stored, worked in zip(rows_in(sheet), rows_in(theirs[sheet.title]), strict=True):
                for label, cell in stored.items():
                    a, b = cell.value or 0, worked[label].value or 0
                    expected = pytest.approx(b, rel=1e-12, abs=1e-6) if isinstance(b, float) else b
                    assert a == expected, (name, sheet.title, cell.row, label)


def test_nothing_is_left_for_a_spreadsheet_to_copy():
    content = live_annex(calculate(varied_inputs(2020), parameters()), parameters(), "Prueba")
    row = rows_in(openpyxl.load_workbook(io.BytesIO(office.without_results(content)), data_only=True)["Instalaciones"])[
        -1
    ]
    assert [row[label].value for label in LINE_FIGURES] == [None] * 5


def test_a_company_downloads_only_its_own_rows(desk, no_pdfs):
    case = desk.case_in(State.HEARING)
    client = desk.client(desk.ufd)
    address = reverse("transmission:live_annex", args=[case.proposal_id])
    assert address in client.get(case.proposal.get_absolute_url()).text
    book = openpyxl.load_workbook(io.BytesIO(client.get(address).content), data_only=True)
    assert [(row["Código"].value, row["ROM (€)"].value) for row in rows_in(book["Instalaciones"])] == [
        ("U-1", 24568),
        ("U-2", 4913.6),  # 73 days of 365
    ]
    assert not any("REE" in str(cell) or "Robledal" in str(cell) for sheet in book for cell in sheet.values)
