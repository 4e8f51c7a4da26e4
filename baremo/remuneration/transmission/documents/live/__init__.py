"""Annex II as a workbook that recalculates: the rules again, as a spreadsheet's formulas.

A change to a rule needs the same change here. The tests have LibreOffice recalculate it, and compare every row.
"""

import re

from baremo.core.output.live import live_workbook
from baremo.remuneration.transmission.documents.live import companies, installations, parameter_sheets, rulings
from baremo.remuneration.transmission.documents.live.columns import NAMES
from baremo.remuneration.transmission.documents.live.rows import rows_of
from baremo.remuneration.transmission.rules.calculation import Result
from baremo.remuneration.transmission.rules.parameters import Parameters
from baremo.remuneration.transmission.rules.weights import earlier_years

FILE_NAME = "anexo-ii-con-formulas.xlsx"
_HOW_TO_USE = (
    "Las columnas azules son datos: al cambiarlas se recalcula lo demás. Sirve para comprobar; la cifra que vale es la "
    "de la resolución."
)


def live_annex(result: Result, parameters: Parameters, heading: str) -> bytes:
    """It holds all that `result` does: give it only the companies that its reader may see."""
    rows, parts = rows_of(result, parameters), parameters.method.workbook.parts(result, parameters)
    calculating = [
        companies.company_sheet(result, parts),
        installations.sheet(rows, parameters, parts),
        *companies.availability_sheets(result, len(earlier_years(parameters))),
        *rulings.sheets(result, rows),
        *parts.sheets,
    ]
    words = {word for sheet in calculating for c in sheet.columns for word in re.findall(r"(?<![\[.])\b\w+", c.formula)}
    terms = [term for term in parameters.terms if term in words]
    sheets = [*calculating[:2], *parameter_sheets.sheets(parameters, terms), *calculating[2:]]
    cells = {str(term): ("Parámetros", "value", index) for index, term in enumerate(terms)}
    title = f"{heading} · Ejercicio {result.year}" + " · Proyección" * result.is_projection
    return live_workbook(sheets, {**cells, **NAMES, "ejercicio": str(result.year)}, [title, _HOW_TO_USE])
