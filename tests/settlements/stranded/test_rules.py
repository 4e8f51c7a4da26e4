"""Worked by hand on a small ledger: stock 1 M€, premiums 2 M€, general 8 M€ and specific 2 M€, at 10 %."""

from dataclasses import replace
from decimal import Decimal as D

import pytest
from hypothesis import given
from hypothesis import strategies as st

from baremo.core.errors import UserError
from baremo.core.money import from_cents, total
from baremo.core.parameters.tables import official_tables
from baremo.settlements.stranded.rules.coal import Production, coal_cautions, premium
from baremo.settlements.stranded.rules.currency import Currency, million_pesetas
from baremo.settlements.stranded.rules.ledger import calculate
from baremo.settlements.stranded.rules.market import Sales, market_excess
from baremo.settlements.stranded.rules.plans import assess
from baremo.settlements.stranded.rules.records import Component, Inputs, Plan, sum_of
from baremo.settlements.stranded.rules.sharing import share_out
from baremo.settlements.stranded.rules.terms import GENERATORS, PLANTS, YEARS, Terms

STOCK = {"ENDESA": D(60), "FENOSA": D(40)}
SMALL = {"stock": "166.386", "prima": "332.772", "general": "1331.088", "especifica": "332.772"}
PLAN = Plan("P1", "ELCOGAS", 1998, D(500_000), D(200_000))


def official(year=1998):
    return Terms.of(official_tables(), year)


def run(fixed, year=1998, rate=10, **more):
    terms = official(year)
    bases = {name: replace(base, value=D(SMALL[name])) for name, base in terms.bases.items()}
    return calculate(Inputs(year, D(rate), D(fixed), **{"stock_shares": STOCK} | more), replace(terms, bases=bases))


def line(ledger, key):
    return next(found for found in ledger.lines if found.key == key)


def sums(ledger, name):
    return [sum_of((found for found in ledger.lines if found.component is part), name) for part in Component]


def coal(company, euros):
    """At 1.66386 pta/kWh a MWh earns 10 €. The plant is none of annex II's, so the row gives the premium."""
    return Production("X", company, D(euros) / 10, rate=D("1.66386"))


def earning(company, excess):
    """166,386 MWh at 6 pta/kWh are 6 M€."""
    return Sales(company, D(166_386), D(6_000_000 + excess), Currency.EUROS)


def test_the_ledger_opens_with_the_amounts_of_article_13():
    ledger = calculate(Inputs(1998, D(0), D(0), stock_shares=STOCK), official())
    assert [million_pesetas(amount) for amount in sums(ledger, "opening")] == [40_911, 254_365, 0, 1_354_628, 338_657]
    assert million_pesetas(sum_of(ledger.lines, "opening")) == 1_988_561
    # 1,354,628 × 27.10 % and 338,657 × 3.10 %
    assert million_pesetas(line(ledger, "general-IBERDROLA").opening) == D("367104.188")
    assert million_pesetas(line(ledger, "especifica-ELCOGAS").opening) == D("10498.367")


def test_pesetas_convert_to_the_nearest_cent():
    assert [Currency.PESETAS.to_euros(D(amount)) for amount in (1, 1000, 1_000_000)] == [
        D("0.01"),
        D("6.01"),
        D("6010.12"),
    ]


def test_every_balance_grows_by_the_years_rate_and_compounds():
    first = run(0)
    assert sums(first, "closing") == [1_100_000, 2_200_000, 0, 8_800_000, 2_200_000]
    second = run(0, 1999, "2.5", previous=first.lines)
    assert sums(second, "interest") == [27_500, 55_000, 0, 220_000, 55_000]
    assert line(second, "general-ERZ").closing == 59_532  # 8 M × 0.66 % × 1.1 × 1.025


@pytest.mark.parametrize(
    ("fixed", "paid", "surplus"),
    [
        (550_000, [550_000, 0, 0, 0, 0], 0),
        (1_200_000, [1_100_000, 100_000, 0, 0, 0], 0),
        # What is left goes 80 to 20, and the plan comes first within the 20.
        (1_450_000, [1_100_000, 300_000, 10_000, 40_000, 0], 0),
        (2_645_000, [1_100_000, 300_000, 200_000, 996_000, 49_000], 0),
        # Of its 2,000,000, the specific allocation can take only 200,000 + 1,650,000.
        (11_400_000, [1_100_000, 300_000, 200_000, 8_150_000, 1_650_000], 0),
        (13_000_000, [1_100_000, 300_000, 200_000, 8_800_000, 1_650_000], 950_000),
    ],
)
def test_the_order_of_payment(fixed, paid, surplus):
    ledger = run(fixed, productions=[coal("ENDESA", 300_000)], plans=[PLAN])
    assert (sums(ledger, "paid"), ledger.workings.surplus) == (paid, surplus)


