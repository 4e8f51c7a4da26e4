"""Stranded costs (CTC) under Real Decreto 2017/1997, arts. 9-18, as pure functions. Amounts are euros."""

from baremo.core.rule_corrections import RuleCorrection

RULES_VERSION = "2"
PLANS_WITHIN_SPECIFIC = RuleCorrection(
    "los planes extraordinarios cobraban antes que la asignación general, y solo pueden cobrar de la parte de la "
    "específica (Real Decreto 2017/1997, arts. 14.2.d y 18)",
    2,
)
CORRECTIONS: tuple[RuleCorrection, ...] = (PLANS_WITHIN_SPECIFIC,)
