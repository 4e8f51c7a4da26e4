"""The rules, through the command, against figures worked by hand."""

import json
from datetime import date

import pytest

from baremo.core.parameters.tables import OFFICIAL_FOLDER
from tests.remuneration.losses.builders import (
    LONG_DAY,
    METERING,
    SHORT_DAY,
    WINTER_DAY,
    WORKED,
    flat_rows,
    perd,
    perff,
    price_table,
    write,
)
from tests.support import baremo

DISTRIBUTORS = "distribuidora,retribucion_anterior,k_punta,k_valle,incumplimiento\n"
NEXT_DAY = date(2020, 1, 16)
PROFILED = "distribuidora,tarifa,perfil,desde,hasta,energia_kwh\n"


def figures(found):
    return [found[name] for name in ("horas", "perdidas_reales_kwh", "perdidas_objetivo_kwh", "incentivo")]


def system(consumption="", hours=range(1, 25), losses=30):
    rows = "".join(f"{WINTER_DAY},{hour},{losses},{consumption}\n" for hour in hours)
    return f"fecha,hora,perdidas_transporte_kwh,consumo_sistema_kwh\n{rows}"


def test_a_day_worked_by_hand(command):
    answer = command.all(**WORKED)
    [found] = answer["distribuidoras"]
    assert figures(found) == [24, "2400000.000", "2355600.000", "199.80"]
    assert (found["incentivo_bruto"], found["limite"]) == ("199.80", "20000.00")
    assert (answer["ejercicio"], answer["parcial"], answer["avisos"]) == (2021, True, [])
    assert "(cálculo parcial)" in (text := command.output(**WORKED))
    assert "199,80" in text


def test_the_real_process_prints_only_json_and_needs_no_database(command, tmp_path):
    done = baremo("calculate_losses", *command.arguments(), "--json", BAREMO_DATA_DIR=str(tmp_path / "state"))
    assert json.loads(done.stdout)["total"] == "4.80"  # 0.2 · 0.050 · (120 − 100) · 24
    assert "no se descuentan las pérdidas de transporte" in done.stderr
    assert not list(tmp_path.glob("state/*.sqlite3"))


@pytest.mark.parametrize(
    ("day", "hours", "incentive"),
    [
        (WINTER_DAY, 24, "38.50"),  # 12:00 to 22:00 is hours 13 to 22, which add up to 175
        (date(2020, 7, 15), 24, "36.30"),  # 11:00 to 21:00 is hours 12 to 21: 165
        (SHORT_DAY, 23, "34.10"),  # the clock has jumped, so they are 11 to 20: 155
        (LONG_DAY, 25, "40.70"),  # and back in winter time, 14 to 23: 185
    ],
)
def test_the_peak_follows_the_clock_through_both_changes(command, day, hours, incentive):
    """Only peak hours differ from their target, by 110 kWh, and hour n costs 10 n €/MWh: 0.22 € · Σ n."""
    found = command.one(
        metering=METERING + flat_rows(day),
        prices=price_table(day, price=lambda hour: 10 * hour),
        coefficients="tarifa,valor_pct\n2.0A,10\n",
        distributors=f"{DISTRIBUTORS}D1,1000000,1.1,1,\n",
    )
    assert figures(found) == [hours, f"{100 * hours}.000", f"{100 * hours + 1100}.000", incentive]


@pytest.mark.parametrize(
    ("border", "breach", "expected"),
    [
        (1100, "no", ("4.80", "2.01", "2.01")),
        (1140, "no", ("-4.80", "2.01", "-2.01")),
        (1118, "no", ("0.48", "2.01", "0.48")),
        (1120, "no", ("0.00", "2.01", "0.00")),
        (1100, "sí", ("4.80", "2.01", "-2.01")),
    ],
)
def test_the_cap_and_the_breach(command, border, breach, expected):
    found = command.one(
        metering=METERING + flat_rows(WINTER_DAY, border=border), distributors=f"{DISTRIBUTORS}D1,100.25,,,{breach}\n"
    )
    assert (found["incentivo_bruto"], found["limite"], found["incentivo"]) == expected


def test_a_breach_needs_no_metering_and_a_distributor_with_neither_is_left_out(command):
    answer = command.all(distributors=f"{DISTRIBUTORS}d1,1000,,,\nMuda,5000,,,sí\nNueva,1,,,\n")
    assert [(d["distribuidora"], d["horas"], d["incentivo"]) for d in answer["distribuidoras"]] == [
        ("d1", 24, "4.80"),
        ("Muda", 0, "-100.00"),
    ]
    assert "ninguna medida: Nueva" in answer["avisos"][0]


