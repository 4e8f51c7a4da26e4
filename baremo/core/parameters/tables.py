"""The tables of a parameter set, and a set as files. Each app registers its own tables."""

import io
import re
import zipfile
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from itertools import pairwise
from pathlib import Path, PurePath, PurePosixPath
from typing import IO, Any

from django.conf import settings

from baremo.core.errors import UserError
from baremo.core.formatting import listing
from baremo.core.formulas.parsing import LONGEST
from baremo.core.intake import (
    BadValue,
    Column,
    DecimalMark,
    Field,
    Flag,
    Key,
    Number,
    Problem,
    Reading,
    Row,
    Schema,
    Text,
    read_path,
    read_table,
)
from baremo.core.intake.cells import Cell, shown
from baremo.core.intake.containers import damage_reported, open_archive
from baremo.core.intake.fields import Conventions
from baremo.core.intake.problems import UnreadableFile
from baremo.core.intake.reader import raise_problems
from baremo.core.parameters import formulas, shipped
from baremo.core.parameters.values import FORMULAS, SCALARS, Period, Tables, is_confirmed
from baremo.core.text import DASHES

OFFICIAL_FOLDER = Path(__file__).resolve().parents[2] / "data" / "parametros"


class Years(Field):
    def parse(self, cell: Cell, conventions: Conventions) -> Period:
        text = shown(cell).translate(DASHES).replace(" ", "")
        text = re.sub(r"^(\d)[.,]?(\d{3})([.,]0+)?$", r"\1\2", text)  # a year that was saved as a number
        if not re.fullmatch(r"\d{4}(-\d{4})?", text, re.ASCII) or text[:4] > text[-4:]:
            raise BadValue("No es un periodo. Escriba un año, o el primero y el último: 2020-2025.")
        return self.load(text)

    def load(self, text: str) -> Period:
        return Period(int(text[:4]), int(text[-4:]))


PERIOD = Column("periodo", Years(), "Periodo", required=True, attribute="period")
SOURCE = Column("fuente", Text(300), "Referencia legal", required=True, attribute="source")
CONFIRMED = Column(
    "confirmado",
    Flag(),
    "Confirmado",
    "«sí» cuando lo haya comprobado en el BOE. Un cálculo que lee una fila sin confirmar es solo una proyección.",
    attribute="confirmed",
)
_KEY = Column("clave", Key(), "Clave", required=True, attribute="key")
_DESCRIPTION = Column("descripcion", Text(300), "Descripción", required=True, attribute="description")


@dataclass(frozen=True)
class ParameterTable:
    """`schema.unique` is a row's key. With `PERIOD` in it, the rest of the key names a dated series."""

    label: str
    schema: Schema
    model: str
    check_row: Callable[[Mapping[str, Any]], Iterator[tuple[str, str]]] = lambda values: iter(())
    """Yields (column, message) for cells that do not fit together."""

    def read(self, content: bytes, name: str, mark: DecimalMark | None = None) -> Reading:
        reading = read_table(content, self.schema, mark, name=name)
        reading.check_each(
            lambda rows: (Problem(why, row, column) for row, values in rows for column, why in self.check_row(values))
        )
        return reading

    def display(self, stored: Mapping[str, str]) -> dict[str, str]:
        """A value that is a year takes no thousands mark."""
        is_year = stored.get("unidad") == "año"
        shown = self.schema.display(stored) | ({"valor": stored["valor"]} if is_year else {})
        if CONFIRMED in self.schema.columns:
            shown[CONFIRMED.name] = CONFIRMED.field.display(self.confirms(self.schema.load(stored)))
        return shown

    def confirms(self, values: Mapping[str, Any]) -> bool:
        return all(map(is_confirmed, shipped.marked_rows([values], _guesses(self.schema.name))))

    def series_of(self, values: Mapping[str, Any]) -> str:
        stored = self.schema.dump(values)
        return " ".join(stored[name] for name in self.schema.unique if name != PERIOD.name and name in stored)

    def consecutive(self, rows: list[Row]) -> Iterator[tuple[str, Row, Row]]:
        """Each two rows of a series whose periods follow one another."""
        if PERIOD not in self.schema.columns:
            return
        ordered = sorted((self.series_of(row.values), row.values[PERIOD.name].first, row) for row in rows)
        for (series, _, earlier), (other, _, later) in pairwise(ordered):
            if series == other:
                yield series, earlier, later

    def overlaps(self, rows: list[Row]) -> Iterator[Problem]:
        for series, earlier, later in self.consecutive(rows):
            first, second = earlier.values[PERIOD.name], later.values[PERIOD.name]
            if second.first <= first.last:
                yield Problem(f"Los periodos {first} y {second} de {series} se solapan.", later.number)

    def gaps(self, rows: list[Row]) -> Iterator[Problem]:
        for series, earlier, later in self.consecutive(rows):
            missing = Period(earlier.values[PERIOD.name].last + 1, later.values[PERIOD.name].first - 1)
            if missing.first <= missing.last:
                yield Problem(f"{series} no tiene valor en {missing}.", later.number)


