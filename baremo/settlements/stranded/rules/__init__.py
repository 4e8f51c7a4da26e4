"""Stranded costs (CTC) under Real Decreto 2017/1997, arts. 9-18, as pure functions. Amounts are euros."""

from baremo.core.rule_corrections import RuleCorrection

RULES_VERSION = "1"
CORRECTIONS: tuple[RuleCorrection, ...] = ()
