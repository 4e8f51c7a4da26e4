"""OMIE's and REE's formats: small files of our own, and the real ones where they are at hand."""

import bz2
import gzip
import io
import os
import zipfile
from datetime import date
from decimal import Decimal

import pytest

from baremo.remuneration.losses.intake.sources import COEFFICIENTS, PRICES, PROFILES, read_published
from baremo.remuneration.losses.rules.hours import hours_of, hours_of_month, hours_of_year
from tests.remuneration.losses.builders import (
    LONG_DAY,
    SHORT_DAY,
    WINTER_DAY,
    day_across,
    marginalpdbc,
    perd,
    perff,
    price_table,
    write,
)
from tests.support import ROOT

REAL = ROOT.parent / "shared" / "data" / "horarios"
MARCH = [date(2020, 3, day) for day in range(1, 32)]


def read(source, *paths):
    published, readings = read_published(source, [(path.name, path) for path in paths])
    return published.curves, "\n".join(f"{r.name}: {problem}" for r in readings for problem in r.problems)


def values(curve, day):
    return [curve[hour] for hour in hours_of(day)]


def archive(**members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as file:
        for name, content in members.items():
            file.writestr(name, content)
    return buffer.getvalue()


QUARTER_NAMES = [f"H{hour}Q{quarter}" for hour in range(1, 26) for quarter in range(1, 5)]


@pytest.mark.parametrize(
    ("day", "content", "expected"),
    [
        (SHORT_DAY, marginalpdbc(SHORT_DAY, range(-2, 21)), list(range(-2, 21))),
        (LONG_DAY, marginalpdbc(LONG_DAY, [1, 2, 3, "4.01"] * 25), [Decimal("2.5025")] * 25),
        (WINTER_DAY, day_across(WINTER_DAY, ["-0,50", "1.234,50"] * 12), [Decimal("-0.5"), Decimal("1234.5")] * 12),
        (
            WINTER_DAY,
            day_across(WINTER_DAY, ["4,553"] * 24, "Precio del mercado diario (cent/kWh)", "Cent/kWh"),
            [Decimal("45.53")] * 24,
        ),
        (LONG_DAY, day_across(LONG_DAY, ["1,00", "2,00"] * 50, periods=QUARTER_NAMES), [Decimal("1.5")] * 25),
        (WINTER_DAY, marginalpdbc(WINTER_DAY, [7] * 24).encode("utf-16"), [7] * 24),
        (
            WINTER_DAY,
            "utc;precio\n14/01/2020 23:00;0\n" + "".join(f"15/01/2020 {h}:00;{h + 1}\n" for h in range(23)),
            list(range(24)),
        ),
        (WINTER_DAY, price_table(WINTER_DAY) + "Total,300,1200\n", [50] * 24),
        (SHORT_DAY, "fecha;hora;precio\n" + "".join(f"29/03/2020;{n};{n % 4},5\n" for n in range(1, 93)), [2] * 23),
        (
            WINTER_DAY,
            "utc,precio_eur_mwh\n"
            + "".join(f"2020-01-15T{h:02}:{m:02}:00+01:00,{h + m}\n" for h in range(24) for m in (0, 15, 30, 45)),
            [hour + Decimal("22.5") for hour in range(24)],
        ),
    ],
    ids=lambda value: "",
)
def test_each_layout_of_prices(tmp_path, day, content, expected):
    curves, problems = read(PRICES, write(tmp_path / "f", content))
    assert problems == ""
    assert values(curves["precio"], day) == expected


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (marginalpdbc(SHORT_DAY, [1] * 24), "El 29/03/2020 tiene 23 horas. De más: hora 24."),
        (marginalpdbc(LONG_DAY, [1] * 24), "El 25/10/2020 tiene 25 horas. Sin precio: hora 25."),
        (marginalpdbc(WINTER_DAY, [1] * 95), "El 15/01/2020 tiene 24 horas. Sin precio: cuarto 96."),
        (
            marginalpdbc(WINTER_DAY, [1] * 24).replace(";15;7;", ";15;6;"),
            "Sin precio: hora 7. Con precio repetido: hora 6.",
        ),
        (marginalpdbc(WINTER_DAY, [1] * 24).replace("*", ""), "está cortado"),
        (marginalpdbc(WINTER_DAY, ["1,5"] * 24), "fila 2: «2020;01;15;1;999;1,5» no tiene la forma"),
        (marginalpdbc(WINTER_DAY, [1] * 24, "MARGINALPIBC"), "Es un fichero MARGINALPIBC"),
        (marginalpdbc(WINTER_DAY, []), "no tiene ningún precio"),
        (
            day_across(WINTER_DAY, ["1,0"] * 24, "Precio del mercado intradiario (EUR/MWh)"),
            "El fichero del 15/01/2020 no es el del",
        ),
        (day_across(WINTER_DAY, ["4.553"] * 24), "no es un precio con coma decimal"),
        (day_across(WINTER_DAY, ["1,0"] * 24, unit="Cent/kWh"), "están en EUR/MWh o en cent/kWh"),
        (day_across(WINTER_DAY, ["1,0", "", *["1,0"] * 22]), "Sin precio: hora 2."),
        (day_across(WINTER_DAY, ["1,0"] * 24) * 2, "una sola fila con el precio en España"),
        (
            price_table(WINTER_DAY) + "2020-01-15,3,50\n",
            "La hora 3 del 15/01/2020 está repetida: ya figura en la fila 4.",
        ),
        (price_table(SHORT_DAY) + "2020-03-29,24,50\n", "no existe la hora 24"),
        ("fecha,hora,Precio (€/kWh)\n2020-01-15,1,0.05\n", "no es la unidad de esta columna"),
        ("utc,precio\n2020-01-15T10:15Z,1\n", "algún cuarto de hora en 1 hora: 15/01/2020 (hora 12)"),
        ("utc,precio\n2020-01-15,1\n", "No es un instante"),
        ("fecha,precio\n2020-01-15,1\n", "Falta la columna hora"),
        (perd("perd20A", MARCH), "Es un fichero de coeficientes, y aquí se esperan precios."),
        (gzip.compress(b"x" * 100)[:-9], "dañado"),
        (b"BZh9 no", "dañado"),
        (archive(), "El ZIP no tiene ningún fichero."),
        (b"", "vacío"),
    ],
    ids=lambda value: "",
)
def test_prices_that_are_refused(tmp_path, content, message):
    assert message in read(PRICES, write(tmp_path / "f", content))[1]


