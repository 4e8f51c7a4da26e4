"""The yearly schedules of the other debts, and the instalments of a closed year's difference."""

from collections.abc import Iterator

from baremo.core import audit
from baremo.core.access import require
from baremo.core.db import writes
from baremo.core.errors import UserError
from baremo.core.formatting import counted, euros
from baremo.core.intake import Problem, Row
from baremo.core.models import Party, User
from baremo.core.money import to_cents
from baremo.core.text import fold
from baremo.settlements.intake.terms import item_name
from baremo.settlements.models import DebtEntry, InstalmentPlan, Year
from baremo.settlements.selectors.carried import Difference, Ledger
from baremo.settlements.selectors.debts import debt_entries
from baremo.settlements.selectors.parties import party_names
from baremo.settlements.selectors.years import closing_of
from baremo.settlements.services.years import Rows, parties_by_key

MOST_INSTALMENTS = 15


def closed_years(rows: list[Row]) -> Iterator[Problem]:
    closed = {year.number for year in Year.objects.all() if closing_of(year)}
    for number, values in rows:
        if values["ejercicio"] in closed:
            yield Problem("Ese ejercicio está cerrado: conserva los costes con los que se cerró.", number, "ejercicio")


@writes
def set_debts(user: User, year: Year, rows: Rows) -> list[DebtEntry]:
    """Rows of `debts_schema`, for any years. `year` is the one in whose history the act shows."""
    require(user.is_officer)

    def essence(entry: DebtEntry | None) -> object:
        if entry and (entry.amount_cents or entry.outstanding_cents):
            return entry.party_id, entry.amount_cents, entry.outstanding_cents, entry.source
        return None

    parties, current, changed = parties_by_key(rows), debt_entries(), []
    names = {folded: entry.name for (folded, _), entry in current.items()}
    for row in rows:
        entry = DebtEntry(
            name=names.setdefault(fold(row["deuda"]), row["deuda"]),
            year_number=row["ejercicio"],
            party=parties[row["sujeto"]],
            amount_cents=to_cents(row["anualidad"]),
            outstanding_cents=to_cents(row["pendiente"]),
            source=row.get("fuente", ""),
            entered_by=user,
        )
        if essence(entry) != essence(current.get((fold(entry.name), entry.year_number))):
            changed.append(entry)
    if DebtEntry.objects.bulk_create(changed):
        logged = [[e.name, e.year_number, e.party.key, e.amount_cents, e.outstanding_cents] for e in changed]
        summary = (
            f"Otras deudas: {counted(len(changed), 'anualidad nueva o cambiada', 'anualidades nuevas o cambiadas')}"
        )
        audit.record(user, "settlements.debts_set", year, summary, debts=logged)
    return changed


def difference_of(year: Year, settled: int, item: str, key: str) -> Difference:
    for found in Ledger(year).differences():
        if (found.due.year, found.due.item, found.key) == (settled, item, key):
            return found
    name = party_names().get(key, key)
    raise UserError(
        f"A {name} no le queda ninguna diferencia de {settled} por esa partida: no hay nada que fraccionar."
    )


@writes
def plan_instalments(
    user: User, year: Year, settled: int, item: str, party: Party, *, first_year: int, count: int, source: str
) -> InstalmentPlan:
    """Spreads what is left of the difference on `settled`, as the open `year` sees it. It replaces any earlier plan."""
    require(user.is_officer)
    difference = difference_of(year, settled, item, party.key)
    if not 1 <= count <= MOST_INSTALMENTS:
        raise UserError(f"Los plazos deben ser de 1 a {MOST_INSTALMENTS}.")
    if not year.number <= first_year <= year.number + MOST_INSTALMENTS:
        raise UserError(
            f"El primer plazo debe ser de un ejercicio de {year.number} a {year.number + MOST_INSTALMENTS}."
        )
    if any(closing_of(first) for first in Year.objects.filter(number=first_year)):
        raise UserError(f"El ejercicio {first_year} está cerrado, y no puede recoger el primer plazo.")
    if not source.strip():
        raise UserError("Indique la resolución que acuerda el fraccionamiento.")
    plan = InstalmentPlan.objects.create(
        year_number=settled,
        item=item,
        party=party,
        first_year=first_year,
        count=count,
        carried_cents=to_cents(difference.carried),
        source=source,
        entered_by=user,
    )
    summary = f"{item_name(item)} de {settled}, diferencia de {euros(difference.left)} de {party}: {plan}"
    audit.record(user, "settlements.instalments_planned", year, summary, source=source)
    return plan
