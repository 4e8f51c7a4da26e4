"""Each rule, against a calculation by hand."""

from dataclasses import replace
from datetime import date
from decimal import Decimal as D

import pytest

from baremo.core.calendars import BusinessCalendar
from baremo.core.errors import UserError
from baremo.core.parameters.tables import official_tables
from baremo.core.parameters.values import SCALARS, MissingParameter, Scalars
from baremo.settlements.rules import amounts, charges, payments
from baremo.settlements.rules.deadlines import Deadlines
from baremo.settlements.rules.records import Account, Concept, Cost, Inputs, Profile, Quota, Regime
from baremo.settlements.rules.sharing import NothingToShare, after, limits_for, settle

QUOTAS = (Quota("moratoria_nuclear", D("3.54"), D("3.54")), Quota("comision", D("0.069"), D("0.201")))


@pytest.fixture(scope="module")
def scalars():
    return Scalars(official_tables()[SCALARS])


def account(key, holds=0, *costs, **fields):
    return Account(
        key, key, {Concept.TOLLS: D(holds)}, tuple(Cost(item, D(a), *rest) for item, a, *rest in costs), **fields
    )


def figures(result, name):
    return [str(getattr(position, name)) for position in result.positions]


def declaring(profile=Profile.GENERAL, reducer=1, **declared):
    declared = {Concept(concept): D(amount) for concept, amount in declared.items()}
    inputs = Inputs(Regime.COVERAGE, 1, (Account("A", "A", declared, (), profile, D(reducer)),), QUOTAS)
    return settle(inputs).positions[0]


def test_each_charge_is_rounded_once_and_l_takes_every_term():
    position = declaring(
        facturacion_tarifa="1000.50",
        facturacion_peajes="200.25",
        otros_ingresos=30,
        interconexiones=-5,
        peajes_pagados=7,
        coste_energia=400,
        coste_regimen_especial=100,
    )
    # 35.4177 + 7.08885 = 42.50655, and 0.690345 + 0.4025025 = 1.0928475
    assert position.charges == {"moratoria_nuclear": D("42.51"), "comision": D("1.09")}
    assert position.liquidable == D("675.15")  # 1,200.75 − 43.60 + 25 − 507


def test_a_producer_pays_only_the_moratorium_and_its_sales_are_not_income():
    position = declaring(Profile.PRODUCER, facturacion_peajes=1000, ventas_productor=10_000)
    assert position.charges == {"moratoria_nuclear": D("389.40")}
    assert position.liquidable == D("964.60")


def test_international_contracts_pay_no_charge():
    assert declaring(Profile.INTERNATIONAL, facturacion_peajes=1000).liquidable == 1000


@pytest.mark.parametrize(
    ("reducer", "purchases", "moratorium"), [(1, 600, "14.16"), ("0.75", 600, "10.62"), (0, 0, "0"), (1, 2000, "0")]
)
def test_a_small_distributor_deducts_its_purchases_and_then_its_reducer(reducer, purchases, moratorium):
    position = declaring(Profile.SMALL, reducer, facturacion_tarifa=1000, compras_a_tarifa=purchases)
    assert position.charges["moratoria_nuclear"] == D(moratorium)
    assert position.liquidable == 1000 - position.charged


@pytest.mark.parametrize(
    ("rural", "distributed", "purchased", "expected"),
    [
        (7, 20, 22_000, "0.750"),
        (7, 20, 30_000, "0.750"),
        (7, 30, 20_000, "0.866"),  # 0.8666…, cut
        (16, 40, 40_000, "0.900"),  # 1 − 0.3 · 5,000 / 15,000
        (12, 36, 37_000, "0.875"),  # 1 − 0.2333… · 0.5333… = 0.87555…
    ],
)
def test_the_reducer(scalars, rural, distributed, purchased, expected):
    assert str(charges.reducer(D(rural), D(distributed), D(purchased), scalars, 1998)) == expected


@pytest.mark.parametrize(
    ("rural", "purchased", "message"),
    [(7, 15_000, "exenta"), (7, 45_000, "menos de 45.000"), (2, 20_000, "superior al 10 %"), (21, 20_000, "superar")],
)
def test_who_gets_no_reducer(scalars, rural, purchased, message):
    with pytest.raises(UserError, match=message):
        charges.reducer(D(rural), D(20), D(purchased), scalars, 1998)


