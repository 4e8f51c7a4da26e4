"""A parameter set, seen from one remuneration year."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from copy import copy
from dataclasses import dataclass
from decimal import Decimal
from enum import StrEnum
from typing import Any, NoReturn

from baremo.core.errors import UserError
from baremo.core.formatting import number
from baremo.core.parameters.values import SCALARS, MissingParameter, Parameter, Period, Scalars, Tables
from baremo.remuneration.transmission.rules.records import LAG, POOL_ENDS, AssetClass

COVERED_YEARS = range(2020, 2026)
PROJECTED_YEARS = range(2026, 2032)
"""These two say which methods the code implements, so no parameter can extend them."""
YEARS = range(COVERED_YEARS.start, PROJECTED_YEARS.stop)
LEFT_OUT_OF_PROJECTIONS = (
    "el ajuste del artículo 7 bis, la retribución de la obra en curso y el nuevo incentivo de calidad"
)
_PREFIX = "transporte."


class Term(StrEnum):
    RATE = "trf"
    LIFE = "vida_util"
    CONTROL_CENTRE_LIFE = "vida_util_despacho"
    POOL_LIFE = "vida_util_pre1998"
    EU_AID_MARGIN = "margen_ayudas_ue"
    EU_AID_MARGIN_LIMIT = "margen_ayudas_ue_maximo"
    BARE_YEAR_DELAY = "retardo_sin_fecha"
    SHORT_DELAY = "retardo_historico_corto"
    LONG_DELAY = "retardo_historico_largo"
    DELAY_FROM = "primer_anio_retardo"
    MIDPOINT_FROM = "primer_anio_semisuma"
    CIRCULAR_FROM = "primer_anio_circular"
    REAL_COST_FROM = "primer_anio_coste_real"
    UNIT_VALUES_FROM = "primer_anio_valores_unitarios"
    LIMIT_OVER_REAL = "limite_sobre_real"
    LIMIT_OVER_UNIT = "limite_sobre_unitario"
    AUDIT_THRESHOLD = "umbral_auditoria"
    SINGULAR_VALUE_LIMIT = "limite_vi_singular"
    SINGULAR_MAINTENANCE_LIMIT = "limite_rom_singular"
    ALPHA = "alfa"
    BETA_SHARE = "reparto_beta"
    MU_START = "mu_inicial"
    MU_STAGE = "mu_tramo"
    MU_STEP_2 = "mu_incremento_2"
    MU_STEP_3 = "mu_incremento_3"
    MU_STEP_4 = "mu_incremento_4"
    MU_LIMIT = "mu_maximo"
    AVAILABILITY_TARGET = "disponibilidad_objetivo"
    BONUS_LIMIT = "bonificacion_maxima"
    PENALTY_LIMIT = "penalizacion_maxima"
    LEAST_DENOMINATOR = "denominador_minimo"
    REFERENCE_YEARS = "anios_disponibilidad_minima"
    OTHER_INCOME_SHARE = "ajuste_otras_actividades"
    PRUDENCE_RATE = "prudencia_tasa"
    PRUDENCE_THRESHOLD = "prudencia_umbral"
    PLAN_MIDDLE_FROM = "plan_umbral_medio"
    PLAN_HIGH_FROM = "plan_umbral_alto"
    PLAN_LOW_CUT = "plan_minoracion_baja"
    PLAN_MIDDLE_CUT = "plan_minoracion_media"
    PLAN_HIGH_CUT = "plan_minoracion_alta"


LIFE_TERMS = dict.fromkeys(AssetClass, Term.LIFE) | {AssetClass.CONTROL_CENTRE: Term.CONTROL_CENTRE_LIFE}
_WHOLE_RANGES = {
    **dict.fromkeys((Term.LIFE, Term.CONTROL_CENTRE_LIFE, Term.POOL_LIFE, Term.MU_STAGE), range(1, 201)),
    **dict.fromkeys((term for term in Term if term.startswith("primer_anio")), range(1900, 2101)),
    Term.REFERENCE_YEARS: range(1, 11),
}
_RANGES = {
    **dict.fromkeys((Term.BARE_YEAR_DELAY, Term.SHORT_DELAY, Term.LONG_DELAY), (Decimal(0), Decimal(10))),
    Term.EU_AID_MARGIN_LIMIT: (Decimal(0), Decimal(10**12)),
    Term.LEAST_DENOMINATOR: (Decimal("0.001"), Decimal(100)),
}


def checked(term: Term, parameter: Parameter) -> Parameter:
    """Refuses a value with which the formulas make no sense."""
    value = parameter.value
    if whole := _WHOLE_RANGES.get(term):
        fits, expected = value == int(value) and int(value) in whole, f"un entero entre {whole[0]} y {whole[-1]}"
    else:
        low, high = _RANGES.get(term, (Decimal(0), Decimal(100)))
        fits, expected = low <= value <= high, f"un número entre {number(low)} y {number(high)}"
    if not fits:
        raise UserError(f"El parámetro «{_PREFIX}{term}» de {parameter.period} debe ser {expected}.")
    return parameter


class Equipment(StrEnum):
    OVERHEAD_LINE = "linea_aerea"
    CABLE = "linea_subterranea"
    CONVENTIONAL_BAY = "posicion_convencional"
    SHIELDED_BAY = "posicion_blindada"
    MOBILE_BAY = "posicion_movil"
    TRANSFORMER = "transformador"
    REACTOR = "reactancia"
    CAPACITOR = "condensador"
    SINGULAR = "singular"
    OTHER = "otra"


LINES = frozenset({Equipment.OVERHEAD_LINE, Equipment.CABLE})
BAYS = frozenset({Equipment.CONVENTIONAL_BAY, Equipment.SHIELDED_BAY, Equipment.MOBILE_BAY})
MACHINES = frozenset({Equipment.TRANSFORMER, Equipment.REACTOR, Equipment.CAPACITOR})
_VALUED = LINES | BAYS | MACHINES
MAINLAND = "peninsula"
TERRITORIES = {
    MAINLAND: "la península",
    "baleares": "Baleares",
    "tenerife_gran_canaria": "Tenerife y Gran Canaria",
    "resto_canarias": "el resto de Canarias",
}
UNIT_LABELS = {
    "km": "€/km",
    "km_circuito": "€/km y circuito",
    "posicion": "€/posición",
    "MVA": "€/MVA",
    "MVAr": "€/MVAr",
    "fraccion": "",
    "eur_mva_km": "€/MVA y km",
}


@dataclass(frozen=True, slots=True)
class Typology:
    code: str
    equipment: Equipment
    territory: str
    voltage: str
    circuits: int | None
    description: str


@dataclass(frozen=True, slots=True)
class ShortLine:
    threshold: Parameter
    variable: Parameter
    fixed: Parameter


@dataclass(frozen=True, slots=True)
class Price:
    variable: Parameter
    short_line: ShortLine | None


def check_year(year: int) -> None:
    if year not in YEARS:
        raise UserError(
            f"No se puede calcular el ejercicio {year}: la metodología disponible abarca de {YEARS[0]} a "
            f"{COVERED_YEARS[-1]}, y hasta {YEARS[-1]} como proyección."
        )


class _ByTerm(dict[Term, Any]):
    """A term that the year lacks is an error only for the rule that reads it."""

    def __init__(self, year: int, values: Mapping[Term, Any] | None = None) -> None:
        super().__init__(values or {})
        self._year = year

    def __missing__(self, term: Term) -> NoReturn:
        raise MissingParameter(_PREFIX + term, self._year)


class Parameters:
    def __init__(self, tables: Tables, year: int) -> None:
        check_year(year)
        self.tables, self.year, self.service_year = tables, year, year - LAG
        self._scalars = Scalars(tables[SCALARS])
        self.terms: dict[Term, Parameter] = _ByTerm(year)
        for term in Term:
            with suppress(MissingParameter):
                self.terms[term] = checked(term, self._scalars.get(_PREFIX + term, year))
        self.typologies = _catalogue(tables["tipologias"], year)
        self._prices = _by_code((row["codigo"], _price(row)) for row in tables["valores_inversion"])
        self._maintenance = _by_code(
            (row["codigo"], _parameter(row, f"Valor unitario de O&M de {row['codigo']}", "valor"))
            for row in tables["valores_om"]
        )
        self._prepare_terms()
        self._found_maintenance: dict[tuple[str, int], Parameter | None] = {}
        self._found_coefficients: dict[tuple[str, str, int], Parameter | None] = {}

    def _prepare_terms(self) -> None:
        """The attributes are those that every installation needs, ready for use."""
        self._shares = _ByTerm(self.year, {term: parameter.fraction for term, parameter in self.terms.items()})
        self.rate = self.share(Term.RATE)
        self.one_year_late = 1 + self.rate
        self.delay_from = int(self[Term.DELAY_FROM])
        self.lives = {asset_class: int(self[term]) for asset_class, term in LIFE_TERMS.items()}

    def __getitem__(self, term: Term) -> Decimal:
        return self.terms[term].value

    def share(self, term: Term) -> Decimal:
        """A percentage, per unit."""
        return self._shares[term]

    def cite(self, *terms: Term) -> tuple[Parameter, ...]:
        return tuple(self.terms[term] for term in terms)

    def rate_in(self, year: int) -> Parameter:
        return checked(Term.RATE, self._scalars.get(_PREFIX + Term.RATE, year))

    def priced_in(self, year: int, rate_year: int) -> "Parameters":
        """The same rules with another year's unit O&M values and rate, as deriving θ needs."""
        other = copy(self)
        other.year, other.terms = year, _ByTerm(year, self.terms | {Term.RATE: self.rate_in(rate_year)})
        other._prepare_terms()
        return other

    def has_unit_value(self, typology: Typology) -> bool:
        return typology.equipment in _VALUED or typology.code in self._prices

    def price(self, typology: Typology, year: int) -> Price:
        for price in self._prices.get(typology.code, ()):
            if year in price.variable.period:
                return price
        raise MissingParameter(f"valor unitario de inversión de {typology.code}", year)

    def maintenance_value(self, typology: Typology, year: int) -> Parameter | None:
        """None only for the kinds of equipment that the law gives no unit value."""
        key = (typology.code, year)
        if (found := self._found_maintenance.get(key)) is None:
            found = self._found_maintenance[key] = self._find_maintenance(typology, year)
        return found

    def _find_maintenance(self, typology: Typology, year: int) -> Parameter | None:
        for parameter in self._maintenance.get(typology.code, ()):
            if year in parameter.period:
                return parameter
        if typology.equipment in _VALUED:
            raise MissingParameter(f"valor unitario de O&M de {typology.code}", year)
        return None

    def coefficient(self, concept: str, typology: Typology, year: int) -> Parameter | None:
        """None if that kind of work is never done on that kind of equipment."""
        key = (concept, typology.code, year)
        if key not in self._found_coefficients:
            self._found_coefficients[key] = self._find_coefficient(concept, typology, year)
        return self._found_coefficients[key]

    def _find_coefficient(self, concept: str, typology: Typology, year: int) -> Parameter | None:
        table = self.tables["coeficientes_inversion"]
        rows = [row for row in table if (row["concepto"], row["clase"]) == (concept, typology.equipment)]
        if not rows:
            return None
        rows = [row for row in rows if row["territorio"] == typology.territory and year in row["periodo"]]
        for voltage in (typology.voltage, None):
            for row in rows:
                if row.get("tension_kv") == voltage:
                    return _parameter(row, f"Coeficiente de {concept.replace('_', ' ')}", "valor")
        raise MissingParameter(f"coeficiente de {concept} de {typology.code}", year)


