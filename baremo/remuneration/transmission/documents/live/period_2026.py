"""What only the method of 2026-2031 has in the workbook. Its typed formulas become the cells' own."""

from collections.abc import Mapping
from decimal import Decimal
from functools import partial
from typing import NamedTuple

from baremo.core.formulas import for_spreadsheet
from baremo.core.money import ZERO
from baremo.core.output.live import LiveColumn, LiveSheet
from baremo.core.output.tables import Heading, amount, code, figure
from baremo.core.parameters.formulas import FormulaKey
from baremo.remuneration.transmission.documents.live import period_2020, valuation
from baremo.remuneration.transmission.documents.live.columns import (
    MethodParts,
    euros,
    fixed,
    given,
    rounded,
    sum_of_lines,
    worked,
)
from baremo.remuneration.transmission.documents.live.rows import Row
from baremo.remuneration.transmission.rules import construction, half_periods, terms
from baremo.remuneration.transmission.rules.calculation import Result
from baremo.remuneration.transmission.rules.companies import CompanyResult
from baremo.remuneration.transmission.rules.corrections import printed
from baremo.remuneration.transmission.rules.parameters import Parameters
from baremo.remuneration.transmission.rules.period_2026 import LIVES
from baremo.remuneration.transmission.rules.records import LAG, Construction, PaidAdjustment, Work

_TIM = 'IF([tim]<>"",[tim],IF(OR([ens]="",[demand]=""),"",(dia_de_cierre-primer_dia)*24*60*[ens]/[demand]))'
_COMPANY_COLUMNS = [
    given("tim", figure("TIM dado (min)"), "company.interruption_time"),
    given("ens", figure("Energía no suministrada (MWh)", width=1.4), "company.energy_not_supplied"),
    given("demand", figure("Demanda (MWh)", width=1.3), "company.demand"),
    given("stated", amount("Incentivo dado (€)"), "company.quality_incentive"),
    worked("interruption", figure("TIM (min)", 6), "interruption_time", _TIM),
]


def parts(result: Result, parameters: Parameters) -> MethodParts:
    quality = _typed(
        result,
        terms.QUALITY,
        D="[achieved]",
        D_anterior="[minimum]",
        TIM="[interruption]",
        ri="[ri]",
        rom="[rom]",
        revu="[revu]",
    )
    in_progress = "ROUND(SUMIFS([Obra.amount],[Obra.owner],[number]),2)"
    return MethodParts(
        incentive=f'IF([stated]<>"",{rounded("[stated]")},{quality})',
        penalty=_typed(result, terms.PRUDENCE, R="[remuneration]", igr="[ratio]"),
        life=_life(),
        greatest_beta="beta_maximo",
        more_ri="+ROUND(SUMIFS([Ajustes.ri],[Ajustes.owner],[number]),2)",
        more_terms=[euros("in_progress", "Obra en curso", "work_in_progress", in_progress)],
        company_columns=_COMPANY_COLUMNS,
        is_amended="[year]>=primer_anio_coste_real",
        singular_value=_typed(
            result,
            terms.SINGULAR_VALUE,
            real="[base]",
            singularidad='IF([singularity]="",[base],[singularity])',
            delta=valuation.OWN_SHARE,
            ayudas="[aid]",
            retardo=valuation.delay_factor("[delay]"),
        ),
        is_compared=_is_compared(parameters),
        unit_compared=partial(half_periods.unit_to_compare, parameters=parameters),
        installation_columns=_half_period_columns(parameters),
        sheets=[_formulas(result), _adjustments(result), *_construction_sheets(result, parameters)],
    )


def _typed(result: Result, key: FormulaKey, **cells: str) -> str:
    """Rounded to the cent."""
    formula = next((found for found in result.formulas if found.key == key.key), None)
    return rounded(for_spreadsheet(formula.tree, cells, "*holgura")) if formula else "NA()"


def _life() -> str:
    life = period_2020.LIFE
    for typology, term in LIVES.items():
        life = f'IF([tipologia]="{typology}",{term},{life})'
    life = f'IF([actuacion]="{Work.UPRATING}",vida_util_repotenciacion,{life})'
    return f"IF(AND([type]>0,[year]>=primer_anio_vidas_nuevas),{life},{period_2020.LIFE})"


def _is_compared(parameters: Parameters) -> str:
    if parameters.year not in parameters.method.adjustment_years:
        return "FALSE()"
    is_of_those_years = f"[year]>ejercicio-{LAG + half_periods.LENGTH}"
    is_ordinary = '[active]=1,[type]>0,[fecha_transmision]="",[ahead]=0'
    return f'IF(AND({is_ordinary},{is_of_those_years}),INDEX([Tipologías.is_valued],[type])<>"no",FALSE())'


def _half_period_columns(parameters: Parameters) -> list[LiveColumn]:
    def unit_part(row: Row) -> Decimal | None:
        found = half_periods.at_unit_costs(row.line.installation, parameters) if row.paid else None
        return found.before_limit if found else None

    aid = valuation.deducted_aid("TRUE()", parameters)
    value = valuation.net_value("[unit]", f"({aid})", valuation.DELAY_BY_DATE)
    return [
        worked(
            "u", amount("Parte de U (€)"), unit_part, f'IF({_is_compared(parameters)},IF({aid}>[unit],"",{value}),"")'
        ),
        worked(
            "v",
            amount("Parte de V (€)"),
            lambda row: None if unit_part(row) is None else row.line.vi,
            'IF([u]="","",[vi])',
        ),
    ]


