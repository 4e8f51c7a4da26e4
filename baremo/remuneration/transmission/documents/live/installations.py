"""The sheet of installations: the corrected inventory, and what each row is paid."""

from datetime import date
from decimal import Decimal
from functools import partial
from operator import attrgetter

from baremo.core.intake import Date, Flag, Number, Unit
from baremo.core.output.live import LiveColumn, LiveSheet
from baremo.core.output.tables import Heading, Value, amount, figure
from baremo.remuneration.transmission.documents.live import period_2020, valuation
from baremo.remuneration.transmission.documents.live.columns import MethodParts, fixed, given, rounded, worked
from baremo.remuneration.transmission.documents.live.rows import Row
from baremo.remuneration.transmission.intake.inventory import CORRECTED
from baremo.remuneration.transmission.rules import FIRST_YEAR_BETA
from baremo.remuneration.transmission.rules.corrections import printed
from baremo.remuneration.transmission.rules.parameters import Parameters
from baremo.remuneration.transmission.rules.records import LAG, POOL_ENDS, AssetClass, Work
from baremo.remuneration.transmission.rules.returns import age_of, full_life
from baremo.remuneration.transmission.rules.weights import earlier_years, weight_value

_NOT_READ = ("observaciones", "titular_anterior", "alta", "hereda")
_FIRST_SAFE_DATE = 1907
"""The number of an earlier date would pass for a bare year. That far back, only its year counts."""


def sheet(rows: list[Row], parameters: Parameters, parts: MethodParts = period_2020.PARTS) -> LiveSheet:
    company, code, name, *data = inventory_columns()
    steps = [*_service(parameters), *valuation.columns(parameters, parts), *_yearly_steps(parameters, parts)]
    steps += [*_earlier_weights(parameters), *parts.installation_columns]
    columns = [company, code, name, *_pay(parameters, parts), *data, *steps]
    note = "Primero la retribución, con la ROM antes de θ; luego el inventario corregido, y cada paso del cálculo."
    return LiveSheet("Instalaciones", "Anexo II. Retribución de cada instalación", columns, rows, note, 2)


def _when(day: date | int | None) -> Value:
    return day.year if isinstance(day, date) and day.year < _FIRST_SAFE_DATE else day


def inventory_columns() -> list[LiveColumn]:
    def column(name: str) -> LiveColumn:
        source = CORRECTED.by_name[name]
        value, field = attrgetter(f"sealed.installation.{source.attribute}"), source.field
        if isinstance(field, Number):
            label = source.label + {Unit.EUROS: " (€)", Unit.PERCENT: " (%)"}.get(field.unit, "")
            return given(name, amount(label) if field.unit is Unit.EUROS else figure(label), value)
        heading = Heading(source.label, {"codigo": 1.4, "denominacion": 3}.get(name, 1))
        if isinstance(field, Date | Flag):
            shown = _when if isinstance(field, Date) else printed
            return given(name, heading, lambda row: shown(value(row)))
        return (fixed if name in ("codigo", "denominacion") else given)(name, heading, value)

    return [column(name) for name in CORRECTED.by_name if name not in _NOT_READ]


def _day(cell: str) -> str:
    return f"IF({valuation.is_bare_year(cell)},DATE(MAX({cell},1901),7,1),{cell})"


def _year(cell: str) -> str:
    return f"IF({valuation.is_bare_year(cell)},{cell},YEAR({cell}))"


_ORIGIN = 'IF([fecha_transmision]="",[fecha_aps],[fecha_transmision])'
_START = f'MAX({_day("[from]")},IF([fecha_conexion]="",0,{_day("[fecha_conexion]")}))'
_END = f'IF([fecha_baja]="",dia_de_cierre,MIN(dia_de_cierre,{_day("[fecha_baja]")}))'
_IS_ADMITTED = '[conectada]<>"no",LEFT([excluida],1)<>"s"'


