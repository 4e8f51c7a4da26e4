"""The earmarked charges (arts. 5 to 7), and who owes them differently."""

from collections.abc import Iterable
from dataclasses import replace
from decimal import ROUND_DOWN, Decimal

from baremo.core.errors import UserError
from baremo.core.formatting import number
from baremo.core.money import HUNDRED, ONE, ZERO, cents, total
from baremo.core.parameters.values import Scalars
from baremo.settlements.rules.amounts import added
from baremo.settlements.rules.records import STREAM_OF, Account, Amounts, Concept, Profile, Quota, Stream

MORATORIUM, COMPENSATIONS = "moratoria_nuclear", "compensaciones_especificas"
QUOTA_NAMES = {
    "extrapeninsulares": "Sistemas extrapeninsulares",
    "operador_mercado": "Operador del mercado",
    "operador_sistema": "Operador del sistema",
    "comision": "Comisión",
    COMPENSATIONS: "Compensaciones específicas",
    MORATORIUM: "Moratoria nuclear",
    "segundo_ciclo": "Segundo ciclo del combustible",
    "stock_estrategico": "Stock estratégico",
}
REDUCER_YEARS = 2


def quota_name(key: str) -> str:
    return QUOTA_NAMES.get(key, key)


def owes(profile: Profile, quota: Quota) -> bool:
    """Producers pay only the moratorium (art. 6.3), and international contracts nothing (fifth transitional)."""
    return quota.key == MORATORIUM if profile is Profile.PRODUCER else profile is not Profile.INTERNATIONAL


def billed(account: Account, quota: Quota) -> Amounts:
    """What the party has declared for the periods that those rates cover."""
    if quota.is_whole_year:
        return account.declared
    if account.declared and not account.by_period:
        raise ValueError(f"{quota.key} changes within the year, and {account.key} has no figures by period")
    return added(amounts for period, amounts in account.by_period.items() if period in quota.periods)


def split_rates(quota: Quota) -> dict[Concept, Decimal]:
    tolls = dict.fromkeys((Concept.TRANSPORT_TOLL, Concept.DISTRIBUTION_TOLL), quota.on_tolls)
    return tolls | {Concept.CHARGES: quota.on_charges}


def _rounded(account: Account, hundredfold: Decimal) -> Decimal:
    if account.profile is Profile.SMALL:
        hundredfold = max(hundredfold, ZERO) * account.reducer
    return cents(hundredfold / HUNDRED)


def charge_by_stream(account: Account, quota: Quota) -> dict[Stream, Decimal]:
    """In a split year each stream's part is rounded apart."""
    base = billed(account, quota)
    return {STREAM_OF[c]: _rounded(account, base.get(c, ZERO) * rate) for c, rate in split_rates(quota).items()}


def charge(account: Account, quota: Quota) -> Decimal:
    """Art. 6. A small distributor deducts what its purchases included (sixth transitional), then takes its reducer."""
    base = billed(account, quota)
    tariff, tolls = base.get(Concept.TARIFF, ZERO), base.get(Concept.TOLLS, ZERO)
    if account.profile is Profile.PRODUCER:
        tolls += base.get(Concept.PRODUCER_SALES, ZERO)
    if account.profile is Profile.SMALL:
        tariff -= base.get(Concept.PURCHASES, ZERO)
    unsplit = _rounded(account, tariff * quota.on_tariffs + tolls * quota.on_tolls)
    return unsplit + total(charge_by_stream(account, quota).values())


def charges(account: Account, quotas: Iterable[Quota]) -> dict[str, Decimal]:
    owed: dict[str, Decimal] = {}
    for quota in quotas:
        if owes(account.profile, quota):
            owed[quota.key] = owed.get(quota.key, ZERO) + charge(account, quota)
    return owed


def charged_on_sales(account: Account, quotas: Iterable[Quota]) -> Decimal:
    """A producer's sales are no income of the system, so it bears their charge itself."""
    if account.profile is not Profile.PRODUCER:
        return ZERO
    no_sales = {Concept.PRODUCER_SALES: ZERO}
    by_period = {period: amounts | no_sales for period, amounts in account.by_period.items()}
    without_sales = replace(account, declared=account.declared | no_sales, by_period=by_period)
    return sum((charge(account, q) - charge(without_sales, q) for q in quotas if owes(account.profile, q)), ZERO)


def is_exempt(purchased_mwh: Decimal, scalars: Scalars, year: int) -> bool:
    """Single additional provision, group 1."""
    return purchased_mwh <= scalars.get("liquidaciones.exencion_cuotas", year).value


def reducer(rural: Decimal, distributed: Decimal, purchased_mwh: Decimal, scalars: Scalars, year: int) -> Decimal:
    """Single additional provision, group 2: r from A, B and C, cut to three decimals."""
    full, limit = (scalars.get(f"liquidaciones.reductor_{name}", year).value for name in ("pleno", "limite"))
    floor = scalars.get("liquidaciones.reductor_rural", year)
    if is_exempt(purchased_mwh, scalars, year):
        raise UserError("Con esa energía adquirida la distribuidora está exenta, y no necesita coeficiente reductor.")
    if purchased_mwh >= limit:
        raise UserError(f"El coeficiente reductor exige haber adquirido menos de {number(limit)} MWh.")
    if rural > distributed:
        raise UserError("La energía rural diseminada no puede superar a la distribuida.")
    if rural <= floor.fraction * distributed:
        raise UserError(f"El coeficiente reductor exige una distribución rural diseminada superior al {floor.shown}.")
    # One division, so that a repeating decimal cannot cost the cut a thousandth.
    relief = (
        (rural - floor.fraction * distributed) * (limit - max(purchased_mwh, full)) / (distributed * (limit - full))
    )
    return (ONE - relief).quantize(Decimal("0.001"), ROUND_DOWN)
