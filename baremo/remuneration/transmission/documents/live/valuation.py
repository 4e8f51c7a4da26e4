"""The columns that lead to an installation's VI, as `rules.investment` and `rules.unit_value` do."""

from collections.abc import Callable

from baremo.core.output.live import LiveColumn
from baremo.core.output.tables import Heading, Value, amount, figure
from baremo.remuneration.transmission.documents.live import period_2020
from baremo.remuneration.transmission.documents.live.columns import MethodParts, rounded, worked
from baremo.remuneration.transmission.documents.live.rows import Row
from baremo.remuneration.transmission.rules import AID_CEILING, EARLY_SINGULAR
from baremo.remuneration.transmission.rules.assessment import with_ruled_value
from baremo.remuneration.transmission.rules.investment import DAYS_IN_A_YEAR, Basis, Workings
from baremo.remuneration.transmission.rules.parameters import Parameters
from baremo.remuneration.transmission.rules.records import LAG, POOL_ENDS, AssetClass, Work
from baremo.remuneration.transmission.rules.unit_value import price_year

_METHODS = {
    Basis.POOL: "conjunto",
    Basis.RECOGNISED: "reconocido",
    Basis.NO_UNIT_VALUE: "sin unitario",
    Basis.REPLACEMENT: "reposición",
    Basis.REAL_COST: "coste real",
    Basis.EARLY_SINGULAR: "singular antigua",
    Basis.AHEAD_OF_PLAN: "adelantada",
    Basis.SINGULAR_FORMULA: "fórmula",
    **dict.fromkeys((Basis.SINGULAR_MIDPOINT, Basis.SINGULAR_LIMIT, Basis.SINGULAR_REAL), "singular"),
    **dict.fromkeys((Basis.DECREE_MIDPOINT, Basis.DECREE_REAL_LIMIT), "semisuma"),
    **dict.fromkeys((Basis.MIDPOINT, Basis.UNIT_LIMIT, Basis.REAL_LIMIT), "semisuma"),
}
OWN_SHARE = "(100-[participacion_terceros])/100"
_REAL = '(IF([vi_real]="",NA(),[vi_real])-[intereses_intercalarios])'
_OVER_REAL = f"{_REAL}*(1+limite_sobre_real/100)"
_OVER_SINGULARITY = "[singularity]*(1+limite_vi_singular/100)"
_HAS_MIDPOINT = 'AND([method]="singular",[singularity]<>"")'
_BASE = (
    'IF(OR([method]="",[method]="conjunto",[method]="reconocido"),"",'
    'IF(OR([method]="reposición",[method]="adelantada"),[unit],'
    f'IF([method]="semisuma",MIN(({_REAL}+[unit])/2,{_OVER_REAL},'
    f"IF([year]<primer_anio_circular,{_OVER_REAL},[unit]*(1+limite_sobre_unitario/100))),"
    f"IF({_HAS_MIDPOINT},({_REAL}+[singularity])/2,"
    f'IF(AND([method]="singular antigua",[singularity]<>""),MIN({_REAL},{_OVER_SINGULARITY}),{_REAL})))))'
)
_SINGULARITY = (
    f'IF([vi_singularidad]<>"",[vi_singularidad],IF(AND([clase]="{AssetClass.SINGULAR}",[ruled]<>""),'
    'INDEX([Recortes.lone],[ruled]),""))'
)


def is_bare_year(cell: str) -> str:
    return f"{cell}<2200"


DELAY_BY_DATE = (
    f"IF({is_bare_year('[from]')},retardo_sin_fecha,ROUND((DATE([year]+{LAG},1,1)-[from])/{DAYS_IN_A_YEAR},2))"
)
_DELAY = (
    'IF([base]="","",IF([method]="adelantada",0,IF(OR([method]="reposición",[method]="singular antigua"),'
    f"IF([year]<primer_anio_retardo,retardo_historico_corto,retardo_historico_largo),{DELAY_BY_DATE})))"
)


def delay_factor(years: str) -> str:
    return f"(1+INDEX([Tasas.rate],MATCH([year],[Tasas.year],0))/100)^{years}"


def net_value(base: str, aid: str, years: str) -> str:
    return rounded(f"MAX(0,{base}*{OWN_SHARE}-{aid})*{delay_factor(years)}")


def deducted_aid(margin_on_all: str, parameters: Parameters) -> str:
    margin = f"([ayudas_ue]+IF({margin_on_all},[ayudas],0))*margen_ayudas_ue/100"
    kept = f"MIN(margen_ayudas_ue_maximo,{margin})"
    if parameters.has(AID_CEILING):
        kept = f"IF([year]<primer_anio_circular,{margin},{kept})"
    return f"[ayudas]+[ayudas_ue]-{kept}"


def _method(parameters: Parameters, parts: MethodParts) -> str:
    singular = f'IF({parts.is_amended},"fórmula","singular")'
    if parameters.has(EARLY_SINGULAR):
        singular = f'IF([year]<primer_anio_semisuma,"singular antigua",{singular})'
    return (
        f'IF([active]=0,"",IF([year]<{POOL_ENDS},"conjunto",IF([vi_reconocido]<>"","reconocido",'
        f'IF([ahead]=1,"adelantada",IF([type]=0,{singular},IF(INDEX([Tipologías.is_valued],[type])="no","sin unitario",'
        'IF([year]<primer_anio_semisuma,"reposición",IF([year]>=primer_anio_coste_real,"coste real","semisuma"))))))))'
    )


