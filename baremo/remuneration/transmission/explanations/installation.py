"""An installation's page: each figure, step by step."""

from collections.abc import Iterator

from baremo.core.formatting import euros, number
from baremo.core.trace import Explanation, Step
from baremo.remuneration.transmission.explanations.valuation import exact_euros, valuation_steps
from baremo.remuneration.transmission.rules.assessment import Assessment, Paid
from baremo.remuneration.transmission.rules.corrections import printed
from baremo.remuneration.transmission.rules.extension import years_by_stage
from baremo.remuneration.transmission.rules.families import FAMILIES
from baremo.remuneration.transmission.rules.maintenance import BETA_TERMS
from baremo.remuneration.transmission.rules.parameters import Parameters, Term
from baremo.remuneration.transmission.rules.records import as_day
from baremo.remuneration.transmission.rules.rulings import RulingLimit


def explain_installation(
    assessment: Assessment, ruling: RulingLimit | None, parameters: Parameters
) -> list[Explanation]:
    explanations = [Explanation("servicio", "Días en servicio", (_service(assessment, parameters),))]
    if paid := assessment.paid:
        valuation = valuation_steps(assessment.line.installation, paid.valuation, ruling, parameters)
        explanations += [
            Explanation("vi", "Valor de inversión", tuple(valuation)),
            Explanation("ri", "Retribución a la inversión", tuple(_investment_return(assessment, paid, parameters))),
            Explanation("rom", "Operación y mantenimiento", tuple(_maintenance(assessment, paid, parameters))),
            Explanation("revu", "Extensión de vida útil", tuple(_extension(assessment, paid, parameters))),
            *parameters.method.explanations.installation_terms(assessment, parameters),
        ]
    return explanations


def _service(assessment: Assessment, parameters: Parameters) -> Step:
    installation, service, year = assessment.line.installation, assessment.service, parameters.service_year
    until = f"hasta la víspera de {printed(installation.retired)}" if installation.retired else "sin baja"
    note = f"No se retribuye: {service.inactivity.reason(year).lower()}." if service.inactivity else "Está activa."
    start = installation.counts_from
    if installation.is_ahead_of_plan:
        note += " Cuenta desde su fecha planificada (art. 20)."
    elif installation.transferred:
        note += " Cuenta desde su transmisión (art. 14)."
    if installation.connected_on and as_day(installation.connected_on) > as_day(start):
        start, note = installation.connected_on, f"{note} Sus días cuentan desde que se conectó."
    if installation.days_disconnected:
        until += f", menos {installation.days_disconnected} días desconectada"
    if isinstance(start, int) or isinstance(installation.retired, int):
        note += " Un año sin día cuenta como su 1 de julio."
    return Step(
        f"Días en servicio en {year}",
        f"{service.days} de {service.days_in_year}",
        "Circular 5/2019, arts. 5, 8.3 y 8.4",
        f"El ejercicio {parameters.year} retribuye lo que estuvo en servicio en {year}",
        f"Desde {printed(start)}, {until}",
        note,
        columns=(
            *("fecha_aps", "fecha_transmision", "fecha_planificada", "fecha_baja"),
            *("conectada", "fecha_conexion", "dias_desconectada"),
        ),
    )


def _investment_return(assessment: Assessment, paid: Paid, parameters: Parameters) -> Iterator[Step]:
    line, article = assessment.line, "Circular 5/2019, art. 6.1"
    if line.vi is None:
        yield Step("RI", euros(line.ri), article, note="La percibe la empresa por todo el conjunto anterior a 1998.")
        return
    own_life = line.installation.useful_life is not None
    note = "La vida útil VU es la declarada en el inventario." if own_life else ""
    if ahead := line.installation.years_ahead:
        note = f"{note} A su vida útil se le restan {ahead} años de adelanto (art. 20.2).".strip()
    yield Step(
        "Años ya retribuidos",
        f"{paid.age} de {paid.life}",
        article,
        "edad = ejercicio − año de puesta en servicio − 2",
        f"{parameters.year} − {line.installation.year} − 2",
        note,
        () if own_life else parameters.cite(parameters.method.rules.life_term(line.installation, parameters)),
        ("fecha_aps", "vida_util"),
    )
    if paid.age >= paid.life:
        yield Step("RI", euros(line.ri), "Circular 5/2019, art. 10.1", note="Ha agotado su vida útil.")
        return
    vi, rate = euros(line.vi), parameters.terms[Term.RATE]
    yield Step(
        "RI: amortización más retribución financiera",
        euros(line.ri),
        article,
        "RI = VI / VU + (VI − edad · VI / VU) · TRF",
        f"{vi} / {paid.life} + ({vi} − {paid.age} · {vi} / {paid.life}) · {rate.shown}",
        "Se percibe entera con un solo día en servicio." if line.days < assessment.service.days_in_year else "",
        (rate,),
    )


