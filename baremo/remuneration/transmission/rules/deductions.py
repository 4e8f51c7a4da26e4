"""What is taken off a company's remuneration (arts. 18 and 19)."""

from decimal import Decimal

from baremo.core.money import ZERO, cents
from baremo.remuneration.transmission.rules.parameters import Parameters, Term
from baremo.remuneration.transmission.rules.records import Company


def other_activities_adjustment(income: Decimal | None, parameters: Parameters) -> Decimal:
    """Art. 18 and the single transitional provision."""
    return cents(-parameters.share(Term.OTHER_INCOME_SHARE) * (income or ZERO))


def prudence_penalty(remuneration: Decimal, ratio_index: Decimal | None, parameters: Parameters) -> Decimal:
    """Art. 19. Its rate is nil until 2023 (third additional provision)."""
    if ratio_index is None or ratio_index >= parameters[Term.PRUDENCE_THRESHOLD]:
        return ZERO
    return cents(-parameters.share(Term.PRUDENCE_RATE) * remuneration * (1 - ratio_index))


def exemption(company: Company, threshold: Decimal) -> str:
    """Why a company is spared the penalty, if it is."""
    if company.is_exempt_from_prudence:
        return "Está exenta (art. 19.3)."
    if company.group_ratio_index is not None and company.group_ratio_index >= threshold:
        return "El IGR de su grupo alcanza el umbral (art. 19.4)."
    return ""


def is_exempt_from_prudence(company: Company, parameters: Parameters) -> bool:
    return bool(exemption(company, parameters[Term.PRUDENCE_THRESHOLD]))
