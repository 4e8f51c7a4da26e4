"""The parameter set, as the sheets that the formulas look up."""

from collections.abc import Sequence
from operator import itemgetter

from baremo.core.output.live import LiveColumn, LiveSheet
from baremo.core.output.tables import Heading, amount, code, figure
from baremo.core.parameters.values import MissingParameter, Parameter
from baremo.remuneration.transmission.documents.live.columns import fixed, given
from baremo.remuneration.transmission.rules.corrections import printed
from baremo.remuneration.transmission.rules.families import family_at, takes_own_voltage
from baremo.remuneration.transmission.rules.parameters import LINES, Parameters, Term, Typology
from baremo.remuneration.transmission.rules.records import POOL_ENDS
from baremo.remuneration.transmission.rules.unit_value import COEFFICIENTS
from baremo.remuneration.transmission.rules.weights import earlier_years

_SOURCE = Heading("Referencia legal", 5)
_NUMBER = fixed("number", figure("N.º", width=0.5), itemgetter(0))


def sheets(parameters: Parameters, terms: Sequence[Term]) -> list[LiveSheet]:
    single_values = [
        fixed("name", code("Nombre en las fórmulas", 2.4), str),
        fixed("label", Heading("Parámetro", 6), lambda term: parameters.terms[term].label),
        given("value", figure("Valor"), parameters.__getitem__),
        fixed("unit", Heading("Unidad", 0.7), lambda term: parameters.terms[term].unit),
        fixed("source", _SOURCE, lambda term: parameters.terms[term].source),
    ]
    rates = [
        fixed("year", figure("Puesta en servicio"), int),
        given("rate", figure("TRF (%)"), lambda year: parameters.rate_in(year).value),
        fixed("source", _SOURCE, lambda year: parameters.rate_in(year).source),
    ]
    note = "«holgura», en las fórmulas, es 1 + 10⁻¹⁵: evita que un medio céntimo exacto se redondee hacia abajo."
    return [
        LiveSheet("Parámetros", "Tasas, límites y plazos", single_values, terms, note),
        _typologies(parameters),
        _prices(parameters),
        _coefficients(parameters),
        LiveSheet("Tasas", "Tasa del retardo retributivo", rates, range(POOL_ENDS, parameters.service_year + 1)),
    ]


def _typologies(parameters: Parameters) -> LiveSheet:
    def upkeep(typology: Typology, year: int) -> Parameter | None:
        try:
            return parameters.maintenance_value(typology, year)
        except MissingParameter:  # then no installation has this typology, or there would be no result
            return None

    def upkeep_column(key: str, year: int, purpose: str = "") -> LiveColumn:
        return given(key, amount(f"O&M de {year}{purpose} (€)"), lambda t: getattr(upkeep(t, year), "value", None))

    columns = [
        fixed("code", code("Tipología"), "code"),
        fixed("description", Heading("Descripción", 4), "description"),
        upkeep_column("upkeep", parameters.year),
        upkeep_column("earlier_upkeep", parameters.service_year),
        *(
            upkeep_column(f"upkeep{back}", max(year, int(parameters[Term.UNIT_VALUES_FROM])), f" para {year}")
            for back, year in enumerate(earlier_years(parameters), 1)
        ),
        given("circuits", figure("Circuitos"), "circuits"),
        fixed("equipment", Heading("Equipo", 1.6), "equipment"),
        fixed("territory", Heading("Territorio", 1.6), "territory"),
        fixed("voltage", Heading("Tensión (kV)"), "voltage"),
        fixed("is_line", Heading("Es línea"), lambda typology: printed(typology.equipment in LINES)),
        fixed("is_valued", Heading("Tiene valor unitario"), lambda t: printed(parameters.has_unit_value(t))),
        fixed("family", Heading("Familia", 1.8), lambda typology: family_at(typology, None)),
        fixed("own_voltage", Heading("Según su tensión"), lambda typology: printed(takes_own_voltage(typology))),
        fixed("source", _SOURCE, lambda t: getattr(upkeep(t, parameters.year), "source", None)),
    ]
    return LiveSheet("Tipologías", "Tipologías y valores unitarios de O&M", columns, [*parameters.typologies.values()])


def _cell(name: str, heading: Heading) -> LiveColumn:
    return given(name, heading, lambda item: item[1].get(name))


_PERIOD = [
    fixed("first", figure("Desde", width=0.6), lambda item: item[1]["periodo"].first),
    fixed("last", figure("Hasta", width=0.6), lambda item: item[1]["periodo"].last),
]
_ROW_SOURCE = fixed("source", _SOURCE, lambda item: item[1]["fuente"])


def _prices(parameters: Parameters) -> LiveSheet:
    columns = [
        _NUMBER,
        fixed("code", code("Tipología"), lambda item: item[1]["codigo"]),
        *_PERIOD,
        _cell("variable", amount("Valor unitario (€)")),
        _cell("umbral_km", figure("Es corta por debajo de (km)", width=1.2)),
        _cell("variable_corta", amount("Línea corta: variable (€)")),
        _cell("fijo_corta", amount("Línea corta: fijo (€)")),
        _ROW_SOURCE,
    ]
    rows = list(enumerate(parameters.tables["valores_inversion"], 1))
    return LiveSheet("Inversión", "Valores unitarios de inversión", columns, rows)


def _coefficients(parameters: Parameters) -> LiveSheet:
    works = {concept: work for work, concept in COEFFICIENTS.items()}

    def key(item: tuple[int, dict[str, str]]) -> str:
        row = item[1]
        return f"{works[row['concepto']]}:{row['clase']}:{row['territorio']}:{row.get('tension_kv', '')}"

    columns = [
        _NUMBER,
        fixed("key", code("Actuación:equipo:territorio:tensión", 5), key),
        *_PERIOD,
        _cell("valor", figure("Coeficiente")),
        _ROW_SOURCE,
    ]
    rows = list(enumerate(parameters.tables["coeficientes_inversion"], 1))
    return LiveSheet("Coeficientes", "Coeficientes de cada actuación", columns, rows)
