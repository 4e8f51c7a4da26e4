"""One settlement: how the income is shared under each regime, and what the closing one leaves."""

from collections.abc import Mapping
from dataclasses import replace
from decimal import ROUND_HALF_UP, Decimal

from baremo.core.errors import UserError
from baremo.core.formatting import euros
from baremo.core.money import ONE, ZERO, apportion, cents, total
from baremo.core.parameters.values import Scalars
from baremo.settlements.rules import DEBT_SINCE_2014
from baremo.settlements.rules.amounts import accrued, liquidable
from baremo.settlements.rules.charges import charged_on_sales, charges
from baremo.settlements.rules.payments import clear
from baremo.settlements.rules.records import TRANSPORT, Account, Closing, Inputs, Limits, Position, Regime, Result
from baremo.settlements.rules.streams import stream_results


class NothingToShare(UserError):
    def __init__(self, period: int, income: Decimal, needed: str, advice: str = "Revise las declaraciones.") -> None:
        super().__init__(
            f"No se puede liquidar el periodo {period}: los importes a liquidar suman {euros(income)}, "
            f"y {needed}. {advice}"
        )


def settle(inputs: Inputs) -> Result:
    accounts = sorted(inputs.accounts, key=lambda account: account.key)
    held = tuple(_unshared(account, inputs) for account in accounts)
    income = total(position.liquidable for position in held) + total(fund.amount for fund in inputs.brought_forward)
    result = Result(inputs.period, held, (), income, total(p.priority for p in held), total(p.other for p in held))
    result = _by_decree(result, inputs) if inputs.regime is Regime.DECREE else _by_coverage(result)
    positions = tuple(_since_previous(p, account) for p, account in zip(result.positions, accounts, strict=True))
    result = replace(result, positions=positions, movements=clear({p.key: p.period_balance for p in positions}))
    result = replace(result, streams=stream_results(inputs)) if inputs.is_split else result
    return replace(result, closing=close(result, inputs.limits)) if inputs.limits else result


def _unshared(account: Account, inputs: Inputs) -> Position:
    owed = charges(account, inputs.quotas)
    held = liquidable(account.declared, total(owed.values()) - charged_on_sales(account, inputs.quotas))
    priority = total(accrued(cost, inputs.period) for cost in account.costs if cost.is_priority)
    other = total(accrued(cost, inputs.period) for cost in account.costs if not cost.is_priority)
    return Position(account.key, owed, held, priority, other, ZERO, ZERO, ZERO)


def _by_decree(result: Result, inputs: Inputs) -> Result:
    """Annex I.8 and I.9: each party pays for transport and for distribution in proportion to its L."""
    if result.income <= 0:
        raise NothingToShare(result.period, result.income, "el reparto exige una suma positiva")
    costs = (cost for account in inputs.accounts for cost in account.costs)
    transport = total(accrued(cost, inputs.period) for cost in costs if cost.item == TRANSPORT)
    weights = {position.key: position.liquidable for position in result.positions}
    for_transport, for_distribution = apportion(transport, weights), apportion(result.costs - transport, weights)

    def shared(position: Position) -> Position:
        contribution = for_transport[position.key] + for_distribution[position.key]
        return replace(
            position,
            collected=position.accrued,
            balance=position.accrued - contribution,
            transport_share=for_transport[position.key],
            distribution_share=for_distribution[position.key],
            fixed=position.liquidable - contribution,
        )

    return replace(result, positions=tuple(map(shared, result.positions)), transport=transport)


def _by_coverage(result: Result) -> Result:
    """Ley 24/2013 arts. 18.2 and 19.3: priority costs first, and the others bear any gap in proportion."""
    if result.income < 0 <= (held := total(position.liquidable for position in result.positions)):
        needed = f"no cubren los {euros(held - result.income)} que van a la cuenta de superávit"
        raise NothingToShare(result.period, held, needed, "Libere un superávit, o liquide un periodo posterior.")
    if result.income < 0:
        raise NothingToShare(result.period, result.income, "la suma no puede ser negativa")
    first = {position.key: position.priority for position in result.positions}
    rest = {position.key: position.other for position in result.positions}
    left = result.income - result.priority
    if left >= result.other:
        coefficient = ONE
    elif left >= 0:
        coefficient, rest = left / result.other, apportion(left, rest)
    else:
        coefficient, first, rest = ZERO, apportion(result.income, first), dict.fromkeys(rest, ZERO)

    def shared(position: Position) -> Position:
        collected = first[position.key] + rest[position.key]
        return replace(
            position,
            collected=collected,
            priority_collected=first[position.key],
            balance=collected - position.liquidable,
        )

    return replace(
        result,
        positions=tuple(map(shared, result.positions)),
        coefficient=coefficient.quantize(Decimal("0.000001"), ROUND_HALF_UP),
        mismatch=result.income - result.costs,
    )


def _since_previous(position: Position, account: Account) -> Position:
    period_fixed = None if position.fixed is None else position.fixed - account.settled_fixed
    return replace(position, period_balance=position.balance - account.settled, period_fixed=period_fixed)


def after(inputs: Inputs, previous: Result | None) -> Inputs:
    """The same inputs, for a settlement that follows `previous`."""
    before: Mapping[str, Position] = {position.key: position for position in previous.positions} if previous else {}

    def carried(account: Account) -> Account:
        found = before.get(account.key)
        return replace(account, settled=found.balance, settled_fixed=found.fixed or ZERO) if found else account

    return replace(inputs, accounts=tuple(map(carried, inputs.accounts)))


def close(result: Result, limits: Limits) -> Closing:
    """Ley 24/2013 art. 19.2 and 19.3: what fits under both limits is financed, and tolls rise by the rest."""
    shortfall = max(result.costs - result.income, ZERO)
    shortfall_cap = cents(limits.estimated_income * limits.shortfall_limit.fraction)
    debt_cap = cents(limits.estimated_income * limits.debt_limit.fraction)
    debt = limits.debt if DEBT_SINCE_2014.applies else limits.debt + limits.older_debt
    weights = {position.key: position.other for position in result.positions if position.other > 0}
    financed = min(shortfall, shortfall_cap, max(debt_cap - debt, ZERO)) if weights else ZERO
    return Closing(
        shortfall=shortfall,
        surplus=max(result.income - result.costs, ZERO),
        shortfall_cap=shortfall_cap,
        debt_cap=debt_cap,
        financed={key: part for key, part in apportion(financed, weights).items() if part},
        toll_rise=shortfall - financed + max(debt - debt_cap, ZERO),
    )


def limits_for(estimated_income: Decimal, debt: Decimal, scalars: Scalars, year: int) -> Limits:
    shortfall_limit, debt_limit = (scalars.get(f"liquidaciones.limite_{name}", year) for name in ("desajuste", "deuda"))
    return Limits(estimated_income, debt, shortfall_limit, debt_limit)
