"""Whichever engine takes a row, a metering file gives what the common reader gives."""

import io
from collections import defaultdict
from datetime import date
from decimal import Decimal, localcontext

import openpyxl
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from baremo.core.intake import DecimalMark, read_table
from baremo.remuneration.losses.intake.metering import blocks, read_metering, reader, sieve
from baremo.remuneration.losses.intake.schemas import METERING as SCHEMA
from baremo.remuneration.losses.intake.schemas import check_metered
from baremo.remuneration.losses.intake.tables import check_rows, hour_of
from baremo.remuneration.losses.rules.metering import Series, by_hour
from tests.remuneration.losses.builders import METERING, flat_rows, write

DAYS = [date(2020, 3, day) for day in (1, 2, 28, 29)]
PLAIN = METERING + "".join(flat_rows(day, key, "1100.25", 1000, period=2) for key in ("D1", "D2") for day in DAYS)
SPANISH = PLAIN.replace(",", ";").replace(".25", ",25")


@pytest.fixture(autouse=True)
def small_blocks(monkeypatch):
    for name, size in {"HEAD_BYTES": 400, "BLOCK_BYTES": 4000, "HEAD_ROWS": 10, "BATCH_ROWS": 150}.items():
        monkeypatch.setattr(blocks, name, size)


@pytest.fixture
def left_to_the_common_reader(monkeypatch):
    counts, common = [], reader._common
    monkeypatch.setattr(
        reader, "_common", lambda layout, rows, mark: counts.append(len(rows)) or common(layout, rows, mark)
    )
    return counts


def told(reading):
    return sorted(map(str, reading.problems)), reading.notices, reading.needs_decimal_mark


def by_the_common_reader(content, mark):
    reading, sums = read_table(content, SCHEMA, mark), defaultdict(Decimal)
    with localcontext(prec=38):
        for _, v in check_rows(reading, check_metered):
            concept = (v["tarifa"], v.get("periodo", 0)) if v["tipo"] == "consumo" else ("", 0)
            sums[v["distribuidora"].upper().rstrip("."), concept, hour_of(v)] += v["energia_kwh"]
    return told(reading), None if reading.problems else (dict(sums), len(reading.rows))


def assert_same(path, content, mark=None):
    reading = read_metering(write(path / "medidas", content), mark)
    sums = {
        (key, concept, hour): energy
        for key, meters in reading.metering.items()
        for concept, series in meters.items()
        for hour, energy in by_hour([series]).items()
    }
    found = told(reading), None if reading.problems else (sums, reading.row_count)
    assert found == by_the_common_reader((path / "medidas").read_bytes(), mark)
    return reading


def each_line(change, text=PLAIN):
    return "".join(f"{change(line)}\n" for line in text.splitlines())


def as_xml(text):
    names, *rows = (line.split(",") for line in text.splitlines())
    fields = (" ".join(f'{name}="{cell}"' for name, cell in zip(names, row, strict=True) if cell) for row in rows)
    return f"<medidas>{''.join(f'<fila {found}/>' for found in fields)}</medidas>"


def dated(form):
    text = PLAIN
    for day in DAYS:
        text = text.replace(str(day), day.strftime(form))
    return text


ORDINARY = {
    "plain": PLAIN,
    "semicolons": SPANISH,
    "thousands": SPANISH.replace("1100,25", "1.100,25").replace(";1000", ";1.000"),
    "windows": PLAIN.replace("D2", "Compañía").replace("\n", "\r\n").encode("cp1252"),
    "bom": PLAIN.replace("D2", "Compañía").encode("utf-8-sig"),
    "utf-16": PLAIN.replace(",", "\t").encode("utf-16"),
    "utf-16 with no mark": PLAIN.encode("utf-16-le"),
    "old mac": PLAIN.replace("\n", "\r"),
    "quoted": each_line(lambda line: ",".join(f'"{cell}"' for cell in line.split(","))),
    "quoted commas": PLAIN.replace("1100.25", '"1100,25"'),
    "title and totals": f"sep=;\nMedidas de marzo\n\n{SPANISH}\nTotal;;;;;;5\nFuente: REE",
    "blank rows": PLAIN.replace("\nD2", "\n,,,,,,\n\nD2"),
    "spaces": PLAIN.replace(",", " , "),
    "index column": each_line(lambda line: f"{'' if 'fecha' in line else 7},{line},"),
    "month first, proved late": dated("%m/%d/%Y"),
    "day first": dated("%d/%m/%Y"),
    "comma proved late": SPANISH.replace("1100,25", "1,100") + "D1;2020-03-01;1;frontera;;;0,5\n",
    "repeated rows": PLAIN + PLAIN.partition("\n")[2].replace("D1", "d1.") * 2,
    "long fractions": PLAIN.replace("1100.25", "1100.000000000000000025").replace(",1000", ",1E+3"),
    "xml": as_xml(PLAIN),
}


