"""What `calculate_deficit` prints."""

from decimal import Decimal
from typing import Any

from baremo.core.money import ZERO, total
from baremo.core.output.tables import Heading, Table, Total, amount
from baremo.deficit.documents.schedule import schedule_table
from baremo.deficit.rules.holdings import Holdings
from baremo.deficit.rules.payments import all_payments
from baremo.deficit.rules.schedule import Schedule


def as_json(schedule: Schedule, holdings: Holdings) -> dict[str, Any]:
    return {
        "dias_iniciales": schedule.initial.days,
        "pago_inicial": str(schedule.initial.payment),
        "intereses_iniciales": str(schedule.initial.interest),
        "valor_base": str(schedule.base_value),
        "anualidades": [
            {
                "anio": span.year,
                "dias": span.days,
                "anualidad": str(span.payment),
                "intereses": str(span.interest),
                "pendiente": str(span.outstanding),
            }
            for span in schedule.final
        ],
        "cesiones": [
            {
                "fecha": transfer.day.isoformat(),
                "cedente": transfer.assignor,
                "cesionario": transfer.assignee,
                "porcentaje": f"{transfer.share:.5f}",
                "valor_derecho": str(schedule.accrual_on(transfer.day).value),
            }
            for transfer in sorted(holdings.transfers, key=lambda t: (t.day, t.assignor, t.assignee, t.share))
        ],
        "pagos": [
            {"anio": year, "mes": month, "titular": holder, "importe": str(paid)}
            for year, month, holder, paid in sorted(all_payments(schedule, holdings))
        ],
    }


def as_text(schedule: Schedule, holdings: Holdings) -> str:
    yearly: dict[tuple[str, str], Decimal] = {}
    for year, _, holder, paid in all_payments(schedule, holdings):
        yearly[str(year), holder] = yearly.get((str(year), holder), ZERO) + paid
    rows = [*((*key, paid) for key, paid in sorted(yearly.items())), Total(("Total", "", total(yearly.values())))]
    payments = Table("Pagos de cada año a los titulares", [Heading("Año"), Heading("Titular"), amount("Euros")], rows)
    return f"{schedule_table(schedule).as_text()}\n\n{payments.as_text()}"
