"""The workings of the rules, put into words."""

from collections.abc import Sequence
from decimal import Decimal

from baremo.core.formatting import approximate, euros, number, short_date
from baremo.core.output.tables import Heading, Table, Total, Value, figure
from baremo.core.trace import Explanation, Step
from baremo.remuneration.losses.rules.hourly import Hourly
from baremo.remuneration.losses.rules.hours import Hour, clock, day_of, position
from baremo.remuneration.losses.rules.incentive import Result
from baremo.remuneration.losses.rules.metering import by_hour
from baremo.remuneration.losses.rules.published import spelled
from baremo.remuneration.losses.rules.setting import NO_SYSTEM_DATA, Setting
from baremo.remuneration.losses.rules.terms import Terms

_ARTICLE_3, _ARTICLE_4 = "Orden ITC/2524/2009, art. 3", "Orden ITC/2524/2009, art. 4"


def _kwh(value: Decimal) -> str:
    return f"{approximate(value)} kWh"


def _term(value: Decimal) -> str:
    return f"({approximate(value)})" if value < 0 else approximate(value)


def explain_incentive(result: Result, terms: Terms) -> Explanation:
    distributor = result.distributor
    if distributor.in_breach:
        article = "Orden ITC/2524/2009, disposición adicional segunda"
        outcome = (
            "Ha incumplido sus obligaciones de medida: soporta la penalización máxima, sean cuales sean sus pérdidas."
        )
    else:
        article = _ARTICLE_4
        outcome = (
            "El incentivo bruto pasa del límite, y se queda en él."
            if result.is_capped
            else "El incentivo bruto está dentro del límite."
        )
    steps = (
        Step(
            "Incentivo bruto",
            euros(result.gross),
            _ARTICLE_3,
            "α · Σ precio de la hora · (pérdidas objetivo − pérdidas reales)",
            f"Suma de {number(result.total.hours)} horas: {approximate(result.total.incentive)} €",
            "Se redondea al céntimo una sola vez. Coeficientes zonales: "
            f"{number(distributor.peak_factor)} en punta y {number(distributor.off_peak_factor)} en valle.",
            (terms.alfa,),
        ),
        Step(
            "Límite",
            f"±{euros(result.limit)}",
            _ARTICLE_4,
            f"porcentaje · retribución de {result.year}",
            f"{terms.limite.shown} · {euros(distributor.previous_remuneration)}",
            parameters=(terms.limite,),
        ),
        Step("Penalización" if result.incentive < 0 else "Incentivo", euros(result.incentive), article, note=outcome),
    )
    return Explanation("incentivo", f"Incentivo de {result.year + 1}", steps)


def hour_title(hour: Hour) -> str:
    start = clock(hour)
    season = "verano" if start.dst() else "invierno"
    return (
        f"Hora {position(hour)} del {short_date(day_of(hour))}, que empieza a las {start:%H:%M} en horario de {season}"
    )


def consumption_table(hourly: Hourly, setting: Setting, hour: Hour) -> Table:
    rows: list[Sequence[Value]] = []
    for concept, profile, energies in hourly.loads:
        energy = by_hour([energies]).get(hour)
        if energy is not None and (found := setting.coefficient(concept, hour)):
            origin = f"Perfil {spelled(profile)}" if profile else "Horaria"
            raised = energy * setting.factors(concept)[hour]
            rows.append((str(concept), origin, approximate(energy), found[0], approximate(raised), found[1]))
    index = hour - hourly.hours.start
    rows.append(Total(("Total", "", approximate(hourly.consumed[index]), "", approximate(hourly.raised[index]), "")))
    headings = [Heading("Tarifa"), Heading("Medida"), figure("E (kWh)"), figure("k (%)"), figure("E · (1 + k) (kWh)")]
    return Table("Consumo de la hora", [*headings, Heading("Origen de k")], rows)


def explain_hour(hourly: Hourly, setting: Setting, hour: Hour, *, shows_system: bool = True) -> Explanation:
    index, terms, moment = hour - hourly.hours.start, setting.terms, clock(hour)
    consumed, real, target, zone = (
        column[index] for column in (hourly.consumed, hourly.real, hourly.target, hourly.zone)
    )
    steps = (
        Step(
            "Pérdidas reales",
            _kwh(real),
            _ARTICLE_3,
            "energía en frontera − Σ E",
            f"{approximate(hourly.border[index])} − {approximate(consumed)}",
        ),
        Step(
            f"Coeficiente zonal de {'punta' if terms.is_peak(moment) else 'valle'}",
            number(zone),
            "Orden ITC/2524/2009, arts. 3 y 5",
            parameters=terms.peak(moment),
        ),
        _transmission_step(hourly, setting, hour, shows_system=shows_system),
        Step(
            "Pérdidas objetivo",
            _kwh(target),
            _ARTICLE_3,
            "Σ E · (1 + k) · coeficiente zonal − Σ E − parte de las pérdidas de transporte",
            f"{approximate(hourly.raised[index])} · {number(zone)} − {approximate(consumed)} − "
            f"{approximate(hourly.transmission[index])}",
        ),
        Step(
            "Incentivo de la hora",
            f"{approximate(hourly.incentive[index])} €",
            _ARTICLE_3,
            "α · precio · (pérdidas objetivo − pérdidas reales)",
            f"{terms.alfa.shown} · {_term(setting.prices[hour])} €/MWh / 1.000 · "
            f"({approximate(target)} − {_term(real)})",
            "No se redondea: se suma así a las demás horas.",
            (terms.alfa,),
        ),
    )
    return Explanation("hora", "Cálculo de la hora", steps)


def _transmission_step(hourly: Hourly, setting: Setting, hour: Hour, *, shows_system: bool) -> Step:
    index, title = hour - hourly.hours.start, "Parte de las pérdidas de transporte"
    if not setting.has_system:
        return Step(title, _kwh(hourly.transmission[index]), _ARTICLE_3, note=NO_SYSTEM_DATA)
    formula = "pérdidas de transporte · Σ E / consumo del sistema"
    if not shows_system:
        # The transmission losses go too: with them and the share, the system's consumption follows.
        why = "Los datos del sistema no se muestran, porque de ellos se deduciría el consumo de otra distribuidora."
        return Step(title, _kwh(hourly.transmission[index]), _ARTICLE_3, formula, note=why)
    everyone = setting.system_consumption.get(hour, Decimal(0))
    return Step(
        title,
        _kwh(hourly.transmission[index]),
        _ARTICLE_3,
        formula,
        f"{approximate(setting.transmission_losses[hour])} · {approximate(hourly.consumed[index])} / "
        f"{approximate(everyone)}",
        ""
        if hour in setting.given_consumption
        else "El consumo del sistema es la suma del de todas las distribuidoras.",
    )
