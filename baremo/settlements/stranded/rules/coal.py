"""Art. 15 and annex II: the premium that a plant earns by burning Spanish coal."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal

from baremo.core.errors import UserError
from baremo.core.formatting import number
from baremo.core.money import ZERO, total
from baremo.settlements.stranded.rules.currency import Currency
from baremo.settlements.stranded.rules.market import KWH_PER_MWH
from baremo.settlements.stranded.rules.terms import CoalTariff, Terms

PRICE_CAP_FROM = (2000, 7)
"""The first whole month under Real Decreto-ley 6/2000, which added the cap."""
_MWH_PER_GWH = 1000


@dataclass(frozen=True)
class Production:
    """A company's part of a plant, in a month or the whole year. Energy is MWh, and prices pesetas a kWh."""

    plant: str
    company: str
    energy: Decimal
    old_energy: Decimal = ZERO
    """The part of `energy` from units over 25 years old."""
    month: int | None = None
    price: Decimal | None = None
    rate: Decimal | None = None
    old_rate: Decimal | None = None
    row: int = 0


@dataclass(frozen=True)
class Premium:
    production: Production
    rate: Decimal
    old_rate: Decimal
    tariff: CoalTariff | None
    gross_pesetas: Decimal
    tariff_price: Decimal | None
    """Set where the price cap applies."""
    pesetas: Decimal
    amount: Decimal


def is_capped(year: int, month: int | None) -> bool:
    return (year, month or 12) >= PRICE_CAP_FROM


def production_faults(production: Production, year: int, tariff: CoalTariff | None) -> Iterator[tuple[str, str]]:
    """Yields the field at fault, and why."""
    if production.old_energy > production.energy:
        yield "old_energy", "Es una parte de la producción total, y no puede superarla."
    if is_capped(year, production.month):
        why = "Desde julio de 2000 la prima depende del precio de cada mes (art. 15)."
        if production.month is None:
            yield "month", f"{why} Ponga una fila por mes."
        if production.price is None:
            yield "price", f"{why} Indique el precio final medio del grupo."
    if tariff is None:
        missing = f"Los parámetros no tienen la prima de {production.plant} para {year}."
        if production.rate is None:
            yield "rate", f"{missing} Indíquela."
        if production.old_energy and production.old_rate is None:
            yield "old_rate", f"{missing} Indique la de los grupos de más de 25 años, aunque sea 0."
        return
    for field, given, legal in (("rate", production.rate, tariff.rate), ("old_rate", production.old_rate, tariff.old)):
        if given not in (None, legal):
            yield field, f"En {year} es de {number(legal)} pta/kWh ({tariff.source}). Deje la celda vacía."


def premium(production: Production, year: int, tariff: CoalTariff | None, tariff_price: Decimal | None) -> Premium:
    """Price and premium together may not exceed the tariff's price plus the whole premium."""
    for _, fault in production_faults(production, year, tariff):
        raise UserError(f"Fila {production.row} de la producción con carbón: {fault}")
    rate, old_rate = (tariff.rate, tariff.old) if tariff else (production.rate or ZERO, production.old_rate or ZERO)
    pesetas = gross = (production.energy * rate + production.old_energy * old_rate) * KWH_PER_MWH
    if production.price is None or not is_capped(year, production.month):
        tariff_price = None
    elif tariff_price is None:
        raise UserError(
            f"Falta el precio medio previsto en la tarifa de {year}. Indíquelo en las cifras del ejercicio."
        )
    else:
        above = max(ZERO, production.price - tariff_price)
        pesetas = max(ZERO, gross - above * production.energy * KWH_PER_MWH)
    amount = Currency.PESETAS.to_euros(pesetas)
    return Premium(production, rate, old_rate, tariff, gross, tariff_price, pesetas, amount)


def coal_cautions(premiums: Sequence[Premium], terms: Terms) -> Iterator[str]:
    """Neither limit cuts a premium: annex II itself averages 1.06 pesetas a kWh."""
    for plant, tariff in terms.coal.items():
        rows = [found.production for found in premiums if found.production.plant == plant]
        for what, produced, foreseen in (
            (plant, total(row.energy for row in rows), tariff.foreseen),
            (f"{plant}, con grupos de más de 25 años,", total(row.old_energy for row in rows), tariff.foreseen_old),
        ):
            if produced > foreseen * _MWH_PER_GWH:
                yield f"{what} declara {number(produced)} MWh, más que los {number(foreseen)} GWh previstos."
    if energy := total(found.production.energy for found in premiums) * KWH_PER_MWH:
        mean = total(found.pesetas for found in premiums) / energy
        if mean > terms.mean_premium.value:
            yield f"La prima media es de {number(mean, 4)} pta/kWh, y el art. 15 prevé {terms.mean_premium.shown}."