def _formulas(result: Result) -> LiveSheet:
    columns = [
        fixed("key", code("Clave", 2.4), "key"),
        fixed("text", Heading("Fórmula", 9), "shown"),
        fixed("confirmed", Heading("Confirmada"), lambda formula: printed(formula.is_confirmed)),
        fixed("source", Heading("Referencia legal", 5), "source"),
    ]
    note = "Se muestran para leerlas. Lo que calcula es su copia en las celdas de las demás hojas."
    return LiveSheet("Fórmulas", "Fórmulas de los parámetros", columns, result.formulas, note)


class _Adjustment(NamedTuple):
    owner: int
    held: CompanyResult
    paid: PaidAdjustment

    @property
    def stated(self) -> Decimal | None:
        return dict(self.held.company.adjustments).get(self.paid.year)

    def compared(self, figure_name: str) -> Decimal | None:
        return getattr(self.held.sums.half_period, figure_name) if self.stated is None else None


def _adjustments(result: Result) -> LiveSheet:
    def compared(key: str, figure_name: str) -> LiveColumn:
        formula = f'IF([stated]<>"","",{sum_of_lines(key, "[owner]")})'
        return worked(key, amount(f"{key.upper()} (€)", 1.5), lambda row: row.compared(figure_name), formula)

    final = _typed(result, terms.HALF_PERIOD_VALUE, V="[v]", U="[u]")
    has_none = 'COUNTIFS([Instalaciones.owner],[owner],[Instalaciones.u],">=0")=0'
    age = "(ejercicio-[year])"
    ri = rounded(f"[amount]*(1+(vida_util_ajuste-{age})*trf/100)/vida_util_ajuste")
    columns = [
        fixed("key", code("Empresa"), "held.company.key"),
        fixed("owner", figure("N.º de empresa"), "owner"),
        fixed("year", figure("Ejercicio"), "paid.year"),
        given("stated", amount("Ya fijado (€)", 1.5), "stated"),
        compared("v", "value"),
        compared("u", "at_unit_costs"),
        worked(
            "amount",
            amount("Ajuste (€)", 1.5),
            "paid.amount",
            f'IF([stated]<>"",{rounded("[stated]")},IF({has_none},0,ROUND({final}-[v],2)))',
        ),
        worked("ri", amount("RI (€)"), "paid.ri", f"IF({age}>=vida_util_ajuste,0,{ri})"),
    ]
    rows = [_Adjustment(n, held, paid) for n, held in enumerate(result.companies, 1) for paid in held.adjustments]
    return LiveSheet("Ajustes", "Ajustes trienales del valor de inversión", columns, rows)


class _Built(NamedTuple):
    number: int
    owner: int
    paid: Construction

    def balance(self, year: int) -> Decimal:
        return next((found.balance for found in self.paid.years if found.year == year), ZERO)

    def debt_cost(self, year: int) -> Decimal | None:
        return next((found.debt_cost.value for found in self.paid.years if found.year == year), None)


def _construction_sheets(result: Result, parameters: Parameters) -> list[LiveSheet]:
    paid = [(n, found) for n, held in enumerate(result.companies, 1) for found in held.sums.constructions]
    rows = [_Built(number, owner, found) for number, (owner, found) in enumerate(paid, 1)]
    yearly, simple, compound = [], [], "0"
    years = construction.years_paid(parameters)
    for year in years:
        spent = f'ROUND(SUMIFS([Gasto.net],[Gasto.number],[number],[Gasto.year],"<={year}"),2)'
        yearly += [
            worked(f"s{year}", amount(f"Saldo de {year} (€)", 1.4), partial(_Built.balance, year=year), spent),
            given(
                f"c{year}", figure(f"Coste de la deuda de {year} (%)", width=1.3), partial(_Built.debt_cost, year=year)
            ),
        ]
        simple.append(f"[s{year}]*[c{year}]/100")
        compound = f"({compound})*(1+[c{year}]/100)+{simple[-1]}"
    rate = "INDEX([Tasas.rate],MATCH(anio_servicio,[Tasas.year],0))/100"
    typed = _typed(
        result, terms.WORK_IN_PROGRESS, intereses="[simple]", intereses_compuestos="[compound]", trf_aps=rate
    )
    columns = [
        fixed("code", code("Código", 1.4), "paid.code"),
        fixed("number", figure("N.º", width=0.5), "number"),
        fixed("owner", figure("N.º de empresa"), "owner"),
        worked("amount", amount("Obra en curso (€)"), "paid.amount", typed),
        worked("simple", amount("Intereses (€)"), lambda row: row.paid.applied.values["intereses"], "+".join(simple)),
        worked(
            "compound", amount("Compuestos (€)"), lambda row: row.paid.applied.values["intereses_compuestos"], compound
        ),
        *yearly,
    ]
    numbers = {row.paid.code: row.number for row in rows}
    return [LiveSheet("Obra", "Obra en curso de cada singular", columns, rows), _spending(result, numbers)]


def _spending(result: Result, numbers: Mapping[str, int]) -> LiveSheet:
    columns = [
        fixed("code", code("Código", 1.4), "code"),
        fixed("number", figure("N.º en Obra"), lambda row: numbers[row.code]),
        fixed("year", figure("Año"), "year"),
        given("amount", amount("Importe (€)"), "amount"),
        given("third_parties", amount("De terceros (€)"), "third_parties"),
        given("aid", amount("Ayudas (€)"), "aid"),
        worked("net", amount("Neto (€)"), "net", "[amount]-[third_parties]-[aid]"),
    ]
    return LiveSheet("Gasto", "Lo invertido cada año", columns, [row for row in result.spending if row.code in numbers])