@pytest.mark.parametrize("name", ORDINARY)
def test_an_ordinary_file_is_summed_by_the_engine(tmp_path, left_to_the_common_reader, name):
    reading = assert_same(tmp_path, ORDINARY[name])
    assert (reading.problems, reading.row_count >= 380) == ([], True)
    assert left_to_the_common_reader[-1] < 20


def test_the_sums_are_exact(tmp_path):
    reading = read_metering(write(tmp_path / "medidas", METERING + "D1,2020-03-01,1,frontera,,,0.1\n" * 1000))
    [series] = reading.metering["D1"].values()
    assert list(by_hour([series]).values()) == [Decimal(100)]


def test_a_workbook_is_read_too(tmp_path):
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    for row in (list(SCHEMA.by_name), ["D1", date(2020, 3, 1), 1, "Frontera", None, None, 19.804]):
        book.active.append(row)
    book.save(buffer)
    assert assert_same(tmp_path, buffer.getvalue()).row_count == 1


ODD_CELLS = [
    *(
        "",
        " ",
        "0",
        "-0",
        "-5",
        "+5",
        "24",
        "26",
        "1.0",
        "1.234",
        "1,234",
        "1,5",
        "1.5",
        ".5",
        "5.",
        "1e3",
        "NaN",
        "１２",
    ),
    *("1 234,5", "−7", "12 €", "9999999999999", "0.0000000000000000001", "P3", "7", "Total", "#N/A", "Consumo", "ñ"),
    *(
        "13/03/2020",
        "03/13/2020",
        "43900",
        "2020",
        "31/02/2020",
        '"',
        '"a""b"',
        '"x\ny"',
        'a"b',
        "a;b",
        "\x00",
        "\u200b",
    ),
]
EDITS = st.lists(st.tuples(st.integers(30, 380), st.integers(0, 8), st.sampled_from(ODD_CELLS)), max_size=4)


@settings(max_examples=120, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(EDITS, st.sampled_from(["1100", "1.100", "1100.25", "1100,25"]), st.sampled_from([None, *DecimalMark]))
@pytest.mark.slow
def test_odd_cells_anywhere_give_the_common_readers_errors(tmp_path, edits, energy, mark):
    rows = [line.split(";") for line in SPANISH.replace("1100,25", energy).splitlines()]
    for row, column, cell in edits:  # column 7 makes a row too long, and 8 cuts it short
        rows[row][column : column + 1] = [cell]
        if column == 8:
            del rows[row][5:]
    assert_same(tmp_path, "\n".join(map(";".join, rows)), mark)


def test_each_odd_cell_in_each_column(tmp_path):
    for column in range(7):
        rows = [line.split(";") for line in SPANISH.splitlines()]
        for index, cell in enumerate(cell for cell in ODD_CELLS if '"' not in cell and ";" not in cell):
            rows[40 + 7 * index][column] = cell
        assert assert_same(tmp_path, "\n".join(map(";".join, rows))).problems


def test_a_column_that_is_there_twice(tmp_path):
    doubled = each_line(lambda line: f"{line},{line.rpartition(',')[2]}")
    assert "son la misma columna" in str(assert_same(tmp_path, doubled).problems[0])


def test_metering_has_limits_of_its_own(tmp_path, settings):
    path = write(tmp_path / "medidas", PLAIN)
    settings.INTAKE_MAX_ROWS, settings.INTAKE_MAX_BYTES, settings.METERING_MAX_ROWS = 50, 100, 380
    assert read_metering(path).problems == []
    settings.METERING_MAX_ROWS = 379
    assert [str(problem) for problem in read_metering(path).problems] == ["El fichero pasa del límite de 379 filas."]
    settings.METERING_MAX_BYTES = 1000
    assert "pasa del límite de 0 MB" in str(read_metering(path).problems[0])


def test_a_file_with_an_error_in_every_row_is_not_read_to_its_end(tmp_path, settings):
    settings.INTAKE_MAX_ROWS = 50
    problems = read_metering(write(tmp_path / "medidas", PLAIN.replace("2020-03", "marzo"))).problems
    assert (len(problems), "No se ha leído más allá" in problems[-1].message) == (51, True)


def test_too_many_names_are_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(sieve, "_MOST_NAMES", 3)
    assert "nombra más de 3" in str(read_metering(write(tmp_path / "medidas", PLAIN)).problems[0])


def test_memory_follows_the_hours_and_not_the_rows():
    series = Series()
    for _ in range(1000):
        series.extend(range(100), "1.5 " * 100)
    assert len(series.hours) < 20_000
    assert series.over(range(100)) == [1500] * 100
