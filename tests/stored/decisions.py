"""A synthetic instance with an approved decision of every kind, made through the services that 0.1.0 has."""

from datetime import date
from decimal import Decimal as D

from baremo.allegations.services import assessing
from baremo.cases.models import State
from baremo.cases.services import opening, transitions
from baremo.core.models import Party
from baremo.deficit.procedure import RATES_REPORT
from baremo.deficit.services import reports
from baremo.settlements.services import charges
from tests.deficit.register import FUND_NIF, Register, quotes
from tests.desk import Desk, stored
from tests.remuneration.losses.office import Office as LossesOffice
from tests.settlements.office import Office as SettlementsOffice
from tests.settlements.stranded.office import Office as StrandedOffice


def load(set_clock):
    set_clock(2016, 4, 11)
    desk = Desk()
    register = Register(desk)
    register.assign(register.ree, FUND_NIF, 10, date(2016, 4, 1))
    set_clock(2016, 11, 21)
    _rates_report(desk)
    set_clock(2019, 11, 18)
    _closing_with_a_surplus(desk)
    set_clock(2022, 3, 14)
    _resolution(desk)
    losses = LossesOffice(desk)
    losses.adopt(losses.open())
    stranded = StrandedOffice(desk)
    stranded.fill()
    stranded.close()
    stranded.plan()
    set_clock(2026, 12, 14)
    desk.allege(desk.case_in(State.HEARING, 2027), desk.ree, ("R-1", "unidades", "4"))


def _rates_report(desk):
    case = opening.open_case(desk.officer, RATES_REPORT, 2015)
    reports.send_quotes(desk.officer, case, stored(quotes(IRS="0.05", REE="25", BONO="0.31")))
    reports.enter_rates(desk.officer, case, {"final_spread": D("31.8")}, {"UFD": D("62.5")})
    desk.advance(case, State.RESOLVED)
    transitions.publish(desk.officer, case, case.approved_on, "BOE-A-2016-1", "Orden ETU/1/2016", case.approved_on)
    reports.apply_report(desk.officer, case)


def _closing_with_a_surplus(desk):
    office = SettlementsOffice(desk, 2018, estimated_income=2_000_000)
    office.give_accounts()
    office.charge("compensaciones_especificas", 1)
    office.declare("UFD", 1, 1_500_000, desk.ufd)
    assert office.send("sujeto,periodo,concepto,importe\nVSE,1,facturacion_peajes,500000\n").is_accepted
    office.pay(office.settle(1).transfers.all())
    charges.record_receipts(desk.officer, office.year, 1, {"UFD": D(15_000)}, date(2019, 11, 18))
    charges.compensate(desk.officer, office.year, Party.objects.get(key="VSE"), D(100), "Resolución sintética")
    assert office.close().result.closing.surplus


def _resolution(desk):
    case = desk.case_in(State.HEARING)
    assessing.answer_point(desk.officer, desk.allege(case, desk.ufd), "desestimada", "Motivo sintético.")
    desk.correct(case, ("R-1", "unidades", "4"))
    desk.advance(case, State.PUBLISHED)
