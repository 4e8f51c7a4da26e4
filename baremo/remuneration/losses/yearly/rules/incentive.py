"""Arts. 22 and 23: from the distributors' balances to their incentives."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from decimal import Decimal

from baremo.core.errors import UserError
from baremo.core.formatting import listing, number
from baremo.core.money import ONE, ZERO, apportion, cents, total
from baremo.core.parameters.formulas import Formula
from baremo.core.parameters.values import SCALARS, Unconfirmed
from baremo.remuneration.losses.rules.disclosure import gives_away
from baremo.remuneration.losses.yearly.rules.records import Balance, Evaluated, Individual, Result, Sector, Situation
from baremo.remuneration.losses.yearly.rules.terms import Terms

_RESIDUE_PLACES = 10
"""p is a quotient. Its residue is dropped, so that an exact half cent rounds as such."""


def _within_caps(amount: Decimal, balance: Balance, terms: Terms) -> Decimal:
    lowest, highest = (balance.remuneration * cap.fraction for cap in (terms.penalty_cap, terms.bonus_cap))
    return max(-lowest, min(amount, highest))


def _full_penalty(balance: Balance, terms: Terms) -> Decimal:
    return cents(-balance.remuneration * terms.penalty_cap.fraction)


def _evaluated(formula: Formula, balance: Balance, **values: Decimal | None) -> Evaluated:
    return Evaluated(values, formula.applied_to(balance.key, **values).result)


def individual_amount(balance: Balance, terms: Terms) -> Individual:
    """Arts. 22.6, 22.7 and 23.2 to 23.6."""
    if balance.situation is Situation.EXEMPT:
        return Individual(ZERO)
    if balance.situation is Situation.NO_DATA:
        return Individual(_full_penalty(balance, terms))
    if (share := balance.share) is None:
        raise UserError(f"Faltan las energías de {balance.key}, o su energía en frontera no es positiva.")
    if share >= terms.full_penalty_from.fraction:
        return Individual(_full_penalty(balance, terms), has_excessive_losses=True)
    base = _evaluated(
        terms.base,
        balance,
        p=share,
        inferior=terms.lower.fraction,
        superior=terms.upper.fraction,
        frontera=balance.border,
        precio=terms.price.value,
    )
    capped, factor = _within_caps(base.result, balance, terms), None
    if capped and balance.reference_percent is not None:
        factor = _evaluated(
            terms.factor, balance, p=share, referencia=balance.reference_percent.scaleb(-2), base=capped
        )
    adjusted = capped * (factor.result if factor else ONE)
    amount = cents(round(_within_caps(adjusted, balance, terms), _RESIDUE_PLACES))
    return Individual(amount, base=base, capped_base=capped, factor=factor, adjusted=adjusted)


def _shared_out(amounts: Mapping[str, Decimal], sector: Sector) -> dict[str, Decimal]:
    """Art. 23.7: only the side that takes the net amount past its cap is cut, in proportion."""
    shared = dict(amounts)
    if sector.bonuses_allowed < sector.bonuses:
        shared |= apportion(sector.bonuses_allowed, {key: x for key, x in amounts.items() if x > 0})
    if sector.penalties_allowed < sector.penalties:
        shared |= apportion(-sector.penalties_allowed, {key: -x for key, x in amounts.items() if x < 0})
    return shared


def calculate(balances: Sequence[Balance], terms: Terms) -> list[Result]:
    individual = {balance.key: individual_amount(balance, terms) for balance in balances}
    amounts = {key: found.amount for key, found in individual.items()}
    remuneration = total(balance.remuneration for balance in balances)
    sector = Sector(
        remuneration=remuneration,
        bonuses=total(x for x in amounts.values() if x > 0),
        penalties=total(-x for x in amounts.values() if x < 0),
        bonus_cap=cents(remuneration * terms.sector_bonus_cap.fraction),
        penalty_cap=cents(remuneration * terms.sector_penalty_cap.fraction),
    )
    shared = _shared_out(amounts, sector)
    return [
        Result(
            balance=balance,
            bonus_cap=cents(balance.remuneration * terms.bonus_cap.fraction),
            penalty_cap=abs(penalty := _full_penalty(balance, terms)),
            individual=individual[balance.key],
            sector=sector,
            shared=shared[balance.key],
            # Art. 22.8: an inspection comes last, so that it changes nobody else's amount.
            incentive=penalty if balance.situation is Situation.INSPECTED else shared[balance.key],
        )
        for balance in balances
    ]


def unconfirmed_in(results: Sequence[Result], terms: Terms) -> list[Unconfirmed]:
    """Every single value is read. A formula is read only if it was applied to some distributor."""
    rows = [Unconfirmed.of(SCALARS, key, value) for key, value in terms.values.items() if not value.is_confirmed]
    formulas = [terms.base] if any(result.individual.base for result in results) else []
    formulas += [terms.factor] if any(result.individual.factor for result in results) else []
    return rows + [formula.as_unconfirmed for formula in formulas if not formula.is_confirmed]


def warnings_about(balances: Iterable[Balance]) -> Iterator[str]:
    """What is no error, and may be an oversight. Each names only the distributor that it is about."""
    for balance in balances:
        if not balance.situation.needs_energy:
            continue
        if (balance.lost or 0) < 0:
            yield (
                f"{balance.key} tiene más consumo que energía en frontera, y esas pérdidas negativas cuentan. Si sus "
                "datos son incoherentes, su situación es «sin_datos» (art. 22.6)."
            )
        if balance.border and not balance.consumed:
            yield f"{balance.key} no tiene ningún consumo, y toda su energía cuenta como pérdida."
        if 0 < (reference := balance.reference_percent or 0) < 1:
            yield f"La referencia de {balance.key} es del {number(reference)} %. Se escribe en porcentaje: 7,75."
        if not balance.remuneration:
            yield f"La retribución de {balance.key} es cero, y con ella su incentivo."


def projection_notice(unconfirmed: Sequence[Unconfirmed]) -> str:
    names = listing(row.name for row in unconfirmed)
    return f"Es una proyección: usa parámetros sin confirmar ({names})." if names else ""


def sector_gives_away(others: Sequence[Result]) -> bool:
    """Whether the sector's sums would show a reader the figure of one of `others`, those that it may not see."""
    amounts = [result.individual.amount for result in others]
    sums = ([r.balance.remuneration for r in others], [x for x in amounts if x > 0], [x for x in amounts if x < 0])
    return any(gives_away(total(parts), parts) for parts in sums)