def test_the_cost_of_energy():
    assert amounts.energy_cost(D("35.5"), D(1000), D("9.4")) == D("38837.00")


@pytest.mark.parametrize(("period", "annual", "monthly"), [(1, "8.33", 0), (5, "41.67", 100), (14, "100", 100)])
def test_accrual(period, annual, monthly):
    assert amounts.accrued(Cost("x", D(100)), period) == D(annual)
    assert amounts.accrued(Cost("x", D(100), period=5), period) == monthly


def test_provisional_costs():
    assert amounts.indexed_transport(D(1000), D("2.1"), D(50)) == D("1061.00")
    assert amounts.indexed_distribution(D(1000), D("2.1"), D("0.03"), D("0.6")) == D("1029.20")  # 1,011 · 1.018
    assert amounts.indexed_distribution(D(1000), D("2.1"), D("-0.03"), D("0.6")) == D("1011.00")


def test_figures_far_from_the_median_are_unusual():
    months = [{Concept.TOLLS: D(amount), Concept.ENERGY: D(10)} for amount in (90, 100, 5000)]
    assert amounts.unusual({Concept.TOLLS: D(130), Concept.ENERGY: D(10)}, months, D("0.3")) == {}
    assert amounts.unusual({Concept.TOLLS: D(131)}, months, D("0.3")) == {Concept.TOLLS: 100, Concept.ENERGY: 10}
    assert amounts.unusual({Concept.TOLLS: D(131)}, [], D("0.3")) == {}


def test_the_1997_regime():
    accounts = (
        account("A", 600, ("distribucion", 1200)),
        account("B", 300, ("distribucion", 2400)),
        account("REE", 0, ("transporte", 600)),
    )
    result = settle(Inputs(Regime.DECREE, 2, accounts))
    assert figures(result, "transport_share") == ["66.67", "33.33", "0.00"]
    assert figures(result, "balance") == ["-266.67", "166.67", "100.00"]
    assert figures(result, "fixed") == ["133.33", "66.67", "0.00"]
    assert [(m.payer, m.payee, str(m.amount)) for m in result.movements] == [
        ("A", "B", "166.67"),
        ("A", "REE", "100.00"),
    ]
    assert (result.coefficient, result.mismatch, result.fixed) == (None, None, 200)


def test_a_negative_l_takes_a_negative_share():
    accounts = (account("A", 10, ("transporte", 1)), account("B", -2), account("C", -2), account("D", -3))
    result = settle(Inputs(Regime.DECREE, 12, accounts))
    # 3.333…, −0.666…, −0.666… and −1: floors 3.33, −0.67, −0.67 leave a cent, and the remainders tie.
    assert figures(result, "transport_share") == ["3.34", "-0.67", "-0.67", "-1.00"]


@pytest.mark.parametrize(("regime", "holds"), [(Regime.DECREE, 0), (Regime.COVERAGE, -1)])
def test_nothing_to_share_is_refused(regime, holds):
    with pytest.raises(NothingToShare, match="No se puede liquidar el periodo 1"):
        settle(Inputs(regime, 1, (account("A", holds),)))


def covering(holds, period=12, limits=None):
    accounts = (
        account("A", holds, ("distribucion", 600)),
        account("F", 0, ("anualidad", 150, True)),
        account("G", 0, ("anualidad", 50, True)),
        account("REE", 0, ("transporte", 300)),
    )
    return Inputs(Regime.COVERAGE, period, accounts, limits=limits)


@pytest.mark.parametrize(
    ("holds", "coefficient", "mismatch", "collected"),
    [
        (1200, "1.000000", 100, ["600.00", "150.00", "50.00", "300.00"]),
        (700, "0.555556", -400, ["333.33", "150.00", "50.00", "166.67"]),
        (100, "0.000000", -1000, ["0.00", "75.00", "25.00", "0.00"]),
        (0, "0.000000", -1100, ["0.00"] * 4),
    ],
)
def test_coverage(holds, coefficient, mismatch, collected):
    result = settle(covering(holds))
    assert (str(result.coefficient), result.mismatch, figures(result, "collected")) == (
        coefficient,
        mismatch,
        collected,
    )


