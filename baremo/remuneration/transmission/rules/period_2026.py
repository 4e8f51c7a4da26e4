"""The method of 2026-2031: Circular 5/2019 as Circular 7/2025 left it. `period_2020` says what each function is for."""

from calendar import isleap
from collections.abc import Iterator, Sequence
from dataclasses import replace
from decimal import Decimal

from msgspec import structs

from baremo.core.formatting import euros, number
from baremo.core.formulas.tree import variables_in
from baremo.core.money import ZERO, cents
from baremo.core.parameters.formulas import Applied, FormulaError
from baremo.core.text import identity
from baremo.remuneration.transmission.rules import construction, half_periods, period_2020
from baremo.remuneration.transmission.rules.assessment import Assessment
from baremo.remuneration.transmission.rules.availability import Incentive
from baremo.remuneration.transmission.rules.calculation import Result
from baremo.remuneration.transmission.rules.companies import CompanyResult
from baremo.remuneration.transmission.rules.deductions import is_exempt_from_prudence
from baremo.remuneration.transmission.rules.faults import BadData, Concern
from baremo.remuneration.transmission.rules.groups import STANDARD_GROUPS, Line, Sums
from baremo.remuneration.transmission.rules.investment import (
    Base,
    Basis,
    Valuation,
    investment_value,
    real_cost,
    workings_from,
)
from baremo.remuneration.transmission.rules.maintenance import beta_is_one
from baremo.remuneration.transmission.rules.parameters import Equipment, Parameters, Typology
from baremo.remuneration.transmission.rules.records import AssetClass, Company, Installation, Spending, Work
from baremo.remuneration.transmission.rules.terms import PRUDENCE, QUALITY, SINGULAR_VALUE, Term

LIVES = {
    "TI-166": Term.STATCOM_LIFE,
    "TI-183": Term.LINE_RATING_LIFE,
    "TI-184": Term.AUTONOMY_LIFE,
    "TI-189": Term.BATTERY_LIFE,
}
"""Art. 6.1 names the equipment. Pairing it with these codes is a reading."""
_HYBRID_STATCOM = "TI-186"
_MINUTES_A_DAY = 24 * 60


def remunerated(result: CompanyResult, parameters: Parameters) -> CompanyResult:
    """R = RI + ROM + REVU + quality + work in progress (art. 5.2), and the penalty of art. 19."""
    company, compared = result.company, result.sums.half_period
    final = half_periods.final_value(company, compared, parameters)
    result = replace(
        result,
        adjustments=half_periods.paid_adjustments(company, compared, final, parameters),
        interruption_time=interruption_time(company, parameters.service_year),
    )
    result = replace(result, ri=result.ri + result.adjustments_ri)
    quality = _quality(result, parameters)
    earned = cents(quality.result if quality else company.quality_incentive or ZERO)
    remuneration = result.ri + result.rom + result.revu + earned + result.work_in_progress
    prudence = _prudence(company, remuneration, parameters)
    return replace(
        result,
        incentive=Incentive(earned, ZERO, ZERO),
        remuneration=remuneration,
        penalty=cents(prudence.result) if prudence else ZERO,
        applied={each.formula.key: each for each in (final, quality, prudence) if each},
    )


def minutes_in(year: int) -> int:
    return (365 + isleap(year)) * _MINUTES_A_DAY


def interruption_time(company: Company, service_year: int) -> Decimal | None:
    """TIM: the energy not supplied over the system's mean power (art. 15.1)."""
    if company.interruption_time is not None or company.energy_not_supplied is None or not company.demand:
        return company.interruption_time
    return minutes_in(service_year) * company.energy_not_supplied / company.demand


def _quality_values(result: CompanyResult) -> dict[str, Decimal | None]:
    return {
        "D": result.availability.achieved,
        "D_anterior": result.availability.minimum,
        "TIM": result.interruption_time,
        "ri": result.ri,
        "rom": result.rom,
        "revu": result.revu,
    }


def _quality(result: CompanyResult, parameters: Parameters) -> Applied | None:
    if result.company.quality_incentive is not None:
        return None
    return parameters.formula(QUALITY).applied_to(result.company.key, **_quality_values(result))


