"""Adds up the plainly sound rows of a batch with Polars, and hands back the others."""

from collections import defaultdict
from collections.abc import Callable
from typing import Any

import polars as pl

from baremo.core.formatting import number
from baremo.core.intake import BadValue, DecimalMark
from baremo.core.intake.cells import NumberedRow, shown
from baremo.core.intake.conventions import Evidence
from baremo.core.intake.fields import Conventions
from baremo.core.intake.layout import Layout
from baremo.core.intake.problems import UnreadableFile
from baremo.core.intake.reader import cell_outcome
from baremo.core.text import identity
from baremo.remuneration.losses.intake.metering.blocks import Batch, Block
from baremo.remuneration.losses.intake.schemas import AT_BORDER, METERING
from baremo.remuneration.losses.rules.hours import hours_of
from baremo.remuneration.losses.rules.metering import Concept, Metering

_PLACES = 18
_ROW, _ENERGY = "row", "energia_kwh"
_PERIODS, _HOURS = 8, 2**22
"""Room for every period, and for the hours of every date that is read, before 1970 and after."""
_MOST_NAMES = 2**18
_REFUSED = object()


def _coded(value: Any, code: Callable[[Any], int]) -> int | None:
    return None if value is _REFUSED else 0 if value is None else code(value)


class Sieve:
    """Each distinct cell is read by the common reader's own field. Only bare energies, `-123.45`, are not."""

    def __init__(self, layout: Layout, conventions: Conventions, metering: Metering) -> None:
        self.summed = 0
        self._layout, self._conventions, self._metering = layout, conventions, metering
        self._width = max(index for index, heading in enumerate(layout.headings) if heading) + 1
        self._places = {column.name: str(index) for index, column in layout.columns.items()}
        self._unnamed = [str(index) for index in range(self._width) if not layout.headings[index]]
        self._evidence: dict[str, Evidence] = defaultdict(Evidence)
        self._outcomes: dict[str, dict[str, Any]] = defaultdict(dict)
        self._names = {"": 0}
        """Distributors and tariffs, numbered."""

    def sift(self, batch: Batch) -> list[NumberedRow]:
        if len(self._places) < len(self._layout.columns):  # a column is there twice, which is an error
            return []
        if isinstance(batch, Block) and (frame := self._frame_of(batch)) is not None:
            others = frame.filter(~pl.col(_ROW).is_in(self._take(frame).implode()))
            return [(row, cells) for row, *cells in others.iter_rows() if any(map(str.strip, cells))]
        rows = batch.rows() if isinstance(batch, Block) else batch
        width, may_be_short = self._width, not self._layout.sheet.delimiter
        square = [
            (row, *cells[:width], *[""] * (width - len(cells)))
            for row, cells in rows
            if (may_be_short or len(cells) >= width) and not any(cells[width:])
        ]
        schema = {_ROW: pl.Int64} | dict.fromkeys(map(str, range(width)), pl.String)
        taken = set(self._take(pl.DataFrame(square, schema, orient="row")))
        return [row for row in rows if row[0] not in taken]

    def _frame_of(self, block: Block) -> pl.DataFrame | None:
        """None unless every line has the same cells, and no quote does more than wrap a cell."""
        content, separator = block.content, block.delimiter.encode()
        lines, width = content.count(b"\n"), content.count(separator, 0, content.find(b"\n")) + 1
        if len(separator) > 1 or width < self._width or content.count(separator) != lines * (width - 1):
            return None
        names = list(map(str, range(width)))
        try:
            frame = pl.read_csv(
                block.delimiter.join(names).encode() + b"\n" + content,
                separator=block.delimiter,
                quote_char=None,
                infer_schema=False,
            ).fill_null("")
        except pl.exceptions.PolarsError:
            return None
        if b'"' in content:
            if not frame.select(pl.all_horizontal(pl.all().str.contains('^("[^"]*"|[^"]*)$')).all()).item():
                return None
            frame = frame.select(pl.all().str.strip_chars('"'))
        if frame.height != lines or frame.width != width:
            return None
        return frame.with_row_index(_ROW, block.first_row).cast({_ROW: pl.Int64})

    def _take(self, frame: pl.DataFrame) -> pl.Series:
        """Add up what can be, and return the numbers of those rows."""
        if frame.is_empty():
            return frame[_ROW]
        witnesses = self._unnamed_data(frame) | self._stated_units(frame)

        def coded(name: str, *codes: Callable[[Any], int]) -> list[pl.Expr]:
            """The column as whole numbers, null where the common reader would refuse the cell."""
            if name not in self._places:
                return [pl.lit(0, pl.Int64)]
            cells, known = pl.col(self._places[name]), self._outcomes[name]
            distinct = frame[self._places[name]].unique()
            if any(cell not in known for cell in distinct):
                firsts = frame.filter(cells.is_first_distinct()).select(cells, _ROW)
                known |= self._read(
                    name, {cell: row for cell, row in firsts.iter_rows() if cell not in known}, witnesses
                )
            index, values = (
                frame.select(cells.cast(pl.Enum(distinct)).to_physical()).to_series(),
                map(known.get, distinct),
            )
            table = [[_coded(value, code) for code in codes] for value in values]
            return [pl.lit(pl.Series(column, dtype=pl.Int64).gather(index)) for column in zip(*table, strict=True)]

        day_start, day_length = coded("fecha", lambda day: hours_of(day).start, lambda day: len(hours_of(day)))
        spare = [pl.col(name) == "" for name in frame.columns[self._width + 1 :]]
        typed = frame.select(
            _ROW,
            distributor=coded("distribuidora", lambda key: self._number(identity(key)))[0],
            consumed=coded("tipo", lambda kind: int(kind != AT_BORDER))[0],
            tariff=coded("tarifa", self._number)[0],
            period=coded("periodo", int)[0],
            position=coded("hora", int)[0],
            day_start=day_start,
            day_length=day_length,
            energy=self._energies(frame, witnesses),
            fits=pl.all_horizontal(pl.lit(True), *spare),
        ).drop_nulls()
        consumed = pl.col("consumed")
        sound = typed.filter(
            pl.col("fits"),
            pl.col("position") <= pl.col("day_length"),
            (consumed == 0) | ((pl.col("tariff") > 0) & (pl.col("energy") >= 0)),
        )
        # The last one stays too: the common reader takes a file's last row for totals more readily.
        taken = sound.head(-1).filter(~pl.col(_ROW).is_in(list(witnesses))) if sound.height else sound
        self._add(
            taken.select(
                "distributor",
                "energy",
                tariff=pl.col("tariff") * consumed,
                period=pl.col("period") * consumed,
                hour=pl.col("day_start") + pl.col("position") - 1,
            )
        )
        return taken[_ROW]

    def _number(self, name: str) -> int:
        return self._names.setdefault(name, len(self._names))

    def _read(self, name: str, rows: dict[str, int], witnesses: set[int]) -> dict[str, Any]:
        """Each cell's value, or `_REFUSED`. `rows` has the first row of each, in order."""
        column, evidence = METERING.by_name[name], self._evidence[name]
        evidence.observe(column.field, name, rows, lambda cell: rows[str(cell)])
        for proofs in (evidence.marks, evidence.orders, evidence.ambiguous, evidence.serials):
            witnesses.update(proof.row for proof in proofs.values() if proof.row)
        outcomes = {cell: cell_outcome(column.field, cell, self._conventions) for cell in rows}
        return {
            cell: _REFUSED if isinstance(value, BadValue) or (value is None and column.required) else value
            for cell, value in outcomes.items()
        }

    def _energies(self, frame: pl.DataFrame, witnesses: set[int]) -> pl.Series:
        """Exact decimals, null where the common reader must take the cell."""
        mark = "." if self._conventions.mark is DecimalMark.POINT else ","
        cell = pl.col("cell")
        cells = frame.select(_ROW, cell=pl.col(self._places[_ENERGY]).str.strip_chars(" ")).with_columns(
            is_bare=cell.str.contains(rf"^-?[0-9]{{1,12}}([{mark}][0-9]{{1,{_PLACES}}})?$")
        )
        # Among bare ones, all that could be thousands are the same evidence, and so are all other fractions.
        fractions = cells.filter(pl.col("is_bare"), cell.str.contains(mark, literal=True))
        samples = fractions.filter(cell.str.contains(r"^-?[1-9][0-9]{0,2}[.,][0-9]{3}$").is_first_distinct())
        unusual = cells.filter(~pl.col("is_bare")).unique("cell", keep="first", maintain_order=True)
        rows = dict(pl.concat([samples, unusual]).sort(_ROW).select("cell", _ROW).iter_rows())
        texts = {
            text: f"{value:f}"
            for text, value in self._read(_ENERGY, rows, witnesses).items()
            if value is not _REFUSED and -value.as_tuple().exponent <= _PLACES
        }
        bare = cell if mark == "." else cell.str.replace(",", ".", literal=True)
        read = cell.replace_strict(texts, default=None, return_dtype=pl.String) if unusual.height else None
        return cells.select(pl.when("is_bare").then(bare).otherwise(read).cast(pl.Decimal(38, _PLACES))).to_series()

    def _unnamed_data(self, frame: pl.DataFrame) -> set[int]:
        """The first row with something under a blank heading, which the common reader gives notice of."""
        for name in self._unnamed:
            for row, cell in frame.filter(pl.col(name) != "").select(_ROW, name).iter_rows():
                if shown(cell):
                    self._unnamed = []
                    return {row}
        return set()

    def _stated_units(self, frame: pl.DataFrame) -> set[int]:
        """The first row with each value of a column of units, which the common reader judges."""
        firsts = (frame.filter(pl.col(str(index)).is_first_distinct())[_ROW] for index in self._layout.unit_columns)
        return {row for rows in firsts for row in rows}

    def _add(self, rows: pl.DataFrame) -> None:
        self.summed += rows.height
        if len(names := list(self._names)) > _MOST_NAMES:
            raise UnreadableFile(f"El fichero nombra más de {number(_MOST_NAMES)} distribuidoras y tarifas.")
        # One number sorts several times faster than four, and sorted it shows at once whether any hour repeats.
        series = (pl.col("distributor") * len(names) + pl.col("tariff")) * _PERIODS + pl.col("period")
        sums = rows.select("energy", key=series * _HOURS + pl.col("hour") + _HOURS // 2).sort("key")
        if (sums["key"].diff() == 0).any():
            sums = sums.group_by("key").agg(pl.col("energy").sum()).sort("key")
        hours = (sums["key"] % _HOURS - _HOURS // 2).to_list()
        texts, start = sums["energy"].cast(pl.String).str.strip_chars_end("0").to_list(), 0
        for length, found in (sums["key"] // _HOURS).rle().struct.unnest().iter_rows():
            pair, period = divmod(found, _PERIODS)
            distributor, tariff = divmod(pair, len(names))
            energies = " ".join(texts[start : start + length])
            self._metering.add(
                names[distributor], Concept(names[tariff], period), hours[start : start + length], energies
            )
            start += length
