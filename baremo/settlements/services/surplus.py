"""Opening balances and releases of the surplus account. The pages reach them through a countersignature."""

from datetime import date
from decimal import Decimal

from django.urls import reverse
from django.utils import timezone

from baremo.core import audit, row_seals
from baremo.core.access import require
from baremo.core.db import writes
from baremo.core.errors import UserError
from baremo.core.formatting import euros
from baremo.core.models import Party, User
from baremo.core.money import ZERO, to_cents
from baremo.core.navigation import Crumb
from baremo.deficit.models import Right
from baremo.deficit.selectors.rights import Standing
from baremo.deficit.services.rights import reduce_debt
from baremo.settlements.decisions import SETTLEMENTS
from baremo.settlements.models import OpeningBalance, Release, Transfer, Year
from baremo.settlements.rules.records import FIRST_LIMITED_YEAR, LAST_PERIOD, RIGHT_UNIT, Stream
from baremo.settlements.selectors.bank_files import exports_of
from baremo.settlements.selectors.surplus import open_years, surpluses
from baremo.settlements.selectors.years import approved, deadlines_of

SUBJECT = "settlements.surplus"


@writes
def set_opening_balance(user: User, number: int, amount: Decimal, source: str) -> OpeningBalance:
    """It replaces that year's earlier one, and 0 withdraws it."""
    require(user.is_officer)
    last = timezone.localdate().year - 1
    if not FIRST_LIMITED_YEAR <= number <= last:
        raise UserError(f"El saldo inicial debe ser de un ejercicio de {FIRST_LIMITED_YEAR} a {last}.")
    if Year.objects.filter(number=number).exists():
        raise UserError(f"El ejercicio {number} se liquida en Baremo: su superávit sale de sus liquidaciones.")
    released = surplus.released if (surplus := surpluses().get(number)) else ZERO
    if amount < released:
        raise UserError(f"El saldo de {number} no puede ser menor que lo ya liberado de él, {euros(released)}.")
    if not source.strip():
        raise UserError("Indique de dónde procede la cifra.")
    entry = OpeningBalance.objects.create(
        year_number=number, amount_cents=to_cents(amount), source=source, entered_by=user
    )
    audit.record(user, "settlements.opening_balance", SUBJECT, f"Saldo inicial de {number}: {euros(amount)}. {source}")
    return entry


def overdraft(from_year: int, amount: Decimal) -> str:
    """Why the year cannot release that much, or nothing."""
    available = surplus.available if (surplus := surpluses().get(from_year)) else ZERO
    if amount <= available:
        return ""
    return f"Del superávit de {from_year} solo quedan {euros(available)}: no alcanza para {euros(amount)}."


def _drawn(user: User, from_year: int, amount: Decimal, provision: str, stream: Stream) -> Release:
    """An unsaved release, of an amount that the year has."""
    require(user.is_officer)
    if amount <= 0:
        raise UserError("El importe debe ser positivo.")
    if not provision.strip():
        raise UserError("Indique la disposición que libera el superávit.")
    row_seals.require_intact(Release.objects.all(), OpeningBalance.objects.all())
    for year in Year.objects.filter(number=from_year):
        if latest := approved(year).last():
            SETTLEMENTS.require_intact(latest)
    if refusal := overdraft(from_year, amount):
        raise UserError(refusal)
    return Release(
        from_year=from_year, amount_cents=to_cents(amount), provision=provision, stream=stream.value, entered_by=user
    )


def _record(user: User, release: Release) -> Release:
    release.save()
    summary = (
        f"Liberados {euros(release.amount)} de {release.from_year}, por {release.provision}. {release.destination}"
    )
    audit.record(user, "settlements.released", SUBJECT, summary, release=release.pk)
    return release