def _own_value(parts: MethodParts) -> str:
    valued = net_value("[base]", "[aid]", "[delay]")
    return (
        f'IF([year]<{POOL_ENDS},"",IF([active]=0,0,IF([method]="reconocido",{rounded("[vi_reconocido]")},'
        f'IF([method]="adelantada",{rounded("[unit]*[life]/([life]+[years_ahead])")},'
        f'IF([method]="fórmula",{parts.singular_value},'
        f"IF({_HAS_MIDPOINT},MIN({valued},{rounded(_OVER_SINGULARITY)}),{valued}))))))"
    )


def _in_force(sheet: str, column: str, wanted: str) -> str:
    """The number of the row whose period covers the year of the prices, or 0."""
    covers = f'[{sheet}.first],"<="&[price_year],[{sheet}.last],">="&[price_year]'
    return f"SUMIFS([{sheet}.number],[{sheet}.{column}],{wanted},{covers})"


def _coefficient() -> str:
    key = '[actuacion]&":"&INDEX([Tipologías.equipment],[type])&":"&INDEX([Tipologías.territory],[type])&":"'
    own, general = (_in_force("Coeficientes", "key", k) for k in (f"{key}&INDEX([Tipologías.voltage],[type])", key))
    found = f"INDEX([Coeficientes.valor],MATCH(IF({own}>0,{own},{general}),[Coeficientes.number],0))"
    return f'IF([price_year]="","",IF([actuacion]="{Work.NEW}",1,{found}))'


def _unit_value(needs_unit: str) -> str:
    def price(column: str) -> str:
        return f"INDEX([Inversión.{column}],[price])"

    whole = (
        f"IF([unidades]<{price('umbral_km')},{price('variable_corta')}*[unidades]+{price('fijo_corta')},"
        f"{price('variable')}*[unidades])"
    )
    return (
        f'IF([price_year]="",IF({needs_unit},[vi_unitario],""),'
        f'[coefficient]*IF([price]="",[incremento_mva]*[unidades],{whole}))'
    )


def _from_workings(value: Callable[[Workings], Value]) -> Callable[[Row], Value]:
    return lambda row: value(row.workings) if row.workings else None


def columns(parameters: Parameters, parts: MethodParts = period_2020.PARTS) -> list[LiveColumn]:
    needs_unit = f'OR([method]="reposición",[method]="semisuma",[method]="adelantada",{parts.is_compared})'
    aid = deducted_aid(f'OR([method]="coste real",{parts.is_amended})', parameters)
    price_numbers = {
        (row["codigo"], year): number
        for number, row in enumerate(parameters.tables["valores_inversion"], 1)
        for year in range(max(row["periodo"].first, POOL_ENDS), min(row["periodo"].last, parameters.year) + 1)
    }

    def priced_year(row: Row) -> int | None:
        return price_year(row.line.installation, parameters) if row.unit and row.unit.price else None

    def price_number(row: Row) -> int | None:
        installation, year = row.line.installation, priced_year(row)
        return price_numbers[installation.typology, year] if year and installation.work is not Work.UPRATING else None

    def coefficient(row: Row) -> Value:
        if (unit := row.unit) is None or unit.price is None:
            return None
        found = unit.price if row.line.installation.work is Work.UPRATING else unit.coefficient
        return found.value if found else 1

    return [
        worked("method", Heading("Valoración"), lambda row: _METHODS.get(row.line.basis), _method(parameters, parts)),
        worked(
            "singularity",
            amount("Singularidad aplicada (€)"),
            lambda row: with_ruled_value(row.line.installation, row.ruled_value).singularity_value,
            _SINGULARITY,
        ),
        worked(
            "price_year",
            figure("Año de los precios"),
            priced_year,
            f'IF(AND({needs_unit},[vi_unitario]=""),MAX([year]+{LAG},primer_anio_valores_unitarios),"")',
        ),
        worked(
            "price",
            figure("N.º en Inversión"),
            price_number,
            f'IF(OR([price_year]="",[actuacion]="{Work.UPRATING}"),"",'
            f"MATCH({_in_force('Inversión', 'code', '[tipologia]')},[Inversión.number],0))",
        ),
        worked("coefficient", figure("Coeficiente"), coefficient, _coefficient()),
        worked(
            "unit",
            amount("A costes unitarios (€)"),
            lambda row: row.unit and row.unit.value,
            _unit_value(needs_unit),
        ),
        worked("base", amount("Base (€)"), _from_workings(lambda found: found.base.value), _BASE),
        worked(
            "aid",
            amount("Ayudas que restan (€)"),
            _from_workings(lambda found: found.aid),
            f'IF([base]="","",IF([method]="adelantada",0,{aid}))',
        ),
        worked("delay", figure("Retardo (años)"), _from_workings(lambda found: found.delay.years), _DELAY),
        worked("own_vi", amount("VI sin límite conjunto (€)"), "own_value", _own_value(parts)),
    ]
