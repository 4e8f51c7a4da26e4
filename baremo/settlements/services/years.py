"""Opening a year, and its terms: parties, earmarked charges and reducers."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date
from decimal import Decimal
from typing import Any

from django.db.models import F, Q
from django.utils import timezone

from baremo.core import audit, row_seals, second_person
from baremo.core.access import require
from baremo.core.db import writes
from baremo.core.digests import digest_of
from baremo.core.errors import UserError
from baremo.core.formatting import counted, euros, number
from baremo.core.intake import Problem, Row
from baremo.core.models import Party, User
from baremo.core.money import to_cents
from baremo.core.text import fold
from baremo.deficit.rules import YEARS as DEFICIT_YEARS
from baremo.settlements.intake.terms import (
    excessive_quotas,
    period_problems,
    quota_from,
    split_only_faults,
    tariff_rates,
)
from baremo.settlements.models import Charge, Member, OnAccount, Reducer, Release, Year
from baremo.settlements.rules import charges
from baremo.settlements.rules.records import DEPOSIT, LAST_PERIOD, MONTHS, Profile, Quota, Regime
from baremo.settlements.selectors.surplus import opening_balances, releases
from baremo.settlements.selectors.years import approved, scalars, unconfirmed_accounts

YEARS = {Regime.DECREE: range(1998, DEFICIT_YEARS.stop), Regime.COVERAGE: DEFICIT_YEARS}
_MINISTRY = {"name": "Dirección General de Política Energética y Minas", "kind": Party.Kind.ADMINISTRATION}
_OPENED, _CHANGED, _MEMBERS_SET = "settlements.year_opened", "settlements.year_changed", "settlements.members_set"
Rows = Sequence[Mapping[str, Any]]


def check_day(year: Year, day: date) -> None:
    """For the date of something that has happened. Today is always allowed, even in a year opened early."""
    today = timezone.localdate()
    if day > today or day.year < min(year.number, today.year):
        raise UserError(f"La fecha no puede ser futura, ni anterior a {min(year.number, today.year)}.")


def parties_by_key(rows: Rows, column: str = "sujeto") -> dict[str, Party]:
    return {party.key: party for party in Party.objects.filter(key__in={row.get(column) for row in rows})}


@writes
def open_year(
    user: User,
    number_: int,
    regime: Regime,
    estimated_income: Decimal,
    deposit_iban: str = "",
    ministry: Party | None = None,
    *,
    is_synthetic: bool = False,
    is_split: bool = False,
) -> Year:
    """It starts with the parties and charges of the year before, or else with every network company."""
    require(user.is_officer)
    if Year.objects.filter(number=number_).exists():
        raise UserError(f"El ejercicio {number_} ya está abierto.")
    if OnAccount.objects.filter(year_number=number_).exists():
        raise UserError(f"El ejercicio {number_} consta como liquidado fuera de Baremo, con lo percibido a cuenta.")
    if number_ in opening_balances():
        raise UserError(f"El ejercicio {number_} consta como liquidado fuera de Baremo, con un saldo de superávit.")
    before = Year.objects.filter(number=number_ - 1).first()
    if before:
        row_seals.require_intact([before], before.members.all(), before.charges.all())
    year = Year(number=number_, is_synthetic=is_synthetic, is_split=is_split)
    year.confirmed_deposit_iban = before.confirmed_deposit_iban if before else ""
    ministry = ministry or (before.ministry if before else _ministry())
    _set_terms(year, regime, estimated_income, deposit_iban or (before.deposit_iban if before else ""), ministry)
    if before:
        members = [
            Member(year=year, **kept)
            for kept in before.members.values("party_id", "declares", "profile", "iban", "confirmed_iban")
        ]
        rates = [_continued(charge, year) for charge in before.charges.all()]
    else:
        companies = Party.objects.filter(Q(is_distributor=True) | Q(is_transmission_owner=True))
        members = [
            Member(year=year, party=party, declares=party.is_distributor)
            for party in companies
            if fold(party.key) != fold(DEPOSIT)
        ]
        rates = [Charge(year=year, key=key) for key in charges.QUOTA_NAMES]
    Member.objects.bulk_create(members)
    Charge.objects.bulk_create(rates)
    _log_terms(user, _OPENED, year)
    return year


def _continued(earlier: Charge, year: Year) -> Charge:
    """With December's rates, for the whole year."""
    charge = Charge(year=year, key=earlier.key, beneficiary_id=earlier.beneficiary_id)
    december = [replace(q, first_period=1, last_period=LAST_PERIOD) for q in earlier.quotas if MONTHS in q.periods]
    charge.set_quotas([quota if year.is_split else replace(quota, on_charges=Decimal(0)) for quota in december])
    return charge


