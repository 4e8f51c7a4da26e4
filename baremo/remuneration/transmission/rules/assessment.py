"""One installation through all the rules. Its line, its warnings and its explanation all come from here."""

from collections.abc import Iterator
from decimal import Decimal

from msgspec import Struct, structs

from baremo.core.formatting import euros, number
from baremo.core.money import ZERO, cents
from baremo.remuneration.transmission.rules.extension import Extension, life_extension, years_past_life
from baremo.remuneration.transmission.rules.families import family_at
from baremo.remuneration.transmission.rules.faults import BadData, Concern
from baremo.remuneration.transmission.rules.groups import Line, group_of
from baremo.remuneration.transmission.rules.investment import Basis, Valuation, deviates
from baremo.remuneration.transmission.rules.maintenance import Maintenance, Unpaid, beta_is_one, maintenance
from baremo.remuneration.transmission.rules.parameters import Parameters, Term, Typology
from baremo.remuneration.transmission.rules.records import AssetClass, Company, Installation
from baremo.remuneration.transmission.rules.returns import (
    age_of,
    investment_return,
    residual_life,
    useful_life,
)
from baremo.remuneration.transmission.rules.service import Service, service
from baremo.remuneration.transmission.rules.weights import lacks_weight


class Paid(Struct, frozen=True, gc=False):
    """The workings of an active installation."""

    valuation: Valuation
    age: int
    life: int
    maintenance: Maintenance
    pool_remaining: int | None
    extension: Extension


class Assessment(Struct, frozen=True, gc=False):
    line: Line
    typology: Typology | None
    service: Service
    paid: Paid | None = None


def assess(
    installation: Installation,
    company: Company,
    parameters: Parameters,
    cut_to: Decimal | None = None,
    ruled_value: Decimal | None = None,
) -> Assessment:
    """`cut_to` is the VI that a singularity ruling leaves it, and `ruled_value` the amount of one that is its alone."""
    typology = _typology(installation, parameters)
    if installation.real_value is not None and (installation.capitalised_interest or 0) > installation.real_value:
        raise BadData("intereses_intercalarios", "Los intereses intercalarios superan a vi_real, que los incluye.")
    in_service = service(installation, parameters.service_year)
    group = group_of(installation, parameters.service_year)
    if in_service.inactivity:
        vi = None if installation.is_pooled else ZERO
        return Assessment(
            Line(installation, group, in_service.days, in_service.inactivity, vi=vi), typology, in_service
        )

    valued = installation if ruled_value is None else with_ruled_value(installation, ruled_value)
    valuation = parameters.method.rules.value(valued, typology, parameters)
    vi = valuation.value if cut_to is None else cut_to
    age, life = age_of(installation, parameters.year), useful_life(installation, parameters)
    upkeep = maintenance(installation, typology, in_service, parameters)
    pool_remaining = residual_life(company, parameters.year) if valuation.value is None else None
    years_past = years_past_life(age, life, pool_remaining)
    if installation.renovated and installation.is_renovated_by(parameters.service_year):
        years_past = min(years_past, 0)  # art. 10.4
    extension = life_extension(upkeep.amount, years_past, parameters)
    family, weight = _family_weight(installation, typology, upkeep, parameters)
    base = valuation.workings.base if valuation.workings else None
    real = cents(base.real) if base and base.real is not None else None
    unit = cents(base.unit.value) if base and base.unit else None
    ri = ZERO if vi is None else investment_return(vi, age, life, parameters.rate)
    rom, revu = upkeep.amount, extension.amount
    line = Line(
        installation, group, in_service.days, None, valuation.basis, real, unit, vi, ri, rom, revu, family, weight
    )
    return Assessment(line, typology, in_service, Paid(valuation, age, life, upkeep, pool_remaining, extension))


def with_ruled_value(installation: Installation, amount: Decimal | None) -> Installation:
    """Art. 9.9: a ruling that covers one singular installation gives its singularity value."""
    if installation.asset_class is AssetClass.SINGULAR and installation.singularity_value is None:
        return structs.replace(installation, singularity_value=amount)
    return installation


def _typology(installation: Installation, parameters: Parameters) -> Typology | None:
    if installation.typology is None:
        if installation.is_standard:
            raise BadData("tipologia", "Falta la tipología. Solo las singulares y los despachos pueden omitirla.")
        return None
    if installation.typology not in parameters.typologies:
        raise BadData("tipologia", f"{installation.typology} no está en el catálogo de {parameters.year}.")
    return parameters.typologies[installation.typology]


def _family_weight(
    installation: Installation, typology: Typology | None, upkeep: Maintenance, parameters: Parameters
) -> tuple[str | None, Decimal]:
    """Art. 15.6: the unit O&M value of the service year, times the physical units."""
    if typology and upkeep.unit_value and (family := family_at(typology, installation.voltage)):
        value = parameters.maintenance_value(typology, parameters.service_year)
        return family, value.value * upkeep.physical_units if value else ZERO
    return None, ZERO


def concerns(assessment: Assessment, parameters: Parameters) -> Iterator[tuple[Concern, str]]:
    line, paid = assessment.line, assessment.paid
    if paid is None:
        if column := lacks_weight(line, parameters):
            yield (
                Concern.AVAILABILITY,
                f"Sin {column} no pesa en la disponibilidad de los años en que estuvo en servicio.",
            )
        return
    if workings := paid.valuation.workings:
        if line.installation.asset_class is AssetClass.SINGULAR and workings.base.singularity is None and line.real:
            yield (
                Concern.SINGULARITY,
                "Es singular, y no consta vi_singularidad ni una resolución de singularidad que la ampare solo a ella: "
                "se valora por su coste real.",
            )
        if deviates(line.real, line.unit_value, parameters.share(Term.AUDIT_THRESHOLD)):
            yield (
                Concern.AUDIT,
                f"El valor a costes unitarios ({euros(line.unit_value)}) queda más de un "
                f"{parameters.terms[Term.AUDIT_THRESHOLD].shown} por debajo del real ({euros(line.real)}): "
                "debe aportarse una auditoría técnica (art. 7.3).",
            )
        if paid.age > 0:
            yield (
                Concern.ESTIMATE,
                "No es su primer año de retribución y no consta su VI reconocido: el VI calculado es una estimación.",
            )
    if line.installation.unit_value is not None and line.basis is Basis.NO_UNIT_VALUE:
        yield Concern.TYPOLOGY, "Su tipología no tiene valor unitario, así que no se usa vi_unitario (art. 7.5)."
    upkeep, declared_beta = paid.maintenance, line.installation.beta
    if upkeep.unpaid and upkeep.unpaid in (Unpaid.NO_UNIT_VALUE, Unpaid.NO_BASE):
        yield Concern.NO_MAINTENANCE, str(upkeep.unpaid)
    elif not (upkeep.unpaid or upkeep.unit_value) and declared_beta is not None and upkeep.beta != declared_beta:
        if beta_is_one(parameters.year, line.installation, parameters.values_of(Term.UNIT_BETA_YEARS)):
            yield (
                Concern.BETA,
                f"No se usa su β de {number(declared_beta)}: al empezar a retribuirse vale 1 (art. 9.10).",
            )
        else:
            yield Concern.LIMIT, f"β se ha limitado de {number(declared_beta)} a {number(upkeep.beta)} (art. 9.10)."
    yield from parameters.method.rules.installation_concerns(assessment, parameters)
