"""Claims on a company's data, its indices and the parameters."""

from decimal import Decimal as D

import pytest

from baremo.allegations.selectors import standing_of, worths
from baremo.allegations.services.assessing import answer_point
from baremo.cases.editions import COMPLETE, PUBLIC, Edition, Stage
from baremo.cases.models import State
from baremo.cases.services import opening, transitions
from baremo.core.errors import UserError
from baremo.remuneration.transmission.documents.resolution import resolution_pdf
from baremo.remuneration.transmission.procedure import TRANSMISSION
from baremo.remuneration.transmission.selectors.results import cautions_in, result_of
from baremo.remuneration.transmission.services import decisions
from baremo.remuneration.transmission.services.decisions import Action
from tests.support import pdf_text

pytestmark = pytest.mark.usefixtures("no_pdfs")
LINE = "codigo,tipologia,fecha_aps,unidades\nU,TI-001P,1990,100\n"  # 305,600 € of O&M


@pytest.fixture
def case(desk):
    case = desk.open()
    desk.send_inventory("UFD", LINE)
    indices = "".join(f"UFD,linea_aerea_400,{year},{2 if year == 2018 else 3}\n" for year in range(2015, 2019))
    desk.send(case, "indisponibilidad", f"empresa,familia,anio,indisponibilidad\n{indices}")
    return desk.advance(case, State.HEARING)


def worth_of(point):
    return worths(point.allegation, [list(point.claims.all())])[0]


def decide(desk, point, action=Action.ACCEPT, value=""):
    decisions.decide(desk.officer, point.allegation.case, list(point.claims.all()), action, "Procede", value)


# UFD has D = 98 against 97 and a target of 98.5, so two thirds of a bonus of 2.5 %: 5,093.33.
@pytest.mark.parametrize(
    ("field", "value", "worth"),
    [
        ("empresa.theta", "0.1", "31069.34"),  # 30,560 of O&M, and a bonus of 5,602.67
        ("empresa.ingresos_otras_actividades", "1000", "-500"),
        ("empresa.disponibilidad", "97", "-5093.33"),
        ("ii.linea_aerea_400.2018", "1.5", "2546.67"),  # the whole bonus, 7,640
        ("parametro.bonificacion_maxima", "5", "5093.34"),  # 10,186.67
        ("parametro.denominador_minimo", "2", "-1273.33"),  # half of the bonus, 3,820
    ],
)
def test_what_each_kind_is_worth(desk, case, field, value, worth):
    assert worth_of(desk.draft(case, desk.ufd, ("cualquiera", field, value))) == D(worth)


def test_a_pool_is_claimed_as_a_value_and_a_life(desk, case):
    point = desk.draft(case, desk.ufd, ("", "empresa.vi_pre1998", "400000"), ("", "empresa.vida_residual_2020", "4"))
    assert worth_of(point) == D("12401.32")  # 10,000 a year, and 6.0033 % of the 40,000 left


@pytest.mark.parametrize(
    ("field", "value", "message"),
    [
        ("empresa.theta", "13", "1"),
        ("empresa.disponibilidad", "0.98", "tanto por ciento"),
        ("empresa.nombre", "Otra", "No es un dato suyo"),
        ("ii.linea_aerea_400.1999", "1", "No es un dato suyo"),
        ("parametro.vida_util", "0", "un entero entre 1 y 200"),
        ("parametro.trf", "", "Indique el valor"),
    ],
)
def test_a_claim_that_cannot_be(desk, case, field, value, message):
    with pytest.raises(UserError, match=message):
        desk.draft(case, desk.ufd, ("UFD", field, value))


def test_a_granted_datum_reaches_the_result_the_document_and_a_rectification(desk, case):
    point = desk.draft(case, desk.ufd)
    company = desk.client(desk.ufd)
    company.post(f"/transporte/puntos/{point.pk}/otra-pretension/", {"column": "empresa.theta", "value": "0,2"})
    company.post(f"{point.allegation.get_absolute_url()}presentar/")
    decision = {"claims": [point.claims.get().pk], "action": "fijar", "value": "0,1", "reasons": "La mitad"}
    desk.client(desk.officer).post(f"/transporte/puntos/{point.pk}/pretensiones/", decision)
    answer_point(desk.officer, point, "parcial", "La mitad.")
    approved = desk.advance(case, State.RESOLVED).approved
    assert (approved.total - case.proposal.total, list(TRANSMISSION.replay_differences(approved))) == (
        D("31069.34"),
        [],
    )
    assert "Fijado al resolver sus alegaciones" in company.get(f"{approved.get_absolute_url()}empresas/UFD/").text

    def text(audience):
        edition = Edition.of(case, approved, Stage.RESOLUTION, audience)
        return pdf_text(resolution_pdf(result_of(approved, None), edition))

    assert "lo pedido vale +62.138,67 €, y lo concedido vale +31.069,34 €" in text(COMPLETE)
    assert "62.138" not in text(PUBLIC)
    again = opening.open_rectification(desk.officer, case, "error", "Una errata")
    assert desk.calculate(again).total == approved.total
    assert "Factor de eficiencia θ: 0,1" in desk.client(desk.officer).get(again.get_absolute_url()).text
    decisions.drop_grant(desk.officer, again, "UFD", "empresa.theta", "Se concedió por error")
    assert desk.calculate(again).total == case.proposal.total
    following = desk.calculate(desk.open(2021))
    texts = [caution.text for caution in cautions_in(following, None)]
    assert "UFD: «Factor de eficiencia θ» se fijó en 0,1 al resolver 2020, y ahora se toma 0." in texts


def test_one_datum_is_not_granted_two_values(desk, case):
    first, second = (desk.allege(case, desk.ufd, ("UFD", "empresa.theta", value)) for value in ("0.1", "0.2"))
    decide(desk, first)
    with pytest.raises(UserError, match="Ya se ha concedido otro valor"):
        decide(desk, second)
    assert standing_of(second).pending == 1


def test_a_granted_parameter_must_be_in_force_and_a_decision_can_be_undone(desk, case):
    point = desk.allege(case, desk.ufd, ("UFD", "parametro.bonificacion_maxima", "5"))
    with pytest.raises(UserError, match="entre 0 y 100"):
        decide(desk, point, Action.SET, "500")
    decide(desk, point)
    answer_point(desk.officer, point, "estimada", "Sí.")
    desk.advance(case, State.ASSESSMENT)
    with pytest.raises(UserError, match="valga 5, y el valor en vigor es 2,5"):
        transitions.move(desk.officer, case, "elevar")
    decisions.undo(desk.officer, *standing_of(point).decisions.values(), "No cabe")
    assert list(TRANSMISSION.approval_blockers(case)) == []
