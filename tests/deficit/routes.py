"""A right of REE and UFD with a report under way, and the 2013 one, of which REE buys a part."""

from datetime import date
from decimal import Decimal as D

from baremo.cases.services import opening
from baremo.core.models import Party
from baremo.deficit.procedure import RATES_REPORT
from baremo.deficit.services import assignments, holders, payments, pledges, reports, rights
from tests.deficit.register import DETAILS, FUND_NIF, OTHER_NIF, Register
from tests.desk import stored
from tests.routes import OFFICER, OWNER, PARTIES, STAFF, Routes, each

NAMESPACES = ("deficit",)
SECRETS = ("60,00000", "60.000", "2.880.000", "secret", "Fondo Sintético", "Banco Sintético", "ES82")


def expectations(desk):
    register, officer = Register(desk), desk.officer
    ree, right = register.ree, register.right
    payment = next(p for p in payments.order_month(officer, 2016, 1) if p.party == ree)
    sold = register.on_paper(ree, FUND_NIF, 1, date(2016, 2, 1))
    assignments.ask_for_correction(officer, sold, "secreto")
    change = holders.request_change(desk.ree, ree, DETAILS | {"nif": OTHER_NIF}, stored("secreto"))
    Party.objects.filter(pk=ree.pk).update(nif=OTHER_NIF)
    ree.refresh_from_db()
    desk.ree.__dict__.pop("represented")
    old, endesa = rights.create_deficit_of_2013(officer), Party.objects.get(key="ENDESA")
    bought = assignments.communicate(
        officer, old, endesa, ree.name, OTHER_NIF, D(1), stored("x"), received_on=date(2016, 1, 1)
    )
    pledge = pledges.communicate(desk.ree, right, ree, "Banco Sintético", FUND_NIF, D(1), stored("secreto"))
    case = opening.open_case(officer, RATES_REPORT, 2015)
    reports.enter_rates(officer, case, {"initial_rate": D(0), "final_rate": D(0)}, {})
    filers = {"officer", "ree"}
    expected = {
        **each("deficit", "index payments", [], PARTIES),
        **each("deficit", "create create_2013 order record_paid", [], OFFICER),
        **each("deficit", "right trace register assignments", [2015], PARTIES),
        **each("deficit", "terms", [2015], OFFICER),
        **each("deficit", "communicate communicate_pledge", [2015], filers | {"ufd"}),
        **each("deficit", "holder certificate", [ree.pk], OWNER),
        **each("deficit", "request_change", [ree.pk], filers),
        **each("deficit", "details details_document", [change.pk], OWNER),
        **each("deficit", "approve_change refuse_change", [change.pk], {"approver"}),
        **each("deficit", "assignment assignment_document", [sold.pk], OWNER),
        **each("deficit", "correct drop", [sold.pk], filers),
        **each("deficit", "confirm", [bought.pk], {"ree"}),
        **each("deficit", "register_assignment ask_for_correction", [bought.pk], OFFICER),
        **each("deficit", "pledge pledge_document", [pledge.pk], OWNER),
        **each("deficit", "note_pledge refuse_pledge release_pledge", [pledge.pk], OFFICER),
        **each("deficit", "payment", [payment.pk], OWNER),
        **each("deficit", "reverse_paid", [payment.pk], OFFICER),
        **each("deficit", "calculation", [desk.calculate(case).pk], STAFF),
        **each("deficit", "quotes rates apply", [case.pk], OFFICER),
        **each("deficit", "quotes_template", [case.pk], STAFF),
    }
    return Routes(expected, SECRETS)
