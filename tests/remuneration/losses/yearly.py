"""A small synthetic yearly incentive for 2026, taken through the real services."""

from baremo.cases.services import opening
from baremo.core.parameters.store import create_set, current_set, seal_set, tables_of
from baremo.remuneration.losses.procedure import LOSSES
from baremo.remuneration.losses.yearly.services import send_balances
from tests.desk import stored

HEADER = "distribuidora,energia_frontera_kwh,energia_consumo_kwh,retribucion,referencia_pct,situacion\n"
# UFD loses 7 %: 0.0702 · 100,000,000 · 0.01 = 70,200, times 1 + 0.5 · 0.75 / 1.5 = 87,750.
# VSE loses 10 %: −0.0702 · 31,000,000 · 0.01 = −21,762, with no reference.
# The sector's cap is 0.5 % of 5,234,567, or 26,172.84, so UFD is cut to 26,172.84 + 21,762 = 47,934.84.
BALANCES = HEADER + "UFD,100000000,93000000,4000000,7.75,\nVSE,31000000,27900000,1234567,,\n"
SECRETS_OF_VSE = ("21.762", "1.234.567", "27.900.000", "5.234.567", "26.172,84")
"""Its own figures, and the sector's, from which UFD could work them out."""


def confirmed(tables):
    def confirm(row):
        return row | {"confirmado": True} if row["clave"].startswith("perdidas.") else row

    return {**tables, **{name: list(map(confirm, tables[name])) for name in ("parametros", "formulas")}}


def confirm_parameters(desk):
    seal_set(create_set("Confirmados", confirmed(tables_of(current_set())), desk.admin), desk.approver)


def send(desk, content, year=2026):
    upload = send_balances(desk.officer, year, stored(content))
    upload.refresh_from_db()
    return upload


def open_case(desk, content=BALANCES, year=2026):
    case = opening.open_case(desk.officer, LOSSES, year)
    assert send(desk, content, year).is_accepted
    return case
