from collections.abc import Iterator
from datetime import date
from decimal import Decimal

from baremo.core.formatting import approximate, number, short_date
from baremo.core.trace import Explanation, Step
from baremo.deficit.explanations import DECREE
from baremo.deficit.rules.schedule import Accrual, Loan, Schedule, Span


def thousands(amount: Decimal) -> str:
    """Marked as going on where the rules have not rounded it."""
    return f"{number(amount, 2) if amount == round(amount, 2) else approximate(amount)} miles de €"


def rate_text(rate: Decimal) -> str:
    return f"{number(rate, 3)} %"


def growth_text(rate: Decimal, days: int) -> str:
    return f"{number(1 + rate / 100)}^({number(days)}/365)"


def _annex(schedule: Schedule, section: int) -> str:
    annex, chapter = ("III", 3) if schedule.conditions.year == 2013 else ("IV", 4)
    return f"{DECREE}, anexo {annex}, apartado {chapter}.{section}"


def _interest(title: str, span: Span, days: int, interest: Decimal, article: str) -> Step:
    values = f"{number(span.opening, 2)} · ({growth_text(span.loan.rate, days)} − 1)"
    return Step(title, thousands(interest), article, "pendiente · ((1 + i)^(días/365) − 1)", values)


def _payment(title: str, loan: Loan, days: int, payment: Decimal, article: str) -> Step:
    value = number(loan.value, 2)
    if loan.rate:
        formula = "valor · ((1 + i)^(días/365) − 1) / (1 − (1 + i)^(−días del plazo/365))"
        values = f"{value} · ({growth_text(loan.rate, days)} − 1) / (1 − {growth_text(loan.rate, -loan.days)})"
    else:
        formula, values = "valor · días / días del plazo", f"{value} · {days} / {number(loan.days)}"
    return Step(title, thousands(payment), article, formula, values)


def _balance(title: str, span: Span, article: str) -> Step:
    formula = "pendiente + intereses − pago"
    values = f"{number(span.opening, 2)} + {number(span.interest, 2)} − {number(span.payment, 2)}"
    if not span.repaid_early:
        return Step(title, thousands(span.outstanding), article, formula, values)
    return Step(
        title,
        thousands(span.outstanding),
        f"{article}; Ley 24/2013, art. 19.4",
        f"{formula} − amortización anticipada",
        f"{values} − {number(span.repaid_early, 2)}",
        "Las anualidades siguientes se calculan sobre este importe y los días que quedan.",
    )


def explain_schedule(schedule: Schedule) -> Iterator[Explanation]:
    conditions, span = schedule.conditions, schedule.initial
    days = Step(
        "Días del periodo inicial",
        number(span.days),
        f"{DECREE}, arts. 3.2 y 13.3 y disposición adicional primera",
        values=f"Del 01/01/{span.year} al {short_date(conditions.closing_date)}, ambos incluidos",
        note=f"Todos los años tienen 365 días, y el plazo entero, {number(conditions.days)}.",
    )
    steps = (
        days,
        _interest("Intereses del periodo inicial", span, span.days, span.interest, _annex(schedule, 3)),
        _payment("Pago del periodo inicial", span.loan, span.days, span.payment, _annex(schedule, 2)),
        _balance("Valor base", span, _annex(schedule, 3)),
    )
    yield Explanation("inicial", "Periodo inicial", steps)
    article = _annex(schedule, 4)
    for span in schedule.final:
        payment = _payment("Pago", span.loan, span.days, span.payment, article)
        if span.settles:
            values = f"{number(span.opening, 2)} + {number(span.interest, 2)}"
            note = "El último pago absorbe los redondeos, para que no quede nada pendiente."
            payment = Step("Pago", thousands(span.payment), article, "pendiente + intereses", values, note)
        interest = _interest("Intereses", span, span.days, span.interest, article)
        closing = _balance("Pendiente a 31 de diciembre", span, article)
        yield Explanation(f"anio-{span.year}", f"{span.year}, periodo final", (interest, payment, closing))


def explain_accrual(accrual: Accrual, day: date) -> Explanation:
    span, days, article = accrual.span, accrual.days, f"{DECREE}, art. 8.3"
    values = f"{number(span.opening, 2)} + {approximate(accrual.interest)} − {approximate(accrual.payment)}"
    steps = (
        _interest(f"Intereses de los {days} días transcurridos", span, days, accrual.interest, article),
        _payment("Pago devengado en esos días", span.loan, days, accrual.payment, article),
        Step("Valor del derecho entero", thousands(accrual.value), article, "pendiente + intereses − pago", values),
    )
    return Explanation("valor", f"Valor a efectos de cesión el {short_date(day)}", steps)
