"""The workings of the yearly method, put into words."""

from collections.abc import Iterator
from decimal import Decimal

from baremo.core.formatting import approximate, euros, number
from baremo.core.parameters.formulas import Applied, Formula
from baremo.core.trace import Explanation, Step
from baremo.remuneration.losses.rules.methods import YEARLY_LAG
from baremo.remuneration.losses.yearly.rules.records import Balance, Evaluated, Result, Situation
from baremo.remuneration.losses.yearly.rules.terms import Terms

SECTOR_WITHHELD = "Las sumas del sector no se muestran, porque de ellas se deduciría la cifra de otra distribuidora."


def _article(place: str) -> str:
    return f"Circular 8/2025, {place}"


def _exact_euros(value: Decimal) -> str:
    shown = round(value, 6)
    return euros(shown) if shown == round(value, 2) else f"{approximate(value)} €"


def explain(result: Result, terms: Terms, *, shows_sector: bool) -> Explanation:
    steps = (
        *_losses(result.balance, terms),
        *_individual(result, terms),
        *_sector(result, terms, shows_sector=shows_sector),
        _outcome(result, terms),
    )
    return Explanation("incentivo", f"Incentivo de {terms.year}", steps)


def _losses(balance: Balance, terms: Terms) -> Iterator[Step]:
    if balance.border is None or balance.consumed is None or balance.lost is None or balance.percent is None:
        return
    year = terms.year - YEARLY_LAG
    origin = "Las dos energías son las del fichero de balances."
    if balance.is_summed:
        origin = f"Las dos energías suman las medidas horarias de {year}, con los consumos sin medida horaria."
    yield Step(
        f"Pérdidas de {year}",
        f"{approximate(balance.lost)} kWh",
        _article("art. 22.3"),
        "energía en frontera − energía consumida",
        f"{approximate(balance.border)} − {approximate(balance.consumed)}",
        origin,
    )
    yield Step(
        "Nivel de pérdidas (p)",
        f"{approximate(balance.percent)} %",
        _article("art. 22.4"),
        "pérdidas / energía en frontera",
        f"{approximate(balance.lost)} / {approximate(balance.border)}",
    )


def _of_formula(formula: Formula, found: Evaluated, title: str, result: str, place: str, note: str) -> Step:
    return Step.of_formula(Applied(formula, found.values, found.result), title, result, _article(place), note)


def _full_penalty(result: Result, terms: Terms, title: str, place: str, why: str) -> Step:
    return Step(
        title,
        euros(-result.penalty_cap),
        _article(place),
        f"− porcentaje · retribución de {terms.year}",
        f"− {terms.penalty_cap.shown} · {euros(result.balance.remuneration)}",
        why,
        (terms.penalty_cap, *[terms.full_penalty_from] * result.individual.has_excessive_losses),
    )


def _individual(result: Result, terms: Terms) -> Iterator[Step]:
    balance, found, title = result.balance, result.individual, "Importe individual"
    if balance.situation is Situation.EXEMPT:
        yield Step(title, euros(found.amount), _article("art. 22.7"), note="No se le puede aplicar el incentivo.")
    elif balance.situation is Situation.NO_DATA:
        why = "No declaró sus datos al operador del sistema, o son incoherentes: soporta la penalización máxima."
        yield _full_penalty(result, terms, title, "art. 22.6", why)
    elif found.base is None or found.capped_base is None or found.adjusted is None:
        why = f"Sus pérdidas llegan al {terms.full_penalty_from.shown}: soporta la penalización máxima."
        yield _full_penalty(result, terms, title, "art. 23.6", why)
    else:
        yield from _base(result, terms, found.base, found.capped_base)
        yield _factor(result, terms)
        factor = found.factor.result if found.factor else Decimal(1)
        yield Step(
            title,
            euros(found.amount),
            _article("arts. 23.1 y 23.5"),
            "base limitada · ajuste, dentro de los mismos límites",
            f"{_exact_euros(found.capped_base)} · {approximate(factor)} = {_exact_euros(found.adjusted)}",
            "Se redondea al céntimo una sola vez.",
        )


