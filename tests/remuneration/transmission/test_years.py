"""One year after another. Expected amounts are worked by hand from the BOE's unit values and rates."""

import io
from decimal import Decimal as D

import pytest
from django.core.management import call_command

from baremo.cases.models import State
from baremo.cases.services import opening
from baremo.core.errors import UserError
from baremo.remuneration.transmission.models import InstallationFigures, Study
from baremo.remuneration.transmission.procedure import TRANSMISSION
from baremo.remuneration.transmission.rules.carry import carry_over
from baremo.remuneration.transmission.rules.comparison import Cause
from baremo.remuneration.transmission.rules.faults import Concern
from baremo.remuneration.transmission.rules.records import Correction, Inputs
from baremo.remuneration.transmission.selectors import years
from baremo.remuneration.transmission.selectors.results import cautions_in, comparison_of, result_of
from baremo.remuneration.transmission.services import studies
from tests.desk import INVENTORIES, finished
from tests.remuneration.transmission import builders
from tests.support import tamper

pytestmark = pytest.mark.usefixtures("no_pdfs")
HEADER = "codigo,tipologia,fecha_aps,fecha_baja,unidades,vi_reconocido,vi_real,vida_util\n"


def open_year(desk, year, **inventories):
    case = opening.open_case(desk.officer, TRANSMISSION, year)
    for key, content in inventories.items():
        upload = desk.send_inventory(key, content, year)
        assert upload.is_accepted
    return case


def line(result, code):
    return next(found for found in result.lines if found.installation.code == code)


def company(result, key="REE"):
    return next(found for found in result.companies if found.company.key == key)


def replay():
    out = io.StringIO()
    try:
        call_command("replay", stdout=out)
    except SystemExit as stop:
        return stop.code, out.getvalue()
    return 0, out.getvalue()


@pytest.mark.slow
def test_one_inventory_from_2020_to_2025(desk):
    """A VI of 600,000 over six years, and a pool of 4,000,000 with five years left, both given only in 2020."""
    results = {}
    for year in range(2020, 2026):
        recognised = "600000" if year == 2020 else ""
        inventory = f"{HEADER}NEW,TI-090P,2018,,1,{recognised},900000,6\nOLD,TI-090P,1990,,1,,,\n"
        case = open_year(desk, year, REE=inventory, UFD=f"{HEADER}U,TI-097P,1990,,1,,,\n")
        if year == 2020:
            desk.send(case, "empresas", "empresa,vi_pre1998,vida_residual_2020,theta\nREE,4000000,5,0.1\n")
        results[year] = result_of(desk.advance(case, State.RESOLVED).approved, None)

    assert {line(result, "NEW").vi for result in results.values()} == {600_000}
    # 6.0033 % of 600,000, then 5.58 % of 500,000, 400,000 and so on.
    returns = [D("36019.80"), 27_900, 22_320, 16_740, 11_160, 5_580]
    depreciation = [line(result, "NEW").ri - paid for result, paid in zip(results.values(), returns, strict=True)]
    assert depreciation == [100_000] * 6
    assert sum(depreciation) == line(results[2025], "NEW").vi
    assert [company(r).pool_ri for r in results.values()] == [D("130016.50"), 122_320, 116_740, 111_160, 105_580, 0]
    assert [line(r, "OLD").revu for r in results.values()] == [0] * 5 + [D("14201.70")]  # 0.30 · 47,339
    assert company(results[2025]).company.theta == D("0.1")

    status, report = replay()
    assert (status, report.count("igual, al céntimo")) == (0, 6)
    figures = InstallationFigures._meta.db_table
    tamper(
        f"UPDATE {figures} SET rom_cents = rom_cents + 1 WHERE calculation_id = %s AND code = 'OLD'", case.approved_id
    )
    status, report = replay()
    assert (status, report.count("difiere.")) == (1, 1)


def test_an_unadopted_correction_goes_on_and_yearly_data_do_not(desk):
    first = desk.open()
    desk.correct(first, ("R-1", "unidades", "7"), ("R-2", "unidades", "4"))
    desk.advance(first, State.RESOLVED)
    adopted_one = INVENTORIES["REE"].replace("1990,,2,", "1990,,4,")
    calculation = desk.calculate(open_year(desk, 2021, REE=adopted_one, UFD=INVENTORIES["UFD"]))
    result = result_of(calculation, None)
    assert [line(result, code).rom for code in ("R-1", "R-2")] == [7 * 47_339, 4 * 47_339]
    assert [caution.code for caution in cautions_in(calculation, None).filter(concern=Concern.UNADOPTED)] == ["R-1"]
    assert (company(result).adjustment, company(result).company.past_availability) == (0, ((2018, 99),))
    assert cautions_in(calculation, None).filter(text__startswith="REE: falta ingresos_otras_actividades").exists()


def test_a_vi_that_is_only_inherited_is_not_blamed_for_a_years_difference(desk):
    first, second = desk.case_in(State.RESOLVED).approved, desk.calculate(desk.open(2021))
    assert [
        (c.latest.installation.code, c.cause) for c in comparison_of(first, second, ["REE"]).lines if c.latest.vi
    ] == [("R-3", Cause.PARAMETERS)]


