"""A parameter set, seen from one remuneration year."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from copy import copy
from dataclasses import dataclass
from decimal import Decimal
from enum import StrEnum
from typing import Any

from baremo.core.errors import UserError
from baremo.core.parameters.formulas import Formula, FormulaKey
from baremo.core.parameters.values import (
    SCALARS,
    MissingParameter,
    Parameter,
    Period,
    Scalars,
    Tables,
    Unconfirmed,
    is_confirmed,
)
from baremo.core.rule_corrections import RuleCorrection
from baremo.remuneration.transmission.rules import FIRST_YEAR_BETA, undone_in
from baremo.remuneration.transmission.rules.methods import FIRST_PROJECTION, METHOD_2020, YEARS, method_of
from baremo.remuneration.transmission.rules.records import LAG, POOL_ENDS, AssetClass
from baremo.remuneration.transmission.rules.terms import LIFE_TERMS, PREFIX, Term, checked

# For programs written against 0.1.0. Nothing here reads them.
COVERED_YEARS = METHOD_2020.years
PROJECTED_YEARS = FIRST_PROJECTION.years
LEFT_OUT_OF_PROJECTIONS = FIRST_PROJECTION.left_out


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
    method_of(year)


class _ByTerm(dict[Term, Any]):
    """A term that the year lacks is an error only for the rule that reads it."""

    def __init__(self, year: int, values: Mapping[Term, Any] | None = None) -> None:
        super().__init__(values or {})
        self._year = year

    def __missing__(self, term: Term) -> Any:
        raise MissingParameter(PREFIX + term, self._year)


class _OnFirstUse(dict[Term, Decimal]):
    """Fetches a term once, so that noting its use costs nothing afterwards."""

    def __init__(self, fetch: Callable[[Term], Decimal]) -> None:
        self._fetch = fetch

    def __missing__(self, term: Term) -> Decimal:
        self[term] = value = self._fetch(term)
        return value


class Parameters:
    """With a `rules_version`, the rules read them as that version did."""

    def __init__(self, tables: Tables, year: int, rules_version: str | None = None) -> None:
        self.undone = undone_in(rules_version)
        self.method = method_of(year, self.undone)
        self.tables, self.year, self.service_year = tables, year, year - LAG
        self._scalars = Scalars(tables[SCALARS])
        self.terms: dict[Term, Parameter] = _ByTerm(year)
        for term in self.method.terms:
            with suppress(MissingParameter):
                self.terms[term] = checked(term, self._scalars.get(PREFIX + term, year))
        if not self.has(FIRST_YEAR_BETA):
            self.terms.pop(Term.UNIT_BETA_YEARS, None)
        self.typologies = _catalogue(tables["tipologias"], year)
        self._prices = _by_code((row["codigo"], _price(row)) for row in tables["valores_inversion"])
        self._maintenance = _by_code(
            (row["codigo"], _parameter(row, f"Valor unitario de O&M de {row['codigo']}", "valor"))
            for row in tables["valores_om"]
        )
        self._start_reading()

    def _start_reading(self) -> None:
        self.unconfirmed: dict[Unconfirmed, None] = {}
        """The unconfirmed rows that have been read, in order."""
        self._values = _OnFirstUse(lambda term: self._noted(SCALARS, PREFIX + term, self.terms[term]).value)
        self._shares = _OnFirstUse(lambda term: self._values[term].scaleb(-2))
        self._found_maintenance: dict[tuple[str, int], Parameter | None] = {}
        self._found_coefficients: dict[tuple[str, str, int], Parameter | None] = {}
        self.rate = self.share(Term.RATE)
        self.one_year_late = 1 + self.rate
        self.delay_from = int(self[Term.DELAY_FROM])

    def _noted(self, table: str, key: str, parameter: Parameter) -> Parameter:
        if not parameter.is_confirmed:
            self.unconfirmed[Unconfirmed.of(table, key, parameter)] = None
        return parameter

    def unread(self) -> "Parameters":
        """A copy for one calculation, whose `unconfirmed` is then that calculation's alone."""
        other = copy(self)
        other._start_reading()
        return other

    def has(self, correction: RuleCorrection) -> bool:
        return correction not in self.undone

    def __getitem__(self, term: Term) -> Decimal:
        return self._values[term]

    def share(self, term: Term) -> Decimal:
        """A percentage, per unit."""
        return self._shares[term]

    def values_of(self, *terms: Term) -> dict[str, Decimal]:
        """Those of these terms that the year's method has."""
        dropped = () if self.has(FIRST_YEAR_BETA) else (Term.UNIT_BETA_YEARS,)
        return {term: self[term] for term in terms if term in self.method.terms and term not in dropped}

    @property
    def lives(self) -> dict[AssetClass, int]:
        return {asset_class: int(self[term]) for asset_class, term in LIFE_TERMS.items()}

    def formula(self, key: FormulaKey) -> Formula:
        found = Formula.in_force(self.tables, key.key, self.year)
        if not found.is_confirmed:
            self.unconfirmed[found.as_unconfirmed] = None
        return found

    def cite(self, *terms: Term) -> tuple[Parameter, ...]:
        return tuple(self.terms[term] for term in terms)

    def term_in(self, term: Term, year: int) -> Parameter:
        return self._noted(SCALARS, PREFIX + term, checked(term, self._scalars.get(PREFIX + term, year)))

    def rate_in(self, year: int) -> Parameter:
        return self.term_in(Term.RATE, year)

    def priced_in(self, year: int, rate_year: int) -> "Parameters":
        """The same rules with another year's unit O&M values and rate, as deriving θ needs."""
        other = copy(self)
        other.year, other.terms = year, _ByTerm(year, self.terms | {Term.RATE: self.rate_in(rate_year)})
        other._start_reading()
        other.unconfirmed = self.unconfirmed
        return other

    def has_unit_value(self, typology: Typology) -> bool:
        return typology.equipment in _VALUED or typology.code in self._prices

    def price(self, typology: Typology, year: int) -> Price:
        for price in self._prices.get(typology.code, ()):
            if year in price.variable.period:
                self._noted("valores_inversion", typology.code, price.variable)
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
                return self._noted("valores_om", typology.code, parameter)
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
                    found = _parameter(row, f"Coeficiente de {concept.replace('_', ' ')}", "valor")
                    key = " ".join(filter(None, (typology.territory, concept, typology.equipment, voltage)))
                    return self._noted("coeficientes_inversion", key, found)
        raise MissingParameter(f"coeficiente de {concept} de {typology.code}", year)


