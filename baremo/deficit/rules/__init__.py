"""Real Decreto 1054/2014. Schedules are in thousands of euros, payments in euros, rates and shares in percent."""

RULES_VERSION = "1"
YEARS = range(2013, 2051)