def test_it_is_rounded_once_and_half_a_cent_made_of_thirds_goes_up(command):
    """Each hour is worth 0.2 · 0.050 · (120 − 119.5 − 1/3) = 1/600 €, and three of them, 0.005 €."""
    metering = METERING + flat_rows(WINTER_DAY, border="1119.5", hours=[1, 2, 3])
    assert command.one(metering=metering, system=system(3000, losses=1))["incentivo"] == "0.01"


def test_the_systems_consumption_defaults_to_the_sum_of_the_distributors(command):
    answer = command.all(
        metering=METERING + flat_rows(WINTER_DAY) + flat_rows(WINTER_DAY, "D2", 2200, 2000),
        distributors=f"{DISTRIBUTORS}D1,1000,,,\nD2,1000,,,\n",
        system=system(),
    )
    # They bear 10 and 20 of the 30 kWh: (120 − 10) · 24 and (240 − 20) · 24.
    assert [found["perdidas_objetivo_kwh"] for found in answer["distribuidoras"]] == ["2640.000", "5280.000"]


def test_an_hourly_coefficient_comes_before_the_tables(command, tmp_path):
    january = [date(2020, 1, day) for day in range(1, 32)]
    hourly = write(tmp_path / "C2_perd20A_20200101_20200131", perd("perd20A", january, lambda day, hour: hour))
    table = write(tmp_path / "tabla.csv", command.DEFAULTS["coefficients"])
    assert command.one(coefficients=[table, hourly])["perdidas_objetivo_kwh"] == "3000.000"  # 10 · (1 + … + 24)


def test_the_official_table_is_taken_as_it_ships(command):
    metering = METERING + flat_rows(WINTER_DAY, tariff="2.0 td", period="P2")
    found = command.one(metering=metering, coefficients=[OFFICIAL_FOLDER / "coeficientes_perdidas.csv"])
    assert found["perdidas_objetivo_kwh"] == "3912.000"  # 16.3 % of 24,000


def two_day_profile():
    """The first day weighs a quarter, and the second three."""
    days = ((WINTER_DAY, "0.0001"), (NEXT_DAY, "0.0003"))
    return perff((day, hour, 0, value) for day, value in days for hour in range(1, 25))


def test_profiled_energy_is_spread_in_proportion(command):
    """9,600 kWh give 100 an hour and then 300, and 2,400 more on the second day add 100. k is 12 %."""
    border = "".join(f"D1,{day},{hour},frontera,,,400\n" for day in (WINTER_DAY, NEXT_DAY) for hour in range(1, 25))
    prices = price_table(WINTER_DAY) + price_table(NEXT_DAY, price=lambda hour: 100).partition("\n")[2]
    found = command.one(
        metering=METERING + border,
        prices=prices,
        profiled=f"{PROFILED}D1,2.0A,A,15/01/2020,16/01/2020,9600\nd1,2.0A,a,16/01/2020,16/01/2020,2400\n",
        profiles=two_day_profile(),
    )
    # 0.2 · 24 · (0.050 · (12 − 300) + 0.100 · (48 − 0)) = −46.08
    assert figures(found) == [48, "7200.000", "1440.000", "-46.08"]


def test_profiled_energy_is_part_of_the_systems_consumption(command):
    profiled = f"{PROFILED}D1,2.0A,A,{WINTER_DAY},{WINTER_DAY},2400\n"
    found = command.one(profiled=profiled, profiles=two_day_profile(), system=system())
    assert found["perdidas_objetivo_kwh"] == "2448.000"  # F is 1: (1,100 · 0.12 − 30) · 24


def test_implausible_hours_are_counted(command):
    extra = f"D1,{WINTER_DAY},2,frontera,,,-101\nD1,{WINTER_DAY},3,frontera,,,329\nD1,{WINTER_DAY},4,frontera,,,328\n"
    found = command.one(metering=command.DEFAULTS["metering"] + extra)  # 429/1429 is over 30 %, and 428/1428 is not
    assert (found["horas_perdidas_negativas"], found["horas_perdidas_excesivas"]) == (1, 1)


def test_an_hour_with_no_consumption_row_is_warned_of_and_one_of_zero_is_not(command):
    rows = flat_rows(WINTER_DAY, hours=[1], consumed=0) + f"D1,{WINTER_DAY},2,frontera,,,5\n"
    assert command.all(metering=METERING + rows)["avisos"][1:] == [
        "D1 no tiene ningún consumo, y todo cuenta como pérdida, en 1 hora: 15/01/2020 (hora 2)."
    ]


def test_other_parameters_can_be_given(command, tmp_path):
    changed = (OFFICIAL_FOLDER / "parametros.csv").read_text().replace("2099,0.2,", "2099,0.5,")
    assert command.one(parameters=[write(tmp_path / "set" / "parametros.csv", changed).parent])["incentivo"] == "12.00"


