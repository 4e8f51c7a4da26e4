"""The dated parameters and formulas of the yearly method."""

from collections.abc import Iterator
from dataclasses import dataclass

from baremo.core.errors import UserError
from baremo.core.parameters.formulas import Formula, Meaning, declare
from baremo.core.parameters.values import SCALARS, MissingParameter, Parameter, Scalars, Tables
from baremo.remuneration.losses.rules.methods import YEARLY_YEARS

_LOSSES = Meaning("Las pérdidas sobre la energía en frontera, en tanto por uno", "0,07")
BASE = declare(
    "perdidas.base",
    "Importe base del incentivo de pérdidas",
    p=_LOSSES,
    inferior=Meaning("El extremo inferior del rango de referencia, en tanto por uno", "0,08"),
    superior=Meaning("El extremo superior del rango de referencia, en tanto por uno", "0,09"),
    frontera=Meaning("La energía en frontera, en kWh", "100000000"),
    precio=Meaning("El precio de la energía de pérdidas, en €/kWh", "0,0702"),
)
FACTOR = declare(
    "perdidas.factor",
    "Ajuste por la evolución de las pérdidas",
    p=_LOSSES,
    referencia=Meaning("La referencia individual de la distribuidora, en tanto por uno", "0,0775"),
    base=Meaning("El importe base ya limitado, en euros, negativo si es una penalización", "70200"),
)
_KEYS = {
    "lower": "perdidas.referencia_inferior",
    "upper": "perdidas.referencia_superior",
    "price": "perdidas.precio",
    "bonus_cap": "perdidas.bonificacion_maxima",
    "penalty_cap": "perdidas.penalizacion_maxima",
    "full_penalty_from": "perdidas.umbral_penalizacion_maxima",
    "sector_bonus_cap": "perdidas.limite_sectorial_bonificacion",
    "sector_penalty_cap": "perdidas.limite_sectorial_penalizacion",
}
KEYS = (*_KEYS.values(), BASE.key, FACTOR.key)


@dataclass(frozen=True)
class Terms:
    year: int
    lower: Parameter
    upper: Parameter
    price: Parameter
    bonus_cap: Parameter
    penalty_cap: Parameter
    full_penalty_from: Parameter
    sector_bonus_cap: Parameter
    sector_penalty_cap: Parameter
    base: Formula
    factor: Formula

    @classmethod
    def of(cls, tables: Tables, year: int) -> "Terms":
        if year not in YEARLY_YEARS:
            raise UserError(
                f"El método anual de la Circular 8/2025 rige de {YEARLY_YEARS[0]} a {YEARLY_YEARS[-1]}, y no en {year}."
            )
        if fault := next(_faults(tables, year), ""):
            raise UserError(fault)
        scalars = Scalars(tables[SCALARS])
        return cls(
            year=year,
            **{name: scalars.get(key, year) for name, key in _KEYS.items()},
            base=Formula.in_force(tables, BASE.key, year),
            factor=Formula.in_force(tables, FACTOR.key, year),
        )

    @property
    def values(self) -> dict[str, Parameter]:
        """The single values, by key."""
        return {key: getattr(self, name) for name, key in _KEYS.items()}


def _faults(tables: Tables, year: int) -> Iterator[str]:
    scalars = Scalars(tables[SCALARS])
    for name, key in _KEYS.items():
        yield from scalars.faults(key, [year], most=1 if name == "price" else 100)
    try:
        lower, upper = (scalars.get(_KEYS[name], year) for name in ("lower", "upper"))
        for formula in (BASE, FACTOR):
            Formula.in_force(tables, formula.key, year)
    except MissingParameter as error:
        yield str(error)
        return
    if lower.value > upper.value:
        yield f"El parámetro «{_KEYS['lower']}» de {lower.period} no puede superar a «{_KEYS['upper']}»."


def faulty_terms(tables: Tables) -> list[str]:
    """Those of the first year that has any."""
    return next(filter(None, (list(dict.fromkeys(_faults(tables, year))) for year in YEARLY_YEARS)), [])