@pytest.mark.parametrize(("instalment", "to_plan"), [(1, 1), (15, 15), (90, 20)])
def test_of_100_million_on_the_opening_balances_the_general_allocation_gets_80(instalment, to_plan):
    stock, million = D("245880062.02"), 10**6  # 40,911 million pesetas, which are paid first
    plan = Plan("P1", "ELCOGAS", 1998, D(300 * million), D(instalment * million))
    ledger = calculate(Inputs(1998, D(0), stock + 100 * million, stock_shares=STOCK, plans=[plan]), official())
    assert sums(ledger, "paid") == [stock, 0, to_plan * million, 80 * million, (20 - to_plan) * million]


def test_a_component_that_is_not_covered_is_shared_pro_rata():
    ledger = run(550_000)
    assert [line(ledger, f"stock-{key}").paid for key in STOCK] == [330_000, 220_000]


def test_allocations_follow_annex_three_even_when_balances_no_longer_do():
    # General 8,800,000 − 2,200,000 and specific 2,200,000 share 400,000 as 3 to 1.
    ledger = run(1_500_000, sales=[earning("ENDESA", 2_200_000)])
    assert sums(ledger, "paid")[3:] == [300_000, 100_000]
    assert (line(ledger, "general-ENDESA").paid, line(ledger, "especifica-IBERDROLA").paid) == (93_090, 27_100)


def test_market_income_above_six_pesetas():
    sales = Sales("ERZ", D(1000), D(6_166_386), Currency.PESETAS)
    assert market_excess(sales, D(6)).excess == 1000
    assert market_excess(replace(sales, income=D(5_999_999)), D(6)).excess == 0


def test_market_excess_stops_at_zero_and_the_others_collect_that_share():
    # Fecsa's general balance is 880,000. The allocations, 7,920,000 and 2,200,000, collect a tenth.
    ledger = run(2_112_000, sales=[earning("FECSA", 5_000_000)])
    fecsa = line(ledger, "general-FECSA")
    assert (fecsa.market, fecsa.paid, fecsa.closing) == (880_000, 0, 0)
    assert line(ledger, "especifica-FECSA").closing == 198_000
    assert line(ledger, "general-SEVILLANA").paid == 47_520  # 792,000 × 5.4 ÷ 90


def test_what_one_account_cannot_take_goes_to_the_rest():
    shares = share_out(D(100), {"a": D(50), "b": D(30), "c": D(20)}, {"a": D(10), "b": D(50), "c": D(90)})
    assert [share.amount for share in shares.values()] == [10, 50, 40]


def test_the_excess_over_the_maximum_is_not_paid_and_reduces_every_balance():
    # 1,320,000 is a tenth of what is left once the stock is paid.
    ledger = run(2_420_000, maximum=D(1_100_000))
    assert sums(ledger, "paid") == [1_100_000, 0, 0, 0, 0]
    assert sums(ledger, "closing") == [0, 1_980_000, 0, 7_920_000, 1_980_000]


def test_an_excess_larger_than_the_debt_leaves_it_at_zero():
    ledger = run(20_000_000, maximum=D(0))
    assert (sum_of(ledger.lines, "closing"), ledger.workings.unabsorbed) == (0, 5_700_000)


def test_the_deviations_of_1997_come_first():
    ledger = run(1_000_000, deviations=D(300_000), maximum=D(600_000))
    funds = ledger.workings.funds
    assert (funds.deviations, funds.excess, sums(ledger, "paid")[0]) == (300_000, 100_000, 600_000)
    assert run(100, deviations=D(300)).workings.funds.deviations == 100


def test_a_negative_year_pays_nothing_and_adds_nothing_to_the_debt():
    ledger = run(-500, correction=D(200))
    assert (ledger.workings.funds.shortfall, sum_of(ledger.lines, "closing")) == (300, 14_300_000)


