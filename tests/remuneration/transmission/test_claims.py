"""Claims and corrections. In the desk's expediente a euro of REE's O&M is worth 1.1 · 1.025 = 1.1275."""

from decimal import Decimal as D

import pytest

from baremo.allegations import selectors
from baremo.allegations.models import Claim, Decision
from baremo.allegations.services import assessing
from baremo.cases.models import State
from baremo.core.errors import UserError
from baremo.core.models import UploadRow
from baremo.remuneration.transmission.selectors import assessment, inputs
from baremo.remuneration.transmission.services import corrections, decisions
from baremo.remuneration.transmission.services.decisions import Action
from tests.support import at_once

pytestmark = pytest.mark.usefixtures("no_pdfs")


@pytest.fixture
def case(desk):
    return desk.case_in(State.HEARING)


def now(case, code):
    found = inputs.installations_now(case, [code])[code]
    return found.typology, found.units


def test_a_company_sees_what_its_claims_are_worth_before_filing(desk, case):
    point = desk.draft(case, desk.ree, ("r-1", "unidades", "7"), ("R-2", "tipologia", "TI-093P"))
    claims = list(point.claims.all())
    # 4 · 47,339 · 1.1275, and 2 · (30,417 − 47,339) · 1.1275
    assert selectors.worths(point.allegation, [claims[:1], claims[1:], claims]) == [
        D("213498.89"),
        D("-38159.11"),
        D("175339.78"),
    ]
    assert "+175.339,78 €" in desk.client(desk.ree).get(point.allegation.get_absolute_url()).text


def test_the_officers_work_in_progress_does_not_show_in_a_claims_worth(desk, case):
    point = desk.draft(case, desk.ree, ("R-1", "unidades", "7"))
    desk.correct(case, ("R-1", "excluida", "si"))
    desk.calculate(case)
    assert selectors.worths(point.allegation, [point.claims.all()]) == [D("213498.89")]


@pytest.mark.parametrize(
    ("claim", "message"),
    [
        (("U-1", "unidades", "2"), "No es una instalación suya"),
        (("NADA", "unidades", "2"), "No es una instalación suya"),
        (("R-1", "empresa", "UFD"), "no un cambio de titular"),
        (("R-1", "fecha_aps", "2018"), "Falta el valor real"),
    ],
)
def test_a_claim_that_cannot_stand_stores_none(desk, case, claim, message):
    with pytest.raises(UserError, match=message):
        desk.draft(case, desk.ree, ("R-2", "unidades", "1"), claim)
    assert not Claim.objects.exists()


def test_decisions_become_corrections_and_undoing_one_withdraws_it(desk, case):
    declared = list(UploadRow.objects.values_list("cells", flat=True))
    point = desk.allege(case, desk.ree, *[(code, "tipologia", "TI-093P") for code in ("R-1", "R-2", "R-4")])
    first, second, third = point.claims.all()
    with pytest.raises(UserError, match="debe motivarse"):
        decisions.decide(desk.officer, case, [first], Action.ACCEPT, " ")
    decisions.decide(desk.officer, case, [first], Action.ACCEPT, "Consta")
    decisions.decide(desk.officer, case, [second], Action.SET, "Es otra", "TI-094P")
    with pytest.raises(UserError, match="1 pendiente"):
        assessing.answer_point(desk.officer, point, "parcial", "Motivos")
    decisions.decide(desk.officer, case, [third], Action.REJECT, "No consta")
    assert [now(case, code)[0] for code in ("R-1", "R-2", "R-4")] == ["TI-093P", "TI-094P", "TI-092P"]
    with pytest.raises(UserError, match="solo puede ser «se estima en parte»"):
        assessing.answer_point(desk.officer, point, "desestimada", "Motivos")
    assessing.answer_point(desk.officer, point, "parcial", "Motivos")
    decisions.undo(desk.officer, first.decisions.get(), "Error")
    assert (now(case, "R-1")[0], selectors.standing_of(point).is_answered) == ("TI-090P", False)
    assert list(UploadRow.objects.values_list("cells", flat=True)) == declared


def test_two_officers_cannot_both_decide_a_claim(desk, case):
    claim = desk.allege(case, desk.ree, ("R-1", "unidades", "7")).claims.get()
    outcomes = at_once(
        lambda: decisions.decide(desk.officer, case, [claim], Action.ACCEPT, "Sí"),
        lambda: decisions.decide(desk.colleague, case, [claim], Action.REJECT, "No"),
    )
    assert "ya ha resuelto" in str(next(filter(None, outcomes)))
    assert case.amendments.count() == (Decision.objects.get().outcome == "aceptada")


def test_a_company_can_claim_an_installation_that_it_left_out(desk, case):
    cells = {"alta": "REE", "tipologia": "TI-090P", "fecha_aps": "1990", "unidades": "4"}
    point = desk.allege(case, desk.ree, *(("R-9", column, value) for column, value in cells.items()))
    claims = list(point.claims.all())
    assert selectors.worths(point.allegation, [claims, claims[:1]]) == [D("213498.89"), None]
    decisions.decide(desk.officer, case, claims, Action.ACCEPT, "Consta en el acta")
    assert desk.calculate(case).total - case.proposal.total == D("213498.89")