def _prudence(company: Company, remuneration: Decimal, parameters: Parameters) -> Applied | None:
    if company.ratio_index is None or is_exempt_from_prudence(company, parameters):
        return None
    return parameters.formula(PRUDENCE).applied_to(company.key, R=remuneration, igr=company.ratio_index)


def _is_amended(installation: Installation, parameters: Parameters) -> bool:
    return installation.year >= parameters[Term.REAL_COST_FROM]


def value(installation: Installation, typology: Typology | None, parameters: Parameters) -> Valuation:
    """Arts. 7 and 9.9: from 2024, real cost or the singular formula, with the margin on all aid."""
    if not _is_amended(installation, parameters):
        return investment_value(installation, typology, parameters)
    half_periods.unit_to_compare(installation, parameters)  # what it lacks for the adjustment is a fault of its row
    if installation.recognised_value is not None or installation.transferred or installation.is_ahead_of_plan:
        return investment_value(installation, typology, parameters)
    basis, real = Basis.SINGULAR_FORMULA, real_cost(installation)
    if typology and installation.is_standard:
        basis = Basis.REAL_COST if parameters.has_unit_value(typology) else Basis.NO_UNIT_VALUE
    base = Base(basis, real, real, singularity=installation.singularity_value)
    workings = workings_from(installation, base, parameters, margin_on_all_aid=True)
    if basis is Basis.SINGULAR_FORMULA:
        try:
            applied = parameters.formula(SINGULAR_VALUE).applied_to(
                f"{installation.code}, de {installation.company}",
                real=real,
                singularidad=real if base.singularity is None else base.singularity,
                delta=workings.own_share,
                ayudas=workings.aid,
                retardo=workings.delay.factor,
            )
        except FormulaError as error:
            raise BadData("vi_real", str(error)) from error
        if applied.result < 0:
            raise BadData("vi_real", f"La fórmula «{SINGULAR_VALUE.key}» da un VI negativo: {applied.shown}.")
        workings = structs.replace(workings, before_limit=cents(applied.result), applied=applied)
    return Valuation(basis, workings.before_limit, workings)


def life_term(installation: Installation, parameters: Parameters) -> Term:
    own = Term.UPRATING_LIFE if installation.work is Work.UPRATING else LIVES.get(installation.typology or "")
    if own and installation.is_standard and installation.year >= parameters[Term.NEW_LIVES_FROM]:
        return own
    return period_2020.life_term(installation, parameters)


def shares_joint_limit(installation: Installation, parameters: Parameters) -> bool:
    return period_2020.shares_joint_limit(installation, parameters) and not _is_amended(installation, parameters)


def summed(sums: Sums, lines: Sequence[Line], parameters: Parameters, spending: Sequence[Spending], sign: int) -> Sums:
    paid = {found.code: found for found in sums.constructions}
    for line in lines if spending else ():
        if construction.is_due(line, parameters):
            code = line.installation.code
            own = [
                row for row in spending if identity(row.code) == identity(code) and row.year < parameters.service_year
            ]
            paid.pop(code, None)
            if own and sign > 0:
                paid[code] = construction.construction(line, own, parameters)
    return replace(
        sums,
        half_period=half_periods.with_lines(sums.half_period, lines, parameters, sign),
        constructions=tuple(paid[code] for code in sorted(paid)),
    )


def installation_concerns(assessment: Assessment, parameters: Parameters) -> Iterator[tuple[Concern, str]]:
    installation, typology = assessment.line.installation, assessment.typology
    if typology is None or not (installation.is_standard and _is_amended(installation, parameters)):
        return
    if typology.equipment is Equipment.CABLE and assessment.line.basis is not Basis.RECOGNISED:
        yield (
            Concern.UNDERGROUND,
            "Una línea nueva solo se retribuye como soterrada si la planificación la recoge así, y va por suelo "
            "urbanizado o una norma obliga a soterrarla (art. 7.5).",
        )
    if typology.code == _HYBRID_STATCOM and installation.useful_life is None:
        yield (
            Concern.TYPOLOGY,
            "El art. 6.1 no nombra los STATCOM híbridos, y se le da la vida útil general. Si le corresponde la de un "
            "STATCOM, indique vida_util.",
        )


