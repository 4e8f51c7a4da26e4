from collections import defaultdict
from collections.abc import Iterator, Mapping
from datetime import date, datetime

from django.utils import timezone
from msgspec import to_builtins

from baremo.core import arrival, audit
from baremo.core.access import require
from baremo.core.db import next_registry_number, writes
from baremo.core.digests import digest_of_rows
from baremo.core.errors import UserError
from baremo.core.formatting import counted, number
from baremo.core.models import AuditEntry, Party, Upload, User
from baremo.settlements.intake.declarations import Line, amounts_of
from baremo.settlements.intake.fields import LARGEST
from baremo.settlements.models import Declaration, Member, Year
from baremo.settlements.rules.records import TERMS, Concept, Profile
from baremo.settlements.rules.streams import concept_refusal, concepts_in
from baremo.settlements.selectors.years import closing_of, scalars
from baremo.settlements.services.years import check_day

DECLARED = "settlements.declared"
Filings = Mapping[tuple[Party, int], list[Line]]
"""By party and period."""


def concepts_of(member: Member, year: Year) -> tuple[Concept, ...]:
    if year.is_split:
        return concepts_in(is_split=True)
    if member.profile == Profile.PRODUCER:
        return (*TERMS, Concept.PRODUCER_SALES)
    deducts = member.profile == Profile.SMALL
    if deducts and year.number <= scalars().get("liquidaciones.fin_deduccion_compras", year.number).value:
        return (*TERMS, Concept.PURCHASES)
    return TERMS


def check_may_declare(user: User, year: Year, party: Party | None) -> None:
    require(user.may_act_for(party) if party else user.is_officer)
    if party and not year.members.filter(party=party).exists():
        raise UserError(f"{party} no es un sujeto del ejercicio {year.number}.")
    if not user.is_officer and closing_of(year):
        raise UserError("El ejercicio está cerrado. Solo el regulador puede corregirlo, por inspección o por recurso.")


def in_force(year: Year, filings: Filings) -> dict[tuple[int, int], Declaration]:
    found = year.declarations.filter(party__in={party for party, _ in filings}, period__in={p for _, p in filings})
    return {(declaration.party_id, declaration.period): declaration for declaration in found}


def is_same(lines: list[Line], earlier: Declaration | None) -> bool:
    def essence(found: list[Line]) -> object:
        amounts = {concept: amount for concept, amount in amounts_of(found).items() if amount}
        return amounts, sorted(line.energy for line in found if line.energy)

    return earlier is not None and essence(lines) == essence(earlier.lines)


def faults(year: Year, filings: Filings, sent_at: datetime) -> Iterator[tuple[Line, str]]:
    year.refresh_from_db(fields=["is_split"])
    allowed = {member.party_id: concepts_of(member, year) for member in year.members.all()}
    earlier = in_force(year, filings)
    for (party, period), lines in filings.items():
        if party.pk not in allowed:
            yield lines[0], f"{party} no es un sujeto del ejercicio {year.number}."
            continue
        if not 1 <= period <= year.regime.closing_period:
            yield lines[0], f"En el régimen {year.regime} el periodo va de 1 a {year.regime.closing_period}."
        for line in lines:
            if refusal := concept_refusal(line.concept, year.is_split):
                yield line, refusal
            elif line.concept not in allowed[party.pk]:
                yield line, f"{party} no puede declarar {line.concept} en {year.number}, por su régimen de cuotas."
        if any(abs(amount) > LARGEST for amount in amounts_of(lines).values()):
            yield lines[0], f"Un concepto del periodo {period} de {party} pasa de {number(LARGEST)} €."
        last = earlier.get((party.pk, period))
        if last and last.entered_at > sent_at and not is_same(lines, last):
            yield lines[0], f"Después de este envío, {party} ha declarado de nuevo el periodo {period}."


def digest_of_declarations(found: list[Declaration]) -> str:
    return digest_of_rows(
        [d.year_id, d.party_id, d.period, d.version, str(d.received_on), d.stored_lines] for d in found
    )


def seal_faults(year: Year | None = None) -> Iterator[str]:
    """The receipts, of that year or of all, whose declarations are not as they were filed."""
    entries, declarations = AuditEntry.objects.filter(action=DECLARED), Declaration.objects.all()
    if year:
        entries, declarations = entries.filter(subject=year.subject), declarations.filter(year=year)
    logged = {data["receipt"]: data["sha256"] for data in entries.values_list("data", flat=True)}
    stored: dict[str, list[Declaration]] = defaultdict(list)
    for declaration in declarations:
        stored[declaration.receipt].append(declaration)
    for receipt in sorted({*logged, *stored}):
        if digest_of_declarations(stored[receipt]) != logged.get(receipt):
            yield f"Las declaraciones del registro {receipt} no coinciden con su huella."


def store(user: User, year: Year, filings: Filings, like: Declaration) -> list[Declaration]:
    """A new version of each filing that says something new, with the particulars of `like`. For use in a service."""
    if found := [message for _, message in faults(year, filings, like.entered_at)]:
        raise UserError(" ".join(found))
    earlier, created = in_force(year, filings), []
    for (party, period), lines in filings.items():
        if not is_same(lines, last := earlier.get((party.pk, period))):
            created.append(
                Declaration(
                    year=year,
                    party=party,
                    period=period,
                    version=last.version + 1 if last else 1,
                    stored_lines=to_builtins(lines),
                    entered_by=user,
                    **{name: getattr(like, name) for name in ("upload", "entered_at", "received_on", "reason")},
                )
            )
    if created:
        receipt = next_registry_number(like.entered_at)
        for declaration in created:
            declaration.receipt = receipt
        Declaration.objects.bulk_create(created)
        summary = f"{year}: {counted(len(created), 'declaración registrada', 'declaraciones registradas')} ({receipt})"
        audit.record(user, DECLARED, year, summary, receipt=receipt, sha256=digest_of_declarations(created))
    return created


@writes
def declare(
    user: User,
    year: Year,
    party: Party,
    period: int,
    lines: list[Line],
    reason: str = "",
    received_on: date | None = None,
) -> Declaration | None:
    """None if it says the same as the version in force. An officer may enter one that was received earlier."""
    check_may_declare(user, year, party)
    require(received_on is None or user.is_officer)
    if not lines:
        raise UserError("Escriba al menos un importe. Si no hay nada que declarar, escriba 0.")
    if received_on:
        check_day(year, received_on)
    like = Declaration(reason=reason, entered_at=arrival.now(), received_on=received_on or arrival.today())
    return next(iter(store(user, year, {(party, period): lines}, like)), None)


def declare_uploaded(upload: Upload, year: Year, filings: Filings) -> None:
    check_may_declare(upload.uploaded_by, year, upload.party)
    like = Declaration(upload=upload, entered_at=upload.uploaded_at, received_on=timezone.localdate(upload.uploaded_at))
    store(upload.uploaded_by, year, filings, like)
