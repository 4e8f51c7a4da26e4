"""A payment, as its holder may check it (art. 12). No step names another holder."""

from collections.abc import Iterator
from decimal import Decimal

from baremo.core.formatting import approximate, euros, number, short_date
from baremo.core.trace import Explanation, Step
from baremo.deficit.explanations import DECREE
from baremo.deficit.explanations.schedule import growth_text
from baremo.deficit.models import Payment
from baremo.deficit.rules import FEBRUARY
from baremo.deficit.rules.holdings import shown
from baremo.deficit.rules.payments import Interest, Part

_REGULARISATION = f"{DECREE}, disposición adicional segunda"


def _interest(interest: Interest) -> Iterator[Step]:
    terms = []
    for flow in interest.flows:
        days = f"Devenga intereses desde el abono del {short_date(flow.since)} hasta el {short_date(interest.until)}."
        yield Step("Diferencia, o parte de ella ya abonada", euros(flow.amount), _REGULARISATION, note=days)
        initial = growth_text(interest.initial_rate, flow.initial_days)
        terms.append(
            f"{number(flow.amount, 2)} · ({initial} · {growth_text(interest.final_rate, flow.final_days)} − 1)"
        )
    formula = "Σ diferencia · ((1 + i inicial)^(días/365) · (1 + i final)^(días/365) − 1)"
    yield Step("Intereses", euros(interest.amount), _REGULARISATION, formula, " + ".join(terms))


def _part(part: Part | None) -> Step:
    title, article = "Parte del titular", f"{DECREE}, art. 8.4"
    if part is None:
        return Step(title, "0,00 €", article, note="No era titular en esas fechas.")
    weights = " + ".join(f"{shown(tenure.share)} · {tenure.days}" for tenure in part.tenures)
    held = " ".join(f"Del {short_date(t.first)} al {short_date(t.last)}, el {shown(t.share)}." for t in part.tenures)
    if part.rests_on_leap_day:
        held += f" Conserva el reparto con que se ordenó, anterior a esta corrección: {FEBRUARY.name}."
    return Step(
        title,
        euros(part.amount),
        article,
        "importe · Σ (porcentaje · días como titular) / días",
        f"{number(part.whole, 2)} · ({weights}) / {part.days} = {approximate(part.exact)}",
        f"{held} Los céntimos sueltos van a los restos mayores, para que las partes sumen el importe.",
    )


def _whole(payment: Payment, annuity: Decimal, part: Part) -> Iterator[Step]:
    if payment.kind == Payment.Kind.EARLY:
        yield Step("Superávit aplicado al derecho", euros(annuity), "Ley 24/2013, art. 19.4")
        return
    adjective = "" if payment.terms.provisional_cents is None else " provisional"
    yield Step(f"Anualidad{adjective} de {payment.year}", euros(annuity), payment.terms.reason)
    note = "Redondeada a la baja; la de diciembre lleva los céntimos que sobran."
    values = f"{number(annuity, 2)} / 12"
    yield Step("Mensualidad", euros(part.whole), f"{DECREE}, art. 16.2", "anualidad / 12", values, note)


def _steps(payment: Payment) -> Iterator[Step]:
    workings = payment.workings
    if workings.interest:
        yield from _interest(workings.interest)
    else:
        yield from _whole(payment, workings.annuity, workings.part) if workings.part else ()
        yield _part(workings.part)
    if before := workings.ordered_before:
        values = f"{number(payment.amount + before, 2)} − {number(before, 2)}"
        article = f"{DECREE}, art. 8.4" if payment.kind == Payment.Kind.ASSIGNMENT else _REGULARISATION
        yield Step("Diferencia", euros(payment.amount), article, "lo que le corresponde − lo ya ordenado", values)


def explain_payment(payment: Payment) -> Explanation:
    return Explanation("calculo", "Cómo se calcula", tuple(_steps(payment)))