def company_concerns(
    result: CompanyResult, lines: Sequence[Line], parameters: Parameters
) -> Iterator[tuple[Concern, str]]:
    year, method = parameters.year, parameters.method
    active = [line for line in lines if line.is_active]
    if (quality := result.applied.get(QUALITY.key)) and not quality.formula.text:
        yield Concern.QUALITY, "el incentivo de calidad es 0, porque su fórmula está en blanco."
    if result.penalty > 0:
        yield Concern.COMPANY_DATA, f"su penalización por prudencia es positiva ({euros(result.penalty)})."
    for later in (set_in for set_in, _ in result.company.adjustments if set_in > year):
        yield Concern.ADJUSTMENT, f"no se usa su ajuste trienal de {later}, que es posterior a este ejercicio."
    for earlier in method.adjustment_years:
        covered = half_periods.years_adjusted_in(earlier)
        is_missing = earlier < year and result.adjustment_set_in(earlier) is None
        if is_missing and any(line.installation.year in covered for line in active):
            yield (
                Concern.ADJUSTMENT,
                f"tiene instalaciones de {covered[0]}-{covered[-1]}, y no consta su ajuste trienal de {earlier}.",
            )
    singular = [line for line in active if line.installation.asset_class is AssetClass.SINGULAR]
    paid = {found.code for found in result.sums.constructions}
    for line in singular:
        if construction.is_due(line, parameters) and line.installation.code not in paid:
            yield Concern.CONSTRUCTION, f"no consta la obra en curso de {line.installation.code} (art. 9.11)."
    if year in method.years[:: half_periods.LENGTH] and any(_has_beta(line, parameters) for line in singular):
        yield Concern.BETA, f"en {year} hay que calcular de nuevo el β de sus singulares, con sus costes (art. 9.10)."


def _has_beta(line: Line, parameters: Parameters) -> bool:
    """Whether β counts for it, and has not been given for this year."""
    installation = line.installation
    if not line.rom or (installation.beta is not None and not installation.inherits):
        return False
    return not beta_is_one(parameters.year, installation, parameters.values_of(Term.UNIT_BETA_YEARS))


def spending_concern(spending: Spending, line: Line, parameters: Parameters) -> str:
    year = parameters.service_year
    if not construction.is_due(line, parameters):
        return f"No se usa su obra en curso: solo la percibe una singular activa y puesta en servicio en {year}."
    if spending.year >= year:
        return f"No se usa su obra en curso de {spending.year}: solo cuenta hasta {year - 1} (art. 9.11)."
    return ""


def open_questions(result: Result) -> Iterator[str]:
    for held in result.companies:
        key = held.company.key
        if held.company.theta is None and held.sums.of("rom", STANDARD_GROUPS):
            yield (
                f"Falta el θ de {key} para este periodo regulatorio. Adóptelo en «Calcular θ y β», o indíquelo, aunque "
                "sea 0, en los datos de las empresas."
            )
        if held.penalty > 0:
            yield f"La penalización de {key} sale positiva: a la fórmula «{PRUDENCE.key}» le falta el signo."
    adopted = {
        Term.ALPHA: ("θ", {derived.alpha for derived in result.thetas}),
        Term.BETA_SHARE: ("β", {derived.share for derived in result.betas}),
    }
    for term, (factor, used) in adopted.items():
        if outdated := used - {result.terms[term].value}:
            yield (
                f"El {factor} adoptado se calculó con un reparto de {number(min(outdated))}, que ahora es "
                f"{result.terms[term].shown}. Adóptelo de nuevo en «Calcular θ y β»."
            )


def projected(held: CompanyResult, company: Company, parameters: Parameters) -> Company:
    """Its quality stays as it was, and is 0 if the formula needs what the starting year never gave."""
    company = replace(company, interruption_time=interruption_time(company, parameters.service_year - 1))
    known = _quality_values(replace(held, interruption_time=company.interruption_time))
    if company.quality_incentive is None and any(
        known[name] is None for name in variables_in(parameters.formula(QUALITY).tree)
    ):
        return replace(company, quality_incentive=ZERO, quality_reason="Faltan datos para su fórmula.")
    return company


def check_parameters(parameters: Parameters) -> None:
    for year in construction.years_paid(parameters):
        parameters.term_in(Term.DEBT_COST, year)
