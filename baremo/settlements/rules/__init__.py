"""Real Decreto 2017/1997 and Ley 24/2013 arts. 18 and 19, as pure functions. Articles with no law are the decree's."""

from baremo.core.rule_corrections import RuleCorrection

VERSION = "2"
DEBT_SINCE_2014 = RuleCorrection(
    "para el límite del 5 % solo cuenta la deuda acumulada desde 2014 (Ley 24/2013, disposición adicional sexta.1)", 2
)
CORRECTIONS: tuple[RuleCorrection, ...] = (DEBT_SINCE_2014,)
