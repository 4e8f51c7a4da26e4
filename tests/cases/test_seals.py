"""Every kind of sealed decision: tampering shows, `replay` repeats it, and it says what it needs of the parameters."""

from dataclasses import replace
from decimal import Decimal as D

import pytest
from django.core.management import call_command

from baremo.cases.models import State
from baremo.cases.services import calculations
from baremo.cases.services.parameters import content_faults
from baremo.cases.workflow import approver_is_another_person
from baremo.core import audit
from baremo.core.db import writes
from baremo.core.errors import UserError
from baremo.core.models import AuditEntry, Party, Role, ScalarParameter, User
from baremo.core.parameters import drafts
from baremo.core.parameters.store import seal_set
from baremo.core.rule_corrections import RuleCorrection
from baremo.settlements import decisions as settlement_decisions
from baremo.settlements import rules
from baremo.settlements.rules.records import Regime
from baremo.settlements.services import approval, charges, documents, years
from baremo.settlements.stranded import decisions as closing_decisions
from baremo.settlements.synthetic import account_number
from tests.desk import COMPANIES, INVENTORIES
from tests.settlements.office import Office
from tests.settlements.stranded.office import Office as StrandedOffice
from tests.support import tamper

OTHER_IBAN = account_number(77)
REDIRECTED = f"UPDATE settlements_member SET iban = '{OTHER_IBAN}', confirmed_iban = '{OTHER_IBAN}'"
CELLS = '{"codigo":"R-1","tipologia":"TI-090P","fecha_aps":"1990","unidades":"300"}'
MORE_BAYS = f"UPDATE core_uploadrow SET cells = '{CELLS}' WHERE key = 'R-1'"


def run(command, capsys):
    """Its exit status and its output."""
    try:
        call_command(command)
    except SystemExit as ended:
        return ended.code, capsys.readouterr().out
    return 0, capsys.readouterr().out


@pytest.fixture
def office(desk):
    made = Office(desk)
    made.give_accounts()
    made.declare("UFD", 1, 700)
    return made


@pytest.mark.parametrize(
    ("statement", "named"),
    [
        (MORE_BAYS, "core.upload:"),
        ("DELETE FROM core_uploadrow WHERE key = 'U-1'", "core.upload:"),
        ("UPDATE core_upload SET year = 2021 WHERE kind = 'empresas'", "core.upload:"),
        ("UPDATE transmission_correctionentry SET value = '400'", "transmission.amendment:"),
    ],
)
def test_changed_data_show_and_are_never_calculated(desk, capsys, statement, named):
    case = desk.open()
    desk.correct(case, ("R-2", "unidades", "4"))
    sealed = desk.calculate(case)
    assert run("verify", capsys)[0] == 0
    tamper(statement)
    status, report = run("verify", capsys)
    assert status == 1
    assert f"El registro {named}" in report
    assert named in " ".join(calculations.seal_faults(sealed))
    if "year" not in statement:
        job = calculations.start_calculation(desk.officer, case)
        job.refresh_from_db()
        assert "fuera de Baremo" in job.error
        assert case.calculations.count() == 1


@pytest.mark.parametrize(
    ("statement", "fault"),
    [
        (REDIRECTED, "El registro settlements.member:"),
        (f"UPDATE settlements_year SET deposit_iban = '{OTHER_IBAN}'", "El registro settlements.year:"),
        ("UPDATE settlements_costentry SET amount_cents = 1", "El registro settlements.costentry:"),
        ("UPDATE settlements_transfer SET paid_on = '2020-03-01'", "El registro settlements.transfer:"),
        ("DELETE FROM settlements_charge", "Falta el registro settlements.charge:"),
        ("UPDATE core_scalarparameter SET value = '45' WHERE key = 'liquidaciones.plazo_pago'", "parámetros guardados"),
        ("UPDATE settlements_settlement SET rules_version = '0'", "asiento de auditoría"),
    ],
)
def test_whatever_a_settlement_rests_on_or_pays_by_is_sealed(office, capsys, statement, fault):
    office.settle(1)
    assert run("verify", capsys)[0] == 0
    tamper(statement)
    status, report = run("verify", capsys)
    assert status == 1
    assert fault in report