@pytest.mark.parametrize(
    ("plant", "energy", "old", "pesetas"),
    [
        ("TERUEL", 4_028_000, 0, 2_341_073_600),  # × 0.5812
        ("COMPOSTILLA", 7_744_000, 3_612_000, 7_480_351_600),  # 4,500,812,800 + 3,612 GWh × 0.8249
        ("MEIRAMA", 1_878_000, 0, 2_708_451_600),  # × (0.5812 + 0.8610)
        ("ELCOGAS", 621_000, 0, 9_262_215_000),  # × (0.5812 + 14.3338)
    ],
)
def test_the_premiums_of_annex_two(plant, energy, old, pesetas):
    assert (
        premium(Production(plant, "ENDESA", D(energy), D(old)), 1998, official().coal[plant], None).pesetas == pesetas
    )


def test_annex_two_is_whole_and_averages_more_than_a_peseta():
    terms = official()
    assert list(terms.coal) == list(PLANTS)
    premiums = [
        premium(Production(plant, "ENDESA", found.foreseen * 1000, found.foreseen_old * 1000), 1998, found, None)
        for plant, found in terms.coal.items()
    ]
    (caution,) = coal_cautions(premiums, terms)
    assert "1,064" in caution  # 40,577 million pesetas on 38,119 GWh
    beyond = premium(Production("LADA", "IBERDROLA", D(1_825_001)), 1998, terms.coal["LADA"], None)
    assert list(coal_cautions([beyond], terms)) == ["LADA declara 1.825.001 MWh, más que los 1.825 GWh previstos."]


@pytest.mark.parametrize(
    ("month", "price", "pesetas"), [(7, "5.00", 600_000), (7, "6.05", 400_000), (7, "6.50", 0), (6, "6.50", 600_000)]
)
def test_from_july_2000_a_high_price_takes_the_premium_away(month, price, pesetas):
    row = Production("LADA", "IBERDROLA", D(1000), month=month, price=D(price), rate=D("0.6"))
    (found,) = run(0, 2000, previous=run(0).lines, productions=[row]).workings.premiums
    assert found.pesetas == pesetas  # against 5.85


def test_a_missing_price_or_premium_is_never_taken_as_zero():
    row = Production("LADA", "IBERDROLA", D(1000), month=1, price=D(5), rate=D(1))
    with pytest.raises(UserError, match="precio medio previsto en la tarifa de 2001"):
        premium(row, 2001, None, None)
    with pytest.raises(UserError, match="prima de LADA para 2001"):
        premium(replace(row, rate=None), 2001, None, D(6))


def test_an_unpaid_premium_waits_in_the_companys_account_with_interest():
    first = run(1_200_000, productions=[coal("ENDESA", 300_000), coal("FENOSA", 100_000)])
    assert [line(first, key).closing for key in ("prima", "prima-ENDESA", "prima-FENOSA")] == [
        1_800_000,
        225_000,
        75_000,
    ]
    second = run(1_000_000, 1999, previous=first.lines)
    assert line(second, "prima-ENDESA").paid == 247_500


def test_premiums_end_with_their_allocation():
    ledger = run(0, productions=[coal("ENDESA", 3_000_000), coal("FENOSA", 1_000_000)])
    assert [line(ledger, key).closing for key in ("prima", "prima-ENDESA", "prima-FENOSA")] == [0, 1_650_000, 550_000]
    assert any("sin reconocer 1.800.000,00 €" in caution for caution in ledger.workings.cautions)


def test_a_plan_comes_out_of_everyones_allocation_and_recovers_its_present_value():
    ledger = run(1_350_000, plans=[PLAN])
    assert line(ledger, "especifica-IBERDROLA").transferred == -135_500
    years = [line(ledger, "plan-ELCOGAS-P1")]
    for year in (1999, 2000):
        ledger = run(2_500_000, year, previous=ledger.lines, plans=[PLAN])
        years.append(line(ledger, "plan-ELCOGAS-P1"))
    # A fifth of 250,000 is 50,000. 550,000 − 50,000; then 550,000 − (200,000 + 150,000 missed); then 220,000 − 200,000
    assert [(found.paid, found.closing) for found in years] == [
        (50_000, 500_000),
        (350_000, 200_000),
        (200_000, 20_000),
    ]
    assert line(run(2_500_000, 2001, previous=ledger.lines, plans=[PLAN]), "plan-ELCOGAS-P1").paid == 22_000


