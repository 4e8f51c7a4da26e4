"""Damaged files are read or refused, and nothing else. The single cases were found by fuzzing."""

import io
import re
import struct
import zipfile
from decimal import Decimal
from random import Random

import pytest

from tests.core.dialects import Dialect
from tests.core.every_schema import rows_for
from tests.core.raw_files import ods, ods_row, xlsx, xlsx_row
from tests.core.sample_table import SCHEMA, problems, read

ODD_VALUES = [b"", b"-1", b"0", b"60", b"9" * 5000, b"1e308", b"NaN", b"_x0000_", b'"', b"\0", "٣²".encode()]
VALUE = re.compile(rb'(?<==")[^"]*|(?<=[>;,|\t])[^<;,|\t\r\n]+')


def zipped(parts):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name, part in parts.items():
            archive.writestr(name, part)
    return content.getvalue()


def damaged(content, random):
    if content.startswith(b"PK") and random.random() < 0.8:
        archive = zipfile.ZipFile(io.BytesIO(content))
        parts = {name: archive.read(name) for name in archive.namelist() if re.match("xl/(?!theme)", name)}
        name = random.choice(list(parts))
        return zipped(parts | {name: damaged(parts[name], random)})
    place = random.randrange(len(content))
    if random.random() < 0.7 and (value := VALUE.search(content, place)):
        return content[: value.start()] + random.choice(ODD_VALUES) + content[value.end() :]
    return content[:place] + (random.randbytes(2) + content[place + 2 :]) * (random.random() < 0.8)


@pytest.mark.parametrize("container", ["text", "xml", "xlsx"])
def test_what_is_read_of_a_damaged_file_can_be_stored(container):
    random, outcomes = Random(container), set()
    for _ in range(10):
        content = getattr(Dialect(SCHEMA, rows_for(SCHEMA, random), random), container)()
        for _ in range(30):
            reading = read(damaged(content, random))
            outcomes.add(bool(reading.problems))
            assert "\0" not in " ".join(map(str, [reading.sheet, *reading.problems, *reading.notices]))
            for _, values in reading.rows:
                assert SCHEMA.load(SCHEMA.dump(values)) == values
    assert outcomes == {True, False}


def test_an_xls_whose_sectors_form_a_loop():
    free, end = -1, -2

    def table(*sectors):
        return struct.pack("<128i", *sectors, *[free] * (128 - len(sectors)))

    def entry(name, kind, child, first_sector):
        links = (len(name) * 2 + 2, kind, 0, free, free, child, first_sector, 512)
        return struct.pack("<64sHBB3i36x2i4x", name.encode("utf-16-le"), *links)

    signature = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"
    header = struct.pack("<8s16x5H10x8i", signature, 62, 3, 0xFFFE, 9, 6, 1, 1, 0, 4096, 2, 1, end, 0) + table(0)[:436]
    directory = (entry("Root Entry", 5, 1, 3) + entry("Workbook", 2, free, 0)).ljust(512, b"\0")
    assert "dañado" in problems(header + table(-3, end, end, end) + directory + table(1, 0) + bytes(512))[0]


@pytest.mark.parametrize(
    "write",
    [
        *(xlsx(xlsx_row(["REE", "A"]).replace("<row>", f'<row r="{row}">')) for row in (-1, 1, 10**20)),
        ods(ods_row(["REE", "A"], repeats=0)),
        ods(ods_row([], repeats=10**20), ods_row(["REE", "A"])),
        ods(ods_row(["REE", "A"], across=-1)),
    ],
)
def test_a_row_or_a_cell_in_an_impossible_place(write, tmp_path):
    write(path := tmp_path / "muestra")
    assert "dañado" in problems(path.read_bytes())[0]


def test_a_number_is_read_with_the_digits_that_are_stored():
    assert read("codigo,longitud\nA,0.3" + "9" * 40).rows[0].values["longitud"] == Decimal("0.4")


def test_a_sheet_name_is_one_line_of_text():
    row = "<table:table-row><table:table-cell><text:p>codigo</text:p></table:table-cell></table:table-row>"
    assert read(zipped({"content.xml": f'<table:table table:name="a&#10;b&#x7f;">{row}</table:table>'})).sheet == "a b"


@pytest.mark.parametrize(
    ("content", "expected"),
    [("codigo\nA," + "x" * 100_000, "más celdas que la cabecera"), ("codigo\n" + "x" * 200_000, "Una celda pasa")],
    ids=["extra", "endless"],
)
def test_a_long_cell_is_not_quoted_whole(content, expected):
    (problem,) = problems(content)
    assert expected in problem
    assert len(problem) < 300
