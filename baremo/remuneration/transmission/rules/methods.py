"""The method of each regulatory period, side by side. A year's method is the only thing that tells years apart.

A new period is one more record here and its three modules, which may import whatever it keeps of an earlier one.
They are named, and not imported, because the rules must not depend on the documents, nor a command load them.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from importlib import import_module
from typing import Any

from baremo.core.errors import UserError
from baremo.core.parameters.formulas import FormulaKey
from baremo.remuneration.transmission.rules import AMENDED_METHOD, Undone, terms
from baremo.remuneration.transmission.rules.terms import Term


@dataclass(frozen=True, eq=False)
class Method:
    years: range
    terms: tuple[Term, ...]
    formulas: tuple[FormulaKey, ...]
    rules_module: str
    """Its company formula and what it changes of an installation's. `period_2020` says what such a module holds."""
    explanations_module: str
    workbook_module: str
    sections: Mapping[str, str]
    """The memoria's titles, each under the name of its template in `transmission/resolution/memoria/`."""
    incentive: str
    source: str
    """The sentence with which the antecedentes name the method."""
    concepts: str
    """What the fundamentos say that the remuneration adds up."""
    adjustment_years: tuple[int, ...] = ()
    left_out: str = ""
    """What it lacks of the law, which makes each of its results a projection."""

    @cached_property
    def rules(self) -> Any:
        return _module(self.rules_module)

    @property
    def explanations(self) -> Any:
        return _module(self.explanations_module)

    @property
    def workbook(self) -> Any:
        return _module(self.workbook_module)


def _module(name: str) -> Any:
    return import_module(f"baremo.remuneration.transmission.{name}")


# fmt: off
_SINCE_2020 = (
    Term.RATE, Term.LIFE, Term.CONTROL_CENTRE_LIFE, Term.POOL_LIFE, Term.EU_AID_MARGIN, Term.EU_AID_MARGIN_LIMIT,
    Term.BARE_YEAR_DELAY, Term.SHORT_DELAY, Term.LONG_DELAY, Term.DELAY_FROM, Term.MIDPOINT_FROM, Term.CIRCULAR_FROM,
    Term.REAL_COST_FROM, Term.UNIT_VALUES_FROM, Term.LIMIT_OVER_REAL, Term.LIMIT_OVER_UNIT, Term.AUDIT_THRESHOLD,
    Term.SINGULAR_VALUE_LIMIT, Term.UNIT_BETA_YEARS, Term.ALPHA, Term.BETA_SHARE, Term.MU_START, Term.MU_STAGE,
    Term.MU_STEP_2, Term.MU_STEP_3, Term.MU_STEP_4, Term.MU_LIMIT, Term.REFERENCE_YEARS, Term.OTHER_INCOME_SHARE,
    Term.PRUDENCE_THRESHOLD, Term.PLAN_MIDDLE_FROM, Term.PLAN_HIGH_FROM, Term.PLAN_LOW_CUT, Term.PLAN_MIDDLE_CUT,
    Term.PLAN_HIGH_CUT, Term.PLAN_DELAY,
)
_OPENING = {"objeto": "Objeto", "alegaciones": "Valoración de alegaciones"}
_UNTIL_2017 = {
    "pre1998": "Instalaciones anteriores a 1998",
    "hasta2017": "Instalaciones no singulares de 1998 a 2017",
}
_OVERSIGHT = {
    "planes": "Ejecución de los planes de inversión",
    "especiales": "Transmisiones y otros casos especiales",
    "bajas": "Bajas",
    "exclusiones": "Exclusiones",
    "correcciones": "Correcciones de oficio",
    "grupos": "Retribución por grupos de instalaciones",
    "ajuste": "Ajuste por otras actividades",
}

METHOD_2020 = Method(
    years=range(2020, 2026),
    terms=(
        *_SINCE_2020, Term.SINGULAR_MAINTENANCE_LIMIT, Term.AVAILABILITY_TARGET, Term.BONUS_LIMIT, Term.PENALTY_LIMIT,
        Term.LEAST_DENOMINATOR, Term.PRUDENCE_RATE,
    ),
    formulas=(),
    rules_module="rules.period_2020",
    explanations_module="explanations.period_2020",
    workbook_module="documents.live.period_2020",
    sections={
        **_OPENING,
        "metodo": "Método de cálculo",
        **_UNTIL_2017,
        "desde2018": "Instalaciones no singulares desde 2018",
        "limites": "Límites de valoración aplicados",
        "singulares": "Instalaciones singulares y despachos",
        **_OVERSIGHT,
        "disponibilidad": "Incentivo de disponibilidad",
        "total": "Retribución total",
    },
    incentive="Incentivo de disponibilidad",
    source="la Circular 5/2019, de 5 de diciembre",
    concepts="inversión (artículos 6 y 7), operación y mantenimiento (artículo 8) y extensión de vida útil "
    "(artículo 10) y el incentivo de disponibilidad (artículo 15)",
)

METHOD_2026 = Method(
    years=range(2026, 2032),
    terms=(
        *_SINCE_2020, Term.GREATEST_BETA, Term.NEW_LIVES_FROM, Term.UPRATING_LIFE, Term.STATCOM_LIFE,
        Term.LINE_RATING_LIFE, Term.AUTONOMY_LIFE, Term.BATTERY_LIFE, Term.ADJUSTMENT_LIFE,
    ),
    formulas=(terms.SINGULAR_VALUE, terms.HALF_PERIOD_VALUE, terms.WORK_IN_PROGRESS, terms.QUALITY, terms.PRUDENCE),
    rules_module="rules.period_2026",
    explanations_module="explanations.period_2026",
    workbook_module="documents.live.period_2026",
    sections={
        **_OPENING,
        "metodo2026": "Método de cálculo",
        **_UNTIL_2017,
        "desde2018y2024": "Instalaciones no singulares desde 2018",
        "trienal": "Ajuste trienal del valor de inversión",
        "singulares2026": "Instalaciones singulares y despachos",
        "obra": "Obra en curso",
        **_OVERSIGHT,
        "prudencia": "Prudencia financiera",
        "calidad": "Incentivo de calidad",
        "total": "Retribución total",
    },
    incentive="Incentivo de calidad",
    source="la Circular 5/2019, de 5 de diciembre, en la redacción que le dio la Circular 7/2025",
    concepts="inversión (artículos 6, 7 y 7 bis), operación y mantenimiento (artículo 8), extensión de vida útil "
    "(artículo 10) y obra en curso (artículo 9.11) y el incentivo de calidad (artículo 15)",
    adjustment_years=(2028, 2031),
)
# fmt: on

METHODS = (METHOD_2020, METHOD_2026)
YEARS = range(METHODS[0].years.start, METHODS[-1].years.stop)
FIRST_PROJECTION = replace(
    METHOD_2020,
    years=METHOD_2026.years,
    left_out="el ajuste del artículo 7 bis, la retribución de la obra en curso y el nuevo incentivo de calidad",
)
"""How version 1 of the rules worked out 2026-2031. What it sealed is read with it, and stays a projection."""


def method_of(year: int, undone: Undone = ()) -> Method:
    if AMENDED_METHOD in undone and year in FIRST_PROJECTION.years:
        return FIRST_PROJECTION
    for method in METHODS:
        if year in method.years:
            return method
    raise UserError(
        f"No se puede calcular el ejercicio {year}: la metodología disponible abarca de {YEARS[0]} a {YEARS[-1]}."
    )
