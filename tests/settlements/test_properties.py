"""No cent appears or disappears, whatever is declared."""

from collections import Counter
from dataclasses import replace
from decimal import Decimal as D
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from baremo.settlements.rules.amounts import added
from baremo.settlements.rules.payments import share_unpaid
from baremo.settlements.rules.records import DEPOSIT, STREAM_OF, Account, Concept, Cost, Inputs, Quota, Regime, Stream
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


streams = st.sampled_from([None, *Stream])
split_month = st.dictionaries(st.sampled_from(list(STREAM_OF)), euros(0, 10**12), max_size=4)
items = st.sampled_from(["transporte", "distribucion", "otra"])
split_cost = st.builds(Cost, items, euros(-(10**8), 10**12), st.booleans(), stream=streams)
split_party = st.tuples(st.dictionaries(st.integers(1, 15), split_month, max_size=3), st.lists(split_cost, max_size=3))
release = st.builds(Cost, st.just("superavit"), euros(-(10**9), 10**12), period=st.integers(1, 15), stream=streams)
CHANGING = (Quota("a", D(0), D("1.003"), D("0.15"), 1, 8), Quota("a", D(0), D("0.7"), D("0.001"), 9), QUOTAS[1])


@given(st.dictionaries(st.sampled_from("ABCDE"), split_party, min_size=1), st.lists(release, max_size=3))
def test_streams_add_up_to_the_mismatch_and_the_deposit_account_keeps_only_the_surplus(year, releases):
    previous, moved = None, Counter()
    for period in (1, 5, 8, 9, 12, 15):
        accounts = tuple(
            replace(account, by_period={m: amounts for m, amounts in year[account.key][0].items() if m <= period})
            for account in inputs(Regime.COVERAGE, period, year).accounts
        )
        released = tuple(each for each in releases if each.period <= period)
        try:
            result = settle(
                after(Inputs(Regime.COVERAGE, period, accounts, CHANGING, released, is_split=True), previous)
            )
        except NothingToShare:
            continue
        previous = result
        moved.update(net(result.movements))
        assert sum(stream.result for stream in result.streams) == result.mismatch
        assert sum(stream.charged for stream in result.streams) == sum(p.charged for p in result.positions)
        assert moved[DEPOSIT] + sum(each.amount for each in released) == max(result.mismatch, 0)
        assert all(moved[position.key] == position.balance for position in result.positions)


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