@writes
def release_to_income(
    user: User,
    from_year: int,
    amount: Decimal,
    provision: str,
    *,
    year: Year,
    period: int,
    stream: Stream = Stream.CHARGES,
) -> Release:
    """If that period has been settled, the year's next settlement takes it."""
    release = _drawn(user, from_year, amount, provision, stream)
    if year.number <= from_year:
        raise UserError(f"El superávit de {from_year} solo puede ser ingreso de un ejercicio posterior.")
    if year not in open_years():
        raise UserError(f"El ejercicio {year.number} está cerrado, o no es del régimen de cobertura.")
    if not 1 <= period <= LAST_PERIOD:
        raise UserError(f"El periodo va de 1 a {LAST_PERIOD}.")
    release.use, release.to_year, release.period = Release.Use.INCOME, year.number, period
    return _record(user, release)


@writes
def release_to_party(
    user: User,
    from_year: int,
    amount: Decimal,
    provision: str,
    *,
    year: Year,
    party: Party,
    stream: Stream = Stream.CHARGES,
) -> Release:
    """The transfer joins the payments of `year`, and uses its accounts."""
    release = _drawn(user, from_year, amount, provision, stream)
    release.use, release.to_year, release.party = Release.Use.PAYMENT, year.number, party
    release.transfer = Transfer.objects.create(
        year=year,
        kind=Transfer.Kind.RELEASE,
        payee=party,
        amount_cents=release.amount_cents,
        due_on=deadlines_of(year).payment(timezone.localdate()),
        workings=f"Con cargo al superávit de {from_year}, por {provision}",
        entered_by=user,
    )
    return _record(user, release)


@writes
def release_to_right(
    user: User,
    from_year: int,
    amount: Decimal,
    provision: str,
    *,
    year: int,
    right: Right,
    stream: Stream = Stream.CHARGES,
) -> Release:
    """Repays it on 31 December of `year`, which must be the current one."""
    release, standing = _drawn(user, from_year, amount, provision, stream), Standing(right)
    if year != timezone.localdate().year:
        raise UserError(f"Solo se amortiza a 31 de diciembre del año en curso, y no de {year}. Pídalo de nuevo.")
    if not standing.schedule or right.year >= year:
        raise UserError(f"{right}: no puede amortizarse hasta que tenga tipos de interés y haya empezado a pagarse.")
    if amount % RIGHT_UNIT:
        raise UserError("Un derecho de cobro se amortiza en decenas enteras de euros.")
    if amount > (owed := standing.outstanding_at(year)):
        raise UserError(f"{right}: a 31/12/{year} solo se deberán {euros(owed)}.")
    origin = Crumb(f"Superávit de {from_year}, por {provision}", reverse("settlements:surplus"))
    reduce_debt(user, amount, date(year, 12, 31), origin, only=right)
    release.use, release.to_year, release.right = Release.Use.REPAYMENT, year, right
    return _record(user, release)


def may_annul(release: Release) -> bool:
    """An income, which the year's next settlement undoes, or a payment that has not been sent to the bank."""
    if transfer := release.transfer:
        has_moved = transfer.paid_on or transfer.is_defaulted or transfer.sequels.exists()
        return not has_moved and transfer.pk not in exports_of(transfer.year)
    is_income = release.use == Release.Use.INCOME and not release.annulled_because
    return is_income and any(year.number == release.to_year for year in open_years())


@writes
def annul_release(user: User, release: Release, reason: str) -> None:
    require(user.is_officer)
    release.refresh_from_db()
    if not may_annul(release):
        raise UserError(
            "Solo se anula, una vez, el ingreso de un ejercicio que sigue abierto, "
            "o un pago que no se ha hecho ni figura en un fichero para el banco."
        )
    if not reason.strip():
        raise UserError("Indique el motivo.")
    transfer, release.transfer, release.annulled_because = release.transfer, None, reason
    release.save()
    if transfer:
        transfer.delete()
    summary = (
        f"Anulada la liberación de {euros(release.amount)} de {release.from_year}. {release.destination}. {reason}"
    )
    audit.record(user, "settlements.release_annulled", SUBJECT, summary, release=release.pk)