def test_folders_and_archives_are_opened_and_one_wrong_file_is_named(tmp_path):
    litter = {"__MACOSX/._a": "x", ".DS_Store": "x"}
    write(tmp_path / "omie" / "sub" / "a.zip", archive(a=marginalpdbc(WINTER_DAY, [1] * 24), **litter))
    write(tmp_path / "omie" / "b.gz", gzip.compress(marginalpdbc(SHORT_DAY, [2] * 23).encode()))
    write(tmp_path / "omie" / "Thumbs.db", "x")
    curves, problems = read(PRICES, tmp_path / "omie")
    assert (len(curves["precio"]), problems) == (47, "")
    write(tmp_path / "omie" / "c.zip", archive(leeme="Hola"))
    assert "c.zip/leeme: No se encuentra la cabecera" in read(PRICES, tmp_path / "omie")[1]
    assert "No existe el fichero" in read(PRICES, tmp_path / "nada")[1]


def test_what_unpacks_to_too_much_is_refused(tmp_path, settings):
    settings.INTAKE_MAX_UNPACKED_BYTES = 2**20
    assert "pasan del límite de 1 MB" in read(PRICES, write(tmp_path / "f", bz2.compress(b" " * 2**21)))[1]
    nested = b"x"
    for _ in range(6):
        nested = archive(inner=nested)
    assert "unos dentro de otros" in read(PRICES, write(tmp_path / "f", nested))[1]


def test_two_files_may_repeat_a_price_and_not_contradict_it(tmp_path):
    first = write(tmp_path / "a", marginalpdbc(WINTER_DAY, ["50.00"] * 24))
    assert read(PRICES, first, write(tmp_path / "b", price_table(WINTER_DAY)))[1] == ""
    other = write(tmp_path / "c", marginalpdbc(WINTER_DAY, [50] * 23 + [51]))
    assert "«a» y «c» dan precios distintos en 1 hora: 15/01/2020 (hora 24)." in read(PRICES, first, other)[1]


def test_a_perd_file_is_dated_by_its_name_and_known_by_both_of_its_tariffs(tmp_path):
    content = perd("perd20HS", MARCH, lambda day, hour: f"{day.day}.{hour:02}")
    curves, problems = read(COEFFICIENTS, write(tmp_path / "C3_perd20DHS_20200301_20200331", content))
    assert (sorted(curves), problems) == (["20dhs", "20hs"], "")
    assert values(curves["20dhs"], SHORT_DAY)[::22] == [Decimal("29.01"), Decimal("29.23")]


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("perdidas.txt", perd("perd20A", MARCH), "El mes solo figura en el nombre"),
        ("perd20A_20200401_20200430", perd("perd20A", MARCH), "«D 01» no es un día de 04/2020"),
        ("perd20A_202003", perd("perd20A", MARCH[:-1]), "Faltan los coeficientes de 24 horas: 31/03/2020"),
        ("perd20A_202003", perd("perd20A", [*MARCH, MARCH[0]]), "El 01/03/2020 está repetido."),
        (
            "perd20A_202003",
            perd("perd20A", MARCH).replace("D 29;", "D 29;9;"),
            "29/03/2020 tiene 23 horas, y su fila, 24",
        ),
        ("perd20A_202003", perd("perd20A", MARCH).replace("D 29;10", "D 29;1,0"), "«1,0», del 29/03/2020"),
    ],
    ids=lambda value: "",
)
def test_perd_files_that_are_refused(tmp_path, name, content, message):
    assert message in read(COEFFICIENTS, write(tmp_path / name, content))[1]


