"""Derived θ and β, corrected indices and investment plans, from the upload to the memoria."""

from decimal import Decimal as D
from unittest.mock import patch

import pytest

from baremo.cases.editions import Audience
from baremo.cases.models import State
from baremo.cases.services import documents
from baremo.core.errors import UserError
from baremo.core.intake import read_table
from baremo.core.parameters.tables import official_tables
from baremo.remuneration.transmission.intake.oversight import PLANS
from baremo.remuneration.transmission.rules.faults import Concern
from baremo.remuneration.transmission.rules.parameters import Term, with_term
from baremo.remuneration.transmission.rules.records import Plan
from baremo.remuneration.transmission.selectors.results import result_of as stored_result
from baremo.remuneration.transmission.services import derivations
from tests.desk import finished
from tests.remuneration.transmission.builders import asset, owner, result_of
from tests.support import pdf_text

COSTS = "codigo,anio,modo,coste\nS,2017,general,70000\nS,2017,separacion,90000\nS,2018,MG,85000\nS,2018,SA,75000\n"


def memoria(desk, calculation, party):
    finished(documents.start_draft(desk.officer, calculation, Audience(party=desk.parties[party])))
    return pdf_text(
        calculation.case.documents.filter(kind="borrador", file__name__endswith=".pdf")
        .latest("pk")
        .file.path.read_bytes()
    )


def adopt(desk, case, factor):
    seen = derivations.fingerprint(derivations.derive(case, factor))
    desk.client(desk.officer).post(f"/transporte/expedientes/{case.pk}/factores/{factor}/", {"seen": seen})


@pytest.mark.slow
def test_theta_and_beta_are_derived_traced_and_tabled(desk):
    case = desk.open()
    desk.send_inventory(
        "UFD",
        "codigo,clase,tipologia,fecha_aps,unidades,vi_reconocido,rom_base\nU,,TI-097P,1990,2,,\nS,singular,,2005,,1,100000\n",
    )
    assert desk.send(case, "costes", COSTS).is_accepted
    desk.calculate(case)
    # UFD's two bays: 2 · 32,757 in 2019 and 2 · 24,568 in 2020, so θ = 0.5 · 16,378 / 49,136.
    page = desk.client(desk.officer).get(f"/transporte/expedientes/{case.pk}/factores/").text
    assert [
        figure for figure in ("65.514,00", "49.136,00", "85.000,00", "REE, <strong>0,1<") if figure not in page
    ] == []
    adopt(desk, case, "theta")
    adopt(desk, case, "beta")
    calculation = desk.calculate(case)
    ufd = stored_result(calculation, None).companies[1]
    # The mean cost is 0.8 of the base, so β = 0.9.
    assert (ufd.theta_effect, ufd.rom) == (8_189, 49_136 + 8_189 + 90_000)
    own, others = memoria(desk, calculation, "UFD"), memoria(desk, calculation, "REE")
    shown = ("Cálculo del factor de eficiencia θ", "65.514,00", "Cálculo del coeficiente β", "80.000,00")
    assert [text for text in shown if text not in own] == []
    assert "80.000,00" not in others  # an installation's costs


def test_factors_that_changed_since_they_were_read_are_not_adopted(desk):
    case = desk.open()
    desk.calculate(case)
    response = desk.client(desk.officer).post(
        f"/transporte/expedientes/{case.pk}/factores/theta/", {"seen": "x"}, follow=True
    )
    assert "Los datos han cambiado" in response.text
    assert stored_result(desk.calculate(case), None).thetas == []


def test_a_year_of_costs_needs_both_modes(desk):
    assert not desk.send(desk.open(), "costes", "codigo,anio,modo,coste\nS,2017,general,70000\n").is_accepted


