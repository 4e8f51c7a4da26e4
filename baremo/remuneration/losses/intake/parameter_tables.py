"""Loss coefficients belong to the regulation that set them, and not to a range of years."""

from baremo.core.intake import Column, Integer, Number, Schema, Text, Unit
from baremo.core.parameters.tables import ParameterTable, register

_REGULATION = Column("norma", Text(300), "Referencia legal", required=True, attribute="source")

STANDARD_COEFFICIENTS = Schema(
    "coeficientes_perdidas",
    (
        _REGULATION,
        Column("tarifa", Text(100), "Tarifa", required=True, attribute="tariff"),
        Column("periodo", Integer(1, 6), "Periodo horario", "Vacío si vale para todos.", attribute="time_band"),
        Column("valor_pct", Number(Unit.PERCENT, maximum=100), "Pérdidas", required=True, attribute="value"),
    ),
    unique=("norma", "tarifa", "periodo"),
)
ZONAL_COEFFICIENTS = Schema(
    "coeficientes_zonales",
    (
        _REGULATION,
        Column("empresa", Text(100), "Empresa", required=True, attribute="company"),
        Column("punta", Number(maximum=2), "Punta", required=True, attribute="peak"),
        Column("valle", Number(maximum=2), "Valle", required=True, attribute="off_peak"),
    ),
    unique=("norma", "empresa"),
)
PARAMETER_TABLES = (
    ParameterTable("Coeficientes estándar de pérdidas", STANDARD_COEFFICIENTS, "losses.StandardCoefficient"),
    ParameterTable("Coeficientes zonales de pérdidas", ZONAL_COEFFICIENTS, "losses.ZonalCoefficient"),
)


def register_tables() -> None:
    for table in PARAMETER_TABLES:
        register(table)
