"""The workings of the rules, put into words. Nothing here calculates a figure of its own."""

DECREE = "Real Decreto 1054/2014"