def _ministry() -> Party:
    return Party.objects.filter(key__iexact="DGPEM").first() or Party.objects.create(key="DGPEM", **_MINISTRY)


def _set_terms(year: Year, regime: Regime, estimated_income: Decimal, deposit_iban: str, ministry: Party) -> None:
    if year.number not in (years := YEARS[regime]):
        raise UserError(f"En el régimen {regime} el ejercicio debe estar entre {years[0]} y {years[-1]}.")
    if year.is_split and regime is not Regime.COVERAGE:
        raise UserError("Los peajes y los cargos solo se separan en el régimen de cobertura.")
    if estimated_income <= 0:
        raise UserError("Los ingresos estimados deben ser positivos.")
    year.regime_key, year.estimated_income_cents = regime.value, to_cents(estimated_income)
    year.deposit_iban, year.ministry = deposit_iban, ministry
    year.save()


def _log_terms(user: User, action: str, year: Year) -> None:
    summary = f"{year}: régimen {year.regime}, con {euros(year.estimated_income)} de ingresos estimados"
    summary += ", y peajes y cargos por separado" if year.is_split else ""
    audit.record(user, action, year, summary, deposit_iban=year.deposit_iban, ministry=year.ministry.key)


@writes
def change_year(
    user: User,
    year: Year,
    regime: Regime,
    estimated_income: Decimal,
    deposit_iban: str,
    ministry: Party | None,
    *,
    is_split: bool | None = None,
) -> None:
    require(user.is_officer)
    year.refresh_from_db()
    if regime is not year.regime and (year.declarations.exists() or year.costs.exists() or year.settlements.exists()):
        raise UserError("El régimen ya no puede cambiar: el ejercicio tiene declaraciones, costes o liquidaciones.")
    if regime is not year.regime and releases().filter(use=Release.Use.INCOME, to_year=year.number).exists():
        raise UserError("El régimen ya no puede cambiar: el ejercicio recibe un superávit liberado.")
    if is_split is not None and is_split != year.is_split:
        if year.declarations.exists() or approved(year).exists():
            raise UserError("La separación de peajes y cargos ya no puede cambiar: hay declaraciones o liquidaciones.")
        if any(quota.on_charges for charge in year.charges.all() for quota in charge.quotas):
            raise UserError("Ponga antes a 0 los porcentajes de las cuotas sobre los cargos.")
        year.is_split = is_split
    _set_terms(year, regime, estimated_income, deposit_iban, ministry or year.ministry)
    _log_terms(user, _CHANGED, year)


@writes
def set_members(user: User, year: Year, rows: Rows) -> None:
    """Rows of `members_schema`. Parties that they do not name stay as they are."""
    require(user.is_officer)
    parties, logged = parties_by_key(rows), {}
    for row in rows:
        logged[row["sujeto"]] = fields = {
            "declares": row["declara"],
            "profile": str(row.get("regimen_cuotas", Profile.GENERAL)),
            "purchased_mwh": f"{row['energia_adquirida_mwh']:f}" if "energia_adquirida_mwh" in row else "",
            "iban": row.get("iban", ""),
        }
        Member.objects.update_or_create(year=year, party=parties[row["sujeto"]], defaults=fields)
    summary = f"{year}: datos de {counted(len(rows), 'sujeto', 'sujetos')}"
    audit.record(user, _MEMBERS_SET, year, summary, members=logged)


@writes
def confirm_accounts(user: User, year: Year, seen: str) -> None:
    """No one redirects money alone. `seen` is the digest of the changes that the approver was shown."""
    require(user.is_approver)
    year.refresh_from_db()
    changes = unconfirmed_accounts(year)
    if not changes or digest_of(changes) != seen:
        raise UserError("Las cuentas por confirmar han cambiado desde que abrió la página. Revíselas de nuevo.")
    typists = second_person.actors(year.subject, action__in=(_OPENED, _CHANGED, _MEMBERS_SET))
    second_person.require(user, typists, "confirmarlas")
    for member in year.members.exclude(confirmed_iban=F("iban")):
        member.confirmed_iban = member.iban
        member.save()
    year.confirmed_deposit_iban = year.deposit_iban
    year.save()
    summary = f"{year}: {counted(len(changes), 'cuenta bancaria confirmada', 'cuentas bancarias confirmadas')}"
    audit.record(
        user, "settlements.accounts_confirmed", year, summary, ibans={key: new for key, (new, _) in changes.items()}
    )


