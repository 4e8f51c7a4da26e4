"""What was understood of a sound file, for its sender to compare with what they meant to send."""

from decimal import Decimal
from typing import Any

from baremo.core.formatting import NOT_APPLICABLE, number
from baremo.core.intake import Reading, Schema
from baremo.core.intake.units import ADDABLE, EUROS, measure
from baremo.core.models import Upload
from baremo.core.uploads.kinds import KINDS
from baremo.core.uploads.selectors import stored_rows, versions

_ROWS = "Filas"


def understood(upload: Upload, reading: Reading) -> dict[str, Any]:
    """The totals, beside those of the version that this one replaces."""
    kind = KINDS[upload.kind]
    schema = kind.schema_for(upload)
    now = {_ROWS: Decimal(kind.row_count(reading))} | _totals(schema, [row.values for row in reading.rows])
    last = versions(upload.kind, upload.year, upload.subject).first() if kind.replaces_earlier else None
    if last and upload.party_id not in (None, last.party_id):  # a company is shown no figures but its own
        last = None
    before = _totals_of(last, schema) if last else {}
    lines = []
    for name in now | before:
        column = schema.by_name.get(name)
        places, unit = (2, " €") if column and measure(name, column.field) == EUROS else (None, "")
        new, old = now.get(name, Decimal(0)), before.get(name, Decimal(0))
        lines.append(
            {
                "label": column.label if column else name,
                "total": f"{number(new, places)}{unit}",
                "before": f"{number(old, places)}{unit}" if last else NOT_APPLICABLE,
                "change": f"{'+' * (new > old)}{number(new - old, places)}{unit}" if last else NOT_APPLICABLE,
            }
        )
    return {
        "totals": {name: str(total) for name, total in now.items()},
        "lines": lines,
        "compared_with": last.version if last else None,
    }


def _totals(schema: Schema, rows: list[dict[str, Any]]) -> dict[str, Decimal]:
    present = set().union(*rows)
    names = [c.name for c in schema.columns if c.name in present and measure(c.name, c.field) in ADDABLE]
    return {name: sum((values[name] for values in rows if name in values), Decimal(0)) for name in names}


def _totals_of(upload: Upload, schema: Schema) -> dict[str, Decimal]:
    if kept := upload.report.get("understood"):
        return {name: Decimal(total) for name, total in kept["totals"].items()}
    rows = [row.values for row in stored_rows(upload.pk, schema)]
    return {_ROWS: Decimal(upload.row_count)} | _totals(schema, rows)
