from collections.abc import Mapping
from datetime import date, timedelta
from decimal import ROUND_DOWN, Decimal

from django.db.models import Max
from django.utils import timezone

from baremo.cases.models import Calculation
from baremo.core import files
from baremo.core.access import require
from baremo.core.db import writes
from baremo.core.errors import UserError
from baremo.core.formatting import euros, short_date
from baremo.core.intake import Problem, Reading
from baremo.core.models import Party, StoredFile, User
from baremo.core.money import CENT, ZERO, cents, to_cents
from baremo.core.navigation import Crumb
from baremo.core.parameters.store import current_set, scalars_of
from baremo.core.text import fold
from baremo.deficit.models import EarlyRepayment, InitialShare, Payment, Right, Terms
from baremo.deficit.models.base import RATE_PLACES, THOUSANDS, units, whole
from baremo.deficit.rules import YEARS, decree, schedule
from baremo.deficit.rules.holdings import Holdings, shares_in_proportion
from baremo.deficit.selectors.rights import Standing
from baremo.deficit.services.acts import log
from baremo.deficit.services.payments import regularise

_NEXT_SETTLEMENT_WITHIN = timedelta(90)


def parties_named(reading: Reading) -> dict[Party, Decimal]:
    """The shares of a holders file, whose rows name parties by key, name or NIF."""
    known = {fold(text): p for p in Party.objects.all() for text in (p.name, p.nif, p.key) if text}
    shares: dict[Party, Decimal] = {}
    for number, values in reading.rows:
        party = known.get(fold(values["titular"]))
        if party is None or party in shares:
            message = "Está repetido." if party else "No es ningún sujeto. Un administrador debe darlo de alta."
            reading.problems.append(Problem(message, number, "titular", values["titular"]))
        else:
            shares[party] = values["porcentaje"]
    reading.checked()
    return shares


@writes
def create_right(
    user: User,
    year: int,
    amount: Decimal,
    closing_date: date,
    shares: Mapping[Party, Decimal],
    origin: Crumb,
    *,
    is_assignable: bool = False,
    source: StoredFile | None = None,
) -> Right:
    """`amount` is in thousands of euros. The right pays nothing until it is given its terms."""
    require(user.is_officer or user.is_approver)
    if year not in YEARS:
        raise UserError(f"El ejercicio debe estar entre {YEARS[0]} y {YEARS[-1]}.")
    if Right.objects.filter(year=year).exists():
        raise UserError(f"Ya existe el derecho de cobro de {year}.")
    Holdings({party.key: share for party, share in shares.items()})
    term = int(scalars_of(current_set()).get("deficit.plazo", year).value)
    right = Right.objects.create(year=year, term=term, is_assignable=is_assignable)
    rows = InitialShare.objects.bulk_create(
        InitialShare(right=right, party=p, share_units=units(s)) for p, s in shares.items()
    )
    Party.objects.filter(pk__in=[party.pk for party in shares]).update(is_holder=True)
    kept = {"sha256": files.saved(source).sha256} if source else {}
    log(user, "created", right, f"Alta del derecho de cobro: {right}", [right, *rows], **kept)
    _add_terms(user, Terms(right=right, reason=origin.label, source_url=origin.url), amount, closing_date)
    return right


def _add_terms(user: User, terms: Terms, amount: Decimal, closing_date: date, until: date | None = None) -> Terms:
    right = terms.right
    schedule.check_amount(amount)
    schedule.check_periods(right.year, right.term, closing_date)
    if not terms.reason.strip():
        raise UserError("Indique la norma o el acto en que se basa.")
    terms.amount_cents, terms.closing_date, terms.set_by = to_cents(schedule.in_euros(amount)), closing_date, user
    today, last_paid = timezone.localdate(), right.payments.aggregate(day=Max("paid_on"))["day"]
    first, last = last_paid or min(right.starts_on, today), today + _NEXT_SETTLEMENT_WITHIN
    terms.regularised_on = until or today
    if not first <= terms.regularised_on <= last:
        raise UserError(f"La regularización debe tener fecha del {short_date(first)} al {short_date(last)}.")
    terms.save()
    log(user, "terms", right, f"{right}: condiciones según {terms.reason}", [terms])
    regularise(user, right, Payment.Kind.TERMS)
    return terms


