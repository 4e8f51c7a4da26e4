"""Asking the companies for a year's inventories, and reminding those that have not sent theirs."""

from collections.abc import Iterator
from datetime import date, timedelta

from django.utils import timezone

from baremo.cases.models import Case, Notification, State
from baremo.cases.selectors import EVERY_PARTY
from baremo.cases.services.acts import begin_editing, log
from baremo.cases.services.notifications import notify
from baremo.core import audit, mail
from baremo.core.db import writes
from baremo.core.errors import UserError
from baremo.core.formatting import listing, long_date
from baremo.core.models import AuditEntry, Holiday, Party, User
from baremo.remuneration.transmission.models import InventoryCall
from baremo.remuneration.transmission.rules.records import LAG
from baremo.remuneration.transmission.selectors import inputs
from baremo.remuneration.transmission.selectors.calls import call_of, still_to_send

REMINDER_DAYS = (7, 1)
"""Calendar days before the last day."""
_REMINDED = "transmission.reminded"
_LONGEST = timedelta(366)


def _begin(user: User, case: Case) -> None:
    begin_editing(user, case)
    if case.proposal_id or case.rectifies_id:
        raise UserError("Los inventarios se piden antes de la audiencia. Después, use un requerimiento.")


@writes
def open_call(user: User, case: Case, last_day: date) -> InventoryCall:
    """Opening it again moves its last day, which can only be put off."""
    _begin(user, case)
    today, earlier = timezone.localdate(), call_of(case)
    if not today < last_day <= today + _LONGEST:
        raise UserError("El último día debe ser posterior a hoy, y caer dentro de un año.")
    last_day = Holiday.calendar().add_business_days(last_day - timedelta(1), 1)  # Ley 39/2015 art. 30.5
    if earlier and last_day <= earlier.last_day:
        raise UserError(f"El plazo ya notificado acaba el {long_date(earlier.last_day)}, y solo puede alargarse.")
    if not (owners := still_to_send(case) if earlier else list(inputs.transmission_owners())):
        raise UserError("No hay ninguna empresa titular de transporte a la que pedírselo.")
    call = InventoryCall.objects.create(case=case, last_day=last_day, opened_by=user)
    case.parties.add(*owners)
    summary = f"Se piden los inventarios de {case.year}, hasta el {long_date(last_day)}"
    log(user, case, "transmission.called", summary, shown_to=EVERY_PARTY, last_day=str(last_day))
    body = (
        f"Para fijar la retribución de {case.year}, envíe por el portal, hasta el {long_date(last_day)}, su inventario "
        f"auditado a 31 de diciembre de {case.year - LAG} (artículo 16.1.d de la Circular 5/2019). Adjunte, si aún no "
        "lo ha presentado, el informe sobre su plan de inversión (artículo 12.1)."
    )
    for party in owners:
        notify(user, case, party, Notification.Kind.NOTICE, f"Inventario para el ejercicio {case.year}", body)
    return call


@writes
def remind(user: User, case: Case) -> None:
    _begin(user, case)
    if (call := call_of(case)) is None:
        raise UserError("Aún no se han pedido los inventarios.")
    if not (waiting := still_to_send(case)):
        raise UserError("Todas las empresas han enviado ya su inventario.")
    _remind(user, call, waiting, "")


def _remind(user: User | None, call: InventoryCall, parties: list[Party], occasion: str) -> None:
    case, verb = call.case, "acaba" if timezone.localdate() <= call.last_day else "acabó"
    body = (
        f"Baremo aún no tiene su inventario para el ejercicio {case.year}. El plazo {verb} el "
        f"{long_date(call.last_day)}. Entre con su cuenta para enviarlo.\n"
    )
    for party in parties:
        mail.announce(
            party, "Recordatorio: inventario pendiente", body, about=case.subject, page=case.get_absolute_url()
        )
    summary = f"Se recuerda el envío del inventario a {listing(party.key for party in parties)}"
    audit.record(user, _REMINDED, case, summary, occasion=occasion)


def _due_reminders() -> Iterator[tuple[InventoryCall, list[Party], str]]:
    """One for each call: after a stop, only the nearest to the last day."""
    today = timezone.localdate()
    calls = InventoryCall.objects.filter(case__state=State.INQUIRY, last_day__gte=today).select_related("case")
    for call in {call.case_id: call for call in calls}.values():
        reached = [
            days
            for days in REMINDER_DAYS
            if timezone.localdate(call.opened_at) < call.last_day - timedelta(days) <= today
        ]
        if reached:
            occasion = f"{call.pk}:{min(reached)}"
            sent = AuditEntry.objects.filter(subject=call.case.subject, action=_REMINDED, data__occasion=occasion)
            if not sent.exists() and (waiting := still_to_send(call.case)):
                yield call, waiting, occasion


def send_due_reminders() -> None:
    @writes
    def send() -> None:
        for call, waiting, occasion in list(_due_reminders()):
            _remind(None, call, waiting, occasion)

    if any(_due_reminders()):  # most sweeps find none, and need not wait for the write lock
        send()
