"""The yearly method's rules, and its command."""

import io
import json
import random
from dataclasses import replace
from decimal import Decimal as D
from fractions import Fraction

import pytest
from django.core.management import call_command

from baremo.core.parameters.tables import official_tables, write_set
from baremo.remuneration.losses.yearly.explanations import explain
from baremo.remuneration.losses.yearly.rules.incentive import calculate, sector_gives_away, unconfirmed_in
from baremo.remuneration.losses.yearly.rules.records import Balance, Situation
from baremo.remuneration.losses.yearly.rules.terms import Terms, faulty_terms
from tests.remuneration.losses.builders import write
from tests.remuneration.losses.yearly import HEADER, confirmed

WORKED = HEADER + (
    "A,100000000,93000000,4000000,7.75,\nB,200000000,183000000,8000000,8,\nC,50000000,45000000,2000000,8.5,\n"
    "D,10000000,7900000,500000,,\nE,80000000,75200000,2000000,6,\n"
)
CAPS = {
    f"perdidas.{key}"
    for key in ("bonificacion_maxima", "limite_sectorial_bonificacion", "limite_sectorial_penalizacion")
}


def terms(year=2026):
    return Terms.of(official_tables(), year)


def losing(percent, key="A", remuneration=10**7, reference=None, situation=Situation.NORMAL, border=10**8):
    consumed = border * (100 - D(percent)) / 100
    return Balance(key, D(remuneration), D(border), consumed, reference and D(reference), situation)


@pytest.fixture
def run(tmp_path):
    def run(content, *flags, year=2026):
        output, errors = io.StringIO(), io.StringIO()
        path = write(tmp_path / "balances.csv", content)
        try:
            call_command("calculate_losses_yearly", path, "--year", year, *flags, stdout=output, stderr=errors)
        except SystemExit as ended:
            return f"{ended.code}: {errors.getvalue()}"
        return json.loads(output.getvalue()) if "--json" in flags else output.getvalue()

    return run


def test_the_worked_example(run, tmp_path):
    found = run(WORKED, "--json")
    columns = ("distribuidora", "perdidas_pct", "importe_individual", "incentivo")
    assert [tuple(row[name] for name in columns) for row in found["distribuidoras"]] == [
        ("A", "7", "87750.00", "81158.94"),
        ("B", "8.5", "0.00", "0.00"),
        ("C", "10", "-52650.00", "-52650.00"),
        ("D", "21", "-20000.00", "-20000.00"),
        ("E", "6", "80000.00", "73991.06"),
    ]
    assert set(found["sin_confirmar"]) == {*CAPS, "perdidas.base", "perdidas.factor"}
    assert (found["proyeccion"], found["total"]) == (True, "82500.00")
    assert "(proyección)" in run(WORKED)
    parameters = write(tmp_path / "confirmados.zip", write_set(confirmed(official_tables())))
    sure = run(WORKED, "--json", "--parameters", parameters)
    assert (sure["sin_confirmar"], sure["distribuidoras"]) == ([], found["distribuidoras"])


@pytest.mark.parametrize(
    ("rows", "year", "refusal"),
    [
        ("A,100,90,1,,\n", 2025, "rige de 2026 a 2031, y no en 2025"),
        ("A,100,90,1,,\n", 2032, "rige de 2026 a 2031, y no en 2032"),
        ("A,,90,1,,\n", 2026, "fila 2, columna energia_frontera_kwh: Falta una energía de A"),
        ("A,,,1,,inspeccion\n", 2026, "columna energia_consumo_kwh: Falta una energía de A"),
        ("A,0,0,1,,\n", 2026, "A no tiene energía en frontera"),
        ("A,100,90,1,,\na,100,90,1,,\n", 2026, "fila 3"),
        ("A,100,90,-1,,\n", 2026, "No puede ser negativo"),
        ("A,100,90,1,,exenta\n", 2026, "Escriba normal, sin_datos, inspeccion o no_aplica"),
    ],
)
def test_what_the_command_refuses(run, rows, year, refusal):
    said = run(HEADER + rows, year=year)
    assert said.startswith("2: ")
    assert refusal in said


def test_energies_in_another_unit_are_not_read_as_kwh(run):
    assert run("distribuidora,Energía en frontera (MWh),Energía consumida (MWh),retribucion\nA,9,8,1\n").startswith("2")


@pytest.mark.parametrize(
    ("balance", "year", "amount"),
    [
        (losing(8), 2026, 0),
        (losing(9), 2028, 0),
        (losing(9), 2029, -35_100),  # half a point above 8.5 %
        (losing("7.5"), 2031, 0),
        (losing(7, reference=9), 2026, 105_300),  # the best adjustment is 1.5
        (losing(7, reference=5), 2026, 35_100),
        (losing(10, reference=12), 2026, -35_100),
        (losing(4, remuneration=10**6, reference=2), 2026, 20_000),  # capped at 40,000 before it is halved
        (losing("19.99", remuneration=10**9), 2026, -771_498),
        (losing(20, remuneration=10**9, reference=30), 2026, -40_000_000),
        (losing(5, situation=Situation.NO_DATA), 2026, -400_000),
        (losing(25, situation=Situation.EXEMPT), 2026, 0),
        (Balance("A", D(10**7), D(35625), D(32800)), 2026, D("1.76")),  # 0.0702 · (2,850 − 2,825) is 1.755
    ],
)
def test_an_individual_amount(balance, year, amount):
    assert calculate([balance], terms(year))[0].individual.amount == amount


