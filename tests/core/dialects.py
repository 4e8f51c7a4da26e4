"""Writes a table as someone might have saved it. It shares no code with the reader."""

import csv
import io
import unicodedata
from datetime import date, datetime
from decimal import Decimal
from typing import NamedTuple
from xml.etree import ElementTree

import xlsxwriter

from baremo.core.intake import Choice, DecimalMark, Flag, Number, Unit

MONTHS = "enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre"
DATES = [
    "{0:%Y-%m-%d}",
    "{0:%Y-%m-%dT%H:%M:%S}",
    "{0:%d/%m/%Y}",
    "{0.day}/{0.month}/{0.year} 0:00",
    "{0:%d-%m-%Y}",
    "{0:%d.%m.%Y} 13:45:00",
    "{0.day} de {month} de {0.year}",
    "{0:%d}-{month:.3}-{0.year}",
    "{serial}",
]
MONTH_FIRST = "{0:%m/%d/%Y}"
FLAGS = {True: ["sí", "si", "S", "1", "true", "SÍ"], False: ["no", "N", "0", "false", "NO"]}
ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"]
UNKNOWN = "Revisado por"


class Typed(NamedTuple):
    """A workbook's cell that is not text."""

    value: object
    number_format: str = "General"


class Dialect:
    def __init__(self, schema, rows, random):
        self.schema, self.rows, self.random = schema, rows, random
        self.delimiter, self.encoding = random.choice(",;\t|"), random.choice(ENCODINGS)
        self.mark = random.choice(list(DecimalMark))
        # In a comma-separated file, 19.804 alone has a decimal point.
        other_mark = "," if self.mark is DecimalMark.POINT else "." if self.delimiter != "," else ""
        self.thousands = random.choice(["", other_mark, other_mark, " ", "\xa0"])
        proves_order = any(type(value) is date and value.day > 12 for row in rows for value in row.values())
        self.date_format = random.choice(DATES + [MONTH_FIRST] * proves_order)
        used = {name for row in rows for name in row} | set(schema.needed)
        self.columns = [column for column in schema.columns if column.name in used or self.maybe()]
        random.shuffle(self.columns)
        self.notices = []
        """Words that the reading's notices must have."""

    def maybe(self, chance=0.3):
        return self.random.random() < chance

    def respelled(self, word):
        plain = unicodedata.normalize("NFKD", word).encode("ascii", "ignore").decode() if _is_latin(word) else word
        cased = [word.upper(), word.lower(), word.title(), plain] if _is_latin(word) else []
        return self.random.choice([word, f" {word} ", word.replace("_", " "), word.replace(" ", "_"), *cased])

    def heading(self, column):
        names = [column.name, column.label, *column.aliases]
        return self.respelled(self.random.choice([n for n in names if self.encoding != "cp1252" or _is_latin(n)]))

    def figure(self, value, unit):
        sign = ""
        if unit is not Unit.PLAIN and self.maybe():
            sign = self.random.choice(["", " "]) + ("€" if unit is Unit.EUROS else "%")
            value = value.scaleb(2) if unit is Unit.FRACTION else value
        text = f"{value:E}" if value and self.maybe(0.1) else f"{value:,f}"
        minus = "-" if self.encoding == "cp1252" else self.random.choice("-−")
        marks = {".": "." if self.mark is DecimalMark.POINT else ",", ",": self.thousands, "-": minus}
        return text.translate(str.maketrans(marks)) + sign

    def written(self, field, value):
        if isinstance(field, Flag):
            return self.random.choice(FLAGS[value])
        if isinstance(field, Choice):
            return self.respelled(str(value))
        if isinstance(field, Number):
            return self.figure(Decimal(value), field.unit)
        if type(value) is date:
            month, serial = MONTHS.split()[value.month - 1], (value - date(1899, 12, 30)).days
            return self.date_format.format(value, month=month, serial=serial)
        return str(value)

    def typed(self, field, value):
        if self.maybe(0.2) and not (type(value) is date and self.date_format == MONTH_FIRST):
            return self.written(field, value)
        if type(value) is date:
            return Typed(value, self.random.choice(["dd/mm/yyyy", "mm-dd-yy", "d mmm yyyy hh:mm"]))
        if type(value) is datetime and not field.needs_offset and self.maybe(0.5):
            return Typed(value.replace(tzinfo=None), "yyyy-mm-dd hh:mm")
        if isinstance(field, Number) and field.unit in {Unit.PERCENT, Unit.FRACTION} and self.maybe(0.5):
            return Typed(value / 100 if field.unit is Unit.PERCENT else value, "0.00%")
        if isinstance(value, Decimal):
            euros = ['#,##0.00 "€"', "#,##0.00\\ [$€-C0A]"] * (field.unit is Unit.EUROS)
            return Typed(value, self.random.choice(["General", "#,##0", "0.00E+00", *euros]))
        return Typed(value) if isinstance(value, int) else self.written(field, value)

    def cells(self, row, spell):
        return [spell(c.field_in(row), row[c.name]) if c.name in row else "" for c in self.columns]

    def grid(self, spell):
        grid = [[self.heading(column) for column in self.columns], *(self.cells(row, spell) for row in self.rows)]
        if self.maybe():
            grid.append(self.totals(spell))
            self.notices.append("fila de totales")
        if self.maybe():
            self.notices.append(UNKNOWN)
            self.insert_column(grid, [UNKNOWN] + ["J. Pérez, 1.5"] * len(self.rows) + [""])
        if self.maybe():
            self.insert_column(grid, [""] * len(grid))
        if self.maybe():
            grid.insert(0, [f"Datos de {self.schema.name}; año 2018, provisional"])
        while self.maybe():
            grid.insert(self.random.randint(0, len(grid)), [""] * self.random.choice([0, len(grid[-1])]))
        return grid

    def totals(self, spell):
        amounts = [c for c in self.columns if isinstance(c.field, Number) and c.name in self.rows[0]]
        amounts = [column for column in amounts if isinstance(self.rows[0][column.name], Decimal)]
        cells = self.cells({c.name: sum(row.get(c.name, 0) for row in self.rows) for c in amounts}, spell)
        others = [column for column in self.columns if column not in amounts]
        labelled = self.columns.index(self.random.choice([c for c in others if c.required] or others))
        cells[labelled] = self.random.choice(["Total", "TOTAL", "Total general", "Suma"])
        return cells

    def insert_column(self, grid, cells):
        place = self.random.randint(0, len(grid[0]))
        for row, cell in zip(grid, cells, strict=False):
            row.insert(place, cell)

    def text(self):
        text, line_end = io.StringIO(), self.random.choice(["\n", "\r\n", "\r"])
        if self.maybe(0.2):
            text.write(f"sep={self.delimiter}{line_end}")
        quoting = csv.QUOTE_ALL if self.maybe() else csv.QUOTE_MINIMAL
        writer = csv.writer(text, delimiter=self.delimiter, lineterminator=line_end, quoting=quoting)
        writer.writerows(self.grid(self.written))
        return text.getvalue().removesuffix(line_end * self.maybe()).encode(self.encoding)

    def xml(self):
        root = ElementTree.Element("datos", {"xmlns": "urn:ejemplo"} if self.maybe() else {})
        attributes = [column for column in self.columns if self.maybe(0.5)] if self.maybe(0.6) else []
        for row in self.rows:
            element = ElementTree.SubElement(root, "fila")
            for column, cell in zip(self.columns, self.cells(row, self.written), strict=True):
                if cell or column.header_required or self.maybe():
                    if column in attributes:
                        element.set(column.name, cell)
                    else:
                        ElementTree.SubElement(element, column.name).text = cell
        if self.maybe():
            ElementTree.indent(root)
        encoding = self.encoding.removesuffix("-sig").replace("cp", "windows-")
        return ElementTree.tostring(root, encoding, xml_declaration=self.maybe(0.7))

    def xlsx(self):
        content = io.BytesIO()
        options = {"in_memory": True, "date_1904": self.maybe(0.2), "strings_to_formulas": False}
        with xlsxwriter.Workbook(content, options) as book:
            if self.maybe():
                book.add_worksheet("Léame").write(0, 0, "Los datos están en la hoja siguiente.")
            sheet = book.add_worksheet("Datos")
            for row, cells in enumerate(self.grid(self.typed)):
                for index, cell in enumerate(cells):
                    if isinstance(cell, Typed):
                        sheet.write(row, index, cell.value, book.add_format({"num_format": cell.number_format}))
                    else:
                        sheet.write(row, index, cell)
        return content.getvalue()


def _is_latin(text):
    return text.encode("cp1252", "ignore").decode("cp1252") == text
