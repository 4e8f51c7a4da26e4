"""Real Decreto 1054/2014. Schedules are in thousands of euros, payments in euros, rates and shares in percent."""

from baremo.core.rule_corrections import RuleCorrection

RULES_VERSION = "2"
FEBRUARY = RuleCorrection(
    "febrero se repartía entre 29 días en los años bisiestos, y tiene siempre 28 "
    "(Real Decreto 1054/2014, disposición adicional primera)",
    2,
)
YEARS = range(2013, 2051)
