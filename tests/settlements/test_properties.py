"""No cent appears or disappears, whatever is declared."""

from collections import Counter
from decimal import Decimal as D
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from baremo.settlements.rules.amounts import added
from baremo.settlements.rules.payments import share_unpaid
from baremo.settlements.rules.records import DEPOSIT, Account, Concept, Cost, Inputs, Quota, Regime
from baremo.settlements.rules.sharing import NothingToShare, after, settle

QUOTAS = (Quota("a", D("3.54"), D("1.003")), Quota("b", D("0.069"), D("0.201")))


def euros(least, most):
    return st.integers(least, most).map(lambda amount: D(amount).scaleb(-2))


month = st.fixed_dictionaries({Concept.TARIFF: euros(0, 10**12), Concept.ENERGY: euros(-(10**9), 10**11)})
cost = st.builds(Cost, st.sampled_from(["transporte", "distribucion"]), euros(-(10**8), 10**12), st.booleans())
party = st.tuples(st.dictionaries(st.integers(1, 12), month, max_size=4), st.lists(cost, max_size=3))
parties = st.dictionaries(st.sampled_from("ABCDEFG"), party, min_size=1)


def inputs(regime, period, year):
    def account(key, months, costs):
        declared = added(amounts for number, amounts in months.items() if number <= period)
        return Account(key, key, declared, tuple(costs))

    return Inputs(regime, period, tuple(account(key, *data) for key, data in year.items()), QUOTAS)


def settlements(regime, year):
    previous = None
    for period in range(1, regime.closing_period + 1):
        try:
            previous = settle(after(inputs(regime, period, year), previous))
        except NothingToShare:
            continue
        yield previous


def net(movements):
    sums = Counter()
    for movement in movements:
        sums[movement.payee] += movement.amount
        sums[movement.payer] -= movement.amount
    return sums


@pytest.mark.parametrize("regime", Regime)
@given(year=parties)
def test_balances_and_transfers_add_up_to_the_cent(regime, year):
    for result in settlements(regime, year):
        kept = max(result.mismatch, 0) if regime is Regime.COVERAGE else 0
        assert sum(position.balance for position in result.positions) == -kept
        moved = net(result.movements)
        assert all(moved[position.key] == position.period_balance for position in result.positions)
        assert len(result.movements) <= len(year) - (not moved[DEPOSIT])
        assert all(m.amount > 0 and m.amount == round(m.amount, 2) for m in result.movements)


@pytest.mark.parametrize("regime", Regime)
@given(year=parties)
def test_the_months_add_up_to_the_year_settled_at_once(regime, year):
    results = list(settlements(regime, year))
    if results:
        whole = settle(inputs(regime, results[-1].period, year))
        moved = net(movement for result in results for movement in result.movements)
        for index, position in enumerate(whole.positions):
            assert moved[position.key] == position.balance
            assert sum(result.positions[index].period_fixed or 0 for result in results) == (position.fixed or 0)


@given(year=parties)
def test_a_share_of_1997_is_within_a_cent_of_its_exact_value(year):
    for result in settlements(Regime.DECREE, year):
        assert sum(position.fixed for position in result.positions) == result.income - result.costs
        for position in result.positions:
            exact = Fraction(position.liquidable) / Fraction(result.income) * Fraction(result.transport)
            assert abs(Fraction(position.transport_share) - exact) < Fraction(1, 100)


@given(
    st.dictionaries(st.sampled_from("ABCDE"), euros(1, 10**11), min_size=1), st.sets(st.sampled_from("ABC")), st.data()
)
def test_an_unpaid_amount_is_shared_whole_and_takes_no_more_than_anyone_collects(collections, group, data):
    unpaid = data.draw(euros(1, int(sum(collections.values()) * 100)))
    shares = share_unpaid(unpaid, collections, group)
    assert sum(shares.values()) == unpaid
    assert all(0 < share <= collections[key] for key, share in shares.items())