def with_term(tables: Tables, term: Term, year: int, value: Decimal) -> Tables:
    """The tables with one value replaced for one year. Of two rows for a year, the first counts."""
    row = next(row for row in tables[SCALARS] if row["clave"] == _PREFIX + term)
    return {**tables, SCALARS: [{**row, "periodo": Period(year, year), "valor": value}, *tables[SCALARS]]}


def missing_values(tables: Tables) -> Iterator[str]:
    """What some calculation of some covered year would find lacking."""
    for year in YEARS:
        try:
            parameters = Parameters(tables, year)
            parameters.cite(*Term)
            for earlier in range(POOL_ENDS, year):
                parameters.rate_in(earlier)
            for typology in parameters.typologies.values():
                if typology.equipment in _VALUED:
                    parameters.price(typology, year)
                    parameters.maintenance_value(typology, year)
                    parameters.maintenance_value(typology, parameters.service_year)
        except UserError as error:
            yield str(error)


def _by_code(pairs: Iterable[tuple[str, Any]]) -> dict[str, list[Any]]:
    grouped: dict[str, list[Any]] = {}
    for code, item in pairs:
        grouped.setdefault(code, []).append(item)
    return grouped


def _catalogue(rows: Iterable[Mapping[str, Any]], year: int) -> dict[str, Typology]:
    rows = list(rows)
    edition = max((row["catalogo"] for row in rows if row["catalogo"] <= year), default=None)
    if edition is None:
        raise MissingParameter("catálogo de tipologías", year)
    return {
        row["codigo"]: Typology(
            row["codigo"],
            row["clase"],
            row.get("territorio", ""),
            row.get("tension_kv", ""),
            row.get("circuitos"),
            row.get("descripcion", ""),
        )
        for row in rows
        if row["catalogo"] == edition
    }


def _parameter(row: Mapping[str, Any], label: str, column: str, unit: str | None = None) -> Parameter:
    return Parameter(label, row[column], unit or UNIT_LABELS[row["unidad"]], row["periodo"], row["fuente"])


def _price(row: Mapping[str, Any]) -> Price:
    code, short_line = row["codigo"], None
    if "umbral_km" in row:
        short_line = ShortLine(
            _parameter(row, f"Longitud por debajo de la cual {code} es línea corta", "umbral_km", "km"),
            _parameter(row, f"Término variable de {code} como línea corta", "variable_corta"),
            _parameter(row, f"Término fijo de {code} como línea corta", "fijo_corta", "€"),
        )
    return Price(_parameter(row, f"Valor unitario de inversión de {code}", "variable"), short_line)
