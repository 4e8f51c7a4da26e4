"""Operation and maintenance, ROM (arts. 8 and 9.10)."""

from collections.abc import Mapping
from decimal import Decimal
from enum import StrEnum

from msgspec import Struct

from baremo.core.money import ONE, ZERO, cents
from baremo.core.parameters.values import Parameter
from baremo.remuneration.transmission.rules.faults import BadData
from baremo.remuneration.transmission.rules.parameters import LINES, Parameters, Term, Typology
from baremo.remuneration.transmission.rules.records import AssetClass, Installation, Work
from baremo.remuneration.transmission.rules.returns import age_of
from baremo.remuneration.transmission.rules.service import Service
from baremo.remuneration.transmission.rules.unit_value import units_of

NOTHING_TO_MAINTAIN = (Work.SPARE_UNEQUIPPED, Work.UPRATING)
BETA_TERMS = (Term.UNIT_BETA_YEARS, Term.GREATEST_BETA, Term.SINGULAR_MAINTENANCE_LIMIT)
_ONE_CIRCUIT = (Work.FIRST_CIRCUIT, Work.SECOND_CIRCUIT)


class Unpaid(StrEnum):
    CONTROL_CENTRE = "Los despachos de maniobra y telecontrol no perciben O&M."
    WORK = "Una reserva sin equipar o un aumento de capacidad no añade nada que mantener."
    NO_UNIT_VALUE = "Su tipología no tiene valor unitario de O&M, por lo que no percibe O&M."
    NO_BASE = "Es singular y no consta su rom_base, por lo que no percibe O&M."


class Maintenance(Struct, frozen=True, gc=False):
    amount: Decimal
    unpaid: Unpaid | None = None
    delay: Decimal = ONE
    unit_value: Parameter | None = None
    circuits: int | None = None
    physical_units: Decimal = ZERO
    beta: Decimal = ONE


def maintenance(
    installation: Installation, typology: Typology | None, service: Service, parameters: Parameters
) -> Maintenance:
    delay = parameters.one_year_late if installation.year >= parameters.delay_from else ONE
    if typology is None or not installation.is_standard:
        if installation.asset_class is AssetClass.CONTROL_CENTRE:
            return Maintenance(ZERO, Unpaid.CONTROL_CENTRE)
        if installation.base_maintenance is None:
            return Maintenance(ZERO, Unpaid.NO_BASE)
        beta = beta_in(parameters.year, installation, parameters.values_of(*BETA_TERMS))
        return Maintenance(_prorated(installation.base_maintenance * beta * delay, service), delay=delay, beta=beta)
    if installation.work in NOTHING_TO_MAINTAIN:
        return Maintenance(ZERO, Unpaid.WORK)
    value = parameters.maintenance_value(typology, parameters.year)
    if value is None:
        return Maintenance(ZERO, Unpaid.NO_UNIT_VALUE)
    circuits, physical_units = physical_units_of(installation, typology)
    amount = _prorated(value.value * physical_units * delay, service)
    return Maintenance(amount, None, delay, value, circuits, physical_units)


def physical_units_of(installation: Installation, typology: Typology) -> tuple[int | None, Decimal]:
    """A line's circuits, and UF."""
    circuits = _circuits(installation, typology)
    return circuits, units_of(installation) * circuits if circuits else units_of(installation)


def beta_is_one(year: int, installation: Installation, values: Mapping[str, Decimal]) -> bool:
    """Art. 9.10: in its first paid years, whatever is given."""
    return age_of(installation, year) < values.get(Term.UNIT_BETA_YEARS, 0)


def beta_in(year: int, installation: Installation, values: Mapping[str, Decimal]) -> Decimal:
    """`values` are those of `BETA_TERMS` that the year's method has."""
    if beta_is_one(year, installation, values):
        return ONE
    if Term.GREATEST_BETA in values:
        return applied_beta(installation, values[Term.GREATEST_BETA] - 1)
    return applied_beta(installation, values[Term.SINGULAR_MAINTENANCE_LIMIT] / 100)


def applied_beta(installation: Installation, limit: Decimal) -> Decimal:
    """Art. 9.10: base · β may pass the base by `limit` at most."""
    return ONE if installation.beta is None else min(installation.beta, 1 + limit)


def with_efficiency(standard: Decimal, theta: Decimal) -> Decimal:
    """Art. 8.2: θ applies to the sum of the standard installations."""
    return cents(standard * (1 + theta))


def _circuits(installation: Installation, typology: Typology) -> int | None:
    if typology.equipment not in LINES:
        return None
    if installation.work in _ONE_CIRCUIT:
        return 1
    if circuits := installation.circuits or typology.circuits:
        return circuits
    raise BadData("circuitos", f"La tipología {typology.code} no fija el número de circuitos. Indíquelo.")


def _prorated(whole_year: Decimal, service: Service) -> Decimal:
    is_whole = service.days == service.days_in_year
    return cents(whole_year if is_whole else whole_year * service.days / service.days_in_year)
