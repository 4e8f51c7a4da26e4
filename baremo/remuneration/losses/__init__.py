"""The distribution loss incentive (Orden ITC/2524/2009)."""

PROCEDURE_KEY = "losses"
