"""Each company's total, as `rules.companies` and `rules.availability` work it out."""

from decimal import Decimal
from typing import NamedTuple

from baremo.core.money import ZERO
from baremo.core.output.live import LiveColumn, LiveSheet
from baremo.core.output.tables import Heading, amount, code, figure
from baremo.remuneration.transmission.documents.live import period_2020
from baremo.remuneration.transmission.documents.live.columns import (
    MethodParts,
    euros,
    fixed,
    given,
    rounded,
    sum_of_lines,
    worked,
)
from baremo.remuneration.transmission.rules.availability import AvailabilityYear
from baremo.remuneration.transmission.rules.calculation import Result
from baremo.remuneration.transmission.rules.companies import CompanyResult
from baremo.remuneration.transmission.rules.corrections import printed
from baremo.remuneration.transmission.rules.groups import SINGULAR_GROUPS, STANDARD_GROUPS
from baremo.remuneration.transmission.rules.records import POOL_REFERENCE_YEAR


class _Year(NamedTuple):
    number: int
    result: CompanyResult
    held: AvailabilityYear


class _Index(NamedTuple):
    year: _Year
    family: str
    value: Decimal

    @property
    def weight(self) -> Decimal:
        held = self.year.result
        return held.sums.weights_of(held.availability.years.index(self.year.held)).get(self.family, ZERO)


def _given_or(cell: str, years: str) -> str:
    """The mean availability of some years counts only if every one of them has a figure."""
    chosen = f"[Disponibilidad.owner],[number],[Disponibilidad.year],{years}"
    known = f'COUNTIFS({chosen},[Disponibilidad.value],">=0")'
    mean = rounded(f"SUMIFS([Disponibilidad.value],{chosen})/{known}")
    return f'IF({cell}<>"",{rounded(cell)},IF({known}<COUNTIFS({chosen}),"",{mean}))'


_POOL_RETURN = rounded("[pool_value]*(1+[pool_remaining]*trf/100)/vida_util_pre1998")
_IS_SPARED = 'OR([ratio]="",LEFT([exempt],1)="s",AND([group_ratio]<>"",[group_ratio]>=prudencia_umbral))'


def _totals(parts: MethodParts) -> list[LiveColumn]:
    more = "".join(f"+[{column.key}]" for column in parts.more_terms)
    adjustment = f"{rounded('-ajuste_otras_actividades/100*[income]')}-{rounded('[fibre]')}"
    return [
        euros("total", "Retribución total", "total", "ROUND([remuneration]+[adjustment]+[penalty]+[plan],2)"),
        fixed("sealed", amount("En Baremo (€)", 1.4), "total", adds_up=True),
        euros("gap", "Diferencia", lambda _: ZERO, "ROUND([total]-[sealed],2)"),
        euros("ri", "Inversión", "ri", f"{sum_of_lines('ri')}+[pool_ri]{parts.more_ri}"),
        euros("rom", "Operación y mantenimiento", "rom", f"{rounded('[standard]*(1+[theta])')}+[singular]"),
        euros("revu", "Extensión de vida útil", "revu", sum_of_lines("revu")),
        *parts.more_terms,
        euros("incentive", "Incentivo", "incentive.amount", parts.incentive),
        euros("remuneration", "Retribución", "remuneration", f"ROUND([ri]+[rom]+[revu]+[incentive]{more},2)"),
        euros("adjustment", "Ajuste", "adjustment", adjustment),
        euros("penalty", "Penalización", "penalty", f"IF({_IS_SPARED},0,{parts.penalty})"),
        euros("plan", "Exceso de inversión", "plan_adjustment", rounded("-[reduction]")),
    ]