def test_regrouping_keeps_the_total_of_bays_and_is_withdrawn_whole(desk, case):
    claim = desk.allege(case, desk.ree, ("R-1", "tipologia", "TI-093P")).claims.get()
    for bays, message in (
        ({"R-1": ("TI-093P", D(1))}, "tiene 5 posiciones y así quedaría con 3"),
        ({"R-1": ("TI-090P", D(2)), "R-3": ("TI-092P", D(2))}, "su denominación"),
        ({"R-1": ("TI-001P", D(3))}, "la de una posición"),
    ):
        with pytest.raises(UserError, match=message):
            decisions.regroup(desk.officer, case, "R-1", bays, "Motivo")
    decisions.regroup(
        desk.officer, case, "R-1", {"R-1": ("TI-093P", D(1)), "R-2": ("TI-090P", D(4))}, "Solo una es blindada"
    )
    assert (now(case, "R-1"), now(case, "R-2"), claim.decisions.get().outcome) == (
        ("TI-093P", 1),
        ("TI-090P", 4),
        "reagrupada",
    )
    # ROM falls by (47,339 − 30,417) · 1.1 = 18,614.20, and its bonus from 6,726.57 to 6,261.22.
    assert assessment.worth_granted(case, claim.decisions.all()) == D("-19079.55")
    regrouping = case.amendments.get()
    (later,) = desk.correct(case, ("R-2", "unidades", "6"))
    with pytest.raises(UserError, match="Retírela antes"):
        corrections.withdraw(desk.officer, regrouping, "Error")
    for amendment in (later, regrouping):
        corrections.withdraw(desk.officer, amendment, "Error")
    assert (now(case, "R-1"), now(case, "R-2"), assessment.pending_claims(case)) == (
        ("TI-090P", 3),
        ("TI-090P", 2),
        [claim],
    )


def test_an_addition_cannot_be_withdrawn_from_under_a_later_correction(desk):
    case = desk.open()
    (addition,) = desk.correct(
        case, ("N", "alta", "UFD"), ("N", "tipologia", "TI-090P"), ("N", "fecha_aps", "1990"), ("N", "unidades", "1")
    )
    desk.correct(case, ("N", "unidades", "2"))
    with pytest.raises(UserError, match="dependen de esta"):
        corrections.withdraw(desk.officer, addition, "Error")


def test_the_cross_check_proposes_corrections_exclusions_regroupings_and_additions(desk):
    case, client = desk.open(), desk.client(desk.officer)
    desk.calculate(case)
    rows = "R-1,TI-090P,2,si\nR-1,TI-093P,1,si\nR-2,TI-090P,2,si\nR-3,TI-097P,1,no\nU-1,,0,no\nN,TI-090P,1,si\n"
    sicore = desk.send(case, "sicore", f"codigo,tipologia,unidades,conectada\n{rows}")
    assert [
        (c.code, c.suggestion.advice, c.suggestion.column, c.suggestion.value) for c in assessment.cross_check(case)
    ] == [
        ("N", "Dar de alta", "", None),
        ("R-1", "Reagrupar", "", None),
        ("R-3", "Corregir", "conectada", False),
        ("R-3", "Corregir", "tipologia", "TI-097P"),
        ("U-1", "Corregir", "excluida", True),
    ]
    url = f"/transporte/expedientes/{case.pk}/correcciones/contraste/"
    assert "-24.568,00 €" in client.get(url).text
    client.post(
        url, {"chosen": ["U-1|excluida|si", "R-3|tipologia|TI-097P"], "reasons": "SICORE", "cited": sicore.file_id}
    )
    assert [amendment.cited_file for amendment in case.amendments.all()] == [sicore.file] * 2
    assert len(assessment.cross_check(case)) == 3


def test_the_cross_check_sees_past_rows_that_sicore_repeats(desk):
    case = desk.open()
    desk.send(case, "sicore", "codigo,tipologia,unidades\nR-1,TI-090P,3\nR-2,TI-090P,2\nU-1,TI-097P,1\nU-1,TI-097P,1\n")
    desk.correct(case, ("R-2", "tipologia", "TI-093P"))
    assert [(c.code, c.suggestion.advice, c.suggestion.value) for c in assessment.cross_check(case)] == [
        ("R-2", "Corregir", "TI-090P"),
        ("U-1", "Reagrupar", None),
    ]


def test_a_corrections_effect_is_shown_without_storing_it(desk):
    case = desk.open()
    desk.calculate(case)
    form = {"codes": "U-1, R-2", "column": "unidades", "value": "6", "reasons": "Acta", "preview": ""}
    page = desk.client(desk.officer).post(f"/transporte/expedientes/{case.pk}/correcciones/nueva/", form).text
    assert "el total de REE cambiaría en +213.498,89 €" in page
    assert "el total de UFD cambiaría en +122.840,00 €" in page
    assert not case.amendments.exists()


def test_a_correction_that_a_new_inventory_orphans_is_named(desk):
    case = desk.open()
    desk.correct(case, ("U-2", "unidades", "2"))
    desk.send_inventory("UFD", "codigo,tipologia,fecha_aps,unidades\nU-1,TI-097P,1990,1")
    with pytest.raises(UserError, match="deben retirarse: U-2"):
        desk.calculate(case)
