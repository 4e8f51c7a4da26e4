"""A company's page: the pool, θ, availability and the total, from its sealed figures."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from decimal import Decimal

from baremo.core.formatting import approximate, euros, number
from baremo.core.money import ZERO
from baremo.core.parameters.values import Parameter
from baremo.core.trace import Explanation, Step
from baremo.remuneration.transmission.explanations.factors import theta_step
from baremo.remuneration.transmission.rules.availability import AvailabilityYear
from baremo.remuneration.transmission.rules.calculation import Result
from baremo.remuneration.transmission.rules.companies import CompanyResult
from baremo.remuneration.transmission.rules.deductions import exemption
from baremo.remuneration.transmission.rules.families import FAMILIES
from baremo.remuneration.transmission.rules.groups import SINGULAR_GROUPS, STANDARD_GROUPS
from baremo.remuneration.transmission.rules.parameters import Term
from baremo.remuneration.transmission.rules.records import LAG, POOL_REFERENCE_YEAR, Company
from baremo.remuneration.transmission.rules.returns import POOL_MEASURED_IN, POOL_VALUED_IN, first_residual_life

Terms = Mapping[str, Parameter]
_ARTICLE_15 = "Circular 5/2019, art. 15"


def explain_company(company: CompanyResult, result: Result) -> list[Explanation]:
    method = result.method.explanations
    thetas = (theta_step(derived) for derived in result.thetas if derived.company == company.company.key)
    incentive = (*_availability(company, result.terms, method.EARLIER), *method.incentive(company, result))
    return [
        Explanation("ri", "Retribución a la inversión", tuple(_investment(company, result))),
        Explanation("rom", "Operación y mantenimiento", (*thetas, *_maintenance(company))),
        *method.other_terms(company, result),
        Explanation("incentivo", result.method.incentive, incentive),
        Explanation("total", "Total", tuple(_total(company, result))),
    ]


def _pool_value(company: Company, terms: Terms, article: str) -> Iterator[Step]:
    remaining, life = first_residual_life(company), terms[Term.POOL_LIFE]
    yield Step(
        f"Vida residual del conjunto en {POOL_VALUED_IN}",
        str(remaining),
        article,
        f"vida residual en {POOL_MEASURED_IN} − ({POOL_VALUED_IN - LAG} − {POOL_MEASURED_IN}) + incremento",
        f"{company.pool_life_2011} − {POOL_VALUED_IN - LAG - POOL_MEASURED_IN} + {company.pool_life_added or 0}",
        f"En {POOL_REFERENCE_YEAR} le quedan {company.pool_life}.",
        columns=("vida_residual_2011", "incremento_vida_residual"),
    )
    yield Step(
        "Valor de inversión del conjunto anterior a 1998",
        euros(company.pool_value),
        article,
        "VI = RI de 2015 · VU / (1 + (vida residual + 1) · TRF de 2015)",
        f"{euros(company.pool_return_2015)} · {number(life.value)} / (1 + {remaining + 1} · {company.pool_rate.shown})"
        if company.pool_rate
        else "",
        parameters=(life, *filter(None, [company.pool_rate])),
        columns=("ri_pre1998_2015",),
    )


def _investment(result: CompanyResult, year: Result) -> Iterator[Step]:
    company, article = (
        result.company,
        "Circular 5/2019, art. 6.1.a); Real Decreto 1047/2013, disposición transitoria segunda",
    )
    title = "RI del conjunto anterior a 1998"
    if company.pool_rate:
        yield from _pool_value(company, year.terms, article)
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
    parts = {"suma de las instalaciones": result.sums.of("ri"), "conjunto anterior a 1998": result.pool_ri}
    if result.adjustments:
        parts["ajustes trienales"] = result.adjustments_ri
    yield _sum_step("RI", result.ri, "Circular 5/2019, art. 6.3", parts)


def _sum_step(title: str, amount: Decimal, article: str, parts: Mapping[str, Decimal], note: str = "") -> Step:
    return Step(title, euros(amount), article, " + ".join(parts), " + ".join(map(euros, parts.values())), note)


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
    title, article = f"Disponibilidad de {year.year}", _ARTICLE_15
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


def _availability(result: CompanyResult, terms: Terms, earlier_name: str) -> Iterator[Step]:
    company, available = result.company, result.availability
    latest, *earlier = available.years
    given = "Consta en los datos de la empresa, y prevalece sobre los índices."

    def shown(value: Decimal | None) -> str:
        return "Sin datos" if value is None else f"{number(value, 2)} %"

    if company.availability is None:
        yield _yearly(latest, result.sums.weights)
    note = f"La de {latest.year}, con dos decimales." if company.availability is None else given
    yield Step("D", shown(available.achieved), _ARTICLE_15, note=note, columns=("disponibilidad",))
    if company.minimum_availability is None:
        yield from (_yearly(year, result.sums.weights_of(back)) for back, year in enumerate(earlier, 1))
        each = " + ".join("?" if year.availability is None else approximate(year.availability) for year in earlier)
        formula, values = "media de los años anteriores, con dos decimales", f"({each}) / {len(earlier)}"
        cited = (terms[Term.REFERENCE_YEARS],)
        yield Step(earlier_name, shown(available.minimum), _ARTICLE_15, formula, values, parameters=cited)
    else:
        yield Step(earlier_name, shown(available.minimum), _ARTICLE_15, note=given, columns=("disponibilidad_minima",))


def _total(result: CompanyResult, year: Result) -> Iterator[Step]:
    company, terms = result.company, year.terms
    parts = {"RI": result.ri, "ROM": result.rom, "REVU": result.revu, "incentivo": result.incentive.amount}
    if result.sums.constructions:
        parts["obra en curso"] = result.work_in_progress
    note = "REVU es la suma de la extensión de vida útil de las instalaciones."
    yield _sum_step("Retribución R", result.remuneration, "Circular 5/2019, art. 5.2", parts, note)
    share, fibre = terms[Term.OTHER_INCOME_SHARE], company.fibre_adjustment
    yield Step(
        "Ajuste por otras actividades",
        euros(result.adjustment),
        "Circular 5/2019, art. 18",
        "− parte que se descuenta · ingresos" + (" − fibra óptica" if fibre else ""),
        f"− {share.shown} · {euros(company.other_income or ZERO)}" + (f" − {euros(fibre)}" if fibre else ""),
        "Es provisional, salvo el de la fibra óptica." if fibre else "Es provisional.",
        (share,),
        ("ingresos_otras_actividades", "ajuste_fibra"),
    )
    title, article = "Penalización por prudencia financiera", "Circular 5/2019, art. 19"
    if spared := _why_no_penalty(company, terms):
        yield Step(title, euros(result.penalty), article, note=spared, columns=("igr", "exenta_prudencia", "igr_grupo"))
    else:
        step = year.method.explanations.penalty(result, year, Step(title, euros(result.penalty), article))
        yield replace(step, columns=("igr",))
    parts = {"R": result.remuneration, "ajuste": result.adjustment, "penalización": result.penalty}
    if result.plan_adjustment:
        parts["minoración"] = result.plan_adjustment
        title = "Minoración por exceso de inversión"
        yield Step(title, euros(result.plan_adjustment), "Circular 5/2019, art. 12.3", note=company.plan_reason)
    yield _sum_step("Total", result.total, "Circular 5/2019, art. 5.3", parts)


def _why_no_penalty(company: Company, terms: Terms) -> str:
    if company.ratio_index is None:
        return "No consta el IGR."
    return exemption(company, terms[Term.PRUDENCE_THRESHOLD].value)