def test_a_surplus_goes_to_the_deposit_account_and_comes_back():
    first = settle(covering(650, 6))
    assert [(m.payee, m.amount) for m in first.movements] == [("REE", 150), ("DEPOSITO", 100), ("F", 75), ("G", 25)]
    second = settle(after(covering(1100), first))
    assert figures(second, "period_balance") == ["-150.00", "75.00", "25.00", "150.00"]
    assert sum(m.amount for m in second.movements if m.payer == "DEPOSITO") == 100


@pytest.mark.parametrize(
    ("holds", "debt", "financed", "toll_rise", "surplus"),
    [
        (1085, 0, {"A": 10, "REE": 5}, 0, 0),
        (1070, 0, {"A": D("13.33"), "REE": D("6.67")}, 10, 0),  # 2 % of 1,000
        (1085, 44, {"A": 4, "REE": 2}, 9, 0),  # 5 % leaves room for 6
        (1085, 57, {}, 22, 0),
        (1130, 0, {}, 0, 30),
    ],
)
def test_closing_limits(scalars, holds, debt, financed, toll_rise, surplus):
    closing = settle(covering(holds, 15, limits_for(D(1000), D(debt), scalars, 2020))).closing
    assert (closing.financed, closing.toll_rise, closing.surplus) == (financed, toll_rise, surplus)


@pytest.mark.parametrize(("unpaid", "shares"), [(30, {"G": 30}), (100, {"G": 40, "X": 45, "Y": 15})])
def test_an_unpaid_amount_falls_first_on_the_debtors_group(unpaid, shares):
    collections = {"D": D(-440), "G": D(40), "X": D(300), "Y": D(100)}
    assert payments.share_unpaid(D(unpaid), collections, {"D", "G"}) == shares


def test_late_interest_follows_each_years_legal_rate(scalars):
    stretches = list(payments.delay(date(2015, 12, 21), date(2016, 1, 20), scalars))
    assert [(stretch.days, stretch.rate) for stretch in stretches] == [(10, D("0.05")), (20, D("0.045"))]
    assert payments.late_interest(D(36_500), stretches) == D("140.00")  # 50 + 90
    assert list(payments.delay(date(2015, 12, 21), date(2015, 12, 21), scalars)) == []
    with pytest.raises(MissingParameter):
        list(payments.delay(date(2090, 1, 1), date(2090, 1, 2), scalars))


def test_the_calendar(scalars):
    year = Deadlines(2020, Regime.COVERAGE, scalars, BusinessCalendar())
    assert (year.declaration(1), year.notification(1)) == (date(2020, 2, 25), date(2020, 3, 30))
    assert year.charges(3) == date(2020, 5, 11)  # the 10th is a Sunday
    assert (year.notification(12), year.declaration(14)) == (date(2021, 2, 28), date(2021, 3, 25))
    assert (year.payment(date(2020, 3, 30)), year.definitive) == (date(2020, 4, 14), date(2021, 12, 1))
    # Fifteen days before 31 March. In 2001 that was a Saturday, so the term must end on Friday the 30th.
    limits = [Deadlines(number, Regime.DECREE, scalars, BusinessCalendar()).definitive for number in (1998, 2000)]
    assert limits == [date(1999, 3, 16), date(2001, 3, 15)]


@pytest.mark.parametrize(("debt", "financed", "toll_rise"), [(0, 200, 0), (600, 120, 80)])
def test_only_debt_since_2014_counts_towards_the_limit(scalars, debt, financed, toll_rise):
    limits = replace(limits_for(D(14_400), D(debt), scalars, 2025), older_debt=D(798))
    closing = settle(Inputs(Regime.COVERAGE, 15, (account("A", 14_400, ("x", 14_600)),), limits=limits)).closing
    assert (closing.total_financed, closing.toll_rise) == (financed, toll_rise)


def test_each_stream_s_charge_is_rounded_apart():
    declared = dict.fromkeys((Concept.TRANSPORT_TOLL, Concept.DISTRIBUTION_TOLL, Concept.CHARGES), D("0.50"))
    assert charges.charge(Account("A", "A", declared), Quota("a", D(0), D(1), on_charges=D(1))) == D("0.03")