@writes
def set_terms(
    user: User,
    right: Right,
    *,
    reason: str,
    initial_rate: Decimal | None = None,
    final_rate: Decimal | None = None,
    provisional_annuity: Decimal | None = None,
    amount: Decimal | None = None,
    closing_date: date | None = None,
    regularised_on: date | None = None,
    calculation: Calculation | None = None,
) -> Terms:
    """Give both rates or a provisional annuity. What was paid otherwise earns interest until `regularised_on`."""
    require(user.is_officer)
    current, rates = right.terms_in_force(), [rate for rate in (initial_rate, final_rate) if rate is not None]
    if len(rates) != (2 if provisional_annuity is None else 0):
        raise UserError("Indique los dos tipos de interés, o bien solo la anualidad provisional.")
    for rate in rates:
        schedule.check_rate(rate)
    if provisional_annuity is not None:
        schedule.check_amount(provisional_annuity)
        if current.initial_rate is not None:
            raise UserError("El derecho ya tiene tipos definitivos, y no puede volver a una anualidad provisional.")
    terms = Terms(
        right=right,
        initial_rate_units=whole(initial_rate, RATE_PLACES),
        final_rate_units=whole(final_rate, RATE_PLACES),
        provisional_cents=whole(provisional_annuity, THOUSANDS),
        reason=reason,
        calculation=calculation,
        source_url=calculation.case.get_absolute_url() if calculation else "",
    )
    amount = current.amount if amount is None else amount
    return _add_terms(user, terms, amount, closing_date or current.closing_date, regularised_on)


@writes
def create_deficit_of_2013(user: User) -> Right:
    """With the decree's figures. A holder that is not a party yet, by key or by name, becomes one."""
    require(user.is_officer)
    known = {fold(text): party for party in Party.objects.all() for text in (party.name, party.key)}
    shares = {
        known.get(fold(name)) or known.get(fold(key)) or Party.objects.create(key=key, name=name): share
        for key, (name, share) in decree.HOLDERS_2013.items()
    }
    fixed, origin = decree.DEFICIT_2013, Crumb(decree.SOURCE, "")
    right = create_right(user, fixed.year, fixed.amount, fixed.closing_date, shares, origin, is_assignable=True)
    set_terms(user, right, reason=decree.SOURCE, initial_rate=fixed.initial_rate, final_rate=fixed.final_rate)
    return right


@writes
def create_shortfall(
    user: User, year: int, amount: Decimal, closing_date: date, financed: Mapping[Party, Decimal], origin: Crumb
) -> Right:
    """From a closing settlement, in euros. A later closing of the same year revises the amount alone."""
    require(user.is_officer or user.is_approver)
    thousands = cents(amount / 1000)
    if right := Right.objects.filter(year=year).first():
        revised = right.terms_in_force()
        revised.pk, revised._state.adding, revised.set_at = None, True, timezone.now()
        revised.reason, revised.source_url, revised.calculation = origin.label, origin.url, None
        _add_terms(user, revised, thousands, revised.closing_date)
        return right
    if not any(part > 0 for part in financed.values()):
        raise UserError("Nadie ha financiado el desajuste.")
    shares = shares_in_proportion({party.key: part for party, part in financed.items() if part > 0})
    holders = {party: shares[party.key] for party in financed if party.key in shares}
    # The initial period cannot outlast its year, however late the closing.
    closing_date = min(max(closing_date, date(year + 1, 1, 1)), date(year + 1, 12, 31))
    return create_right(user, year, thousands, closing_date, holders, origin)


@writes
def reduce_debt(user: User, amount: Decimal, on: date, origin: Crumb, only: Right | None = None) -> Decimal:
    """Apply a surplus at the end of `on`'s year, to the dearest debt first or `only` one. Returns the euros applied."""
    require(user.is_officer or user.is_approver)
    left, applied = (amount / 1000).quantize(CENT, ROUND_DOWN), ZERO
    standings = [Standing(right) for right in Right.objects.filter(year__lt=on.year) if only in (None, right)]
    rated = [(standing.right, standing.schedule) for standing in standings if standing.schedule]
    for right, owed in sorted(rated, key=lambda pair: -pair[1].conditions.final_rate):
        if (part := min(left, owed.outstanding_at(on.year))) > 0:
            in_euros = schedule.in_euros(part)
            row = EarlyRepayment.objects.create(
                right=right, year=on.year, amount_cents=to_cents(in_euros), reason=origin.label, source_url=origin.url
            )
            log(user, "repaid", right, f"{right}: amortización anticipada de {euros(in_euros)}", [row])
            regularise(user, right, Payment.Kind.TERMS)
            left, applied = left - part, applied + in_euros
    return applied
