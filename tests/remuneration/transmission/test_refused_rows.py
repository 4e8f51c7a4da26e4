import csv

import pytest

from baremo.core.intake import read_table
from baremo.core.parameters.tables import official_tables
from baremo.remuneration.transmission.intake.inventory import INVENTORY, inventory_schema
from baremo.remuneration.transmission.intake.refused import check_refused_installations
from baremo.remuneration.transmission.rules.parameters import Parameters
from tests.support import EXTRACT

SOUND = {"empresa": "REE", "codigo": "A", "tipologia": "TI-097P", "fecha_aps": "2018-03-01", "unidades": "1"}


def faulty_columns(rows, **options):
    parameters = Parameters(official_tables(), 2020)
    reading = read_table(INVENTORY.write(rows), inventory_schema(parameters))
    check_refused_installations(reading, parameters, **options)
    return [problem.column for problem in reading.problems]


@pytest.mark.parametrize(
    ("cells", "options", "expected"),
    [
        ({"unidades": "-1", "fecha_baja": "2010"}, {}, ["unidades", "fecha_baja"]),
        ({"clase": "otra", "fecha_baja": "2010"}, {"inherits": True}, ["clase", "fecha_baja"]),
        ({"vida_util": "0"}, {}, ["vida_util", "vi_real"]),
        ({"vida_util": "0"}, {"inherits": True}, ["vida_util"]),
        ({"vida_util": "0"}, {"corrected": {"A"}}, ["vida_util"]),
    ],
)
def test_a_row_with_a_bad_cell_shows_its_other_errors_too(cells, options, expected):
    assert faulty_columns([SOUND | cells], **options) == expected


def test_a_bad_cell_brings_no_false_errors():
    rows = list(csv.DictReader((EXTRACT / "inventario.csv").read_text("utf-8-sig").splitlines()))
    for column in INVENTORY.by_name:
        assert faulty_columns([row | {column: "#" * 2001} for row in rows]) == [column] * len(rows)