def with_term(tables: Tables, term: Term, year: int, value: Decimal) -> Tables:
    """The tables with one value replaced for one year. Of two rows for a year, the first counts."""
    row = next(row for row in tables[SCALARS] if row["clave"] == PREFIX + term)
    return {**tables, SCALARS: [{**row, "periodo": Period(year, year), "valor": value}, *tables[SCALARS]]}


def possible_guesses(tables: Tables, year: int) -> list[Unconfirmed]:
    """The unconfirmed single values and formulas that some calculation of that year would read."""
    parameters = Parameters(tables, year)
    with suppress(MissingParameter):
        _read_everything(parameters)
    return sorted(parameters.unconfirmed, key=lambda row: (row.name, row.period.first))


def _read_everything(parameters: Parameters) -> None:
    parameters.values_of(*parameters.method.terms)
    for key in parameters.method.formulas:
        key.parse(parameters.formula(key).text)
    parameters.method.rules.check_parameters(parameters)
    for earlier in range(POOL_ENDS, parameters.year):
        parameters.rate_in(earlier)


def missing_values(tables: Tables) -> Iterator[str]:
    """What some calculation of some covered year would find lacking."""
    for year in YEARS:
        try:
            parameters = Parameters(tables, year)
            _read_everything(parameters)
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
    return Parameter(
        label=label,
        value=row[column],
        unit=unit or UNIT_LABELS[row["unidad"]],
        period=row["periodo"],
        source=row["fuente"],
        is_confirmed=is_confirmed(row),
    )


def _price(row: Mapping[str, Any]) -> Price:
    code, short_line = row["codigo"], None
    if "umbral_km" in row:
        short_line = ShortLine(
            _parameter(row, f"Longitud por debajo de la cual {code} es línea corta", "umbral_km", "km"),
            _parameter(row, f"Término variable de {code} como línea corta", "variable_corta"),
            _parameter(row, f"Término fijo de {code} como línea corta", "fijo_corta", "€"),
        )
    return Price(_parameter(row, f"Valor unitario de inversión de {code}", "variable"), short_line)
