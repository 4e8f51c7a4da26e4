"""A company's inventory as the regulator left it, in the format of the next year's upload."""

from baremo.core.intake import Date, Number
from baremo.core.output.tables import Heading, Table, Value
from baremo.core.output.workbook import tables_workbook
from baremo.remuneration.transmission.intake.inventory import INVENTORY, stored_cells
from baremo.remuneration.transmission.rules.calculation import Result
from baremo.remuneration.transmission.rules.carry import as_left


def inventory_file(result: Result) -> bytes:
    """`result` holds that company's lines alone."""
    rows = [
        {name: text for name, text in stored_cells(installation).items() if name in INVENTORY.by_name}
        for installation in as_left(result)
    ]
    table = Table(
        f"Inventario tal como quedó en la resolución de {result.year}",
        [Heading(name, 1.6) for name in INVENTORY.by_name],
        [[_cell(name, row.get(name)) for name in INVENTORY.by_name] for row in rows],
    )
    return tables_workbook({INVENTORY.name: table})


def _cell(name: str, stored: str | None) -> Value:
    field = INVENTORY.by_name[name].field
    if stored is None:
        return ""
    return field.load(stored) if isinstance(field, Number | Date) else stored