def test_a_changed_account_is_not_paid_nor_sealed_over_nor_copied_to_the_next_year(office):
    transfers = list(office.settle(1).transfers.all())
    pending = office.calculate(2)
    tamper(REDIRECTED)
    for act in (
        lambda: documents.sepa_file(office.officer, office.year, transfers),
        lambda: office.member("UFD", False, iban=OTHER_IBAN),
        lambda: years.open_year(office.officer, 2021, Regime.COVERAGE, D(1)),
        lambda: approval.approve(office.desk.approver, pending),
    ):
        with pytest.raises(UserError, match=r"settlements\.member"):
            act()


def test_a_row_that_is_slipped_in_is_not_adopted_at_the_next_start(office, capsys):
    call_command("prepare")
    party = Party.objects.get(key="CCU")
    office.year.members.create(party=party, declares=False, iban=OTHER_IBAN, confirmed_iban=OTHER_IBAN)
    call_command("prepare")
    assert "El registro settlements.member:" in run("verify", capsys)[1]
    assert AuditEntry.objects.filter(action="rows.adopted").count() == 0


def test_a_changed_filing_or_approval_shows(desk, no_pdfs, capsys):
    case = desk.case_in(State.RESOLVED)
    tamper("UPDATE cases_case SET approved_id = NULL, state = 'valoracion'")
    tamper("UPDATE allegations_allegation SET sender = 'Otra' WHERE sender LIKE 'UFD%%'")
    report = run("verify", capsys)[1]
    assert f"{case.approved}: su sello o su aprobación no coincide" in report
    assert "El escrito E-" in report


def test_whoever_typed_a_settlement_s_costs_cannot_approve_it(desk, office):
    office.officer = desk.colleague
    office.cost("REE", "transporte", 9999)
    office.officer = desk.officer
    settlement = office.calculate(1)
    User.objects.filter(pk=desk.colleague.pk).update(role=Role.APPROVER)
    with pytest.raises(UserError, match="otra persona distinta"):
        approval.approve(User.objects.get(pk=desk.colleague.pk), settlement)
    approval.approve(desk.approver, settlement)
    assert settlement.is_approved


@pytest.mark.parametrize("sent", ["inventory", "replaced file"])
def test_whoever_entered_an_expediente_s_data_cannot_approve_it(desk, no_pdfs, sent):
    case, officer = desk.open(), desk.officer
    desk.officer = desk.colleague
    if sent == "inventory":
        desk.send_inventory("REE", INVENTORIES["REE"])
    else:
        desk.send(case, "empresas", COMPANIES)
    desk.officer = officer
    desk.send(case, "empresas", COMPANIES)
    desk.calculate(case)
    desk.colleague.role = Role.APPROVER
    assert "otra persona distinta" in " ".join(approver_is_another_person(case, desk.colleague))
    assert list(approver_is_another_person(case, desk.approver)) == []


def test_a_settlement_of_a_changed_declaration_is_not_approved(office):
    tamper("UPDATE settlements_declaration SET received_on = '2019-01-01'")
    with pytest.raises(UserError, match="Las declaraciones del registro"):
        approval.approve(office.desk.approver, office.calculate(1))


def test_a_changed_beneficiary_is_not_paid(office):
    tamper("UPDATE settlements_charge SET beneficiary_id = %s", office.desk.parties["VSE"].pk)
    with pytest.raises(UserError, match=r"settlements\.charge:"):
        charges.order_to_beneficiaries(office.officer, office.year)


def overpaying(monkeypatch, when=lambda: True):
    """A rule of the settlements that now counts a euro more of income."""
    settle = settlement_decisions.settle

    def changed(inputs):
        result = settle(inputs)
        return replace(result, income=result.income + when())

    monkeypatch.setattr(settlement_decisions, "settle", changed)


