from dataclasses import replace
from datetime import date
from decimal import Decimal as D

import pytest
from hypothesis import given
from hypothesis import strategies as st

from baremo.core.calendars import target_days
from baremo.core.errors import UserError
from baremo.deficit.rules import rates
from baremo.deficit.rules.holdings import Holdings, Overdrawn, Transfer, shares_in_proportion
from baremo.deficit.rules.payments import all_payments, instalment, interest_on, monthly_parts
from baremo.deficit.rules.schedule import Conditions, daily_rate, schedule_of

DECREE = Conditions(2013, 15, D("3540547.43"), date(2014, 11, 26), D("0.624"), D("2.195"))
HOLDERS = {"IB": D("35.01"), "HC": D("6.08"), "EN": D("44.16"), "EON": D(1), "GN": D("13.75")}
FLAT = Conditions(2015, 5, D(6000), date(2016, 3, 14), D(0), D(0))


def test_the_decrees_own_figures():
    schedule = schedule_of(DECREE)
    assert (schedule.initial.days, schedule.initial.payment, schedule.initial.interest) == (
        330,
        D("224143.61"),
        D("19968.55"),
    )
    assert schedule.base_value == D("3336372.37")
    assert [(span.days, span.payment) for span in schedule.final[:2]] == [(35, D("26373.96")), (365, D("277761.01"))]
    assert {span.payment for span in schedule.final[1:-1]} == {D("277761.01")}
    assert schedule.accrual_on(date(2014, 12, 13)).value == D("3327499.53")  # 16 days into the final period
    assert (schedule.final[-1].year, schedule.outstanding_at(2028)) == (2028, 0)


def test_without_interest_each_day_repays_the_same_and_29_february_is_skipped():
    schedule = schedule_of(FLAT)
    assert (schedule.initial.days, schedule.initial.payment) == (73, 240)
    assert [span.payment for span in schedule.final] == [960, 1200, 1200, 1200, 1200]
    assert [schedule.outstanding_at(year) for year in (2014, 2015, 2016, 2020, 2021)] == [0, 6000, 4800, 0, 0]
    assert schedule.accrual_on(date(2016, 2, 29)).days == schedule.accrual_on(date(2016, 3, 1)).days == 59


def test_a_negative_rate_earns_negative_interest():
    schedule = schedule_of(Conditions(2015, 2, D(1000), date(2016, 12, 31), D(-50), D(-10)))
    # 1000 · (0.5 − 1) / (1 − 0.5⁻²) = 166.67, which leaves 333.33, and a tenth less a year later.
    assert (schedule.initial.interest, schedule.initial.payment) == (-500, D("166.67"))
    assert [(span.days, span.payment) for span in schedule.final] == [(0, 0), (365, D("300.00"))]


def test_an_early_repayment_lowers_the_later_annuities():
    schedule = schedule_of(replace(FLAT, early_repayments={2017: D(600)}))
    assert [schedule.payment_of(year) for year in schedule.years] == [1200, 1200, 1000, 1000, 1000]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"amount": D("1.005")}, "dos decimales"),
        ({"amount": D(-1)}, "entre 0 y"),
        ({"final_rate": D("2.1955")}, "tres decimales"),
        ({"initial_rate": D(-100)}, "entre -50 y 100"),
        ({"closing_date": date(2015, 12, 31)}, "fecha de 2016"),
        ({"term": 0}, "plazo"),
    ],
)
def test_impossible_conditions(change, message):
    with pytest.raises(UserError, match=message):
        schedule_of(replace(FLAT, **change))


def test_a_month_of_2015_to_the_cent():
    annuity = D("277761010.00")
    assert (instalment(annuity, 1), instalment(annuity, 12)) == (D("23146750.83"), D("23146750.87"))
    # The exact parts end in .4655, .4504, .1665, .5083 and .2391: three cents go to the largest remainders.
    assert {key: str(part.amount) for key, part in monthly_parts(annuity, Holdings(HOLDERS), 2015, 1).items()} == {
        "IB": "8103677.46",
        "HC": "1407322.45",
        "EN": "10221605.17",
        "EON": "231467.51",
        "GN": "3182678.24",
    }


def test_the_day_of_an_assignment_is_the_assignees_and_february_has_28_days():
    holdings = Holdings({"A": D(100)}, [Transfer(date(2016, 2, 20), "A", "B", D(50))])
    parts = monthly_parts(D(12 * 2800), holdings, 2016, 2)
    assert (parts["A"].amount, parts["B"].amount) == (2350, 450)  # half of 100 € a day for 9 days


def test_endesa_assigning_all_on_15_february_2016_halves_its_month():
    holdings = Holdings(HOLDERS, [Transfer(date(2016, 2, 15), "EN", "FONDO", D("44.16"))])
    parts = monthly_parts(D(277_761_010), holdings, 2016, 2)
    assert parts["EN"].amount == parts["FONDO"].amount == D("5110802.58")


def test_an_assignment_of_29_february_counts_from_1_march():
    holdings = Holdings({"A": D(100)}, [Transfer(date(2016, 2, 29), "A", "B", D(100))])
    assert [list(monthly_parts(D(1200), holdings, 2016, month)) for month in (2, 3)] == [["A"], ["B"]]


