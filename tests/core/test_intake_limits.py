"""Files past the shipped limits, given to a real command that has 1 GB of memory."""

import gzip
import struct
import subprocess
import sys
import tracemalloc
import zipfile

import pytest

from baremo.core.intake.containers import open_archive
from tests.core.raw_files import HEADINGS, ods, ods_row, text, xlsx, xlsx_row, zipped
from tests.core.sample_table import problems, read, values
from tests.support import EXTRACT, ROOT

pytestmark = pytest.mark.slow

pytest.importorskip("resource")

MB, ROWS = 2**20, 1_000_000
CPU_SECONDS = 20
"""Several times what any of these takes. Unlike the clock, it does not run faster on a loaded machine."""
CAPPED = f"""
import resource, runpy
resource.setrlimit(resource.RLIMIT_AS, (2**30, 2**30))
resource.setrlimit(resource.RLIMIT_CPU, ({CPU_SECONDS}, {CPU_SECONDS}))
runpy.run_path("manage.py", run_name="__main__")
"""
CELLS = ["REE", "015-00001-SB", "2018-03-01", "TI-097P", "1", "Subestación de Añover, posición nº 2", "1234567.89"]


def sparse(size):
    def write(path):
        with path.open("wb") as file:
            file.truncate(size)

    return write


def declaring(size, write):
    """The last entry of the ZIP claims another size."""

    def altered(path):
        write(path)
        content = bytearray(path.read_bytes())
        struct.pack_into("<I", content, content.rindex(b"PK\x01\x02") + 24, size)
        path.write_bytes(content)

    return altered


def many_entries(path):
    xlsx()(path)
    content = path.read_bytes()
    first, end = content.index(b"PK\x01\x02"), content.rindex(b"PK\x05\x06")
    directory, closing = content[first:end] * 900_000, bytearray(content[end:])
    struct.pack_into("<I", closing, 12, len(directory))
    path.write_bytes(content[:first] + directory + closing)


HEADER, LINE = ";".join(HEADINGS) + "\r\n", ";".join(CELLS) + "\r\n"
ELEMENT = "<i>" + "".join(f"<{name}>{cell}</{name}>" for name, cell in zip(HEADINGS[:5], CELLS, strict=False)) + "</i>"
BLANK_ROW = '\n    <row r="{0}" s="1"><c r="A{0}" s="1"/></row>'
TOO_HIGH, TOO_WIDE, TOO_LONG = "límite de 1.000.000 filas", "columna 200", "límite de 4 MB"
PAST_A_LIMIT = {
    "a byte too many": (sparse(200 * MB + 1), "límite de 200 MB"),
    "more than the memory": (sparse(3000 * MB), "límite de 200 MB"),
    "unpacked": (declaring(1024 * MB + 1, xlsx()), "límite de 1.024 MB"),
    "unpacked size denied": (declaring(1000, xlsx((" ", ROWS))), "dañado"),
    "bzip2 in a ZIP": (xlsx(method=zipfile.ZIP_BZIP2), "método de compresión"),
    "entries": (many_entries, "100.000 ficheros"),
    "sheets": (xlsx(sheets=100_000), "500 hojas"),
    "rows of UTF-8": (text(HEADER, "😀", (LINE.replace("\r", ";una nota" * 12), ROWS + 1)), TOO_HIGH),
    "rows of Windows-1252": (text(HEADER, (LINE.replace("º", "€"), ROWS + 1), encoding="cp1252"), TOO_HIGH),
    "rows of UTF-16": (text(HEADER, (LINE, ROWS + 1), encoding="utf-16"), TOO_HIGH),
    "rows of XML": (text("<r>", (ELEMENT, ROWS + 1), "</r>"), TOO_HIGH),
    "rows of XLSX": (xlsx((xlsx_row(CELLS), ROWS + 1)), TOO_HIGH),
    "rows of ODS": (ods((ods_row(CELLS[:3]), ROWS + 1)), TOO_HIGH),
    "a row of ODS repeated": (ods(ods_row(CELLS, repeats=10**9)), TOO_HIGH),
    "columns of text": (text(HEADER, ("xy;" * 200 + "z\n", 300_000)), TOO_WIDE),
    "columns of XML": (text("<r><i codigo='A'", *(f" c{n}=''" for n in range(200)), "/></r>"), TOO_WIDE),
    "columns of XLSX": (xlsx("<row>", ("<c><v>1</v></c>", 10_000_000), "</row>"), TOO_WIDE),
    "a cell of ODS repeated": (ods(ods_row(CELLS, across=10**9)), TOO_WIDE),
    "one endless line": (text(HEADER, ("xy;" * 10, 6 * ROWS)), TOO_LONG),
    "one endless row of many lines": (text(HEADER, ('"x\n";' * 10, 4 * ROWS)), TOO_LONG),
    "one endless tag": (text("<r a='", ("x" * 190, ROWS), "'/>"), TOO_LONG),
    "one endless cell": (xlsx("<row><c><v>", ("x" * 200, ROWS), "</v></c></row>"), TOO_LONG),
    "names in XML": (text("<r>", *(f"<c{n}/>" for n in range(50_000)), "</r>"), "demasiados nombres"),
    "depth": (text(("<a>", ROWS)), "20 niveles"),
    "entities": (text("<!DOCTYPE r [<!ENTITY a 'a'><!ENTITY b '", ("&a;", 1000), "'>]><r>&b;</r>"), "entidades"),
}


