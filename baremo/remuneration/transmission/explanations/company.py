"""A company's page: the pool, θ, availability and the total, from its sealed figures."""

from collections.abc import Iterator, Mapping
from decimal import Decimal

from baremo.core.formatting import approximate, euros, number
from baremo.core.money import ZERO
from baremo.core.parameters.values import Parameter
from baremo.core.trace import Explanation, Step
from baremo.remuneration.transmission.explanations.factors import theta_step
from baremo.remuneration.transmission.rules.availability import AvailabilityYear
from baremo.remuneration.transmission.rules.calculation import Result
from baremo.remuneration.transmission.rules.companies import CompanyResult
from baremo.remuneration.transmission.rules.families import FAMILIES
from baremo.remuneration.transmission.rules.groups import SINGULAR_GROUPS, STANDARD_GROUPS
from baremo.remuneration.transmission.rules.parameters import Term
from baremo.remuneration.transmission.rules.records import POOL_REFERENCE_YEAR

Terms = Mapping[str, Parameter]
_ARTICLE_15 = "Circular 5/2019, art. 15"


def explain_company(company: CompanyResult, result: Result) -> list[Explanation]:
    return [
        Explanation("ri", "Retribución a la inversión", tuple(_investment(company, result))),
        Explanation(
            "rom",
            "Operación y mantenimiento",
            (*(theta_step(t) for t in result.thetas if t.company == company.company.key), *_maintenance(company)),
        ),
        Explanation("incentivo", "Incentivo de disponibilidad", tuple(_availability(company, result.terms))),
        Explanation("total", "Total", tuple(_total(company, result.terms))),
    ]


def _investment(result: CompanyResult, year: Result) -> Iterator[Step]:
    company, article = (
        result.company,
        "Circular 5/2019, art. 6.1.a); Real Decreto 1047/2013, disposición transitoria segunda",
    )
    title = "RI del conjunto anterior a 1998"
    if result.pool_remaining is None:
        yield Step(
            title, euros(result.pool_ri), article, note="La empresa no tiene ese conjunto.", columns=("vi_pre1998",)
        )
    else:
        life, rate = year.terms[Term.POOL_LIFE], year.terms[Term.RATE]
        yield Step(
            "Vida residual del conjunto anterior a 1998",
            str(result.pool_remaining),
            article,
            f"VR = vida residual en {POOL_REFERENCE_YEAR} − (ejercicio − {POOL_REFERENCE_YEAR})",
            f"{company.pool_life} − ({year.year} − {POOL_REFERENCE_YEAR})",
            columns=("vida_residual_2020",),
        )
        if result.pool_remaining < 1:
            yield Step(title, euros(result.pool_ri), article, note="El conjunto ha agotado su vida.")
        else:
            values = (
                f"{euros(company.pool_value)} / {number(life.value)} · (1 + {result.pool_remaining} · {rate.shown})"
            )
            formula = "VI / VU · (1 + VR · TRF)"
            yield Step(title, euros(result.pool_ri), article, formula, values, "", (life, rate), ("vi_pre1998",))
    yield Step(
        "RI",
        euros(result.ri),
        "Circular 5/2019, art. 6.3",
        "RI = suma de las instalaciones + conjunto anterior a 1998",
        f"{euros(result.sums.of('ri'))} + {euros(result.pool_ri)}",
    )


def _maintenance(result: CompanyResult) -> Iterator[Step]:
    theta, standard = result.company.theta, result.sums.of("rom", STANDARD_GROUPS)
    efficient = euros(standard + result.theta_effect)
    yield Step(
        "ROM de las no singulares, con θ",
        efficient,
        "Circular 5/2019, art. 8.2",
        "suma de las no singulares · (1 + θ)",
        f"{euros(standard)} · (1 + {approximate(theta or ZERO, 12)})",
        "No consta θ, y se toma 0." if theta is None else "θ se fija para todo el periodo regulatorio.",
        columns=("theta",),
    )
    values = f"{efficient} + {euros(result.sums.of('rom', SINGULAR_GROUPS))}"
    yield Step("ROM", euros(result.rom), "Circular 5/2019, arts. 8 y 9.10", "ROM = no singulares + singulares", values)


def _yearly(year: AvailabilityYear, weights: Mapping[str, Decimal]) -> Step:
    title, article = f"Disponibilidad de {year.year}", f"{_ARTICLE_15}.6"
    if year.availability is None:
        note = "Ninguna de las familias con índice pesa." if year.indices else "No hay índices de ese año."
        return Step(title, "Sin datos", article, note=note)
    result = f"{approximate(year.availability)} %"
    if year.was_given:
        return Step(title, result, article, note="Es la que tomó la resolución de su ejercicio.")
    if len(year.indices) == 1:
        ((family, index),) = year.indices.items()
        return Step(
            title, result, article, "100 − índice", f"100 − {number(index)}", f"Una sola familia: {FAMILIES[family]}."
        )
    counted = [family for family in FAMILIES if family in year.indices and family in weights]
    products = " + ".join(f"{number(weights[f])} · (100 − {number(year.indices[f])})" for f in counted)
    values = f"({products}) / ({' + '.join(number(weights[family]) for family in counted)})"
    return Step(title, result, article, "Σ peso · (100 − índice) / Σ peso", values)


