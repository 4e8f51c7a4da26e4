from decimal import Decimal as D

import pytest

from baremo.core.errors import UserError
from baremo.remuneration.transmission.explanations.factors import beta_step
from baremo.remuneration.transmission.models import Disposal
from baremo.remuneration.transmission.procedure import TRANSMISSION
from baremo.remuneration.transmission.selectors.assessment import citable
from baremo.remuneration.transmission.selectors.cautions import pending
from baremo.remuneration.transmission.services import cautions, corrections, derivations

COSTLY = "codigo,tipologia,fecha_aps,unidades,vi_real\n" + "".join(
    f"C-{number},TI-092P,2018-06-30,1,9000000\n" for number in range(11)
)


@pytest.fixture
def case(desk):
    case = desk.open()
    desk.send_inventory("REE", COSTLY)
    desk.calculate(case)
    return case


def audits(case):
    return list(pending(case.latest_calculation()).filter(concern="auditoria"))


def dispose(desk, case, found, kind, **more):
    cautions.dispose(desk.officer, case.latest_calculation(), found, kind=kind, reasons="Visto", **more)


def test_eleven_audits_are_worked_off_and_stay_so(desk, case):
    doubts = [doubt.text for doubt in TRANSMISSION.doubts(case, case.latest_calculation())]
    assert "Auditoría técnica: 11 avisos sin tramitar." in doubts
    first = audits(case)
    with pytest.raises(UserError, match="Elija el documento"):
        dispose(desk, case, first[:2], "documento")
    dispose(desk, case, first[:2], "documento", cited=citable(case)[0])
    with pytest.raises(UserError, match="ya se ha tramitado"):
        dispose(desk, case, first[1:3], "descartado")
    dispose(desk, case, first[2:5], "requerimiento", days=15)
    asked = case.notifications.get()
    assert (asked.party.key, asked.days_to_answer, asked.body.count("C-")) == ("REE", 15, 3)
    address = f"{case.latest_calculation().get_absolute_url()}avisos/tramitar/?tipo=auditoria"
    desk.client(desk.officer).post(
        address, {"kind": "descartado", "reasons": "Auditadas", "days": 10, "column": "tipologia"}
    )
    desk.correct(case, ("C-1", "vi_real", "9500000"))
    desk.calculate(case)
    assert audits(case) == []
    cautions.reopen(desk.officer, Disposal.objects.get(code="C-1"))
    assert [caution.code for caution in audits(case)] == ["C-1"]
    assert "Auditadas" in desk.client(desk.officer).get(f"{case.latest_calculation().get_absolute_url()}avisos/").text


def test_a_warning_that_was_corrected_returns_if_the_correction_is_withdrawn(desk, case):
    dispose(desk, case, audits(case)[:2], "correccion", column="vi_real", value="8000000")
    assert (len(audits(case)), case.amendments.count()) == (9, 2)
    corrections.withdraw(desk.officer, case.amendments.first(), "No era esa")
    assert len(audits(case)) == 10


def test_declared_costs_take_a_reasoned_deduction(desk, case):
    desk.send_inventory("UFD", "codigo,clase,fecha_aps,vi_reconocido,rom_base\nS,singular,2005,1,100000\n")
    costs = "codigo,anio,modo,coste,deduccion,motivo\nS,2017,general,90000,{},{}\nS,2017,separacion,90000,,\n"
    assert not desk.send(case, "costes", costs.format(20_000, "")).is_accepted
    assert not desk.send(case, "costes", costs.format(90_001, "Seguros")).is_accepted
    assert desk.send(case, "costes", costs.format(20_000, "Primas de seguro")).is_accepted
    [derived] = derivations.derive(case, "beta")
    assert derived.beta == D("0.9")  # the mean is 80,000, and half of the saving is kept
    assert beta_step(derived).note == "Se deducen 20.000,00 €: Primas de seguro."