def test_beta_and_unavailability_indices_carry_over(desk):
    inventory = (
        "codigo,clase,tipologia,fecha_aps,unidades,vi_reconocido,rom_base,beta\n"
        "L,,TI-001P,1990,100,,,\nS,singular,,2005,,1000,100000,{}\n"
    )
    indices = "empresa,familia,anio,indisponibilidad\n" + "".join(
        f"REE,linea_aerea_400,{year},{index}\n" for year, index in ((2015, 9), (2016, 3), (2017, 4), (2018, 2))
    )
    first = open_year(desk, 2020, REE=inventory.format("0.9"), UFD=INVENTORIES["UFD"])
    assert desk.send(first, "indisponibilidad", indices).is_accepted
    desk.advance(first, State.RESOLVED)
    second = open_year(desk, 2021, REE=inventory.format("1"))
    desk.send(second, "indisponibilidad", "empresa,familia,anio,indisponibilidad\nREE,linea_aerea_400,2019,1\n")
    calculation = desk.calculate(second)
    result = result_of(calculation, None)
    assert line(result, "S").rom == 90_000
    assert (
        cautions_in(calculation, None).get(concern=Concern.UNADOPTED).text
        == "Declara un β de 1. El de 2020 es 0,9, y prevalece mientras el instructor no adopte otro en "
        "«Calcular θ y β» o lo corrija."
    )
    assert (company(result).availability.achieved, company(result).availability.minimum) == (99, 97)


def test_a_new_inventory_against_the_last(desk):
    before = "KEPT,TI-090P,1990,,1,,,\nGROWN,TI-090P,1990,,1,,,\nSHUT,TI-090P,1990,,1,,,\nSOLD,TI-090P,1990,,1,,,\n"
    before += "LOST,TI-090P,1990,,1,,,\nGONE,TI-090P,1990,2017,1,,,\n"
    first = open_year(desk, 2020, REE=HEADER + before, UFD=f"{HEADER}U,TI-097P,1990,,1,,,\n")
    desk.correct(first, ("KEPT", "unidades", "2"))
    desk.advance(first, State.RESOLVED)
    after = (
        "KEPT,TI-090P,1990,,1,,,\nGROWN,TI-090P,1990,,3,,,\nSHUT,TI-090P,1990,2019,1,,,\nBUILT,TI-090P,2019,,1,,5,\n"
    )
    second = open_year(desk, 2021, REE=HEADER + after, UFD=f"{HEADER}U,TI-097P,1990,,1,,,\nSOLD,TI-090P,1990,,1,,,\n")
    assert {c.installation.code: c.movement for c in years.changes_since_last_year(2021, None)} == {
        "LOST": "Desaparece sin baja",
        "KEPT": "Corrección no adoptada",
        "SOLD": "Transmisión",
        "BUILT": "Alta",
        "SHUT": "Baja",
        "GROWN": "Cambio",
    }
    (vanished,) = cautions_in(desk.calculate(second), None).filter(concern=Concern.VANISHED)
    assert vanished.text.endswith("1 instalación de 2020: LOST.")
    assert "Desaparece sin baja" in desk.client(desk.officer).get("/transporte/inventarios/2021/cambios/").text
    seen_by_ufd = desk.client(desk.ufd).get("/transporte/inventarios/2021/cambios/").text
    assert [code for code in ("SOLD", "LOST", "KEPT", "BUILT") if code in seen_by_ufd] == ["SOLD"]


def test_a_transferred_installation_keeps_its_correction_but_not_the_sellers_words():
    correction = Correction("A", "unidades", "units", D(2), reason="secreto")
    previous = builders.result_of(builders.asset(company="SELLER"), corrections=[correction])
    for company, reason in (("SELLER", "secreto"), ("BUYER", "Corrección de 2020, anterior a la transmisión.")):
        (carried,) = carry_over(Inputs((builders.asset(company=company),)), previous).corrections
        assert (carried.value, carried.reason) == (2, reason)


@pytest.mark.slow
def test_a_rectification_lists_the_later_years_that_it_changes(desk):
    first = desk.case_in(State.RESOLVED)
    desk.advance(open_year(desk, 2021, **INVENTORIES), State.RESOLVED)
    third = open_year(desk, 2022, **INVENTORIES)
    before = company(result_of(desk.calculate(third), None), "UFD").total
    rectification = opening.open_rectification(desk.officer, first, "sentencia", "Sentencia sintética.")
    desk.correct(rectification, ("U-1", "unidades", "2"))
    finished(studies.start_study(desk.officer, desk.calculate(rectification), Study.Kind.LATER_YEARS))
    page = desk.client(desk.officer).get(Study.objects.get().get_absolute_url()).text
    changes = {
        later.case.year: company(revised, "UFD").rom - company(result_of(later, None), "UFD").rom
        for later, revised in years.knock_on(rectification.latest_calculation())
    }
    assert changes == {2021: 24_568, 2022: 24_568}
    assert before == 24_568
    assert "49.136,00" in page


def test_a_year_from_2026_is_calculated_but_not_approved(desk):
    case = open_year(desk, 2026, **INVENTORIES)
    assert "royección" in desk.client(desk.officer).get(desk.calculate(case).get_absolute_url()).text
    with pytest.raises(UserError, match="royección"):
        desk.advance(case, State.RESOLVED)
    assert case.approved is None