def test_a_plan_must_fit_in_the_specific_allocation():
    assert assess("ERZ", D(1000), D(100), D(1000), official()).charges["HEC"] == D("7.70")
    with pytest.raises(UserError, match="no cabe"):
        assess("ERZ", D("1000.01"), D(100), D(1000), official())
    with pytest.raises(UserError, match="Los planes suman"):
        run(0, plans=[replace(PLAN, value=D(2_000_001))])


def test_shares_that_do_not_add_up_are_refused():
    with pytest.raises(UserError, match="reparto del stock"):
        run(0, stock_shares={"ENDESA": D(99)})
    rows = [
        row | {"valor": D(1)} if row["clave"] == "ctc.reparto.erz" else row for row in official_tables()["parametros"]
    ]
    with pytest.raises(UserError, match="100,34"):
        Terms.of({"parametros": rows}, 1999)


def amounts(largest, least=0):
    return st.integers(least * 100, largest * 100).map(from_cents)


COMPANIES = st.sampled_from(list(GENERATORS))
A_YEAR = st.fixed_dictionaries(
    {
        "rate": amounts(15),
        "fixed": amounts(4 * 10**9, -(10**8)),
        "maximum": st.none() | amounts(2 * 10**9),
        "deviations": amounts(10**8),
        "sales": st.dictionaries(COMPANIES, amounts(10**9), max_size=4),
        "coal": st.dictionaries(COMPANIES, amounts(4 * 10**8), max_size=3),
        "plan": st.none() | st.tuples(COMPANIES, st.integers(1, 100), amounts(10**8)),
    }
)


@given(st.lists(A_YEAR, min_size=len(YEARS), max_size=len(YEARS)))
@pytest.mark.slow
def test_over_ten_years_nothing_is_lost_and_no_balance_goes_below_zero(draws):
    lines, plans, specific, gone, interest = [], [], D(10**9), D(0), D(0)
    for year, draw in zip(YEARS, draws, strict=True):
        if found := draw.pop("plan"):
            company, percent, instalment = found
            plans.append(Plan(f"P{year}", company, year, from_cents(int(specific * percent)), instalment))
        sales = [earning(*found) for found in draw.pop("sales").items()]
        productions = [replace(coal(*found), month=1, price=D(5)) for found in draw.pop("coal").items()]
        fixed = Inputs(year, previous=lines, tariff_price=D(6), stock_shares=STOCK, **draw)
        ledger = calculate(replace(fixed, sales=sales, productions=productions, plans=plans), official(year))
        work, funds = ledger.workings, ledger.workings.funds
        if lines:
            assert {old.key: old.closing for old in lines if old.closing} == {
                new.key: new.opening for new in ledger.lines if new.opening
            }
        lines = ledger.lines
        paid, written_off = sum_of(lines, "paid"), sum_of(lines, "written_off")
        assert draw["fixed"] == funds.deviations + paid + work.surplus + written_off + work.unabsorbed - funds.shortfall
        assert sum_of(lines, "transferred") == 0
        assert min(work.surplus, work.unabsorbed) >= 0
        assert draw["maximum"] is None or paid <= draw["maximum"]
        for found in lines:
            assert min(found.closing, found.paid, found.market, found.written_off, found.due - found.paid) >= 0
            assert found.closing == round(found.closing, 2)
        received, due = sums(ledger, "paid"), sums(ledger, "due")
        for turn in range(2):
            assert received[turn] == due[turn] or not any(received[turn + 1 :])
        assert received[2] == due[2] or not received[4]
        assert not work.surplus or received == due
        specific = sums(ledger, "closing")[-1]
        gone, interest = gone + paid + written_off + sum_of(lines, "market"), interest + sum_of(lines, "interest")
        assert million_pesetas(sum_of(lines, "closing") + gone - interest) == 1_988_561


@given(amounts(1000), st.lists(st.tuples(st.integers(1, 50), amounts(300)), max_size=8))
def test_a_share_out_loses_no_cent_and_passes_no_limit(amount, accounts):
    weights, limits = ({str(key): D(found[column]) for key, found in enumerate(accounts)} for column in (0, 1))
    shares = share_out(amount, weights, limits)
    assert total(share.amount for share in shares.values()) == min(amount, total(limits.values()))
    assert all(0 <= shares[key].amount <= limit for key, limit in limits.items())
