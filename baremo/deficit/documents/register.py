"""The register of holders and the payments, as tables, and a holder's certificate."""

from collections.abc import Iterable, Sequence
from datetime import date
from typing import Any

from django.urls import reverse
from django.utils import timezone

from baremo.core.formatting import short_date
from baremo.core.models import IssuingBody, Party, User
from baremo.core.money import ZERO, total
from baremo.core.output.pdf import render_pdf
from baremo.core.output.series import SeriesChart, series_chart
from baremo.core.output.tables import Heading, Link, Table, Total, Value, amount, code, figure
from baremo.core.stamps import stamp_of
from baremo.deficit.models import HolderDetails, Payment, Right
from baremo.deficit.rules.holdings import PLACES
from baremo.deficit.selectors import holders
from baremo.deficit.selectors.holders import Entry
from baremo.deficit.selectors.payments import payments_for
from baremo.deficit.selectors.rights import Standing

DETAIL_LABELS = {
    "name": "Denominación social",
    "nif": "NIF",
    "address": "Domicilio",
    "representative": "Apoderado",
    "contact": "Persona de contacto",
    "email": "Correo",
    "phone": "Teléfono",
    "iban": "IBAN",
}


def for_one_holder(table: Table) -> Table:
    """Without the column that would repeat its name."""
    kept = [index for index, heading in enumerate(table.headings) if heading.label != "Titular"]
    return Table(table.title, [table.headings[i] for i in kept], [[row[i] for i in kept] for row in table.rows])


def right_link(right: Right) -> Link:
    return Link(str(right), right.get_absolute_url())


def holder_link(party: Party, name: str = "") -> Link:
    return Link(name or party.name, reverse("deficit:holder", args=[party.pk]))


def details_facts(details: HolderDetails) -> list[tuple[str, str]]:
    return [(label, getattr(details, name) or "—") for name, label in DETAIL_LABELS.items()]


def debt_table(standings: Sequence[Standing], year: int) -> Table:
    rows: list[tuple[Value, ...]] = []
    for standing in standings:
        right, terms = standing.right, standing.terms
        annuity = standing.annuity(year) if year in right.years else ZERO
        years = f"{right.years[0]}-{right.years[-1]}"
        rows.append((right_link(right), years, terms.final_rate, annuity, standing.outstanding_at(year)))
    if len(rows) > 1:
        annuities = total(s.annuity(year) or ZERO for s in standings if year in s.right.years)
        rows.append(Total(("Total", "", "", annuities, total(s.outstanding_at(year) for s in standings))))
    headings = [Heading("Derecho", 1.5), code("Se paga en"), figure("Tipo final (%)", 3)]
    headings += [amount(f"Anualidad de {year} (€)", 1.6), amount("Pendiente (€)", 1.6)]
    return Table(f"Deuda a 31 de diciembre de {year}", headings, rows)


def debt_chart(standings: Sequence[Standing]) -> SeriesChart:
    years = range(standings[0].right.year, max(standing.right.years.stop for standing in standings))
    debts = {str(standing.right): [standing.outstanding_at(year) for year in years] for standing in standings}
    return series_chart("Deuda a 31 de diciembre de cada año", [str(year) for year in years], debts, stacked=True)


