"""CSV as a Spanish spreadsheet opens it."""

import csv
import io
from decimal import Decimal

from baremo.core.output.tables import Heading, Table, Value


def table_csv(table: Table) -> bytes:
    text = io.StringIO()
    writer = csv.writer(text, delimiter=";")
    writer.writerow(_cell(heading, heading.label) for heading in table.headings)
    writer.writerows(map(_cell, table.headings, row) for row in table.rows)
    return text.getvalue().encode("utf-8-sig")


def _cell(heading: Heading, value: Value) -> str:
    if value is None:
        return ""
    text = heading.text(value)
    if isinstance(value, Decimal | int):
        return text.replace(".", "")
    # A spreadsheet would run such a text as a formula.
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text