@pytest.mark.slow
def test_the_memoria_shows_the_incentive_before_and_after_corrected_indices(desk):
    case = desk.open()
    desk.send_inventory("UFD", "codigo,tipologia,fecha_aps,unidades\nU,TI-001P,1990,100\n")
    past = "".join(f"UFD,linea_aerea_400,{year},3\n" for year in (2015, 2016, 2017))
    for index in (2, 1):
        desk.send(
            case, "indisponibilidad", f"empresa,familia,anio,indisponibilidad\n{past}UFD,linea_aerea_400,2018,{index}"
        )
    # 2.5 % of 305,600 is 7,640. With D = 98 the ratio was 1 / 1.5.
    text = memoria(desk, desk.calculate(case), "UFD")
    assert ("5.093,33" in text, "7.640,00" in text) == (True, True)


@pytest.mark.parametrize(
    ("commissioned", "the_year_before", "reduction"),
    [
        (1000, 2000, 0),
        (1100, 1000, 0),
        (1100, 1001, "0.05"),
        ("1149.99", 1000, 0),
        (1150, 1000, "0.25"),
        (1250, 1000, "0.25"),
        ("1250.01", 1000, "0.75"),
    ],
)
def test_the_bands_of_a_plan_of_1000_euros(commissioned, the_year_before, reduction):
    result = result_of(
        asset(2018, recognised_value=0, unit_value=commissioned),
        asset(2017, "B", recognised_value=0, unit_value=the_year_before),
        tables=with_term(official_tables(), Term.PLAN_DELAY, 2020, D(0)),
        plans=[Plan("T", 2017, D(1000)), Plan("T", 2018, D(1000))],
    )
    plan = result.plans[-1]
    assert (plan.by_kind["Posiciones"], plan.reduction) == (D(commissioned), D(reduction))
    assert any(caution.concern is Concern.PLAN for caution in result.cautions) == (commissioned != 1000)


@pytest.mark.slow
def test_a_plans_reduction_is_a_line_of_its_own(desk):
    case = desk.open()
    desk.correct(case, ("R-3", "vi_unitario", "363929.47"))  # 400,000 with the delay of 1.5 years
    assert desk.send(case, "planes", "empresa,anio,volumen\nREE,2018,312500\n").is_accepted
    before = stored_result(desk.calculate(case), None).companies[0]
    reason = "Exceso sin justificar. [INICIO CONFIDENCIAL]secreto[FIN CONFIDENCIAL]"
    desk.send(case, "minoraciones", f"empresa,importe,motivo\nREE,4321.09,{reason}\n")
    calculation = desk.calculate(case)
    after = stored_result(calculation, None).companies[0]
    assert (after.plan_adjustment, after.total - before.total) == (D("-4321.09"), D("-4321.09"))
    with patch("baremo.remuneration.transmission.procedure.resolution_pdf", lambda *_: b"%PDF"):
        desk.advance(case, State.HEARING)
    page = desk.client(desk.ree).get(f"{case.proposal.get_absolute_url()}planes/").text
    assert ("<svg" in page, "28,00" in page, "El art. 12.3 minora un 75" in page) == (True, True, True)
    own, others = memoria(desk, calculation, "REE"), memoria(desk, calculation, "UFD")
    assert [text in own for text in ("4.321,09", "Exceso sin justificar", "312.500,00")] == [True] * 3
    assert ("secreto" in own, "secreto" in others) == (True, False)


def test_a_reduction_beyond_the_plans_is_flagged_and_one_beyond_the_pay_refused():
    result = result_of(asset(), company=owner(plan_reduction=47_339))
    assert (result.companies[0].total, [c.concern for c in result.cautions].count(Concern.PLAN)) == (0, 1)
    with pytest.raises(UserError, match="supera su retribución"):
        result_of(asset(), company=owner(plan_reduction="47339.01"))


def test_the_limit_of_a_year_is_written_as_a_year():
    (problem,) = read_table(b"empresa,anio,volumen\nREE,6053,1", PLANS).problems
    assert problem.message == "No puede pasar de 2100."
