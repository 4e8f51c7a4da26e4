"""Claims beyond the inventory: on a company's own data, on an availability index, or on a parameter.

Each has a field with a prefix, which no column of the inventory has. Once granted, those on data lie over the files.
"""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from decimal import Decimal
from typing import Any, NamedTuple

from baremo.core.errors import UserError
from baremo.core.formatting import number
from baremo.core.intake import BadValue, DecimalMark, Field, Number
from baremo.core.intake.fields import Conventions
from baremo.remuneration.transmission.intake.companies import COMPANIES, UNAVAILABILITY
from baremo.remuneration.transmission.rules import terms
from baremo.remuneration.transmission.rules.calculation import Result
from baremo.remuneration.transmission.rules.carry import shares_period
from baremo.remuneration.transmission.rules.companies import CompanyResult
from baremo.remuneration.transmission.rules.families import FAMILIES
from baremo.remuneration.transmission.rules.faults import Caution, Concern
from baremo.remuneration.transmission.rules.parameters import Parameters, with_term
from baremo.remuneration.transmission.rules.records import Company, Inputs, Unavailability
from baremo.remuneration.transmission.rules.terms import Term

DATUM, INDEX, PARAMETER = "empresa.", "ii.", "parametro."
_DATA = (
    *("theta", "vi_pre1998", "vida_residual_2020", "ingresos_otras_actividades", "ajuste_fibra", "igr"),
    *("disponibilidad", "disponibilidad_minima", "tim"),
)
POOL = ("vi_pre1998", "vida_residual_2020")
_UNVALUED = ("primer_anio", "plan_", Term.PLAN_DELAY, Term.ALPHA, Term.BETA_SHARE)
"""They reach a total only through a figure that an officer adopts or types, so no recalculation can value them."""


class Grant(NamedTuple):
    company: str
    field: str
    value: str
    """Stored text."""


class Claimable(NamedTuple):
    kind: str
    label: str
    proposed: Any


def is_beyond_inventory(field: str) -> bool:
    return field.startswith((DATUM, INDEX, PARAMETER))


def cell_of(field: str) -> Field:
    if field.startswith(DATUM):
        return COMPANIES.by_name[field.removeprefix(DATUM)].field
    return UNAVAILABILITY.by_name["indisponibilidad"].field if field.startswith(INDEX) else Number()


def claimable(held: CompanyResult, parameters: Parameters) -> dict[str, Claimable]:
    """By field, all that this company may claim, with its value in that result."""
    found = {}
    for column in (COMPANIES.by_name[name] for name in _DATA):
        if column.name != "tim" or "calidad" in parameters.method.sections:
            proposed = getattr(held.company, column.attribute)
            found[DATUM + column.name] = Claimable("Dato de la empresa", column.label, proposed)
    for year in held.availability.years:
        for family in (name for name in FAMILIES if name in held.sums.weights or name in year.indices):
            field = f"{INDEX}{family}.{year.year}"
            found[field] = Claimable("Índice de indisponibilidad", label_of(field), year.indices.get(family))
    for term, parameter in parameters.terms.items():
        if not term.startswith(_UNVALUED):
            label = parameter.label + (" (%)" if parameter.shown.endswith("%") else "")
            found[PARAMETER + term] = Claimable("Parámetro", label, parameter.value)
    return found


def checked(field: str, stored: str, parameters: Parameters) -> str:
    """The stored text as Baremo writes it, if the rules can take that value."""
    cell = cell_of(field)
    try:
        value = cell.parse(stored, Conventions(DecimalMark.POINT)) if stored else None
    except BadValue as refusal:
        raise UserError(str(refusal)) from refusal
    if value is None:
        raise UserError("Indique el valor.")
    if field.startswith(f"{DATUM}disponibilidad") and 0 < value <= 1:
        raise UserError("Va en tanto por ciento: 98,10 y no 0,981.")
    for term, asked in terms_in([Grant("", field, cell.dump(value))]):
        terms.checked(term, replace(parameters.terms[term], value=asked))
    return cell.dump(value)


def terms_in(grants: Iterable[Grant]) -> Iterator[tuple[Term, Decimal]]:
    return ((Term(g.field.removeprefix(PARAMETER)), Decimal(g.value)) for g in grants if g.field.startswith(PARAMETER))


def with_parameters(parameters: Parameters, grants: Iterable[Grant], rules_version: str | None = None) -> Parameters:
    tables = parameters.tables
    for term, value in terms_in(grants):
        tables = with_term(tables, term, parameters.year, value)
    return Parameters(tables, parameters.year, rules_version)


def with_grants(inputs: Inputs, grants: Iterable[Grant]) -> Inputs:
    """A granted θ takes the place of a derived one, and a granted pool that of one worked out from 2015."""
    companies, thetas = {company.key: company for company in inputs.companies}, inputs.thetas
    indices = {(entry.company, entry.family, entry.year): entry for entry in inputs.unavailability}
    for key, field, stored in grants:
        value, name = cell_of(field).load(stored), field.partition(".")[2]
        if field.startswith(INDEX):
            family, year = name.split(".")
            indices[key, family, int(year)] = Unavailability(key, family, int(year), value)
        elif field.startswith(DATUM):
            changes: dict[str, Any] = {COMPANIES.by_name[name].attribute: value}
            if name in POOL:
                changes |= {"pool_return_2015": None, "pool_rate": None}
            companies[key] = replace(companies.get(key, Company(key)), **changes)
            thetas = tuple(derived for derived in thetas if (derived.company, name) != (key, "theta"))
    return replace(inputs, companies=tuple(companies.values()), unavailability=tuple(indices.values()), thetas=thetas)


def completed(grants: list[Grant], held: Company) -> list[Grant]:
    """The pool is a value and a life. A claim on one of them leaves the other as it was in the proposal."""
    if not any(grant.field.removeprefix(DATUM) in POOL for grant in grants):
        return grants
    kept = {name: getattr(held, COMPANIES.by_name[name].attribute) for name in POOL}
    return [*(Grant(held.key, DATUM + name, str(value)) for name, value in kept.items() if value is not None), *grants]


def label_of(field: str) -> str:
    """Of a company's datum or of an index."""
    name = field.partition(".")[2]
    if field.startswith(DATUM):
        return COMPANIES.by_name[name].label
    family, year = name.split(".")
    return f"{FAMILIES[family]}, {year} (%)"


def contradicted(inputs: Inputs, grants: Iterable[Grant], previous: Result, year: int) -> Iterator[Caution]:
    """Where this year's files take back a value that the year before granted, and that was to last."""
    companies = {company.key: company for company in inputs.companies}
    indices = {(e.company, f"{INDEX}{e.family}.{e.year}"): e.index for e in inputs.unavailability}
    lasting = (*POOL, "theta") if shares_period(previous, year) else POOL
    for (key, field), stored in {grant[:2]: grant.value for grant in grants}.items():
        now, name = indices.get((key, field)), field.removeprefix(DATUM)
        if name in lasting:
            now = getattr(companies[key], COMPANIES.by_name[name].attribute)
        if now is not None and now != (granted := Decimal(stored)):
            text = f"{key}: «{label_of(field)}» se fijó en {number(granted)} al resolver {previous.year}"
            yield Caution(Concern.UNADOPTED, f"{text}, y ahora se toma {number(now)}.", key)