@pytest.mark.parametrize("year", [2016, 2018, 2022, 2024])
def test_the_annuity_that_the_tariff_orders_print(year):
    assert schedule_of(DECREE).payment_of(year) * 1000 == 277_761_010


def test_nobody_assigns_more_than_they_hold_on_that_day_or_a_later_one():
    june, may = Transfer(date(2016, 6, 1), "A", "B", D(70)), Transfer(date(2016, 5, 1), "A", "C", D("30.00001"))
    assert Holdings({"A": D(100)}, [june]).least_from("A", may.day) == 30
    with pytest.raises(Overdrawn, match="70,00000 % el 01/06/2016: ese día dispone del 69,99999 %"):
        Holdings({"A": D(100)}, [june, may])


def test_a_chain_within_a_day_holds_in_any_order_but_a_circle_makes_nothing():
    day = date(2016, 6, 1)
    chain = [Transfer(day, "B", "C", D(5)), Transfer(day, "A", "B", D(5))]
    assert Holdings({"A": D(100)}, chain).on(day) == {"A": 95, "C": 5}
    with pytest.raises(Overdrawn):
        Holdings({"A": D(100)}, [chain[0], Transfer(day, "C", "B", D(5))])


def test_shares_in_proportion():
    assert shares_in_proportion(dict.fromkeys("abc", D(7))) == {
        "a": D("33.33334"),
        "b": D("33.33333"),
        "c": D("33.33333"),
    }


def test_interest_changes_rate_at_the_closing():
    conditions = Conditions(2015, 5, D(1), date(2016, 12, 31), D(10), D(20))
    interest = interest_on([(D(-1000), date(2015, 12, 31))], conditions, date(2017, 12, 31))
    assert interest.amount == -320  # 1.1 · 1.2 − 1


_RATES = st.decimals(-2, 12, places=3)
_ATTEMPTS = st.tuples(
    st.dates(date(2016, 1, 1), date(2017, 3, 1)),
    st.permutations("ABCDE").map(lambda names: names[:2]),
    st.decimals("0.00001", 45, places=5),
)


@given(
    st.decimals(0, 10**7, places=2),
    _RATES,
    _RATES,
    st.dates(date(2016, 1, 1), date(2016, 12, 31)),
    st.lists(_ATTEMPTS, max_size=25),
)
def test_any_sequence_of_assignments_keeps_100_percent_and_every_cent(amount, initial, final, closing, attempts):
    shares, accepted = {"A": D("33.33333"), "B": D("33.33333"), "C": D("33.33334")}, []
    for day, (assignor, assignee), share in attempts:
        if share <= Holdings(shares, accepted).least_from(assignor, day):
            accepted.append(Transfer(day, assignor, assignee, share))
    holdings, schedule = Holdings(shares, accepted), schedule_of(Conditions(2015, 5, amount, closing, initial, final))
    for day, _, _ in attempts:
        assert (sum(holdings.on(day).values()), min(holdings.on(day).values()) > 0) == (100, True)
    payments = list(all_payments(schedule, holdings))
    for year in schedule.years:
        assert sum(paid for at, _, _, paid in payments if at == year) == schedule.payment_of(year) * 1000
    interest = schedule.initial.interest + sum(span.interest for span in schedule.final)
    assert sum(paid for *_, paid in payments) == (amount + interest) * 1000


def test_target_days():
    assert len(rates.quoted_days("IRS", 2013)) == 23 + 21 + 20  # December closes on the 25th and 26th
    assert len(rates.quoted_days("BONO", 2013)) == 21 + 22 + 23  # 15 August is open
    assert target_days(date(2014, 4, 17), date(2014, 4, 22)) == [date(2014, 4, 17), date(2014, 4, 22)]  # Easter


def _quoted(**values):
    return {name: dict.fromkeys(rates.quoted_days(name, 2013), D(value)) for name, value in values.items()}


def test_the_initial_rate_weights_the_largest_financiers_that_have_a_spread():
    quotes = _quoted(IRS="0.4", A="20", C="90", D="500")
    quotes["IRS"][date(2013, 10, 1)] += D("0.032")  # the mean becomes 0.4005
    quotes["IRS"][date(2013, 12, 25)] = D(99)
    shares = {"X": D(45), "A": D(30), "B": D(15), "C": D(5), "D": D(5)}
    derived = rates.initial_rate(2013, quotes, shares, {"B": D(40), "A": D(999)}, most=3)
    assert [(c.key, derived.weight(c)) for c in derived.comparators] == [("A", 60), ("B", 30), ("C", 10)]
    assert (derived.reference, derived.spread, derived.rate) == (D("0.401"), D("0.330"), D("0.731"))  # 12 + 12 + 9


def test_the_final_rate_and_a_daily_rate():
    assert rates.final_rate(2013, _quoted(BONO="1.877"), D("31.8")).rate == D("2.195")
    assert round(daily_rate(D(1)), 9) == D("0.002726155")


def test_missing_business_days_are_listed():
    quotes = _quoted(BONO="1.9")
    del quotes["BONO"][date(2014, 8, 15)], quotes["BONO"][date(2014, 10, 31)]
    with pytest.raises(UserError, match="BONO: 15/08/2014, 31/10/2014"):
        rates.final_rate(2013, quotes, D(0))