def test_replay_repeats_settlements_and_closings(desk, office, capsys, monkeypatch):
    office.settle(1)
    stranded = StrandedOffice(desk)
    stranded.fill()
    stranded.close()
    status, report = run("replay", capsys)
    assert status == 0
    assert "Liquidaciones aprobadas: 1. Con diferencias: 0." in report
    assert "Cierre de 1998 de los CTC: igual, al céntimo." in report

    with monkeypatch.context() as patch:
        overpaying(patch)
        status, report = run("replay", capsys)
    assert status == 1
    assert "Ingresos: sellado 700,00 €; ahora 701,00 €." in report

    richer, ledger_from = stranded.figures(1999, fixed=D(1)), closing_decisions.ledger_from
    monkeypatch.setattr(
        closing_decisions, "ledger_from", lambda y, read, p: ledger_from(y, read | {"figures": richer.pk}, p)
    )
    status, report = run("replay", capsys)
    assert status == 1
    assert "Cierres de los CTC aprobados: 1. Con diferencias: 1." in report


NEXT = int(rules.VERSION) + 1
CAUSE, UNRELATED = RuleCorrection("Los ingresos (art. 1)", NEXT), RuleCorrection("Otra cosa (art. 2)", NEXT)


def test_a_difference_that_a_named_correction_explains_is_reported_and_passes(office, capsys, monkeypatch):
    office.settle(1)
    monkeypatch.setattr(rules, "CORRECTIONS", (UNRELATED, CAUSE))
    overpaying(monkeypatch, lambda: CAUSE.applies)
    status, report = run("replay", capsys)
    assert status == 0
    assert "Lo explica una corrección de las reglas: Los ingresos (art. 1)" in report
    assert "sellado 700,00 €; ahora 701,00 €" in report
    assert "Otra cosa" not in report


@pytest.mark.parametrize(
    ("correction", "extra"),
    [(CAUSE, 1), (RuleCorrection("Ya estaba corregida al sellar", NEXT - 1), 0)],
    ids=["another fault beside it", "older than the seal"],
)
def test_a_correction_excuses_nothing_else(office, capsys, monkeypatch, correction, extra):
    office.settle(1)
    monkeypatch.setattr(rules, "CORRECTIONS", (correction,))
    overpaying(monkeypatch, lambda: correction.applies + extra)
    status, report = run("replay", capsys)
    assert status == 1
    assert "Lo explica" not in report


@pytest.mark.slow
def test_no_parameter_can_be_left_out_of_a_published_set(desk):
    draft = drafts.start_draft(desk.admin, "Sin uno")
    assert content_faults(draft) == []
    rows = ScalarParameter._base_manager.filter(parameter_set=draft)
    keys = rows.filter(key__regex=r"^(liquidaciones|deficit)\.").values_list("key", flat=True)
    for key in sorted({*keys, "transporte.plan_minoracion_alta", "ctc.precio_limite"}):
        rows.filter(key=key).update(key=f"x{key}")
        assert key in " ".join(content_faults(draft))
        rows.filter(key=f"x{key}").update(key=key)
    rows.filter(key="liquidaciones.dia_cuotas").update(value="40")
    assert "debe estar entre 1 y 31" in " ".join(content_faults(draft))


def test_the_home_page_outlives_a_set_that_an_earlier_release_published_incomplete(desk, office):
    draft = drafts.start_draft(desk.admin, "Sin liquidaciones")
    ScalarParameter._base_manager.filter(parameter_set=draft, key__startswith="liquidaciones.").delete()
    seal_set(draft, desk.approver)
    home = desk.client(desk.officer).get("/")
    assert home.status_code == 200
    assert "Falta el parámetro «liquidaciones." in home.text


def test_rows_written_before_a_failed_step_of_the_same_service_are_still_sealed(office, capsys):
    @writes
    def fails():
        audit.record(None, "test", "test", "Se lleva los sellos pendientes")
        raise UserError

    @writes
    def service():
        office.year.charges.create(key="nueva")
        with pytest.raises(UserError):
            fails()

    service()
    assert run("verify", capsys)[0] == 0