def _service(parameters: Parameters) -> list[LiveColumn]:
    numbers = {code: number for number, code in enumerate(parameters.typologies, 1)}

    def typology_number(row: Row) -> int:
        installation = row.line.installation
        return numbers[installation.typology or ""] if installation.is_standard else 0

    return [
        worked("owner", figure("N.º de empresa"), "company_number", "MATCH([empresa],[Empresas.key],0)"),
        worked(
            "type",
            figure("N.º de tipología"),
            typology_number,
            f'IF([clase]="{AssetClass.STANDARD}",MATCH([tipologia],[Tipologías.code],0),0)',
        ),
        worked(
            "ahead",
            figure("Adelantada"),
            lambda row: int(row.line.installation.is_ahead_of_plan),
            f'IF([fecha_planificada]="",0,IF({_day("[fecha_planificada]")}>{_day(_ORIGIN)},1,0))',
        ),
        worked(
            "from",
            Heading("Cuenta desde"),
            lambda row: _when(row.line.installation.counts_from),
            f"IF([ahead]=1,[fecha_planificada],{_ORIGIN})",
        ),
        worked("year", figure("Año"), "line.installation.year", _year("[from]")),
        worked(
            "years_ahead",
            figure("Años de adelanto"),
            "line.installation.years_ahead",
            f"IF([ahead]=1,[year]-{_year(_ORIGIN)},0)",
        ),
        worked(
            "days",
            figure("Días en servicio"),
            "line.days",
            f"MAX(0,{_END}-MAX(primer_dia,{_START})-[dias_desconectada])",
        ),
        worked(
            "active", figure("Activo"), lambda row: int(row.line.is_active), f"IF(AND([days]>0,{_IS_ADMITTED}),1,0)"
        ),
    ]


def _physical_units(row: Row) -> Decimal | int:
    return row.paid.maintenance.physical_units if row.paid else 0


_CIRCUITS = (
    f'IF(OR(INDEX([Tipologías.is_line],[type])="no",[actuacion]="{Work.FIRST_CIRCUIT}",'
    f'[actuacion]="{Work.SECOND_CIRCUIT}"),1,IF([circuitos]<>"",[circuitos],'
    'IF(INDEX([Tipologías.circuits],[type])="",NA(),INDEX([Tipologías.circuits],[type]))))'
)
_HAS_NO_UPKEEP = f'[type]=0,[actuacion]="{Work.SPARE_UNEQUIPPED}",[actuacion]="{Work.UPRATING}"'
_PHYSICAL_UNITS = (
    f"IF(OR([active]=0,{_HAS_NO_UPKEEP}),0,"
    f'IF(INDEX([Tipologías.upkeep],[type])="",0,IF([unidades]="",NA(),[unidades])*{_CIRCUITS}))'
)
_EARLIER_UNITS = (
    f"IF(OR({_HAS_NO_UPKEEP},NOT(AND({_IS_ADMITTED})),{_START}>=MIN(primer_dia,{_END})),0,"
    f'IF(INDEX([Tipologías.family],[type])="",0,IFERROR([unidades]*{_CIRCUITS},0)))'
)
_MU = (
    "MIN(mu_maximo,mu_inicial+mu_incremento_2*MAX(0,MIN([past]-mu_tramo,mu_tramo))"
    "+mu_incremento_3*MAX(0,MIN([past]-2*mu_tramo,mu_tramo))+mu_incremento_4*MAX(0,[past]-3*mu_tramo))"
)


def _family(row: Row) -> str | None:
    if row.weighed:
        return row.weighed[0].family
    return row.line.family if _physical_units(row) else None


def _earlier_weights(parameters: Parameters) -> list[LiveColumn]:
    def weight(row: Row, year: int) -> Decimal | int:
        if not row.weighed or not row.weighed[0].first_year <= year <= row.weighed[0].last_year:
            return 0
        return row.weighed[1] * weight_value(parameters.typologies[row.weighed[0].typology], year, parameters)

    return [
        worked(
            f"weight{back}",
            amount(f"Peso en {year}"),
            partial(weight, year=year),
            f"IF([earlier]=0,0,IF(AND({_START}<DATE({year + 1},1,1),{_END}>DATE({year},1,1)),"
            f"INDEX([Tipologías.upkeep{back}],[type])*[earlier],0))",
        )
        for back, year in enumerate(earlier_years(parameters), 1)
    ]


