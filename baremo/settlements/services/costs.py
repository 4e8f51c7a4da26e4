"""The costs that an officer enters, imports or indexes."""

from collections.abc import Mapping
from decimal import Decimal

from baremo.core import audit
from baremo.core.access import require
from baremo.core.db import writes
from baremo.core.errors import UserError
from baremo.core.formatting import counted, euros, number
from baremo.core.models import Party, Upload, User
from baremo.core.money import HUNDRED, ZERO, to_cents
from baremo.settlements.intake.terms import cost_from, item_name
from baremo.settlements.models import CostEntry, OnAccount, Year
from baremo.settlements.rules.amounts import indexed_distribution, indexed_transport
from baremo.settlements.rules.records import TRANSPORT
from baremo.settlements.selectors.costs import Recognition, annual_amounts, entries_in_force, series_of
from baremo.settlements.selectors.years import scalars
from baremo.settlements.services.years import Rows, parties_by_key, split_faults


def _store(user: User, year: Year, entries: list[CostEntry]) -> list[CostEntry]:
    """Each takes the place of the one with its party, item and period, unless it says the same."""

    def essence(entry: CostEntry | None) -> object:
        if entry and entry.amount_cents:
            return entry.amount_cents, entry.is_priority, entry.source, entry.indexing, entry.stream
        return None

    current = entries_in_force(year)
    changed = [entry for entry in entries if essence(entry) != essence(current.get(series_of(entry)))]
    for entry in changed:
        entry.year, entry.entered_by = year, user
    if CostEntry.objects.bulk_create(changed):
        logged = [
            [entry.party.key, entry.item, entry.period, entry.amount_cents, entry.is_priority] for entry in changed
        ]
        summary = f"{year}: {counted(len(changed), 'coste nuevo o cambiado', 'costes nuevos o cambiados')}"
        audit.record(user, "settlements.costs_set", year, summary, costs=logged)
    return changed


@writes
def set_costs(user: User, year: Year, rows: Rows, upload: Upload | None = None) -> list[CostEntry]:
    """Rows of `costs_schema`. Costs that they do not name stay as they are."""
    require(user.is_officer)
    if faults := split_faults(year, rows):
        raise UserError(" ".join(faults))
    parties, entries = parties_by_key(rows), []
    for row in rows:
        cost = cost_from(row, year.regime)
        entries.append(
            CostEntry(
                party=parties[row["sujeto"]],
                item=cost.item,
                period=cost.period,
                amount_cents=to_cents(cost.amount),
                is_priority=cost.is_priority,
                source=cost.source,
                stream=cost.stream or "",
                upload=upload,
            )
        )
    return _store(user, year, entries)


@writes
def index_costs(
    user: User,
    year: Year,
    item: str,
    cpi: Decimal,
    *,
    demand: Decimal = ZERO,
    party: Party | None = None,
    previous: Decimal | None = None,
    new_investment: Decimal = ZERO,
) -> list[CostEntry]:
    """Annex I.3 and I.4, with rates in percent. With no party, all that have no firm cost nor one indexed apart."""
    require(user.is_officer)
    if party is None and (previous is not None or new_investment):
        raise UserError("El coste del año anterior y las nuevas inversiones son de un sujeto: elíjalo.")
    if new_investment and item != TRANSPORT:
        raise UserError("Las nuevas inversiones solo se suman al coste de transporte.")
    bases = _bases(year, item, party, previous)
    factor = scalars().get("liquidaciones.factor_eficiencia", year.number).value

    source = "Actualizado por separado" if party else ""

    def entry(owner: Party, base: Decimal) -> CostEntry:
        workings = f"{euros(base)} · (1 + ({number(cpi)} − 1)/100)"
        if item == TRANSPORT:
            amount = indexed_transport(base, cpi, new_investment)
            workings += f" + {euros(new_investment)} (anexo I.3)"
        else:
            amount = indexed_distribution(base, cpi, demand / HUNDRED, factor)
            workings += f" · (1 + máx({number(demand)} %; 0) · {number(factor)}) (anexo I.4)"
        return CostEntry(party=owner, item=item, amount_cents=to_cents(amount), indexing=workings, source=source)

    return _store(user, year, [entry(owner, base) for owner, base in bases.items()])


def _bases(year: Year, item: str, party: Party | None, previous: Decimal | None) -> dict[Party, Decimal]:
    if party and previous is not None:
        return {party: previous}
    before = Year.objects.filter(number=year.number - 1).first()
    bases = annual_amounts(before, item) if before else {}
    firm = {
        entry.party
        for entry in entries_in_force(year).values()
        if entry.item == item and (entry.source or not entry.indexing)
    }
    bases = {owner: base for owner, base in bases.items() if (owner == party if party else owner not in firm)}
    if not bases:
        raise UserError(
            f"No hay ningún coste de {item_name(item).lower()} de {year.number - 1} que actualizar. "
            "Elija un sujeto y escriba su coste de ese año."
        )
    return bases


@writes
def set_on_account(user: User, decision: Recognition, amounts: Mapping[str, Decimal]) -> None:
    """By party key, what was paid for the decision's year outside Baremo."""
    require(user.is_officer)
    if Year.objects.filter(number=decision.year).exists():
        raise UserError(f"El ejercicio {decision.year} se liquida en Baremo, que ya sabe lo percibido a cuenta.")
    in_cents = {key: to_cents(amount) for key, amount in amounts.items()}
    OnAccount.objects.bulk_create(
        OnAccount(
            year_number=decision.year,
            item=decision.item,
            party=party,
            amount_cents=in_cents[party.key],
            entered_by=user,
        )
        for party in Party.objects.filter(key__in=amounts)
    )
    summary = f"Percibido a cuenta de {decision.year} por {item_name(decision.item).lower()}"
    audit.record(user, "settlements.on_account", f"settlements.on_account:{decision.year}", summary, cents=in_cents)
