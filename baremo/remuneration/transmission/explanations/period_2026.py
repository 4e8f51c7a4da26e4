"""What only the method of 2026-2031 has to explain. `period_2020` says what each name is for."""

from collections.abc import Iterator
from dataclasses import replace

from baremo.core.formatting import approximate, euros, number
from baremo.core.money import ZERO, cents
from baremo.core.trace import Explanation, Step
from baremo.remuneration.transmission.explanations.valuation import exact_euros, net_value_steps, unit_step
from baremo.remuneration.transmission.rules.assessment import Assessment
from baremo.remuneration.transmission.rules.calculation import Result
from baremo.remuneration.transmission.rules.companies import CompanyResult
from baremo.remuneration.transmission.rules.half_periods import at_unit_costs, years_adjusted_in
from baremo.remuneration.transmission.rules.parameters import Parameters, Term
from baremo.remuneration.transmission.rules.period_2026 import minutes_in
from baremo.remuneration.transmission.rules.records import Construction
from baremo.remuneration.transmission.rules.terms import HALF_PERIOD_VALUE, PRUDENCE, QUALITY

EARLIER = "D_anterior"
_ARTICLE_7_BIS, _ARTICLE_9, _ARTICLE_15 = (f"Circular 5/2019, art. {article}" for article in ("7 bis", "9.11", "15"))


def incentive(result: CompanyResult, year: Result) -> Iterator[Step]:
    company, amount, title = result.company, euros(result.incentive.amount), "Tiempo de interrupción medio, TIM"
    if result.interruption_time is None:
        yield Step(title, "Sin datos", _ARTICLE_15)
    elif company.interruption_time is not None:
        note = "Consta en los datos de la empresa."
        yield Step(title, f"{approximate(result.interruption_time)} min", _ARTICLE_15, note=note, columns=("tim",))
    else:
        minutes = number(minutes_in(year.service_year))
        yield Step(
            title,
            f"{approximate(result.interruption_time, 12)} min",
            _ARTICLE_15,
            f"minutos de {year.service_year} · energía no suministrada / demanda",
            f"{minutes} · {number(company.energy_not_supplied)} / {number(company.demand)}",
            columns=("ens_mwh", "demanda_mwh"),
        )
    if applied := result.applied.get(QUALITY.key):
        yield Step.of_formula(applied, "Incentivo", amount, _ARTICLE_15)
    else:
        note = f"Consta en los datos de la empresa, y sustituye a la fórmula: {company.quality_reason}"
        yield Step("Incentivo", amount, _ARTICLE_15, note=note, columns=("incentivo_calidad", "motivo_calidad"))


def penalty(result: CompanyResult, year: Result, step: Step) -> Step:
    return Step.of_formula(result.applied[PRUDENCE.key], step.title, step.result, step.article)


def other_terms(result: CompanyResult, year: Result) -> Iterator[Explanation]:
    if result.adjustments:
        yield Explanation("trienal", "Ajustes trienales", (*_new_adjustment(result, year), *_adjustments(result, year)))
    if result.sums.constructions:
        steps = (step for construction in result.sums.constructions for step in _construction(construction))
        yield Explanation("obra", "Obra en curso", tuple(steps))


def _new_adjustment(result: CompanyResult, year: Result) -> Iterator[Step]:
    if (applied := result.applied.get(HALF_PERIOD_VALUE.key)) is None:
        return
    compared, years = result.sums.half_period, years_adjusted_in(year.year)
    note = (
        f"Suma el VI de sus no singulares de {years[0]} a {years[-1]} que tienen valor unitario: "
        f"{number(compared.installations)}. No cuentan las transmitidas, las adelantadas "
        "ni aquellas cuyas ayudas lo superan."
    )
    yield Step("V", euros(compared.value), _ARTICLE_7_BIS, note=note)
    note = "Suma esas mismas instalaciones a costes unitarios. La página de cada una explica su parte."
    yield Step("U", euros(compared.at_unit_costs), _ARTICLE_7_BIS, note=note)
    final = euros(cents(applied.result))
    yield Step.of_formula(applied, "Valor de inversión final", final, _ARTICLE_7_BIS)
    amount = euros(result.adjustment_set_in(year.year))
    yield Step(
        f"Ajuste de {year.year}", amount, _ARTICLE_7_BIS, "valor final − V", f"{final} − {euros(compared.value)}"
    )


def _adjustments(result: CompanyResult, year: Result) -> Iterator[Step]:
    life, rate = year.terms[Term.ADJUSTMENT_LIFE], year.terms[Term.RATE]
    for paid in result.adjustments:
        years, note = number(life.value), ""
        if paid.year in dict(result.company.adjustments):
            note = "El ajuste ya estaba fijado: viene de un ejercicio anterior o del fichero de ajustes."
        elif not result.sums.half_period.installations:
            note = "No tiene instalaciones que comparar."
        yield Step(
            f"RI del ajuste de {paid.year}",
            euros(paid.ri),
            _ARTICLE_7_BIS,
            "ajuste / VU · (1 + (VU − edad) · TRF)",
            f"{euros(paid.amount)} / {years} · (1 + ({years} − {year.year - paid.year}) · {rate.shown})",
            note,
            (life, rate),
        )


def _construction(construction: Construction) -> Iterator[Step]:
    values, costs = construction.applied.values, tuple(dict.fromkeys(year.debt_cost for year in construction.years))
    yield Step(
        f"Intereses de {construction.code}",
        exact_euros(values["intereses"] or ZERO),
        _ARTICLE_9,
        "Σ coste de la deuda de cada año · lo invertido hasta ese año, sin terceros ni ayudas",
        " + ".join(f"{y.debt_cost.shown} · {euros(y.balance)} ({y.year})" for y in construction.years),
        f"Capitalizados cada año serían {exact_euros(values['intereses_compuestos'] or ZERO)}.",
        costs,
    )
    title = f"Obra en curso de {construction.code}"
    yield Step.of_formula(construction.applied, title, euros(construction.amount), _ARTICLE_9)


def installation_terms(assessment: Assessment, parameters: Parameters) -> Iterator[Explanation]:
    installation = assessment.line.installation
    if (workings := at_unit_costs(installation, parameters)) and workings.base.unit:
        *steps, last = net_value_steps(installation, workings, parameters)
        formula = "máx(0; unitario · δ − AY) · factor de retardo"
        last = replace(last, title="Su parte de U", article=_ARTICLE_7_BIS, formula=formula)
        yield Explanation("trienal", "Ajuste trienal", (unit_step(installation, workings.base.unit), *steps, last))