@writes
def remove_member(user: User, member: Member) -> None:
    require(user.is_officer)
    if member.year.declarations.filter(party=member.party).exists():
        raise UserError(f"{member} ya ha declarado en este ejercicio. Puede indicar que deja de declarar.")
    for stored in Member.objects.filter(pk=member.pk):
        stored.delete()
    audit.record(user, "settlements.member_removed", member.year, f"{member.year}: sale {member}")


def _charges_after(year: Year, rows: Rows) -> list[tuple[Charge, list[Quota]]]:
    """A row replaces its charge's rates that start in the same period. Rows that cover the year replace them all."""
    found, payees = {fold(charge.key): charge for charge in year.charges.all()}, parties_by_key(rows, "beneficiario")
    new: dict[str, list[Quota]] = {}
    for row in rows:
        quota = quota_from(row)
        charge = found.setdefault(name := fold(quota.key), Charge(year=year, key=quota.key))
        if row.get("beneficiario") or (name not in new and quota.first_period == 1):  # later rates may leave it out
            charge.beneficiary = payees.get(row.get("beneficiario", ""))
        new.setdefault(name, []).append(quota)

    def rates(name: str) -> list[Quota]:
        own = new.get(name, [])
        if len({period for quota in own for period in quota.periods}) == LAST_PERIOD:
            return own
        starts = {quota.first_period for quota in own}
        return [quota for quota in found[name].quotas if not quota.is_nil and quota.first_period not in starts] + own

    return [(charge, rates(name)) for name, charge in found.items()]


def expect_no_overlap(year: Year, row: Mapping[str, Any]) -> None:
    """For one typed row. With its periods left blank, it would wipe out the rates of the later ones unseen."""
    new = quota_from(row)
    stored = [quota for charge in year.charges.all() if fold(charge.key) == fold(new.key) for quota in charge.quotas]
    others = [quota for quota in stored if not quota.is_nil and quota.first_period != new.first_period]
    if new.periods and (problem := next(period_problems([*others, new]), None)):
        raise UserError(f"{problem.message} Para quitar un tramo, ponga a 0 sus porcentajes.")


def ignored_rates(year: Year, rows: list[Row]) -> Iterator[Problem]:
    return tariff_rates(rows) if year.is_split else iter(())


def split_faults(year: Year, rows: Rows) -> list[str]:
    return [] if year.is_split else split_only_faults(rows)


def charge_faults(year: Year, rows: Rows) -> list[str]:
    quotas = [quota for _, own in _charges_after(year, rows) for quota in own]
    problems = list(period_problems(quotas)) or list(excessive_quotas(quotas))
    payees = {(fold(row["cuota"]), row["beneficiario"]) for row in rows if row.get("beneficiario")}
    several = ["Una cuota no puede tener dos beneficiarios."] if len(payees) > len(dict(payees)) else []
    return [*split_faults(year, rows), *(problem.message for problem in problems), *several]


@writes
def set_charges(user: User, year: Year, rows: Rows) -> None:
    """Rows of `quotas_schema`. Charges that they do not name stay as they are."""
    require(user.is_officer)
    if faults := charge_faults(year, rows):
        raise UserError(" ".join(faults))
    logged = {}
    for charge, quotas in _charges_after(year, rows):
        charge.set_quotas(quotas)
        charge.save()
        logged[charge.key] = [charge.on_tariffs, charge.on_tolls, charge.beneficiary_id, *charge.stored_quotas]
    audit.record(user, "settlements.charges_set", year, f"{year}: porcentajes de las cuotas", charges=logged)


@writes
def grant_reducer(user: User, member: Member, rural: Decimal, distributed: Decimal, source: str) -> Reducer:
    """From the member's year, and for the next one too. Energies are in MWh."""
    require(user.is_officer)
    member.refresh_from_db()
    if member.profile != Profile.SMALL or not member.purchased_mwh:
        raise UserError("Indique antes que es una pequeña distribuidora, y la energía que adquirió el año anterior.")
    year, purchased = member.year, Decimal(member.purchased_mwh)
    value = charges.reducer(rural, distributed, purchased, scalars(), year.number)
    workings = f"A = {number(rural)} MWh, B = {number(distributed)} MWh y C = {number(purchased)} MWh"
    summary = f"Coeficiente reductor de {member}: {number(value, 3)}, con {workings}"
    audit.record(user, "settlements.reducer_granted", year, summary, source=source)
    return Reducer.objects.create(
        party=member.party,
        first_year=year.number,
        thousandths=int(value.scaleb(3)),
        workings=workings,
        source=source,
        entered_by=user,
    )