def _maintenance(assessment: Assessment, paid: Paid, parameters: Parameters) -> Iterator[Step]:
    line, upkeep, installation = assessment.line, paid.maintenance, assessment.line.installation
    article = "Circular 5/2019, art. 8.1" if installation.is_standard else "Circular 5/2019, art. 9.10"
    if upkeep.unpaid:
        yield Step("ROM", euros(line.rom), article, note=upkeep.unpaid, columns=("clase", "actuacion", "tipologia"))
        return
    since = parameters.terms[Term.DELAY_FROM]
    yield Step(
        "Factor de retardo de la O&M",
        number(upkeep.delay),
        "Circular 5/2019, art. 8.1",
        f"1 + TRF si entró en servicio desde {since.shown}; si no, 1",
        parameters=(since,) if upkeep.delay == 1 else (since, parameters.terms[Term.RATE]),
        columns=("fecha_aps",),
    )
    share = f"{number(upkeep.delay)} · {line.days} / {assessment.service.days_in_year}"
    if upkeep.unit_value is None:
        yield Step(
            "ROM",
            euros(line.rom),
            article,
            "ROM = O&M base · β · retardo · días / días del año",
            f"{euros(installation.base_maintenance)} · {number(upkeep.beta)} · {share}",
            "β vale 1 si no consta, y se ajusta a estos parámetros.",
            tuple(parameters.terms[term] for term in BETA_TERMS if term in parameters.terms),
            ("rom_base", "beta"),
        )
        return
    units, names = number(installation.units), "unidades"
    if upkeep.circuits:
        units, names = f"{units} · {upkeep.circuits}", "km · circuitos"
    columns = ("tipologia", "unidades", "circuitos", "actuacion")
    yield Step(
        "ROM",
        euros(line.rom),
        article,
        f"ROM = valor unitario · {names} · retardo · días / días del año",
        f"{upkeep.unit_value.shown} · {units} · {share}",
        "El factor θ se aplica después, a la suma de la empresa.",
        (upkeep.unit_value,),
        columns,
    )
    value = parameters.maintenance_value(assessment.typology, parameters.service_year) if assessment.typology else None
    if line.family and value:
        yield Step(
            f"Peso en la disponibilidad: {FAMILIES[line.family]}",
            exact_euros(line.weight),
            "Circular 5/2019, art. 15.6",
            f"peso = valor unitario de {parameters.service_year} · {names}",
            f"{value.shown} · {units}",
            parameters=(value,),
            columns=(*columns, "tension_kv"),
        )


def _extension(assessment: Assessment, paid: Paid, parameters: Parameters) -> Iterator[Step]:
    extension, article = paid.extension, "Circular 5/2019, art. 10.4"
    if assessment.line.installation.is_renovated_by(parameters.service_year):
        note = "Se ha renovado, así que no percibe este término."
        yield Step("REVU", euros(extension.amount), article, note=note, columns=("fecha_renovacion",))
        return
    formula, values = "X = edad − VU + 1", f"{paid.age} − {paid.life} + 1"
    if paid.pool_remaining is not None:
        formula, values = "X = 1 − vida residual del conjunto anterior a 1998", f"1 − ({paid.pool_remaining})"
    note = "No ha superado su vida útil, así que no percibe este término." if extension.years_past < 1 else ""
    yield Step("Años más allá de la vida útil", str(extension.years_past), article, formula, values, note)
    if extension.years_past < 1:
        return
    stages = {step: years for step, years in years_by_stage(extension.years_past, parameters).items() if years}
    added = "".join(f" + {number(parameters[step])} · {years}" for step, years in stages.items())
    yield Step(
        "Coeficiente μ",
        number(extension.coefficient),
        article,
        "μ = mín(μ inicial + incremento · años de cada tramo; máximo)",
        f"mín({number(parameters[Term.MU_START])}{added}; {number(parameters[Term.MU_LIMIT])})",
        parameters=parameters.cite(Term.MU_START, Term.MU_STAGE, *stages, Term.MU_LIMIT),
    )
    values = f"{number(extension.coefficient)} · {euros(assessment.line.rom)}"
    yield Step("REVU", euros(extension.amount), article, "REVU = μ · ROM, sin θ", values)
