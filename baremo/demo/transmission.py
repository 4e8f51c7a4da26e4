"""A synthetic case of 2027, calculated and waiting for its parameters to be confirmed."""

from decimal import Decimal
from random import Random

from baremo.cases.services import calculations, opening
from baremo.core import files
from baremo.core.db import writes
from baremo.core.intake import DecimalMark, Schema
from baremo.core.models import StoredFile, User
from baremo.demo.playing import finish
from baremo.remuneration.transmission.intake.companies import COMPANIES, SPENDING, UNAVAILABILITY
from baremo.remuneration.transmission.intake.inventory import INVENTORY
from baremo.remuneration.transmission.procedure import TRANSMISSION
from baremo.remuneration.transmission.rules.families import FAMILIES
from baremo.remuneration.transmission.selectors.parameters import current_parameters
from baremo.remuneration.transmission.services import bundles
from baremo.remuneration.transmission.synthetic import synthetic_rows

ACCOUNTS: dict[str, str] = {}
YEAR, REFERENCE = 2027, "RAP/DE/001/26"
_SIZES = {"REE": 2600, "UFD": 320, "VSE": 80}
_LINK = {
    "empresa": "REE",
    "codigo": "REE-S900001-LI",
    "denominacion": "Enlace submarino (dato sintético)",
    "clase": "singular",
    "fecha_aps": "2025-04-15",
    "vi_real": "212000000",
    "vi_singularidad": "200000000",
    "ayudas_ue": "30000000",
    "rom_base": "1800000",
    "observaciones": "Dato sintético",
}
_SPENT = {2022: 30_000_000, 2023: 70_000_000, 2024: 85_000_000}


def load(users: dict[str, User]) -> None:
    officer, parameters = users["instructor"], current_parameters(YEAR)
    case = opening.open_case(officer, TRANSMISSION, YEAR, REFERENCE)
    case.title += " (datos sintéticos)"
    writes(case.save)()
    inventory = [
        row for seed, (key, size) in enumerate(_SIZES.items()) for row in synthetic_rows(size, seed, key, parameters)
    ]
    spending = [{"codigo": _LINK["codigo"], "anio": str(year), "importe": str(spent)} for year, spent in _SPENT.items()]
    sent = [
        _file(INVENTORY, [*inventory, _LINK]),
        _file(COMPANIES, [_company(key, size) for key, size in _SIZES.items()]),
        _file(UNAVAILABILITY, _indices(parameters.service_year)),
        _file(SPENDING, spending),
    ]
    finish(bundles.start_loading(officer, case, sent, DecimalMark.POINT))
    finish(calculations.start_calculation(officer, case))


def _file(schema: Schema, rows: list[dict[str, str]]) -> StoredFile:
    return files.write(f"{schema.name}-sintetico.csv", schema.write(rows))


def _company(key: str, size: int) -> dict[str, str]:
    """Its pool has run out, as the real ones have by 2027, so those installations earn the life extension."""
    return {
        "empresa": key,
        "vi_pre1998": str(size * 1_500_000),
        "vida_residual_2020": "4",
        "theta": "0.04",
        "ingresos_otras_actividades": str(size * 900),
        "igr": "0.95",
        "ens_mwh": str(size // 20),
        "demanda_mwh": str(size * 90_000),
    }


def _indices(service_year: int) -> list[dict[str, str]]:
    random = Random(YEAR)
    return [
        {
            "empresa": key,
            "familia": family,
            "anio": str(year),
            "indisponibilidad": str(Decimal(random.randint(60, 260)) / 100),
        }
        for key in _SIZES
        for family in FAMILIES
        for year in range(service_year - 3, service_year + 1)
    ]
