from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from itertools import chain
from pathlib import Path

from django.conf import settings

from baremo.core.formatting import number
from baremo.core.intake import DecimalMark, Problem, Reading
from baremo.core.intake.cells import NumberedRow
from baremo.core.intake.containers import damage_reported
from baremo.core.intake.fields import Conventions
from baremo.core.intake.layout import Layout
from baremo.core.intake.problems import UnreadableFile
from baremo.core.intake.reader import read_body
from baremo.core.text import identity
from baremo.remuneration.losses.intake.metering import blocks
from baremo.remuneration.losses.intake.schemas import AT_BORDER, METERING, check_metered
from baremo.remuneration.losses.intake.tables import check_rows, hour_of
from baremo.remuneration.losses.rules.metering import BORDER, Concept, Metering

Progress = Callable[[float], None]
_SAMPLE_ROWS = 1000
_CLOSING_ROWS = 10
"""Totals and notes, which do not count towards the limit of rows."""


@dataclass
class MeteringReading(Reading):
    """It keeps no rows: their sums are in `metering`, which may be used only if there are no problems."""

    metering: Metering = field(default_factory=Metering)
    row_count: int = 0


def too_large(size: int) -> str | None:
    if size <= settings.METERING_MAX_BYTES:
        return None
    return f"El fichero pasa del límite de {number(settings.METERING_MAX_BYTES // 2**20)} MB."


def read_metering(
    path: Path, mark: DecimalMark | None = None, *, name: str = "", progress: Progress = lambda done: None
) -> MeteringReading:
    try:
        if refusal := too_large(path.stat().st_size):
            raise UnreadableFile(refusal)
        _check_count(blocks.lines_at_least(path, settings.METERING_MAX_ROWS) - 1)
        with damage_reported():
            try:
                return _read(lambda: blocks.streamed(path, progress), mark, name)
            except blocks.NotStreamable:
                return _read(lambda: blocks.loaded(path), mark, name)
    except UnreadableFile as error:
        return MeteringReading(name, problems=[error.problem])
    except OSError as error:
        reason = "No existe" if isinstance(error, FileNotFoundError) else "No se puede abrir"
        return MeteringReading(name, problems=[Problem(f"{reason} el fichero. Revise la ruta.")])


def _read(opener: Callable[[], blocks.Opened], mark: DecimalMark | None, name: str) -> MeteringReading:
    """Assume the conventions of the first rows, and start again if the whole file proves others."""
    tried: list[Conventions] = []
    assumed = None
    while True:
        opened, metering = opener(), Metering()
        kept, summed, is_cut = opened.head, 0, False
        if opened.rest is not None:
            assumed = assumed or _common(opened.layout, kept[:_SAMPLE_ROWS], mark).conventions
            tried.append(assumed)
            batches, kept = chain([kept[1:]], opened.rest), kept[:1]
            summed, is_cut = _sift(opened.layout, batches, assumed, kept, metering)
        reading = _common(opened.layout, kept, mark)
        if not tried or reading.conventions == assumed or (is_cut and reading.conventions in tried):
            break
        assumed = reading.conventions
    if is_cut:
        message = "Hay demasiadas filas con errores o con celdas de menos. No se ha leído más allá de esta."
        reading.problems.append(Problem(message, kept[-1][0]))
    reading.name, reading.notices, reading.metering = name, opened.notices + reading.notices, metering
    reading.row_count = summed + len(reading.rows) + len(reading.refused)
    _check_count(reading.row_count)
    for _, values in check_rows(reading, check_metered):
        concept = BORDER if values["tipo"] == AT_BORDER else Concept(values["tarifa"], values.get("periodo", 0))
        metering.add(identity(values["distribuidora"]), concept, [hour_of(values)], str(values["energia_kwh"]))
    reading.rows, reading.refused = [], []
    return reading


def _sift(
    layout: Layout, batches: Iterable[blocks.Batch], assumed: Conventions, kept: list[NumberedRow], metering: Metering
) -> tuple[int, bool]:
    """Returns how many rows were added up, and whether too many others made it stop."""
    # Imported here: Polars takes a while to load, and its threads would not survive a Celery worker's fork.
    from baremo.remuneration.losses.intake.metering.sieve import Sieve

    sieve = Sieve(layout, assumed, metering)
    for batch in batches:
        kept += sieve.sift(batch)
        _check_count(sieve.summed + len(kept) - _CLOSING_ROWS)
        if len(kept) > settings.INTAKE_MAX_ROWS:
            del kept[settings.INTAKE_MAX_ROWS :]
            return sieve.summed, True
    return sieve.summed, False


def _check_count(rows: int) -> None:
    if rows > settings.METERING_MAX_ROWS:
        raise UnreadableFile(f"El fichero pasa del límite de {number(settings.METERING_MAX_ROWS)} filas.")


def _common(layout: Layout, rows: list[NumberedRow], mark: DecimalMark | None) -> MeteringReading:
    reading, body = MeteringReading(), ((row, list(cells)) for row, cells in rows)
    read_body(
        replace(layout, body=body, problems=[*layout.problems], notices=[*layout.notices]), METERING, mark, reading
    )
    return reading