def without(hours):
    return [hour for hour in range(1, 25) if hour not in hours]


@pytest.mark.parametrize(
    ("given", "message"),
    [
        (
            {"metering": METERING + flat_rows(WINTER_DAY, hours=without([5, 6, 7, 9]))},
            "D1 no tiene ninguna medida en 4 horas: 15/01/2020 (horas 5 a 7 y 9).",
        ),
        (
            {"metering": METERING + flat_rows(WINTER_DAY, hours=[1]) + f"D1,{WINTER_DAY},2,consumo,2.0A,,5\n"},
            "D1 tiene consumo y no tiene energía en frontera en 1 hora: 15/01/2020 (hora 2).",
        ),
        (
            {"metering": METERING + flat_rows(WINTER_DAY) + flat_rows(date(2020, 1, 25))},
            "D1 no tiene ninguna medida en 216 horas: del 16/01/2020 al 24/01/2020.",
        ),
        ({"metering": METERING + flat_rows(NEXT_DAY)}, "Falta el precio en 24 horas: 16/01/2020 (todo el día)."),
        (
            {"metering": METERING + flat_rows(SHORT_DAY, hours=range(1, 25))},
            "fila 48, columna hora: El 29/03/2020 tiene 23 horas, y no existe la hora 24.",
        ),
        (
            {"metering": METERING + flat_rows(WINTER_DAY, tariff="3.0A", period=2, hours=[1])},
            "Falta el coeficiente de pérdidas de la tarifa 3.0A, periodo 2, en 1 hora: 15/01/2020 (hora 1).",
        ),
        ({"metering": METERING + flat_rows(WINTER_DAY, tariff="")}, "Un consumo necesita su tarifa."),
        ({"metering": METERING + flat_rows(WINTER_DAY, consumed=-1)}, "Un consumo no puede ser negativo."),
        ({"metering": METERING + flat_rows(WINTER_DAY, "Otra")}, "no figuran en el fichero de distribuidoras: OTRA."),
        (
            {"metering": METERING + flat_rows(date(2019, 12, 31)) + flat_rows(date(2020, 1, 1))},
            "más de un año natural (31/12/2019 y 01/01/2020)",
        ),
        ({"metering": METERING}, "ninguna fila de datos"),
        ({"system": system(hours=without([24]))}, "Faltan los datos del sistema en 1 hora: 15/01/2020 (hora 24)."),
        ({"system": system(hours=[1, *range(1, 25)])}, "La hora 1 del 15/01/2020 está repetida"),
        ({"system": system(999)}, "El consumo de D1 supera al de todo el sistema en 24 horas"),
        ({"coefficients": "tarifa,valor_pct\n2.0A,1\n20a,2\n"}, "ya figuran en la fila 2"),
        ({"profiled": PROFILED}, "añada --profiles"),
        (
            {"profiled": f"{PROFILED}D1,2.0A,A,2020-01-14,2020-01-15,1\n", "profiles": two_day_profile()},
            "Falta el perfil A en 24 horas: 14/01/2020 (todo el día).",
        ),
        (
            {"profiled": f"{PROFILED}D1,2.0A,A,2020-01-15,2020-01-16,1\n", "profiles": two_day_profile()},
            "D1 tiene consumo y no tiene energía en frontera en 24 horas: 16/01/2020",
        ),
        (
            {
                "profiled": f"{PROFILED}D1,3.1A,A,2020-01-15,2020-01-15,1\n",
                "profiles": two_day_profile(),
                "coefficients": "tarifa,periodo,valor_pct\n2.0A,,12\n3.1A,1,6\n",
            },
            "la tarifa 3.1A, horario o sin periodo, en 24 horas",
        ),
        (
            {"profiled": f"{PROFILED}D1,2.0A,A,2020-01-15,2020-01-14,1\n", "profiles": two_day_profile()},
            "Es anterior a la fecha «desde».",
        ),
    ],
)
def test_nothing_is_filled_in(command, given, message):
    assert message in command.refusal(**given)


def test_processes_give_what_one_gives(command, monkeypatch):
    keys = ("D1", "D2", "D3")
    given = {
        "metering": METERING + "".join(flat_rows(WINTER_DAY, key, 1100 + 10 * n) for n, key in enumerate(keys)),
        "distributors": DISTRIBUTORS + "".join(f"{key},1000,,,\n" for key in keys),
    }
    monkeypatch.setattr("baremo.remuneration.losses.intake.processes.FIGURES_A_PROCESS", 1)
    assert [found["incentivo"] for found in command.all(**given)["distribuidoras"]] == ["4.80", "2.40", "0.00"]
    assert command.refusal(**given, prices=price_table(NEXT_DAY)).count("Falta el precio en 24 horas") == 1