TABLES: dict[str, ParameterTable] = {}


def register(table: ParameterTable) -> None:
    TABLES[table.schema.name] = table


register(
    ParameterTable(
        "Tasas, límites y plazos",
        Schema(
            SCALARS,
            (
                _KEY,
                PERIOD,
                Column("valor", Number(minimum=-(10**12)), "Valor", required=True, attribute="value"),
                Column("unidad", Text(20), "Unidad", attribute="unit"),
                _DESCRIPTION,
                SOURCE,
                CONFIRMED,
            ),
            unique=("clave", "periodo"),
        ),
        "core.ScalarParameter",
    )
)


register(
    ParameterTable(
        "Fórmulas",
        Schema(
            FORMULAS,
            (
                _KEY,
                PERIOD,
                Column("formula", Text(LONGEST), "Fórmula", header_required=True, attribute="formula"),
                _DESCRIPTION,
                SOURCE,
                CONFIRMED,
            ),
            unique=("clave", "periodo"),
        ),
        "core.FormulaParameter",
        formulas.check_row,
    )
)


@cache
def official_tables() -> Tables:
    """Their rows are not checked together: a command that loads one app knows only that app's formulas."""
    paths = sorted(path for path in OFFICIAL_FOLDER.glob("*.csv") if path.stem in TABLES)
    readings = {path.stem: read_path(path, TABLES[path.stem].schema).checked() for path in paths}
    return {name: [row.values for row in reading.rows] for name, reading in readings.items()}


@cache
def _guesses(name: str) -> list[Mapping[str, Any]]:
    return [row for row in official_tables().get(name, ()) if not is_confirmed(row)]


def read_set(path: Path, notices: list[str], mark: DecimalMark | None = None) -> Tables:
    """A folder or ZIP with one file per table. The official set supplies absent tables and keys."""
    try:
        if path.is_dir():
            files = {entry.name: _start_of(entry.open("rb")) for entry in path.iterdir() if _is_table(entry)}
        else:
            with damage_reported():
                archive = open_archive(_start_of(path.open("rb")))
                entries = (entry for entry in archive.namelist() if _is_table(PurePosixPath(entry)))
                files = {PurePosixPath(entry).name: _start_of(archive.open(entry)) for entry in entries}
    except (OSError, UnreadableFile) as error:
        raise UserError(f"{path}: no es una carpeta ni un ZIP de parámetros que se pueda leer.") from error
    tables = _read_files(files, mark, notices)
    if not tables:
        raise UserError(f"{path}: no contiene ninguna tabla de parámetros ({', '.join(TABLES)}).")
    notices += [f"{path}: falta la tabla {name}; se usa la oficial." for name in TABLES if name not in tables]
    whole = {**official_tables(), **shipped.marked(tables, official_tables())}
    for name in shipped.KEYED:
        if absent := shipped.absent_keys(whole[name], official_tables()[name]):
            keys = listing(dict.fromkeys(row["clave"] for row in absent))
            notices.append(f"{path}: a la tabla {name} le faltan claves, y se usan las oficiales: {keys}.")
            whole[name] = [*whole[name], *absent]
    return whole


def _is_table(path: PurePath) -> bool:
    return path.stem.lower() in TABLES


def _start_of(file: IO[bytes]) -> bytes:
    """Enough to tell that a file is past the limit."""
    with file:
        return file.read(settings.INTAKE_MAX_BYTES + 1)


def _read_files(files: Mapping[str, bytes], mark: DecimalMark | None, notices: list[str]) -> Tables:
    readings: dict[str, Reading] = {}
    for name, content in sorted(files.items()):
        if (key := Path(name).stem.lower()) in readings:
            raise UserError(f"{readings[key].name} y {name} son la misma tabla. Deje solo un fichero.")
        if table := TABLES.get(key):
            readings[key] = reading = table.read(content, name, mark)
            reading.problems += table.overlaps(reading.rows)
    raise_problems(readings.values())
    notices += [f"{reading.name}: {notice}" for reading in readings.values() for notice in reading.notices]
    return {key: [row.values for row in reading.rows] for key, reading in readings.items()}


def write_set(tables: Tables) -> bytes:
    """The ZIP that `read_set` reads."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, rows in tables.items():
            schema = TABLES[name].schema
            undated = zipfile.ZipInfo(f"{name}.csv")  # so that one set always has one hash
            undated.external_attr = 0o644 << 16
            archive.writestr(undated, schema.write(map(schema.dump, rows)), zipfile.ZIP_DEFLATED)
    return buffer.getvalue()