def test_a_profile_skips_an_hour_in_march_and_repeats_it_in_october(tmp_path):
    march = [(1, 0), *((hour, 1) for hour in range(3, 25))]
    october = [(1, 1), (2, 1), *((hour, 0) for hour in range(2, 25))]
    rows = [
        (day, *clock, f"0.{number:04}")
        for day, clocks in ((SHORT_DAY, march), (LONG_DAY, october))
        for number, clock in enumerate(clocks, 1)
    ]
    curves, problems = read(PROFILES, write(tmp_path / "f", bz2.compress(perff(rows))))
    assert problems == ""
    for day, hours in ((SHORT_DAY, 23), (LONG_DAY, 25)):
        assert [value * 10000 for value in values(curves["a"], day)] == list(range(1, hours + 1))
    assert "en 1 hora: 25/10/2020 (hora 25)" in read(PROFILES, write(tmp_path / "f", perff(rows[:-1])))[1]
    assert "está repetida" in read(PROFILES, write(tmp_path / "f", perff([*rows, rows[0]])))[1]


@pytest.fixture
def real():
    if not REAL.is_dir():
        (pytest.fail if os.environ.get("CI") and REAL.parents[1].is_dir() else pytest.skip)(f"{REAL} is absent")
    return REAL


REAL_PRICES = {  # the day, and some of its hours as they read in the file
    "INT_PBC_EV_H_1_01_10_2025_01_10_2025.TXT": ("2025-10-01", 24, {1: "103.405", 2: "105.6275"}),
    "PMD_20030802.txt": ("2003-08-02", 24, {1: "45.53", 24: "49.34"}),
    "PMD_20040101.txt": ("2004-01-01", 24, {1: "28.99"}),
    "PMD_20060101.txt": ("2006-01-01", 24, {1: "66.94", 9: "5"}),
    "PMD_20090601.txt": ("2009-06-01", 24, {3: "35.60"}),
    "PrecioMD_OMIE_20200329.txt": ("2020-03-29", 23, {3: "18.84"}),
    "PrecioMD_OMIE_20201022.txt": ("2020-10-22", 24, {1: "39.55"}),
    "PrecioMD_OMIE_20223010.txt": ("2022-10-30", 25, {3: "100.25"}),
    "marginalpdbc_20211213.1": ("2021-12-13", 24, {1: "250.59", 24: "266.81"}),
    "marginalpdbc_20220103.1": ("2022-01-03", 24, {2: "160.72"}),
    "marginalpdbc_20250915.1": ("2025-09-15", 24, {24: "85.97"}),
    "marginalpdbc_20251026.1": ("2025-10-26", 25, {25: "89.7775"}),
    "marginalpdbc_20260329.1": ("2026-03-29", 23, {23: "7.9025"}),
    "marginalpdbc_20260415.1": ("2026-04-15", 24, {1: "103.74"}),
}


def test_every_real_file_of_omie(real):
    gas = real / "omie" / "PMD_20221030.txt"
    assert {path.name for path in gas.parent.iterdir()} == {*REAL_PRICES, gas.name}
    for name, (day, hours, expected) in REAL_PRICES.items():
        curves, problems = read(PRICES, real / "omie" / name)
        found = values(curves["precio"], date.fromisoformat(day))
        assert (problems, len(curves["precio"])) == ("", hours)
        assert {hour: found[hour - 1] for hour in expected} == {hour: Decimal(p) for hour, p in expected.items()}
    assert "30/10/2022 no es el del precio del mercado diario, sino «Precio definitivo" in read(PRICES, gas)[1]


def test_the_real_year_of_prices_by_utc(real):
    curves, problems = read(PRICES, real / "precio_demanda_2018.csv")
    assert (problems, sorted(curves["precio"])) == ("", list(hours_of_year(2018)))
    assert values(curves["precio"], date(2018, 1, 1))[:2] == [Decimal("6.74"), Decimal("4.74")]


def test_every_real_perd_file(real):
    curves, problems = read(COEFFICIENTS, *real.glob("ree/C?_perd*"))
    october = dict.fromkeys(["20dhs", "20hs", "20d", "21a", "21dhs", "21d", "30a", "31a"], 745)
    assert problems == ""
    assert {key: len(curve) for key, curve in curves.items()} == october | {"20a": 745 + 744, "61a": 720, "61b": 720}
    assert values(curves["20dhs"], date(2014, 10, 26))[-2:] == [Decimal("3.2"), Decimal("2.6")]
    assert values(curves["61a"], date(2015, 9, 1))[0] == Decimal("4.7")


def test_every_real_profile(real):
    """Their lines are in order of time, so the nth must land on the month's nth hour."""
    paths = sorted(real.glob("ree/PERFF_*"))
    assert len(paths) == 17
    for path in paths:
        lines = (gzip if path.suffix == ".gz" else bz2).decompress(path.read_bytes()).decode("latin-1").splitlines()
        header, *rows = (line.split(";") for line in lines if line)
        curves, problems = read(PROFILES, path)
        month = hours_of_month(int(path.name[6:10]), int(path.name[10:12]))
        columns = [index for index, heading in enumerate(header) if "PERFIL" in heading]
        assert problems == ""
        assert [[curve[hour] for hour in month] for curve in curves.values()] == [
            [Decimal(row[index]) for row in rows] for index in columns
        ]
