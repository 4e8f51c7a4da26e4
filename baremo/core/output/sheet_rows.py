"""A sheet's rows as XML, put into a workbook that XlsxWriter has made. It writes them ten times slower itself."""

import io
import re
import zipfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date
from itertools import islice
from typing import NamedTuple

from baremo.core.formatting import short_date
from baremo.core.output.tables import Value

_NEEDS_ESCAPE = re.compile(r"[&<>\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")
_ENTITIES = {"&": "&amp;", "<": "&lt;", ">": "&gt;"}
_DIMENSION = re.compile(r'<dimension ref="[^"]*"/>')
_LONGEST_TEXT = 32_767
_DAY_ZERO = date(1899, 12, 30).toordinal()


class Styles(NamedTuple):
    """The index of each format that one column's cells may take."""

    text: int
    number: int
    day: int


class Body(NamedTuple):
    last_cell: str
    rows: Iterable[str]


def column_letters(index: int) -> str:
    before, last = divmod(index, 26)
    return (column_letters(before - 1) if before else "") + chr(ord("A") + last)


def _escaped(text: str) -> str:
    return _NEEDS_ESCAPE.sub(lambda found: _ENTITIES.get(found[0]) or f"_x{ord(found[0]):04X}_", text)


def formula_xml(formula: str) -> str:
    return f"<f>{_escaped(formula)}</f>"


def shared_formula_xml(formula: str, column: int, area: str) -> tuple[str, str]:
    """A formula filled down a column, as its first cell and as the others hold it."""
    return f'<f t="shared" ref="{area}" si="{column}">{_escaped(formula)}</f>', f'<f t="shared" si="{column}"/>'


def row_xml(number: int, values: Iterable[Value], columns: Sequence[tuple[str, Styles, str]]) -> str:
    """`columns` has each one's letters, styles and formula. A formula's value is the result stored with it."""
    row = str(number)
    parts = [f'<row r="{row}">']
    for value, (letters, styles, formula) in zip(values, columns, strict=False):
        if isinstance(value, date):
            if value.year > 1900:
                parts.append(
                    f'<c r="{letters}{row}" s="{styles.day}">{formula}<v>{value.toordinal() - _DAY_ZERO}</v></c>'
                )
                continue
            value = short_date(value)
        if not (value is None or isinstance(value, str)):
            parts.append(f'<c r="{letters}{row}" s="{styles.number}">{formula}<v>{+value!s}</v></c>')
        elif formula:
            parts.append(
                f'<c r="{letters}{row}" s="{styles.number}" t="str">{formula}<v>{_escaped(value or "")}</v></c>'
            )
        elif value:
            text = f'<is><t xml:space="preserve">{_escaped(value[:_LONGEST_TEXT])}</t></is>'
            parts.append(f'<c r="{letters}{row}" s="{styles.text}" t="inlineStr">{text}</c>')
    return "".join(parts) + "</row>"


def with_bodies(workbook: bytes, bodies: Mapping[int, Body]) -> bytes:
    """`bodies` go below what each sheet already has, by the sheet's position."""
    parts = {f"xl/worksheets/sheet{index + 1}.xml": body for index, body in bodies.items()}
    buffer = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(workbook)) as source,
        zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, compresslevel=2) as target,
    ):
        for name in source.namelist():
            with target.open(name, "w") as part:
                for piece in _sheet(source.read(name).decode(), parts[name]) if name in parts else [source.read(name)]:
                    part.write(piece)
    return buffer.getvalue()


def _sheet(xml: str, body: Body) -> Iterator[bytes]:
    top, closing, rest = _DIMENSION.sub(f'<dimension ref="A1:{body.last_cell}"/>', xml).partition("</sheetData>")
    yield top.encode()
    rows = iter(body.rows)
    while some := "".join(islice(rows, 500)):
        yield some.encode()
    yield (closing + rest).encode()
