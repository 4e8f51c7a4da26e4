"""What the settlements add to the home page and to the search."""

from collections.abc import Iterator
from datetime import date
from itertools import chain

from django.db.models import Count, Min
from django.urls import reverse
from django.utils import timezone

from baremo.cases.procedures import Contributor, Finding, Task
from baremo.core.formatting import counted, euros
from baremo.core.models import User
from baremo.core.money import total
from baremo.core.text import fold
from baremo.settlements.models import Settlement, Year
from baremo.settlements.rules.deadlines import Deadlines, period_name
from baremo.settlements.selectors import years
from baremo.settlements.selectors.declarations import Control
from baremo.settlements.selectors.payments import charge_periods, dues_through, transfers_for
from baremo.settlements.services.calculations import possible


def _notify_by(deadlines: Deadlines, kind: str, period: int) -> date | None:
    if kind in Settlement.REVISIONS:
        return None
    return deadlines.definitive if kind == Settlement.Kind.DEFINITIVE else deadlines.notification(period)


def _staff_tasks(user: User, year: Year) -> Iterator[Task]:
    deadlines, today, pending = years.deadlines_of(year), timezone.localdate(), years.pending_of(year)
    if pending and user.is_approver:
        due = _notify_by(deadlines, pending.kind, pending.period)
        yield Task(
            f"{pending}: revisar y aprobar", f"Calculada por {pending.entered_by}", pending.get_absolute_url(), due
        )
    if user.is_approver and (accounts := years.unconfirmed_accounts(year)):
        title = f"Confirmar {counted(len(accounts), 'cuenta bancaria', 'cuentas bancarias')}"
        yield Task(title, str(year), reverse("settlements:members", args=[year.number]))
    if not user.is_officer:
        return
    kind, period = possible(year)[0]
    if not pending and kind not in Settlement.REVISIONS and today >= deadlines.opening(period):
        title, url = (
            f"{Settlement(year=year, kind=kind, period=period)}: calcular",
            reverse("settlements:calculate", args=[year.number]),
        )
        yield Task(title, str(year), url, _notify_by(deadlines, kind, period))
    overdue = year.transfers.filter(paid_on=None, due_on__lt=today).aggregate(count=Count("pk"), first=Min("due_on"))
    if overdue["count"]:
        title = f"{year}: {counted(overdue['count'], 'transferencia vencida', 'transferencias vencidas')}"
        url = f"{reverse('settlements:payments', args=[year.number])}?estado=vencidas"
        yield Task(title, "Registre su pago, o reparta el impago.", url, overdue["first"])


def _party_tasks(user: User, year: Year) -> Iterator[Task]:
    members = [] if years.closing_of(year) else list(years.members_for(user, year).filter(declares=True))
    control = Control(year, [member.party for member in members]) if members else None
    for member in members:
        owed = (
            [cell for cell in control.row(member.party_id, True) if cell.is_missing or cell.is_awaited]
            if control
            else []
        )
        for cell in owed[:1]:
            url = reverse("settlements:declaration", args=[year.number, member.party.key, cell.period])
            detail = str(member) + (f" · faltan {len(owed)} periodos" if len(owed) > 1 else "")
            yield Task(f"Declarar la facturación de {period_name(year.number, cell.period)}", detail, url, cell.due_on)
    for notice in years.notices_for(user).filter(settlement__year=year, opened_at=None):
        yield Task(f"{notice.settlement}: acusar recibo", str(notice.party), notice.get_absolute_url())
    to_pay = list(transfers_for(user).filter(year=year, payer__in=user.represented, paid_on=None))
    for transfer in (found for found in to_pay if found.is_overdue):
        title = f"Requerimiento de pago de {euros((transfer.default if transfer.is_defaulted else transfer).amount)}"
        yield Task(title, f"{transfer.concept}. Ha vencido.", transfer.get_absolute_url(), transfer.due_on)
    if in_time := [transfer.due_on for transfer in to_pay if not transfer.is_overdue]:
        url = f"{reverse('settlements:payments', args=[year.number])}?estado=pendientes"
        yield Task(f"Pagar {counted(len(in_time), 'transferencia', 'transferencias')}", str(year), url, min(in_time))


def _charge_tasks(user: User, year: Year) -> Iterator[Task]:
    """What has fallen due comes first."""
    members = list(years.members_for(user, year))
    for period in charge_periods(year) if members else ():
        if amount := total(dues.amount for dues in dues_through(year, period, members) if dues.amount > 0):
            url = f"{reverse('settlements:charges', args=[year.number])}?periodo={period}"
            yield Task(
                f"Ingresar {euros(amount)} de cuotas", str(year), url, years.deadlines_of(year).charges(period or 1)
            )
            return


def year_tasks(user: User, year: Year) -> Iterator[Task]:
    if user.is_regulator:
        return _staff_tasks(user, year)
    return chain(_party_tasks(user, year), _charge_tasks(user, year))


class Settlements(Contributor):
    def tasks(self, user: User) -> Iterator[Task]:
        for year in years.years_for(user):
            yield from year_tasks(user, year)

    def search(self, user: User, query: str) -> Iterator[Finding]:
        wanted = fold(query)
        if user.is_regulator:
            issued = years.settlements_for(user).filter(state=Settlement.State.APPROVED)
            found = [(settlement, settlement.get_absolute_url()) for settlement in issued]
        else:
            found = [(notice.settlement, notice.get_absolute_url()) for notice in years.notices_for(user)]
        for settlement, url in found:
            if wanted in fold(settlement.reference) or wanted in fold(str(settlement)):
                yield Finding(settlement.reference, str(settlement), url)