_DATA = [
    given("theta", figure("θ"), "company.theta"),
    given("pool_value", amount("VI anterior a 1998 (€)", 1.5), "company.pool_value"),
    given("pool_life", figure(f"Vida residual en {POOL_REFERENCE_YEAR}"), "company.pool_life"),
    given("income", amount("Ingresos de otras actividades (€)", 1.5), "company.other_income"),
    given("fibre", amount("Fibra óptica (€)"), "company.fibre_adjustment"),
    given("ratio", figure("Índice de ratios"), "company.ratio_index"),
    given("group_ratio", figure("Índice del grupo"), "company.group_ratio_index"),
    given("exempt", Heading("Exenta"), lambda held: printed(held.company.is_exempt_from_prudence)),
    given("given", figure("Disponibilidad dada (%)", width=1.2), "company.availability"),
    given("given_minimum", figure("Mínima dada (%)"), "company.minimum_availability"),
    given("reduction", amount("Minoración (€)"), "company.plan_reduction"),
]
_STEPS = [
    worked(
        "pool_remaining",
        figure("Vida residual"),
        "pool_remaining",
        f'IF(OR([pool_value]=0,[pool_life]=""),"",[pool_life]-(ejercicio-{POOL_REFERENCE_YEAR}))',
    ),
    euros("pool_ri", "RI anterior a 1998", "pool_ri", f"IF(N([pool_remaining])>0,{_POOL_RETURN},0)"),
    euros(
        "standard",
        "ROM antes de θ",
        lambda held: held.sums.of("rom", STANDARD_GROUPS),
        sum_of_lines("rom", condition=',[Instalaciones.type],">0"'),
    ),
    euros(
        "singular",
        "ROM de las singulares",
        lambda held: held.sums.of("rom", SINGULAR_GROUPS),
        sum_of_lines("rom", condition=",[Instalaciones.type],0"),
    ),
    worked(
        "achieved", figure("Disponibilidad (%)", 2, 1.2), "availability.achieved", _given_or("[given]", "anio_servicio")
    ),
    worked(
        "minimum", figure("Mínima (%)", 2), "availability.minimum", _given_or("[given_minimum]", '"<"&anio_servicio')
    ),
]


def company_sheet(result: Result, parts: MethodParts = period_2020.PARTS) -> LiveSheet:
    numbers = {held.company.key: number for number, held in enumerate(result.companies, 1)}
    columns = [
        fixed("key", code("Empresa"), "company.key"),
        *_totals(parts),
        *_DATA,
        *_STEPS,
        *parts.company_columns,
        fixed("number", figure("N.º", width=0.5), lambda held: numbers[held.company.key]),
    ]
    return LiveSheet("Empresas", "Retribución de cada empresa", columns, result.companies, frozen_columns=1)


_SAME_YEAR = "[Índices.owner],[owner],[Índices.year],[year]"
_WEIGHT = f"SUMIFS([Índices.weight],{_SAME_YEAR})"
_YEARS = [
    fixed("key", code("Empresa"), "result.company.key"),
    fixed("owner", figure("N.º de empresa"), "number"),
    fixed("year", figure("Año"), "held.year"),
    given("given", figure("Ya fijada (%)"), lambda year: year.held.availability if year.held.was_given else None),
    worked(
        "value",
        figure("Disponibilidad (%)", 4, 1.2),
        "held.availability",
        f'IF([given]<>"",[given],IF(COUNTIFS({_SAME_YEAR})=1,100-SUMIFS([Índices.index],{_SAME_YEAR}),'
        f'IF({_WEIGHT}=0,"",100-SUMIFS([Índices.product],{_SAME_YEAR})/{_WEIGHT})))',
    ),
]
_INDICES = [
    fixed("key", code("Empresa"), "year.result.company.key"),
    fixed("owner", figure("N.º de empresa"), "year.number"),
    fixed("year", figure("Año"), "year.held.year"),
    fixed("family", Heading("Familia", 1.8), "family"),
    given("index", figure("Indisponibilidad (%)", width=1.3), "value"),
]


def _weights(earlier_years: int) -> list[LiveColumn]:
    columns = ["weight", *(f"weight{back}" for back in range(1, earlier_years + 1))]
    sums = [
        f"SUMIFS([Instalaciones.{c}],[Instalaciones.owner],[owner],[Instalaciones.family],[family])" for c in columns
    ]
    of_its_year = f"CHOOSE(anio_servicio-[year]+1,{','.join(sums)})" if earlier_years else sums[0]
    return [
        worked("weight", amount("Peso"), "weight", of_its_year),
        worked("product", amount("Peso × índice"), lambda index: index.weight * index.value, "[weight]*[index]"),
    ]


def availability_sheets(result: Result, earlier_years: int = 0) -> list[LiveSheet]:
    years = [_Year(n, held, year) for n, held in enumerate(result.companies, 1) for year in held.availability.years]
    indices = [_Index(year, *index) for year in years for index in year.held.indices.items()]
    return [
        LiveSheet("Índices", "Indisponibilidad de cada familia", [*_INDICES, *_weights(earlier_years)], indices),
        LiveSheet("Disponibilidad", "Disponibilidad de cada año", _YEARS, years),
    ]
