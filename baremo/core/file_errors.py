"""The errors of a file that is read while its form waits, and so has no upload page to list them."""

import io
import zipfile
from base64 import b64encode

from django.forms import BaseForm
from django.utils.html import format_html

from baremo.core.formatting import number
from baremo.core.intake import IntakeError
from baremo.core.output.delimited import table_csv
from baremo.core.output.tables import Heading, Table

_SHOWN = 200


def add_file_errors(form: BaseForm, field: str | None, error: IntakeError) -> None:
    """The page itself carries the download, compressed, since nothing of a refused file is stored."""
    problems = [problem for _, problem in error.problems]
    if len(problems) > _SHOWN:
        headings = [Heading(label) for label in ("Fila", "Columna", "Valor", "Qué ocurre y qué hacer")]
        rows = [(str(found.row or ""), found.column, found.value, found.message) for found in problems]
        packed = io.BytesIO()
        with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr("errores.csv", table_csv(Table("Errores", headings, rows)))
        link = '<a download="errores.zip" href="data:application/zip;base64,{}">Descargar todos</a>'
        counts = f"Hay {number(len(problems))} errores, y aquí van los {_SHOWN} primeros."
        form.add_error(field, format_html(f"{counts} {link}", b64encode(packed.getvalue()).decode()))
    for problem in problems[:_SHOWN]:
        form.add_error(field, str(problem))
