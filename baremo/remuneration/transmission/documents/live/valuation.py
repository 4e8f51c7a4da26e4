"""The columns that lead to an installation's VI, as `rules.investment` and `rules.unit_value` do."""

from collections.abc import Callable

from baremo.core.output.live import LiveColumn
from baremo.core.output.tables import Heading, Value, amount, figure
from baremo.remuneration.transmission.documents.live.columns import rounded, worked
from baremo.remuneration.transmission.documents.live.rows import Row
from baremo.remuneration.transmission.rules.investment import DAYS_IN_A_YEAR, Basis, Workings
from baremo.remuneration.transmission.rules.parameters import Parameters
from baremo.remuneration.transmission.rules.records import LAG, POOL_ENDS, Work
from baremo.remuneration.transmission.rules.unit_value import price_year

_METHODS = {
    Basis.POOL: "conjunto",
    Basis.RECOGNISED: "reconocido",
    Basis.NO_UNIT_VALUE: "sin unitario",
    Basis.REPLACEMENT: "reposición",
    Basis.REAL_COST: "coste real",
    **dict.fromkeys((Basis.SINGULAR_MIDPOINT, Basis.SINGULAR_LIMIT, Basis.SINGULAR_REAL), "singular"),
    **dict.fromkeys((Basis.DECREE_MIDPOINT, Basis.DECREE_REAL_LIMIT), "semisuma"),
    **dict.fromkeys((Basis.MIDPOINT, Basis.UNIT_LIMIT, Basis.REAL_LIMIT), "semisuma"),
}
_METHOD = (
    f'IF([active]=0,"",IF([year]<{POOL_ENDS},"conjunto",IF([vi_reconocido]<>"","reconocido",IF([type]=0,"singular",'
    'IF(INDEX([Tipologías.is_valued],[type])="no","sin unitario",IF([year]<primer_anio_semisuma,"reposición",'
    'IF([year]>=primer_anio_coste_real,"coste real","semisuma")))))))'
)
_IS_PRICED = 'AND(OR([method]="reposición",[method]="semisuma"),[vi_unitario]="")'
_REAL = '(IF([vi_real]="",NA(),[vi_real])-[intereses_intercalarios])'
_OVER_REAL = f"{_REAL}*(1+limite_sobre_real/100)"
_BASE = (
    'IF(OR([method]="",[method]="conjunto",[method]="reconocido"),"",IF([method]="reposición",[unit],'
    f'IF([method]="semisuma",MIN(({_REAL}+[unit])/2,{_OVER_REAL},'
    f"IF([year]<primer_anio_circular,{_OVER_REAL},[unit]*(1+limite_sobre_unitario/100))),"
    f'IF(AND([method]="singular",[vi_singularidad]<>""),({_REAL}+[vi_singularidad])/2,{_REAL}))))'
)
_AID = (
    'IF([base]="","",[ayudas]+[ayudas_ue]-MIN(margen_ayudas_ue_maximo,'
    '([ayudas_ue]+IF([method]="coste real",[ayudas],0))*margen_ayudas_ue/100))'
)
_VALUED = rounded(
    "MAX(0,[base]*(100-[participacion_terceros])/100-[aid])"
    "*(1+INDEX([Tasas.rate],MATCH([year],[Tasas.year],0))/100)^[delay]"
)
_OWN_VI = (
    f'IF([year]<{POOL_ENDS},"",IF([active]=0,0,IF([method]="reconocido",{rounded("[vi_reconocido]")},'
    f'IF(AND([method]="singular",[vi_singularidad]<>""),'
    f"MIN({_VALUED},{rounded('[vi_singularidad]*(1+limite_vi_singular/100)')}),{_VALUED}))))"
)


def is_bare_year(cell: str) -> str:
    return f"{cell}<2200"


def _in_force(sheet: str, column: str, wanted: str) -> str:
    """The number of the row whose period covers the year of the prices, or 0."""
    covers = f'[{sheet}.first],"<="&[price_year],[{sheet}.last],">="&[price_year]'
    return f"SUMIFS([{sheet}.number],[{sheet}.{column}],{wanted},{covers})"


def _coefficient() -> str:
    key = '[actuacion]&":"&INDEX([Tipologías.equipment],[type])&":"&INDEX([Tipologías.territory],[type])&":"'
    own, general = (_in_force("Coeficientes", "key", k) for k in (f"{key}&INDEX([Tipologías.voltage],[type])", key))
    found = f"INDEX([Coeficientes.valor],MATCH(IF({own}>0,{own},{general}),[Coeficientes.number],0))"
    return f'IF([price_year]="","",IF([actuacion]="{Work.NEW}",1,{found}))'


def _unit_value() -> str:
    def price(column: str) -> str:
        return f"INDEX([Inversión.{column}],[price])"

    whole = (
        f"IF([unidades]<{price('umbral_km')},{price('variable_corta')}*[unidades]+{price('fijo_corta')},"
        f"{price('variable')}*[unidades])"
    )
    return (
        'IF([price_year]="",IF(OR([method]="reposición",[method]="semisuma"),[vi_unitario],""),'
        f'[coefficient]*IF([price]="",[incremento_mva]*[unidades],{whole}))'
    )


def _from_workings(value: Callable[[Workings], Value]) -> Callable[[Row], Value]:
    return lambda row: value(row.workings) if row.workings else None


def columns(parameters: Parameters) -> list[LiveColumn]:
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
        worked("method", Heading("Valoración"), lambda row: _METHODS.get(row.line.basis), _METHOD),
        worked(
            "price_year",
            figure("Año de los precios"),
            priced_year,
            f'IF({_IS_PRICED},MAX([year]+{LAG},primer_anio_valores_unitarios),"")',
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
            _unit_value(),
        ),
        worked("base", amount("Base (€)"), _from_workings(lambda found: found.base.value), _BASE),
        worked("aid", amount("Ayudas que restan (€)"), _from_workings(lambda found: found.aid), _AID),
        worked(
            "delay",
            figure("Retardo (años)"),
            _from_workings(lambda found: found.delay.years),
            'IF([base]="","",IF([method]="reposición",'
            "IF([year]<primer_anio_retardo,retardo_historico_corto,retardo_historico_largo),"
            f"IF({is_bare_year('[fecha_aps]')},retardo_sin_fecha,"
            f"ROUND((DATE([year]+{LAG},1,1)-[fecha_aps])/{DAYS_IN_A_YEAR},2))))",
        ),
        worked("own_vi", amount("VI sin límite conjunto (€)"), "own_value", _OWN_VI),
    ]
