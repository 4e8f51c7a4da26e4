"""What is taken off a company's remuneration (arts. 18 and 19)."""

from decimal import Decimal

from baremo.core.money import ZERO, cents
from baremo.remuneration.transmission.rules.parameters import Parameters, Term


def other_activities_adjustment(income: Decimal | None, parameters: Parameters) -> Decimal:
    """Art. 18 and the single transitional provision."""
    return cents(-parameters.share(Term.OTHER_INCOME_SHARE) * (income or ZERO))


def prudence_penalty(remuneration: Decimal, ratio_index: Decimal | None, parameters: Parameters) -> Decimal:
    """Art. 19. Its rate is nil until 2023 (third additional provision)."""
    if ratio_index is None or ratio_index >= parameters[Term.PRUDENCE_THRESHOLD]:
        return ZERO
    return cents(-parameters.share(Term.PRUDENCE_RATE) * remuneration * (1 - ratio_index))