def _yearly_steps(parameters: Parameters, parts: MethodParts) -> list[LiveColumn]:
    pool = "INDEX([Empresas.pool_remaining],[owner])"
    is_renovated = f'IF([fecha_renovacion]="",FALSE(),{_year("[fecha_renovacion]")}<=anio_servicio)'
    return [
        worked(
            "life",
            figure("Vida útil aplicada"),
            lambda row: full_life(row.line.installation, parameters) - row.line.installation.years_ahead,
            f'IF([vida_util]<>"",[vida_util],{parts.life})-[years_ahead]',
        ),
        worked(
            "age",
            figure("Años ya retribuidos"),
            lambda row: age_of(row.line.installation, parameters.year),
            f"ejercicio-[year]-{LAG}",
        ),
        worked("physical", figure("Unidades físicas"), _physical_units, _PHYSICAL_UNITS),
        worked(
            "past",
            figure("Años de extensión"),
            lambda row: max(0, row.paid.extension.years_past) if row.paid else 0,
            f"IF(OR([active]=0,{is_renovated}),0,"
            f'MAX(0,IF(AND([year]<{POOL_ENDS},{pool}<>""),1-{pool},[age]-[life]+1)))',
        ),
        worked(
            "earlier",
            figure("Unidades en años anteriores"),
            lambda row: row.weighed[1] if row.weighed else 0,
            _EARLIER_UNITS,
        ),
        worked(
            "family",
            Heading("Familia", 1.7),
            _family,
            'IF([physical]+[earlier]=0,"",IF(AND([tension_kv]<>"",INDEX([Tipologías.own_voltage],[type])<>"no"),'
            'INDEX([Tipologías.equipment],[type])&"_"&[tension_kv],INDEX([Tipologías.family],[type])&""))',
        ),
        worked(
            "weight",
            amount("Peso en su familia"),
            "line.weight",
            'IF([family]="",0,INDEX([Tipologías.earlier_upkeep],[type])*[physical])',
        ),
        fixed("ruled", figure("N.º en Recortes"), "ruled_number"),
    ]


def _pay(parameters: Parameters, parts: MethodParts) -> list[LiveColumn]:
    beta = f'IF([beta]="",1,MIN([beta],{parts.greatest_beta}))'
    if parameters.has(FIRST_YEAR_BETA):
        beta = f"IF([age]<anios_beta_unidad,1,{beta})"
    whole_year = (
        f"IF([type]=0,[rom_base]*{beta},INDEX([Tipologías.upkeep],[type])*[physical])"
        "*IF([year]>=primer_anio_retardo,1+trf/100,1)"
    )
    return [
        worked("vi", amount("VI (€)"), "line.vi", 'IF([ruled]="",[own_vi],INDEX([Recortes.vi],[ruled]))'),
        worked(
            "ri",
            amount("RI (€)"),
            "line.ri",
            f'IF(OR([vi]="",[age]>=[life]),0,{rounded("[vi]*(1+([life]-[age])*trf/100)/[life]")})',
        ),
        worked(
            "rom",
            amount("ROM (€)"),
            "line.rom",
            f'IF(OR([active]=0,[clase]="{AssetClass.CONTROL_CENTRE}"),0,'
            f"{rounded(f'{whole_year}*[days]/(dia_de_cierre-primer_dia)')})",
        ),
        worked("revu", amount("REVU (€)"), "line.revu", f"IF([past]<1,0,{rounded(f'{_MU}*[rom]')})"),
        worked("total", amount("Total (€)"), "line.total", "ROUND([ri]+[rom]+[revu],2)"),
        fixed("sealed", amount("Total en Baremo (€)"), "sealed.total"),
        worked(
            "gap", amount("Diferencia (€)"), lambda row: row.line.total - row.sealed.total, "ROUND([total]-[sealed],2)"
        ),
    ]
