"""Who holds the right, and the legal values of one year."""

from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from baremo.core.errors import UserError
from baremo.core.formatting import number
from baremo.core.money import HUNDRED, total
from baremo.core.parameters.values import SCALARS, MissingParameter, Parameter, Scalars, Tables

YEARS = range(1998, 2008)
COAL_TABLE = "primas_carbon"
GENERATORS = {
    "IBERDROLA": "Iberdrola, S.A.",
    "ENDESA": "Endesa, S.A.",
    "FENOSA": "Unión Eléctrica Fenosa, S.A.",
    "SEVILLANA": "Compañía Sevillana de Electricidad, S.A.",
    "FECSA": "Fuerzas Eléctricas de Cataluña, S.A.",
    "ENHER": "E. N. Hidroeléctrica del Ribagorzana, S.A.",
    "VIESGO": "Electra de Viesgo, S.A.",
    "HEC": "Hidroeléctrica de Cataluña, S.A.",
    "ERZ": "Eléctricas Reunidas de Zaragoza, S.A.",
    "HIDROCANTABRICO": "Hidroeléctrica del Cantábrico, S.A.",
    "ELCOGAS": "Elcogás, S.A.",
}
"""Annex III, by party key."""
PLANTS = {
    "TERUEL": "LN", "ESCUCHA": "LN", "ESCATRON": "LN", "SERCHS": "LN", "COMPOSTILLA": "HN", "ANLLARES": "HN",
    "NARCEA": "HN", "LA ROBLA": "HN", "GUARDO": "HN", "SOTO": "HN", "LADA": "HN", "ABOÑO": "HN",
    "PUENTENUEVO": "HN", "PUERTOLLANO": "HN", "ELCOGAS": "GICC", "PUENTES": "LP", "MEIRAMA": "LP",
}  # fmt: skip
"""Annex II, each with the class that the annex writes after its name."""


@dataclass(frozen=True)
class CoalTariff:
    """A row of annex II: premiums in pesetas a kWh, and the production foreseen, in GWh."""

    permanent: Decimal
    old: Decimal
    adjustment: Decimal
    technology: Decimal
    foreseen: Decimal
    foreseen_old: Decimal
    source: str

    @property
    def rate(self) -> Decimal:
        """On every kWh. Those of units over 25 years old earn `old` besides."""
        return self.permanent + self.adjustment + self.technology


@dataclass(frozen=True)
class Terms:
    bases: dict[str, Parameter]
    """Art. 13, by component. Only the first year has them."""
    shares: dict[str, Parameter]
    price_limit: Parameter
    mean_premium: Parameter
    tariff_price: Parameter | None
    coal: dict[str, CoalTariff]

    @classmethod
    def of(cls, tables: Tables, year: int) -> "Terms":
        scalars = Scalars(tables[SCALARS])
        opened = ("stock", "prima", "general", "especifica") if year == YEARS[0] else ()
        try:
            tariff_price = scalars.get("ctc.precio_medio", year)
        except MissingParameter:
            tariff_price = None
        terms = cls(
            {name: scalars.get(f"ctc.base.{name}", year) for name in opened},
            {key: scalars.get(f"ctc.reparto.{key.lower()}", year) for key in GENERATORS},
            scalars.get("ctc.precio_limite", year),
            scalars.get("ctc.prima_media_maxima", year),
            tariff_price,
            {row["central"]: _tariff(row) for row in tables.get(COAL_TABLE, ()) if year in row["periodo"]},
        )
        if (whole := total(terms.weights.values())) != HUNDRED or min(terms.weights.values()) <= 0:
            raise UserError(
                f"Los porcentajes «ctc.reparto» de {year} deben ser positivos y sumar 100, y suman {number(whole)}."
            )
        if any(parameter.value < 0 for parameter in (*terms.bases.values(), terms.price_limit)):
            raise UserError("Los parámetros «ctc.base» y «ctc.precio_limite» no pueden ser negativos.")
        return terms

    @property
    def weights(self) -> dict[str, Decimal]:
        return {key: share.value for key, share in self.shares.items()}


def _tariff(row: Mapping[str, Any]) -> CoalTariff:
    columns = ("permanente", "mas_de_25", "ajuste", "gicc", "produccion_gwh", "produccion_25_gwh", "fuente")
    return CoalTariff(*(row[name] for name in columns))