def register_table(right: Right, entries: Sequence[Entry], day: date, *, with_details: bool = False) -> Table:
    """`with_details` adds what is too wide for a page: the export has all of art. 11."""
    shown = [name for name in DETAIL_LABELS if name != "name"] if with_details else ["nif"]
    rows: list[tuple[Value, ...]] = [
        (
            holder_link(entry.party, entry.details.name if entry.details else ""),
            *(getattr(entry.details or entry.party, name, "") or "" for name in shown),
            entry.acquired_on,
            entry.share,
            entry.pledged,
            entry.outstanding,
            entry.received,
            *([entry.deed_on] if with_details else []),
        )
        for entry in entries
    ]
    if len(entries) > 1:
        sums = (total(getattr(e, name) for e in entries) for name in ("share", "pledged", "outstanding", "received"))
        rows.append(Total(("Total", *[""] * (len(shown) + 1), *sums, *[""] * with_details)))
    headings = [
        Heading("Titular", 2.5),
        *(Heading(DETAIL_LABELS[name], 1.8) for name in shown),
        code("Última adquisición"),
        figure("Porcentaje", PLACES),
        figure("Pignorado", PLACES),
        amount(f"Pendiente a 31/12/{holders.last_year_end(day)} (€)", 1.6),
        amount(f"Percibido en {day.year} (€)", 1.6),
        *([code("Adquisición según el documento")] if with_details else []),
    ]
    return Table(f"{right}: titulares a {short_date(day)}", headings, rows)


def yearly_table(standing: Standing, parties: Sequence[Party]) -> Table:
    """Art. 11.c and f, for each year. Later years assume no further assignment."""
    rows: list[tuple[Value, ...]] = []
    for year in standing.right.years:
        first, last = date(year, 1, 1), date(year, 12, 31)
        figures = (
            standing.holdings.on(last),
            holders.outstanding_by_holder(standing, year),
            holders.received_by_holder(standing, first, last),
        )
        for party in parties:
            if any(own := [by_holder.get(party.key, ZERO) for by_holder in figures]):
                rows.append((str(year), party.name, *own[:-1], own[-1] if figures[-1] else None))
    headings = [code("Año"), Heading("Titular", 2.5), figure("Porcentaje a 31/12", PLACES)]
    headings += [amount("Pendiente a 31/12 (€)", 1.6), amount("Percibido en el año (€)", 1.6)]
    return Table(f"{standing.right}: año por año", headings, rows)


def payments_table(payments: Iterable[Payment], title: str = "Pagos") -> Table:
    def state(payment: Payment) -> str:
        if payment.kind == Payment.Kind.EARLY:
            return "Con cargo al superávit"
        return str(payment.order) if payment.order else "La próxima que se ordene"

    headings = [Heading("Concepto", 3), Heading("Derecho", 1.3), Heading("Titular", 2.5), Heading("Liquidación", 1.5)]
    rows = [
        (Link(p.concept, p.get_absolute_url()), str(p.right), p.party.name, state(p), p.paid_on, p.amount)
        for p in payments
    ]
    return Table(title, [*headings, code("Abonado el"), amount("Importe (€)")], rows)


def certificate_pdf(user: User, party: Party, standings: Sequence[Standing], day: date, code: str = "") -> bytes:
    context = certificate_facts(user, party, standings, day)
    context |= {"issuer": IssuingBody.load(), "issued_at": timezone.now()}
    stamp = stamp_of("Relación de titulares", "Contiene información confidencial", code)
    return render_pdf("deficit/certificate.html", context, stamp)


def certificate_facts(user: User, party: Party, standings: Sequence[Standing], day: date) -> dict[str, Any]:
    positions = [
        (standing.right, entry)
        for standing in standings
        for entry in holders.register_on(user, standing, day)
        if entry.party == party
    ]
    details = positions[0][1].details if positions else None
    paid = payments_for(user).filter(party=party, paid_on__range=(day.replace(month=1, day=1), day))
    rows: list[tuple[Value, ...]] = [
        (p.paid_on, str(p.right), p.concept, p.amount) for p in paid.order_by("paid_on", "pk")
    ]
    rows += [Total(("Total", "", "", total(p.amount for p in paid)))] if rows else []
    headings = [code("Abonado el"), Heading("Derecho"), Heading("Concepto"), amount("Importe (€)")]
    return {
        "name": details.name if details else party.name,
        "facts": details_facts(details) if details else [],
        "day": day,
        "year_end": holders.last_year_end(day),
        "positions": positions,
        "payments": Table(f"Cantidades percibidas en {day.year}", headings, rows),
    }
