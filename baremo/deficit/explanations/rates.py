from collections.abc import Iterator
from decimal import Decimal

from baremo.core.formatting import approximate, number, short_date
from baremo.core.trace import Explanation, Step
from baremo.deficit.explanations import DECREE
from baremo.deficit.explanations.schedule import growth_text, rate_text
from baremo.deficit.rules.proposal import Proposal
from baremo.deficit.rules.rates import DerivedRate
from baremo.deficit.rules.schedule import daily_rate

DAILY_PLACES = 9


def _steps(
    rate: Decimal, derived: DerivedRate | None, reference: str, article: str, source: str = ""
) -> Iterator[Step]:
    if derived is None:
        yield Step("Tipo anual", rate_text(rate), article, note="Indicado directamente en el expediente.")
    else:
        mean, days = derived.mean, sorted(derived.mean.quotes)
        yield Step(
            reference,
            rate_text(derived.reference),
            article,
            "suma de las cotizaciones / días hábiles TARGET",
            f"{number(mean.sum)} / {len(days)} = {approximate(mean.value)}",
            f"Del {short_date(days[0])} al {short_date(days[-1])}.{source}",
        )
        formula = "Σ peso · diferencial de cada comparador" if derived.comparators else ""
        points = f"{approximate(derived.basis_points)} puntos básicos"
        yield Step("Diferencial", rate_text(derived.spread), article, formula, points)
        values = f"{number(derived.reference, 3)} + {number(derived.spread, 3)}"
        yield Step("Tipo anual", rate_text(rate), article, "referencia + diferencial", values)
    daily = f"{number(daily_rate(rate), DAILY_PLACES)} %"
    yield Step("Tipo diario", daily, article, "(1 + i)^(1/365) − 1", f"{growth_text(rate, 1)} − 1")


def explain_rates(proposal: Proposal) -> Iterator[Explanation]:
    conditions = proposal.schedule.conditions
    article = f"{DECREE}, " + ("anexo I, apartado 1" if conditions.year == 2013 else "anexo II, apartado 2")
    initial = _steps(conditions.initial_rate, proposal.initial, "Media del IRS a un año", f"{article}.1")
    yield Explanation("tipo-inicial", "Tipo de interés inicial", tuple(initial))
    bond = f" Bono empleado: {proposal.bond.rstrip('.')}." if proposal.bond else ""
    final = _steps(conditions.final_rate, proposal.final, "Rendimiento medio de la deuda pública", f"{article}.2", bond)
    yield Explanation("tipo-final", "Tipo de interés final", tuple(final))