def _base(result: Result, terms: Terms, base: Evaluated, capped: Decimal) -> Iterator[Step]:
    remuneration = euros(result.balance.remuneration)
    yield Step(
        "Rango de referencia",
        f"Del {terms.lower.shown} al {terms.upper.shown}",
        _article("art. 23.2"),
        note="Por debajo hay bonificación, y por encima, penalización, al precio de la energía de pérdidas.",
        parameters=(terms.lower, terms.upper, terms.price),
    )
    note = "Los porcentajes van en tanto por uno."
    yield _of_formula(terms.base, base, "Importe base", _exact_euros(base.result), "art. 23.2", note)
    yield Step(
        "Base limitada",
        _exact_euros(capped),
        _article("art. 23.2 y disposición adicional quinta"),
        f"entre la penalización y la bonificación máximas, que son porcentajes de la retribución de {terms.year}",
        f"entre − {terms.penalty_cap.shown} · {remuneration} = {euros(-result.penalty_cap)} y "
        f"{terms.bonus_cap.shown} · {remuneration} = {euros(result.bonus_cap)}",
        "La base está dentro de los límites."
        if capped == base.result
        else "La base pasa del límite, y se queda en él.",
        (terms.penalty_cap, terms.bonus_cap),
    )


def _factor(result: Result, terms: Terms) -> Step:
    title, reference = "Ajuste por su evolución", result.balance.reference_percent
    if factor := result.individual.factor:
        note = f"Su referencia individual es del {number(reference)} %."
        return _of_formula(terms.factor, factor, title, approximate(factor.result), "arts. 23.3 y 23.4", note)
    why = "No tiene referencia individual." if reference is None else "No hay ningún importe que ajustar."
    return Step(title, "1", _article("art. 23.4"), note=why)


def _sector(result: Result, terms: Terms, *, shows_sector: bool) -> Iterator[Step]:
    sector, amount, article = result.sector, result.individual.amount, _article("art. 23.7")
    if not amount or result.balance.situation is Situation.INSPECTED:
        return
    own, other, share = "bonificaciones", "penalizaciones", terms.sector_bonus_cap
    cap, own_sum, other_sum = sector.bonus_cap, sector.bonuses, sector.penalties
    if amount < 0:
        own, other, share = other, own, terms.sector_penalty_cap
        cap, own_sum, other_sum = sector.penalty_cap, other_sum, own_sum
    yield Step(
        f"Límite sectorial de las {own}",
        euros(cap) if shows_sector else "Confidencial",
        _article("art. 22.9 y disposición adicional quinta"),
        "porcentaje · retribución de todas las distribuidoras",
        f"{share.shown} · {euros(sector.remuneration)}" if shows_sector else "",
        "" if shows_sector else SECTOR_WITHHELD,
        (share,),
    )
    coefficient = result.coefficient
    yield Step(
        "Coeficiente de reparto",
        approximate(coefficient, 10),
        article,
        f"(límite sectorial + Σ {other}) / Σ {own}, y como mucho 1",
        f"({euros(cap)} + {euros(other_sum)}) / {euros(own_sum)}" if shows_sector else "",
        f"El saldo del sector pasa del límite: se recortan las {own}." if coefficient < 1 else "No hay recorte.",
    )
    if coefficient < 1:
        yield Step(
            "Importe tras el límite sectorial",
            euros(result.shared),
            article,
            "importe individual · coeficiente de reparto",
            f"{euros(amount)} · {approximate(coefficient, 10)}",
            "Los céntimos se reparten por restos mayores, para que el saldo del sector sea justo el límite.",
        )


def _outcome(result: Result, terms: Terms) -> Step:
    title = "Penalización" if result.incentive < 0 else "Incentivo"
    if result.balance.situation is Situation.INSPECTED:
        why = (
            "Una inspección acreditó deficiencias: soporta la penalización máxima, sin recorte sectorial. En las sumas "
            "del sector cuenta su importe individual, y así los demás importes no cambian."
        )
        return _full_penalty(result, terms, title, "art. 22.8", why)
    return Step(title, euros(result.incentive), _article("art. 23.1"))