def test_penalties_past_the_sectors_cap_are_cut_by_largest_remainders():
    """The cap is 150,000. Three penalties of 70,200 become 50,000 each, and with a bonus of 7,020, 52,340."""
    penalised = [losing(10, key, remuneration=9 * 10**6) for key in "ABC"]
    results = calculate([*penalised, losing("7.9", "D", remuneration=3 * 10**6 + 2)], terms())
    assert [r.incentive for r in results] == [D("-52340.01"), -52_340, -52_340, 7020]


def test_a_formula_that_no_distributor_needs_is_not_read():
    def read(*balances):
        return {row.key for row in unconfirmed_in(calculate(balances, terms()), terms())} - CAPS

    assert read(losing(7), losing("8.5", "B", reference=8)) == {"perdidas.base"}
    assert read(losing(21, reference=8), Balance("B", D(1), situation=Situation.NO_DATA)) == set()


def test_a_range_upside_down_is_refused():
    tables = dict(official_tables())
    assert faulty_terms(tables) == []
    lower = "perdidas.referencia_inferior"
    tables["parametros"] = [row | {"valor": D(10)} if row["clave"] == lower else row for row in tables["parametros"]]
    assert "no puede superar" in faulty_terms(tables)[0]


def test_the_sectors_sums_are_withheld_if_one_other_distributor_makes_any_of_them():
    a, b, c, d = calculate([losing(7, "A"), losing(6, "B"), losing(10, "C"), losing(11, "D")], terms())
    assert not sector_gives_away([a, b, c, d])
    assert not sector_gives_away([a, b])
    assert sector_gives_away([a, b, c])  # the only penalty


@pytest.mark.parametrize(
    ("balance", "article", "amount"),
    [
        (Balance("A", D(10**7), situation=Situation.NO_DATA), "art. 22.6", "-400.000,00 €"),
        (Balance("A", D(10**7), situation=Situation.EXEMPT), "art. 22.7", "0,00 €"),
        (losing(7, situation=Situation.INSPECTED), "art. 22.8", "-400.000,00 €"),
        (losing(20), "art. 23.6", "-400.000,00 €"),
        (losing(10), "art. 23.7", "-70.200,00 €"),
    ],
)
def test_each_situation_is_explained_by_its_article(balance, article, amount):
    large = Balance("B", D(10**9), situation=Situation.EXEMPT)  # so that no sector cap is reached
    steps = explain(calculate([balance, large], terms())[0], terms(), shows_sector=True).steps
    assert f"Circular 8/2025, {article}" in [step.article for step in steps]
    assert steps[-1].result == amount


def random_balance(chance, key, mean):
    border = chance.randint(10**5, 10**10)
    return Balance(
        key,
        remuneration=D(chance.randint(0, border * 8)).scaleb(-2),
        border=D(border),
        consumed=D(round(border * (1 - chance.gauss(mean, 0.05)))),
        reference_percent=chance.choice([None, D(chance.randint(300, 1400)).scaleb(-2)]),
        situation=chance.choices(list(Situation), [12, 1, 2, 1])[0],
    )


def test_the_caps_hold_for_any_balances():
    chance, cut_sides = random.Random(2026), set()
    for _ in range(300):
        mean = chance.uniform(0.03, 0.16)
        balances = [random_balance(chance, f"D{index}", mean) for index in range(chance.randint(1, 9))]
        results = calculate(balances, year := terms(chance.randint(2026, 2031)))
        for result in results:
            cap, x = result.balance.remuneration * D("0.04"), result.individual.amount
            assert abs(result.incentive) <= cap + D("0.005")
            assert min(x, 0) <= result.shared <= max(x, 0)
            assert result.incentive == round(result.incentive, 2)
            if result.balance.situation is Situation.INSPECTED:
                assert abs(result.incentive + cap) <= D("0.005")

        cap = sum(balance.remuneration for balance in balances) / 200
        before, after = sum(r.individual.amount for r in results), sum(r.shared for r in results)
        assert abs(after - max(-cap, min(before, cap))) <= D("0.005")
        cut = [r for r in results if r.individual.amount * before > 0]
        assert not any(r.is_cut for r in results if r not in cut)
        for result in cut:
            kept = Fraction(sum(r.shared for r in cut)) / Fraction(sum(r.individual.amount for r in cut))
            assert abs(Fraction(result.shared) - kept * Fraction(result.individual.amount)) < Fraction(1, 100)
        cut_sides |= {before > 0} if after != before else set()

        # Neither the order of the rows nor another's inspection changes an amount.
        ordinary = [
            replace(b, situation=Situation.NORMAL) if b.situation is Situation.INSPECTED else b for b in balances
        ]
        again = {result.key: result.incentive for result in calculate(ordinary[::-1], year)}
        assert again == {result.key: result.shared for result in results}
    assert cut_sides == {True, False}
