"""A payment, as its holder may check it (art. 12). No step names another holder."""

from collections.abc import Iterator

from baremo.core.formatting import approximate, euros, number, short_date
from baremo.core.trace import Explanation, Step
from baremo.deficit.explanations import DECREE
from baremo.deficit.explanations.schedule import growth_text
from baremo.deficit.models import Payment
from baremo.deficit.rules.holdings import shown
from baremo.deficit.rules.payments import Interest, Part

_REGULARISATION = f"{DECREE}, disposición adicional segunda"


def _interest(interest: Interest) -> Iterator[Step]:
    days = f"Abonada el {short_date(interest.paid_on)} y regularizada el {short_date(interest.until)}."
    yield Step("Diferencia de la mensualidad", euros(interest.difference), _REGULARISATION, note=days)
    initial = growth_text(interest.initial_rate, interest.initial_days)
    final = growth_text(interest.final_rate, interest.final_days)
    formula = "diferencia · ((1 + i inicial)^(días/365) · (1 + i final)^(días/365) − 1)"
    values = f"{number(interest.difference, 2)} · ({initial} · {final} − 1)"
    yield Step("Intereses", euros(interest.amount), _REGULARISATION, formula, values)


def _part(part: Part | None) -> Step:
    title, article = "Parte del titular", f"{DECREE}, art. 8.4"
    if part is None:
        return Step(title, "0,00 €", article, note="No era titular en esas fechas.")
    weights = " + ".join(f"{shown(tenure.share)} · {tenure.days}" for tenure in part.tenures)
    held = " ".join(f"Del {short_date(t.first)} al {short_date(t.last)}, el {shown(t.share)}." for t in part.tenures)
    return Step(
        title,
        euros(part.amount),
        article,
        "importe · Σ (porcentaje · días como titular) / días",
        f"{number(part.whole, 2)} · ({weights}) / {part.days} = {approximate(part.exact)}",
        f"{held} Los céntimos sueltos van a los restos mayores, para que las partes sumen el importe.",
    )


def _steps(payment: Payment) -> Iterator[Step]:
    workings, part = payment.workings, payment.workings.part
    if workings.interest:
        yield from _interest(workings.interest)
        return
    if payment.kind == Payment.Kind.EARLY:
        yield Step("Superávit aplicado al derecho", euros(workings.annuity), "Ley 24/2013, art. 19.4")
    else:
        adjective = "" if payment.terms.provisional_cents is None else " provisional"
        yield Step(f"Anualidad{adjective} de {payment.year}", euros(workings.annuity), payment.terms.reason)
        if part:
            note = "Redondeada a la baja; la de diciembre lleva los céntimos que sobran."
            values = f"{number(workings.annuity, 2)} / 12"
            yield Step("Mensualidad", euros(part.whole), f"{DECREE}, art. 16.2", "anualidad / 12", values, note)
    yield _part(part)
    if workings.ordered_before or payment.kind in (Payment.Kind.ASSIGNMENT, Payment.Kind.TERMS):
        values = f"{number(part.amount if part else 0, 2)} − {number(workings.ordered_before, 2)}"
        article = _REGULARISATION if payment.kind == Payment.Kind.TERMS else f"{DECREE}, art. 8.4"
        yield Step("Diferencia", euros(payment.amount), article, "parte del titular − lo ya ordenado", values)


def explain_payment(payment: Payment) -> Explanation:
    return Explanation("calculo", "Cómo se calcula", tuple(_steps(payment)))