def _availability(result: CompanyResult, terms: Terms) -> Iterator[Step]:
    company, available, incentive = result.company, result.availability, result.incentive
    latest, *earlier = available.years
    given = "Consta en los datos de la empresa, y prevalece sobre los índices."

    def shown(value: Decimal | None) -> str:
        return "Sin datos" if value is None else f"{number(value, 2)} %"

    if company.availability is None:
        yield _yearly(latest, result.sums.weights)
    note = f"La de {latest.year}, con dos decimales." if company.availability is None else given
    yield Step("D", shown(available.achieved), f"{_ARTICLE_15}.6", note=note, columns=("disponibilidad",))
    if company.minimum_availability is None:
        yield from (_yearly(year, result.sums.weights) for year in earlier)
        each = " + ".join("?" if year.availability is None else approximate(year.availability) for year in earlier)
        formula, values = "media de los años anteriores, con dos decimales", f"({each}) / {len(earlier)}"
        cited = (terms[Term.REFERENCE_YEARS],)
        yield Step("Dmín", shown(available.minimum), f"{_ARTICLE_15}.7", formula, values, parameters=cited)
    else:
        yield Step("Dmín", shown(available.minimum), f"{_ARTICLE_15}.7", note=given, columns=("disponibilidad_minima",))
    if incentive.ratio is None:
        yield Step("Incentivo", euros(incentive.amount), _ARTICLE_15, note="Sin D y Dmín no hay incentivo.")
        return
    target, least = terms[Term.AVAILABILITY_TARGET], terms[Term.LEAST_DENOMINATOR]
    achieved, minimum, ratio = (
        number(available.achieved, 2),
        number(available.minimum, 2),
        approximate(incentive.ratio, 12),
    )
    yield Step(
        "Grado de cumplimiento",
        ratio,
        f"{_ARTICLE_15}.7",
        "(D − Dmín) / máx(objetivo − Dmín; mínimo)",
        f"({achieved} − {minimum}) / máx({number(target.value)} − {minimum}; {number(least.value)})",
        parameters=(target, least),
    )
    bound, end, term = ("mín", "1", Term.BONUS_LIMIT) if incentive.ratio >= 0 else ("máx", "−1", Term.PENALTY_LIMIT)
    yield Step(
        "Incentivo",
        euros(incentive.amount),
        f"{_ARTICLE_15}.7",
        f"{bound}(cumplimiento; {end}) · límite · ROM",
        f"{bound}({ratio}; {end}) · {terms[term].shown} · {euros(result.rom)}",
        parameters=(terms[term],),
    )


def _total(result: CompanyResult, terms: Terms) -> Iterator[Step]:
    company = result.company
    yield Step(
        "Retribución R",
        euros(result.remuneration),
        "Circular 5/2019, art. 5.2",
        "R = RI + ROM + REVU + incentivo",
        " + ".join(map(euros, (result.ri, result.rom, result.revu, result.incentive.amount))),
        "REVU es la suma de la extensión de vida útil de las instalaciones.",
    )
    share = terms[Term.OTHER_INCOME_SHARE]
    yield Step(
        "Ajuste por otras actividades",
        euros(result.adjustment),
        "Circular 5/2019, art. 18",
        "− parte que se descuenta · ingresos",
        f"− {share.shown} · {euros(company.other_income or ZERO)}",
        "Es provisional.",
        (share,),
        ("ingresos_otras_actividades",),
    )
    rate, threshold = terms[Term.PRUDENCE_RATE], terms[Term.PRUDENCE_THRESHOLD]
    applies = company.ratio_index is not None and company.ratio_index < threshold.value
    yield Step(
        "Penalización por prudencia financiera",
        euros(result.penalty),
        "Circular 5/2019, art. 19",
        f"− tasa · R · (1 − IGR), si IGR < {threshold.shown}",
        f"− {rate.shown} · {euros(result.remuneration)} · (1 − {number(company.ratio_index)})" if applies else "",
        "" if applies else "No consta el IGR." if company.ratio_index is None else "El IGR alcanza el umbral.",
        (rate, threshold),
        ("igr",),
    )
    parts = {"R": result.remuneration, "ajuste": result.adjustment, "penalización": result.penalty}
    if result.plan_adjustment:
        parts["minoración"] = result.plan_adjustment
        title = "Minoración por exceso de inversión"
        yield Step(title, euros(result.plan_adjustment), "Circular 5/2019, art. 12.3", note=company.plan_reason)
    values = " + ".join(map(euros, parts.values()))
    yield Step("Total", euros(result.total), "Circular 5/2019, art. 5.3", " + ".join(parts), values)
