"""Every kind of table in the product, written in random dialects, reads back as the same rows."""

import ast
import inspect
import subprocess
from random import Random

import pytest

from baremo.core.intake import Schema, read_table
from baremo.core.parameters.tables import TABLES
from tests.core.dialects import Dialect
from tests.core.every_schema import every_schema, factories, modules, rows_for
from tests.support import program

TRIES = {"text": 30, "xml": 8, "xlsx": 5}


def dialect_of(name, seed):
    schema, random = every_schema()[name], Random(f"{name} {seed}")
    return Dialect(schema, rows_for(schema, random), random)


def assert_reads_back(dialect, content):
    """It may ask for the decimal mark, and nothing else."""
    reading = read_table(content, dialect.schema)
    if reading.needs_decimal_mark:
        assert len(reading.problems) == 1, content
        reading = read_table(content, dialect.schema, dialect.mark)
    assert not reading.problems, content
    assert [row.values for row in reading.rows] == dialect.rows, content
    for words in dialect.notices:
        assert words in " ".join(reading.notices), content


@pytest.mark.parametrize("container", TRIES)
@pytest.mark.parametrize("name", every_schema())
def test_a_table_reads_back(name, container):
    for seed in range(TRIES[container]):
        dialect = dialect_of(name, f"{container} {seed}")
        assert_reads_back(dialect, getattr(dialect, container)())


@pytest.mark.parametrize("extension", ["xlsx", "xls", "ods"])
@pytest.mark.slow
def test_a_table_saved_by_libreoffice_reads_back(tmp_path, extension):
    office = program("soffice", "libreoffice")
    dialects = {tmp_path / f"{name}.xlsx": dialect_of(name, extension) for name in every_schema()}
    for path, dialect in dialects.items():
        path.write_bytes(dialect.xlsx())
    options = [f"-env:UserInstallation=file://{tmp_path}/profile", "--headless", "--convert-to", extension]
    subprocess.run([office, *options, "--outdir", tmp_path / "saved", *dialects], check=True, timeout=600)
    for path, dialect in dialects.items():
        assert_reads_back(dialect, (tmp_path / "saved" / f"{path.stem}.{extension}").read_bytes())


def test_no_schema_escapes_the_search():
    found = every_schema().values()
    assert all(table.schema in found for table in TABLES.values())
    assert {"inventario", "dias_inhabiles", "medidas", "cotizaciones", "declaraciones"} <= {s.name for s in found}
    for module in modules():
        if vars(module).get("Schema") is Schema:
            functions = (n for n in ast.walk(ast.parse(inspect.getsource(module))) if isinstance(n, ast.FunctionDef))
            calls = ((f.name, node) for f in functions for node in ast.walk(f) if isinstance(node, ast.Call))
            building = {name for name, call in calls if ast.unparse(call.func) == "Schema"}
            assert building <= {factory.__name__ for factory in factories(module)}, module.__name__
