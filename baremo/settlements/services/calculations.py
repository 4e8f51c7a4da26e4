"""Calculating a settlement, as a job that ends in a sealed result."""

from django.utils import timezone
from msgspec import to_builtins

from baremo.core import audit, jobs, mail
from baremo.core.access import require
from baremo.core.db import writes
from baremo.core.decisions import basis_of
from baremo.core.errors import UserError
from baremo.core.formatting import short_date
from baremo.core.models import Job, User
from baremo.core.money import to_cents
from baremo.core.parameters.store import current_set
from baremo.deficit.services.payments import order_month
from baremo.settlements import rules
from baremo.settlements.decisions import SEALED
from baremo.settlements.models import Settlement, Year
from baremo.settlements.rules.sharing import settle
from baremo.settlements.selectors.costs import months_paid_to_holders
from baremo.settlements.selectors.inputs import Snapshot
from baremo.settlements.selectors.years import approved, closing_of, deadlines_of, pending_of

Kind = Settlement.Kind
JOB = "settlement"


def possible(year: Year) -> list[tuple[str, int]]:
    """The kinds and periods that may be calculated now, the natural next one first."""
    latest, regime = approved(year).last(), year.regime
    last = latest.period if latest else 0
    found: list[tuple[str, int]] = []
    if not closing_of(year):
        monthly = [(Kind.MONTHLY.value, period) for period in range(last + 1, regime.last_monthly + 1)]
        found += monthly or [(Kind.DEFINITIVE.value, regime.closing_period)]
    return found + [(kind.value, last) for kind in Settlement.REVISIONS if latest]


def _check(year: Year, kind: str, period: int, reason: str) -> None:
    if (kind, period) not in possible(year):
        raise UserError(
            "Esa liquidación no procede ahora: una provisional debe ser de un periodo posterior al último aprobado, "
            "y la definitiva sigue a la última provisional."
        )
    if kind in Settlement.REVISIONS and not reason.strip():
        raise UserError("Indique la inspección o el recurso que motiva la nueva liquidación.")


@writes
def start_calculation(user: User, year: Year, kind: str, period: int, reason: str = "") -> Job:
    require(user.is_officer)
    _check(year, kind, period, reason)
    if kind == Kind.MONTHLY and (starts_on := deadlines_of(year).start(period)) > timezone.localdate():
        raise UserError(f"El periodo {period} no puede liquidarse todavía: empieza el {short_date(starts_on)}.")
    if not closing_of(year):
        for month in months_paid_to_holders(year, period):
            order_month(user, year.number, month)
    title = f"Cálculo: {Settlement(year=year, kind=kind, period=period)}"
    arguments = {"year": year.pk, "settlement": str(kind), "period": period, "reason": reason.strip()}
    return jobs.enqueue(user, JOB, year.subject, title, year.get_absolute_url(), owner=None, **arguments)


@jobs.handler(JOB)
def calculate(run: jobs.Run) -> None:
    asked, user = run.job.arguments, run.job.requested_by
    year, kind, period = Year.objects.get(pk=asked["year"]), asked["settlement"], asked["period"]
    run.report(10, "Leyendo las declaraciones y los costes")
    snapshot = Snapshot(year, kind, period)
    inputs = snapshot.inputs
    run.report(60, "Repartiendo los ingresos")
    result = settle(inputs)
    settlement = Settlement(
        year=year,
        kind=kind,
        period=period,
        reason=asked["reason"],
        previous=snapshot.previous,
        parameter_set=current_set(),
        rules_version=rules.VERSION,
        declaration_ids=snapshot.declaration_ids,
        stored_inputs=to_builtins(inputs, str_keys=True),  # as JSON gives them back, or the digest would differ
        stored_result=to_builtins(result),
        cautions=list(snapshot.cautions()),
        income_cents=to_cents(result.income),
        costs_cents=to_cents(result.costs),
        coefficient_millionths=None if result.coefficient is None else int(result.coefficient.scaleb(6)),
        entered_by=user,
    )
    settlement.sha256 = settlement.digest()
    run.finish(lambda: _seal(user, settlement))


def _seal(user: User, settlement: Settlement) -> str:
    _check(settlement.year, settlement.kind, settlement.period, settlement.reason)
    if earlier := pending_of(settlement.year):
        discard(user, earlier, "La sustituye un cálculo posterior.")
    settlement.save()
    audit.record(
        user, SEALED, settlement, f"Calculada: {settlement}", sha256=settlement.sha256, basis=basis_of(settlement)
    )
    mail.tell_approvers(str(settlement), settlement.get_absolute_url())
    return settlement.get_absolute_url()


def expect_pending(settlement: Settlement) -> None:
    settlement.refresh_from_db()
    if settlement.is_frozen():
        raise UserError(f"Esta liquidación ya está {settlement.get_state_display().lower()}.")


@writes
def discard(user: User, settlement: Settlement, reason: str) -> None:
    require(user.is_officer or user.is_approver)
    expect_pending(settlement)
    if not reason.strip():
        raise UserError("Indique el motivo.")
    settlement.state, settlement.discarded_because = Settlement.State.DISCARDED, reason
    settlement.decided_by, settlement.decided_on = user, timezone.localdate()
    settlement.save()
    audit.record(user, "settlements.discarded", settlement, f"Descartada: {settlement}. {reason}")