METERED, HOUR = "distribuidora;fecha;hora;tipo;energia_kwh\n", "D;2018-01-01;1;frontera;1\n"
PAST_A_LIMIT_OF_LOSSES = {
    "a byte too many": ("medidas", sparse(2048 * MB + 1), "límite de 2.048 MB"),
    "rows": ("medidas", text(METERED, (HOUR, 20 * ROWS + 1)), "límite de 20.000.000 filas"),
    "one endless line": ("medidas", text(METERED, (HOUR, 50_000), ("xy;" * 100, ROWS)), TOO_LONG),
    "gzip": ("precios", lambda path: path.write_bytes(gzip.compress(b"1" * MB) * 1100), "límite de 200 MB"),
}


def refusal_of(path, *arguments):
    command, environment = [sys.executable, "-c", CAPPED, *arguments], {"BAREMO_DATA_DIR": str(path.parent)}
    done = subprocess.run(command, cwd=ROOT, env=environment, capture_output=True, text=True, check=False)
    path.unlink()
    assert (done.returncode, done.stdout) == (2, ""), done.stderr[-1000:]
    return done.stderr


@pytest.mark.parametrize("case", PAST_A_LIMIT)
def test_past_a_limit(case, tmp_path):
    write, refusal = PAST_A_LIMIT[case]
    write(path := tmp_path / "inventario")
    assert refusal in refusal_of(path, "calculate_remuneration", path, "--year", "2020")


@pytest.mark.parametrize("case", PAST_A_LIMIT_OF_LOSSES)
def test_past_a_limit_of_losses(case, tmp_path):
    name, write, refusal = PAST_A_LIMIT_OF_LOSSES[case]
    write(path := tmp_path / name)
    others = ["--prices", tmp_path / "precios", "--coefficients", tmp_path / "c", "--distributors", tmp_path / "d"]
    assert refusal in refusal_of(path, "calculate_losses", tmp_path / "medidas", *others)


def test_a_set_of_parameters_past_the_limit(tmp_path):
    sparse(3000 * MB)(path := tmp_path / "parametros.csv")
    arguments = ["calculate_remuneration", EXTRACT / "inventario.csv", "--year", "2020", "--parameters", tmp_path]
    assert "límite de 200 MB" in refusal_of(path, *arguments)


def test_an_entry_is_not_unpacked_beyond_the_size_that_it_declares(tmp_path):
    declaring(10, zipped({"a": [("x" * 100, ROWS)]}))(path := tmp_path / "a.zip")
    archive = open_archive(path.read_bytes())
    tracemalloc.start()
    try:
        with pytest.raises(zipfile.BadZipFile):
            archive.read("a")
        assert tracemalloc.get_traced_memory()[1] < MB
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("rows", [3, 4])
@pytest.mark.parametrize(
    "file",
    [
        lambda rows: text(HEADER, *(f'REE;C{n};;;;"dos\nlíneas";\n\n;;\n' for n in range(rows))),
        lambda rows: text("<r>", *(f"<i><codigo>C{n}</codigo></i>" for n in range(rows)), "</r>"),
        lambda rows: xlsx(*(xlsx_row(["REE", n]) + xlsx_row([""]) for n in range(rows))),
        lambda rows: ods(*(ods_row(["REE", n]) + ods_row([], repeats=9) for n in range(rows))),
    ],
)
def test_blank_rows_and_the_header_do_not_count(file, rows, tmp_path, settings):
    settings.INTAKE_MAX_ROWS = 3
    file(rows)(path := tmp_path / "muestra")
    assert problems(path.read_bytes()) == ([] if rows == 3 else ["El fichero pasa del límite de 3 filas."])


@pytest.mark.parametrize(
    "write",
    [
        text(HEADER, "REE;A;;;;;\r\n", (";;;;;;\r\n", 2 * ROWS)),
        text(HEADER, "REE;A", (";", 16_000), "\n"),
        lambda path: xlsx(xlsx_row(["REE", "A"]), "".join(map(BLANK_ROW.format, range(3, 2**20))))(path),
        ods(ods_row(["REE", "A"]), ods_row([""], repeats=1_048_574, across=16_384)),
    ],
)
def test_what_is_blank_is_past_no_limit(write, tmp_path):
    write(path := tmp_path / "muestra")
    assert values(path.read_bytes()) == [{"codigo": "A"}]


@pytest.mark.parametrize(("encoding", "line_end"), [("utf-8", "\r\n"), ("utf-16", "\r"), ("cp1252", "\n")])
def test_a_large_text_is_not_harmed_where_it_is_cut_into_pieces(encoding, line_end):
    name = "ñ€" * 300
    lines = ["codigo;nombre", *(f'C{row};"{name}{line_end}{row}"' for row in range(2, 2500))]
    rows = read(line_end.join(lines).encode(encoding)).checked().rows
    assert rows == [(row, {"codigo": f"C{row}", "nombre": f"{name} {row}"}) for row in range(2, 2500)]
