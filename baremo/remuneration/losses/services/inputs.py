"""Sending a year's files, withdrawing them, and reporting breaches."""

from datetime import date

from django.utils import timezone

from baremo.core import arrival, audit
from baremo.core.access import require
from baremo.core.db import next_registry_number, writes
from baremo.core.errors import UserError
from baremo.core.formatting import short_date
from baremo.core.intake import DecimalMark
from baremo.core.models import Party, StoredFile, Upload, User
from baremo.core.uploads import services as uploads
from baremo.remuneration.losses.models import Breach, Withdrawal
from baremo.remuneration.losses.selectors.inputs import METERED_YEARS, Input, in_force, operator_of, subject_of
from baremo.remuneration.losses.services.kinds import KINDS
from baremo.remuneration.losses.services.timeline import log_in_cases, log_in_yearly_cases


def may_send(user: User, source: Input) -> bool:
    return user.is_officer or (source.is_the_operators and operator_of(user) is not None)


def may_report(user: User) -> bool:
    """An officer records what the system operator has sent by other means."""
    return user.is_officer or operator_of(user) is not None


def _check_year(year: int) -> None:
    if year not in METERED_YEARS:
        raise UserError(f"El año de las medidas debe estar entre {METERED_YEARS[0]} y {METERED_YEARS[-1]}.")


def _record(user: User, year: int, action: str, summary: str, **data: object) -> None:
    audit.record(user, action, subject_of(year), summary, **data)
    log_in_cases(user, year, action, summary, **data)


@writes
def send(
    user: User, source: Input, year: int, file: StoredFile, *, month: int | None = None, mark: DecimalMark | None = None
) -> Upload:
    require(may_send(user, source))
    _check_year(year)
    if (source is Input.METERING) != (month in range(1, 13)):
        raise UserError("Las medidas, y solo ellas, se envían por meses.")
    return uploads.receive(user, KINDS[source], year, subject_of(year, month), file, party=operator_of(user), mark=mark)


@writes
def withdraw(user: User, source: Input, upload: Upload, reason: str) -> None:
    require(may_send(user, source) and uploads.may_change(user, upload))
    if upload not in in_force(upload.year)[source]:
        raise UserError("Este envío ya no se usa, y no hace falta retirarlo.")
    Withdrawal.objects.create(upload=upload, reason=reason, withdrawn_by=user)
    summary = f"{KINDS[source].describe(upload)}: se retira «{upload.file.name}». Motivo: {reason}"
    _record(user, upload.year, "losses.withdrawn", summary, upload=upload.pk)
    if source.is_energy:
        log_in_yearly_cases(user, upload.year, "losses.withdrawn", summary, upload=upload.pk)


@writes
def enter_distributor(user: User, year: int, seen: int | None, number: int | None, row: dict[str, str] | None) -> None:
    """Add a row, change row `number` or, with no `row`, remove it. `seen` is the version that the officer read."""
    _check_year(year)
    current = next(iter(in_force(year)[Input.DISTRIBUTORS]), None)
    kind, was_seen = KINDS[Input.DISTRIBUTORS], seen == (current and current.pk)
    uploads.enter_row(user, kind, year, subject_of(year), current=current, was_seen=was_seen, number=number, row=row)


@writes
def report_breach(user: User, distributor: Party, occurred_on: date, cause: str, description: str) -> Breach:
    """One reported late is kept, and marked."""
    require(may_report(user))
    _check_year(occurred_on.year)
    if not distributor.is_distributor:
        raise UserError(f"{distributor} no es una distribuidora.")
    if occurred_on > timezone.localdate():
        raise UserError("La fecha del incumplimiento no puede ser futura.")
    facts = {"distributor": distributor, "occurred_on": occurred_on, "cause": cause}
    if earlier := Breach.objects.filter(**facts, withdrawn_at=None).first():
        raise UserError(f"Ese incumplimiento ya se comunicó, con el número {earlier.registry_number}.")
    breach = Breach.objects.create(
        **facts,
        description=description,
        registry_number=next_registry_number(),
        reported_by=user,
        reported_at=arrival.now(),
    )
    summary = f"Incumplimiento de {distributor} del {short_date(occurred_on)} ({breach.registry_number})"
    _record(user, occurred_on.year, "losses.breach", summary, breach=breach.pk, cause=cause, description=description)
    return breach


@writes
def withdraw_breach(user: User, breach: Breach, reason: str) -> None:
    require(may_report(user))
    breach.refresh_from_db()
    if breach.withdrawn_at:
        raise UserError("Este incumplimiento ya está retirado.")
    breach.withdrawn_at, breach.withdrawal_reason = timezone.now(), reason
    breach.save()
    summary = f"Se retira el incumplimiento {breach.registry_number} de {breach.distributor}. Motivo: {reason}"
    _record(user, breach.occurred_on.year, "losses.breach_withdrawn", summary, breach=breach.pk)
