"""Reads many published files of one kind, each told by its content, into one set of curves."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path

from baremo.core.intake import DecimalMark, Problem, Reading, Schema, read_table
from baremo.core.intake.containers import damage_reported
from baremo.core.intake.containers.encodings import decode
from baremo.core.intake.problems import UnreadableFile
from baremo.remuneration.losses.intake import omie, ree, schemas, tables
from baremo.remuneration.losses.intake.bundles import Bundle
from baremo.remuneration.losses.rules.hours import named
from baremo.remuneration.losses.rules.published import Published, merged


@dataclass(frozen=True)
class Source:
    values: str
    """What its files hold, in the plural."""
    schema: Schema
    from_table: Callable[[Reading], Published]


PRICES = Source("precios", schemas.PRICES, tables.prices)
COEFFICIENTS = Source("coeficientes", schemas.COEFFICIENTS, tables.coefficients)
PROFILES = Source("perfiles", schemas.PROFILES, tables.profiles)
SYSTEM = Source("datos del sistema", schemas.SYSTEM, tables.system)
_OTHER_PRICE_TABLES = (
    (schemas.PRICES_BY_UTC, tables.prices_by_utc),
    (schemas.PRICES_FROM_ESIOS, tables.prices_from_esios),
)
_OMIE_VERSION = re.compile(r"(marginalpdbc_\d{8})\.(\d+)", re.IGNORECASE)


def read_published(
    source: Source, paths: Iterable[tuple[str, Path]], mark: DecimalMark | None = None
) -> tuple[Published, list[Reading]]:
    """Each path has the name to call it by. The readings, one a file, hold the problems and the notices."""
    bundle, readings, found = Bundle(paths), [], []
    for name, content in bundle:
        reading, published = _read_file(source, name, content, mark)
        readings.append(reading)
        if not reading.problems:
            found.append((name, published))
    whole, conflicts = merged(found, source.values)
    together = Reading(source.values.capitalize(), problems=[Problem(text + _remedy(text)) for text in conflicts])
    if not conflicts and (repeated := set().union(*whole.repeated.values())):
        together.notices.append(f"Varios ficheros dan los mismos {source.values} en {named(repeated)}.")
    return whole, [*bundle.refused, *readings, together]


def _remedy(conflict: str) -> str:
    versions = sorted((day.lower(), int(version)) for day, version in _OMIE_VERSION.findall(conflict))
    if len(set(versions)) != 2 or versions[0][0] != versions[-1][0]:
        return ""
    (day, lower), (_, higher) = versions[0], versions[-1]
    return f" En OMIE, la versión más alta sustituye a la más baja: deje {day}.{higher} y quite {day}.{lower}."


def _read_file(source: Source, name: str, content: bytes, mark: DecimalMark | None) -> tuple[Reading, Published]:
    first_cell = next(iter(_lines(content[:400], lenient=True)), (0, [""]))[1][0]
    publisher = PRICES if omie.is_omie(first_cell) else COEFFICIENTS if ree.is_perd(first_cell) else None
    if publisher is None:
        return _read_table(source, name, content, mark)
    reading = Reading(name)
    try:
        if publisher is not source:
            raise UnreadableFile(f"Es un fichero de {publisher.values}, y aquí se esperan {source.values}.")
        with damage_reported():
            lines = _lines(content)
        if source is PRICES:
            return reading, omie.prices(lines, reading.problems)
        return reading, ree.coefficients(name.replace("\\", "/").rpartition("/")[2], lines, reading.problems)
    except UnreadableFile as error:
        reading.problems.append(error.problem)
        return reading, Published()


def _read_table(source: Source, name: str, content: bytes, mark: DecimalMark | None) -> tuple[Reading, Published]:
    reading, convert = read_table(content, source.schema, mark, name=name), source.from_table
    for schema, other_convert in _OTHER_PRICE_TABLES if source is PRICES else ():
        if not (reading.rows or reading.refused):
            other = read_table(content, schema, mark, name=name)
            if other.rows or other.refused:
                reading, convert = other, other_convert
    if source is PROFILES:  # REE publishes them in Latin-1, which needs no notice
        reading.notices = [notice for notice in reading.notices if "UTF-8" not in notice]
    published = convert(reading)
    reading.rows = []
    return reading, published


def _lines(content: bytes, *, lenient: bool = False) -> omie.Lines:
    try:
        text = decode(content, [])
    except UnicodeDecodeError:
        if lenient:
            return []
        raise
    lines = enumerate((line.strip(" \t\x1a").rstrip("; \t") for line in re.split(r"\r\n?|\n", text)), 1)
    return [(number, [cell.strip(' \t"') for cell in line.split(";")]) for number, line in lines if line]
